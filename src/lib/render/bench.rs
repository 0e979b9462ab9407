//! This benchmark times built-in workloads on one thread. Their audio is not written.

use std::ops::ControlFlow;
use std::time::Instant;

use super::driver;
use crate::Result;
use crate::dsp::random::Random;
use crate::dsp::threads::Threads;
use crate::instruments::organ::sampled;
use crate::instruments::{BlockConfig, InstrumentOptions, PrepareRequest, Setup, sampler};
use crate::load::load_instruments;
use crate::midi::{Message, Piece};
use crate::{Error, text};

const SETUP: Setup = Setup { rate: 48_000, seed: 0, ambisonic: false };
const SECONDS: f64 = 60.0;
const RUNS: usize = 3;

/// A measurement is the best of three runs of one workload.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Measurement {
    /// This is the workload's name.
    pub name: &'static str,
    /// It took this long to load the instrument and to build what the piece sounds.
    pub load_seconds: f64,
    /// This many seconds of audio were made in each second of playing, not counting the load.
    pub times_real_time: f64,
    /// On average, this many voices sounded.
    pub voices: f64,
    /// One core would keep this many such voices up in real time.
    pub voices_per_core: f64,
}

struct Workload {
    name: &'static str,
    instrument: fn() -> InstrumentOptions,
    piece: fn() -> Piece,
}

const WORKLOADS: &[Workload] = &[
    Workload { name: "organ-toccata", instrument: || organ("plenum", false), piece: toccata },
    Workload { name: "organ-tutti-held", instrument: || organ("tutti", false), piece: held_chord },
    Workload { name: "organ-pipes-only", instrument: || organ("tutti", true), piece: held_chord },
    Workload { name: "organ-room-only", instrument: || organ("solo-flute", false), piece: one_note },
    Workload { name: "sample-set-toccata", instrument: example_set, piece: toccata },
    Workload { name: "sampler-toccata", instrument: || InstrumentOptions::new(EXAMPLE_SFZ), piece: toccata },
    Workload { name: "tonewheel-default", instrument: || tonewheel(""), piece: toccata },
    Workload { name: "tonewheel-full", instrument: || tonewheel(FULL_TONEWHEEL), piece: toccata },
    Workload { name: "synth-mini", instrument: || InstrumentOptions::new("synth:mini"), piece: toccata },
    Workload {
        name: "synth-prophet",
        instrument: || InstrumentOptions::new("synth:prophet"),
        piece: toccata,
    },
    Workload { name: "synth-juno", instrument: || InstrumentOptions::new("synth:juno"), piece: toccata },
    Workload { name: "synth-dx", instrument: || InstrumentOptions::new("synth:dx"), piece: toccata },
    Workload { name: "synth-solina", instrument: || InstrumentOptions::new("synth:solina"), piece: toccata },
];

fn organ(preset: &str, dry: bool) -> InstrumentOptions {
    InstrumentOptions {
        preset: Some(preset.into()),
        route: Some("1=I,2=P".into()),
        dry,
        ..Default::default()
    }
}

/// This name stands for the sample set that is written before the clock starts.
const EXAMPLE_SET: &str = "example set";
const EXAMPLE_SFZ: &str = "example SFZ";

fn example_set() -> InstrumentOptions {
    InstrumentOptions { route: Some("1-2=I".into()), ..InstrumentOptions::new(EXAMPLE_SET) }
}

const FULL_TONEWHEEL: &str =
    "upper=888888888 lower=888888888 percussion=on vibrato=c3 vibrato.upper=on overdrive=on rotary=fast";

fn tonewheel(settings: &str) -> InstrumentOptions {
    let settings = settings.split(' ').filter_map(|setting| setting.split_once('='));
    InstrumentOptions {
        route: Some("1=upper,2=lower".into()),
        settings: settings.map(|(key, value)| (key.into(), value.into())).collect(),
        ..InstrumentOptions::new("tonewheel")
    }
}

