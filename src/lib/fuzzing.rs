//! The targets in `fuzz/` call these functions, one for each kind of file. Any outcome but a panic or a hang will do.
//!
//! An instrument that loads is also played for a moment, since what a file says is trusted last in the voices.

#![allow(missing_docs, reason = "each is named for what it reads")]

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use crate::dsp::threads::Threads;
use crate::engine::InstrumentSet;
use crate::formats::aeolus::{self, ae1, definition, extras, presets, startup::Startup};
use crate::formats::odf::combination_file::CombinationFile;
use crate::formats::{bristol, hauptwerk, setbfree};
use crate::instruments::{BlockConfig, InstrumentOptions, PrepareRequest, Setup, sampler};
use crate::load::load_instruments;
use crate::lscp::protocol as lscp;
use crate::lscp::protocol::{Dialect, orchestras};
use crate::midi::{Message, Piece, StreamParser};
use crate::tuning::temperament::Temperament;
use crate::tuning::{Tuning, TuningOptions};
use crate::{audio, odf, text};

const SETUP: Setup = Setup { rate: 16_000, seed: 0, ambisonic: false };
const BLOCK_FRAMES: usize = 256;
const BLOCK: BlockConfig = BlockConfig { block_frames: BLOCK_FRAMES, threads: Threads::One };
const BLOCKS: u64 = 4;

static FOLDER: LazyLock<tempfile::TempDir> =
    LazyLock::new(|| tempfile::tempdir().expect("a temporary folder"));

fn file(name: &str, bytes: &[u8]) -> PathBuf {
    let path = FOLDER.path().join(name);
    // A new file, since the last one may still be mapped or known by its identity.
    let _ = std::fs::remove_file(&path);
    std::fs::write(&path, bytes).expect("room for a temporary file");
    path
}

/// Playing is far slower than parsing, so only one input in so many is played.
const PLAYED_ONE_IN: usize = 16;

fn list_or_play(path: &Path, bytes: &[u8]) {
    if sampler::catalog_within(path, Some(FOLDER.path())).is_ok() && bytes.len().is_multiple_of(PLAYED_ONE_IN)
    {
        play(path);
    }
}

fn play(path: &Path) {
    let options = InstrumentOptions {
        dry: true,
        skip_missing: true,
        root: FOLDER.path().canonicalize().ok(),
        ..InstrumentOptions::new(path.to_string_lossy())
    };
    let Ok(instrument_set) = load_instruments(&[options], SETUP) else { return };
    instrument_set.models().for_each(|model| drop(model.describe()));
    let strike = |key| {
        [
            (0.0, Message::NoteOn { channel: 0, key, velocity: 100 }),
            (0.03, Message::NoteOff { channel: 0, key, velocity: 0 }),
        ]
    };
    let piece = Piece::from_messages("", [36, 60, 69, 108].into_iter().flat_map(strike));
    let Ok((mut rack, _)) = instrument_set.prepare(Some(&piece), &PrepareRequest::new(BLOCK)) else {
        return;
    };
    let mut outputs = rack.instruments.new_outputs();
    (0..BLOCKS).for_each(|block| rack.instruments.process(block * BLOCK_FRAMES as u64, &mut outputs));
}

pub fn midi(bytes: &[u8]) {
    static ORGAN: LazyLock<InstrumentSet> = LazyLock::new(|| {
        load_instruments(&[InstrumentOptions::new("tonewheel")], SETUP).expect("the built-in organ")
    });
    let mut parser = StreamParser::default();
    let mut tunings = crate::midi::retuning::Tunings::default();
    for &byte in bytes {
        parser.push(byte, |message| {
            tunings.follow(message);
        });
    }
    if let Ok(piece) = Piece::parse(bytes, "") {
        drop(ORGAN.prepare(Some(&piece), &PrepareRequest::new(BLOCK)));
    }
}

pub fn audio(bytes: &[u8]) {
    drop(audio::read::probe(bytes));
    if let Ok(info) = audio::read::probe_with(bytes, &mut audio::read::Tolerance::Lenient(None)) {
        drop((audio::read::parts(bytes, &info), audio::read::decode(bytes, &info)));
    }
}

pub fn scala(bytes: &[u8]) {
    let scale = Some(file("x.scl", bytes).to_string_lossy().into_owned());
    for (temperament, keymap) in [(scale, None), (None, Some(file("x.kbm", bytes)))] {
        let options = TuningOptions { temperament, keymap, ..TuningOptions::default() };
        drop(Tuning::resolve(&options, 440.0, Temperament::equal()));
    }
}