fn note(channel: u8, key: u8, start: f64, end: f64) -> [(f64, Message); 2] {
    [
        (start, Message::NoteOn { channel, key, velocity: 80 }),
        (end, Message::NoteOff { channel, key, velocity: 0 }),
    ]
}

/// Returns a piece with four running parts on channel 1 and a walking bass on channel 2.
fn toccata() -> Piece {
    let mut random = Random::new(1, 1);
    let mut messages = Vec::new();
    // Each part draws its keys from a range, and plays one every `step` seconds, slightly detached.
    const SOUNDING_SHARE: f64 = 0.93;
    let parts = [(0, 72..88, 0.15), (0, 62..72, 0.15), (0, 53..62, 0.3), (0, 41..53, 0.3), (1, 36..60, 0.6)];
    for (channel, keys, step) in parts {
        for index in 0..(SECONDS / step) as u32 {
            let start = f64::from(index) * step;
            let key = keys.start + random.below(keys.len() as _) as u8;
            messages.extend(note(channel, key, start, start + SOUNDING_SHARE * step));
        }
    }
    Piece::from_messages("toccata", messages)
}

/// Returns a piece that holds ten keys: eight on channel 1 and two on channel 2.
fn held_chord() -> Piece {
    let keys = [48, 55, 60, 64, 67, 72, 76, 79].map(|key| (0, key)).into_iter().chain([(1, 36), (1, 43)]);
    Piece::from_messages("chord", keys.flat_map(|(channel, key)| note(channel, key, 0.0, SECONDS)))
}

fn one_note() -> Piece {
    Piece::from_messages("note", note(0, 60, 0.0, SECONDS))
}

/// Times the workloads whose names contain `filter`, handing over each result as it comes.
pub fn bench(filter: &str, mut report: impl FnMut(Measurement)) -> Result<()> {
    let chosen: Vec<_> = WORKLOADS.iter().filter(|workload| workload.name.contains(filter)).collect();
    if chosen.is_empty() {
        let hint = text::suggestion(filter, WORKLOADS.iter().map(|workload| workload.name));
        return Err(Error::usage(format!("there is no workload '{filter}'{hint}")));
    }
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    let one_thread = one_thread.map_err(|error| Error::usage(format!("cannot start a thread: {error}")))?;
    for workload in chosen {
        let runs: Vec<_> =
            (0..RUNS).map(|_| one_thread.install(|| measure(workload))).collect::<Result<_>>()?;
        runs.into_iter().max_by(|a, b| a.times_real_time.total_cmp(&b.times_real_time)).map(&mut report);
    }
    Ok(())
}

fn measure(workload: &Workload) -> Result<Measurement> {
    let piece = (workload.piece)();
    let request = PrepareRequest::new(BlockConfig { threads: Threads::One, ..driver::block_config() });
    let mut instrument = (workload.instrument)();
    let folder;
    if [EXAMPLE_SET, EXAMPLE_SFZ].contains(&instrument.spec.as_str()) {
        let write =
            if instrument.spec == EXAMPLE_SET { sampled::example::write } else { sampler::example::write };
        folder = tempfile::tempdir().map_err(Error::io(&std::env::temp_dir(), "write"))?;
        instrument.spec = write(folder.path())?.to_string_lossy().into_owned();
    }
    let started = Instant::now();
    let instrument_set = load_instruments(&[instrument], SETUP)?;
    let (rack, _) = instrument_set.prepare(Some(&piece), &request)?;
    let load_seconds = started.elapsed().as_secs_f64();

    let blocks = instrument_set.end_frame(&piece) / request.block.block_frames as u64;
    let mut done = 0;
    let mut voice_blocks = 0;
    let started = Instant::now();
    driver::run(rack, &request, &mut |_, voices| {
        done += 1;
        voice_blocks += voices;
        Ok(if done < blocks { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    })?;
    let times_real_time = piece.seconds / started.elapsed().as_secs_f64();
    let voices = voice_blocks as f64 / done as f64;
    Ok(Measurement {
        name: workload.name,
        load_seconds,
        times_real_time,
        voices,
        voices_per_core: voices * times_real_time,
    })
}