/// Parses the bytes as an Aeolus stop, both as `.ae0` and as TOML.
pub fn stop(bytes: &[u8]) {
    if aeolus::parse_stop(bytes, Path::new("")).is_ok() {
        let path = file("stop", bytes);
        drop(["x.toml", "x.ae0"].map(|name| aeolus::convert_stop(&path, FOLDER.path().join(name))));
        play(&path);
    }
}

/// Parses the bytes as each of the other files of an Aeolus organ.
pub fn aeolus(bytes: &[u8]) {
    let text = text::decode(bytes);
    drop((definition::parse(&text), extras::parse(&text), Startup::parse(&text), presets::parse(bytes)));
    drop(ae1::Header::read_whole(&mut std::io::Cursor::new(bytes)));
}

pub fn organ(bytes: &[u8]) {
    let path = file("x.organ", bytes);
    let edited = FOLDER.path().join("edited.organ");
    drop((odf::check(&[&path], &odf::CheckOptions::default()), odf::tree(&path)));
    let edits = [
        odf::Edit::SortReferences(Vec::new()),
        odf::Edit::Extend("Manual001".into(), 100),
        odf::Edit::Renumber("Stop001".into(), 7),
        odf::Edit::Move("Stop001".into(), "Manual002".into()),
        odf::Edit::Delete("Stop001".into()),
        odf::Edit::Add("stop".into(), Some("Manual001".into()), Vec::new()),
        odf::Edit::Clone("Manual001".into(), None, Vec::new()),
        odf::Edit::Link("Switch001".into(), vec!["Stop001".into(), "Panel000".into()]),
        odf::Edit::Unlink("Rank001".into(), vec!["Stop001".into()]),
    ];
    drop(odf::edit(&path, &edits[bytes.len() % edits.len()], &edited));
    let options = crate::InstrumentOptions::new(crate::names::path_to_text(&path));
    drop(
        crate::PanelView::of(&options, bytes.len() % 2)
            .and_then(|mut it| it.draw(&FOLDER.path().join("panel.png"))),
    );
    play(&path);
}

/// Opens the bytes as an `.orgue` package.
pub fn package(bytes: &[u8]) {
    let path = file("x.orgue", bytes);
    drop(odf::check(&[&path], &odf::CheckOptions::default()));
    play(&path);
}

pub fn combinations(bytes: &[u8]) {
    drop(CombinationFile::parse(&text::decode(bytes)));
}

pub fn hauptwerk(bytes: &[u8]) {
    let all = bytes.len() % 2 == 1;
    let output = FOLDER.path().join("converted.organ");
    let options = hauptwerk::ConvertOptions {
        alternate_layouts: all,
        tremmed_samples: all,
        unused_ranks: all,
        pitch_from_filename: all,
        force: true,
        ..Default::default()
    };
    // A set's folder, without which conversion ends early.
    let _ = std::fs::create_dir_all(FOLDER.path().join("OrganInstallationPackages/000001"));
    drop(hauptwerk::convert(&file("x.Organ_Hauptwerk_xml", bytes), Some(&output), &options));
}

pub fn setbfree(bytes: &[u8]) {
    let path = file("x.cfg", bytes);
    let mut config = setbfree::Config::default();
    drop((config.read(&path), config.read_programmes(&path)));
}

pub fn bristol(bytes: &[u8]) {
    let path = file("x.mem", bytes);
    drop((bristol::Memory::parse(bytes), bristol::Sequence::read(&path), bristol::Profile::read(&path)));
    drop(bristol::KeyMaps::read(&path));
}

pub fn sf2(bytes: &[u8]) {
    list_or_play(&file("x.sf2", bytes), bytes);
}

pub fn dls(bytes: &[u8]) {
    list_or_play(&file("x.dls", bytes), bytes);
}

pub fn sfz(bytes: &[u8]) {
    list_or_play(&file("x.sfz", bytes), bytes);
}

pub fn gig(bytes: &[u8]) {
    list_or_play(&file("x.gig", bytes), bytes);
}

/// Parses the bytes as lines from an LSCP client, and runs them as a session, which touches no hardware.
pub fn lscp(bytes: &[u8]) {
    for line in bytes.split(|&byte| byte == b'\n').take(4) {
        drop((lscp::parse(line, Dialect::Shell), lscp::progress(line, Dialect::Shell)));
    }
    drop(orchestras::read(&file("x.xml", bytes)));
    // Lines that load an instrument or a plug-in would leave the folder, and are slow.
    let text = text::decode(bytes).to_uppercase();
    let lines =
        text.lines().filter(|line| !["LOAD", "PERSISTENT", "LADSPA"].iter().any(|word| line.contains(word)));
    play(&file("x.lscp", lines.collect::<Vec<_>>().join("\n").as_bytes()));
}
