//! These tests cover what the command line cannot show: streaming, threads, SIMD levels and allocation.

use std::path::Path;

use proptest::prelude::*;

use super::catalog;
use crate::audio::read::testing::{chunk, format_chunk, wav};
use crate::dsp::TICK;
use crate::dsp::block::Block;
use crate::dsp::random::Random;
use crate::dsp::simd::testing::assert_levels_agree;
use crate::dsp::threads::Threads;
use crate::instruments::{BlockConfig, InstrumentOptions, Model, PrepareRequest, Prepared, Setup, load};
use crate::midi::{EventSpan, Message, Piece};

const SETUP: Setup = Setup { rate: 48_000, seed: 0, ambisonic: false };
const LIVE: BlockConfig = BlockConfig { block_frames: TICK, threads: Threads::One };
const FRAMES: usize = 1 << 16;

/// This instrument takes every way through a sample that is far longer than what stays in memory.
const WAYS: &str = "<group> ampeg_release=1 sample=stereo.wav
    <region> hikey=60 loop_mode=loop_sustain loop_start=20000 loop_end=30000 cutoff=2000 fil_type=lpf_4p
    <region> hikey=60 direction=reverse pan=30 width=50 pitchlfo_freq=5 pitchlfo_depth=50
    <group> lokey=61 ampeg_release=0.2 sample=mono.wav
    <region> offset=30000 offset_random=9000 eq1_gain=3
    <region> loop_mode=loop_continuous loop_type=alternate loop_start=9000 loop_end=41000 transpose=12";

fn library(text: &str) -> (tempfile::TempDir, InstrumentOptions) {
    let folder = tempfile::tempdir().unwrap();
    let mut random = Random::new(1, 1);
    let noise: Vec<u8> = (0..400_000).map(|_| random.bits() as u8 & 0xbf).collect();
    let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    write("stereo.wav", &wav(&[format_chunk(1, 2, 44_100, 16), chunk(b"data", &noise)]));
    write("mono.wav", &wav(&[format_chunk(3, 1, 44_100, 32), chunk(b"data", &noise)]));
    write("a.sfz", text.as_bytes());
    let options = InstrumentOptions::new(folder.path().join("a.sfz").to_string_lossy());
    (folder, options)
}

fn piece(keys: impl IntoIterator<Item = u8>) -> Piece {
    let note = |(index, key): (u8, u8)| {
        let start = 0.013 * f64::from(index);
        let channel = index % 16;
        [
            (start, Message::NoteOn { channel, key, velocity: 90 }),
            (start + 0.8, Message::NoteOff { channel, key, velocity: 0 }),
        ]
    };
    Piece::from_messages("test", (0..).zip(keys).flat_map(note))
}

fn played(model: &dyn Model, piece: &Piece, block_config: BlockConfig) -> Vec<f32> {
    let Prepared { mut instrument, events, .. } =
        model.prepare(piece, &PrepareRequest::new(block_config)).unwrap();
    let mut block = Block::new(2, block_config.block_frames);
    let mut left = Vec::new();
    while left.len() < FRAMES {
        instrument.process(EventSpan::of(&events, left.len() as u64, block_config.block_frames), &mut block);
        left.extend(block[0].iter());
    }
    left
}

#[test]
fn streaming_gives_the_bits_of_a_render_and_never_allocates() {
    let (_folder, options) = library(WAYS);
    let piece = piece([55, 60, 64]);
    let rendered = played(&*load(&options, SETUP).unwrap(), &piece, LIVE);
    let request = PrepareRequest { waits_for_samples: true, ..PrepareRequest::live() };
    let Prepared { mut instrument, events, .. } =
        load(&options, SETUP).unwrap().prepare(&piece, &request).unwrap();
    let mut block = Block::new(2, TICK);
    let mut fills = [0; 8];
    let mut max_streams = 0;
    for (tick, expected) in rendered.chunks(TICK).enumerate() {
        let mut streams = 0;
        let counts = allocation_counter::measure(|| {
            instrument.process(EventSpan::of(&events, (tick * TICK) as u64, TICK), &mut block);
            streams = instrument.stream_fill(&mut fills);
        });
        assert_eq!((counts.count_total, counts.count_current), (0, 0));
        assert_eq!(&block[0][..], expected, "tick {tick}");
        max_streams = max_streams.max(streams);
    }
    assert_eq!(max_streams, 6);
}

#[test]
fn neither_threads_nor_blocks_change_a_bit() {
    let (_folder, options) = library(WAYS);
    let piece = piece(45..75);
    let model = load(&options, SETUP).unwrap();
    let alone = played(&*model, &piece, LIVE);
    for threads in [2, 4, 8] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let block_config = BlockConfig { block_frames: FRAMES / threads, threads: Threads::Pool };
        assert!(pool.install(|| played(&*model, &piece, block_config)) == alone, "{threads} threads");
    }
}

#[test]
fn every_simd_level_sounds_the_same() {
    let (_folder, options) = library(WAYS);
    let model = load(&options, SETUP).unwrap();
    assert_levels_agree(2e-5, || played(&*model, &piece([40, 59, 62, 70, 85, 110]), LIVE));
}

#[test]
fn a_knob_reads_back_and_moves_every_channel() {
    let (_folder, options) =
        library("<control> set_cc20=33 label_cc20=Level <region> sample=*sine amplitude_oncc20=100");
    let model = load(&options, SETUP).unwrap();
    let index = model.controls().iter().position(|control| control.name == "20 Level").unwrap();
    let turn = (0.5, Message::Control { channel: 0, index: index as u16, value: 0 });
    let piece =
        Piece::from_messages("test", [(0.0, Message::NoteOn { channel: 5, key: 60, velocity: 90 }), turn]);
    let mut values = vec![0; index + 1];
    model.prepare(&piece, &PrepareRequest::live()).unwrap().instrument.read_controls(&mut values);
    assert_eq!((values[0], values[index]), (100, 33));
    let sound = played(&*model, &piece, LIVE);
    assert!(
        sound[..24_000].iter().any(|&sample| sample > 0.01)
            && sound[24_100..].iter().all(|&sample| sample == 0.0)
    );
}

#[test]
fn nothing_outside_the_root_is_read() {
    let (folder, _) = library("<region> sample=*sine");
    let root = folder.path().canonicalize().unwrap().join("inner");
    let refusal = |text: &str, root_if_any: Option<&Path>| {
        crate::files::write(&root.join("b.sfz"), text.as_bytes(), &crate::files::InputFiles::none()).unwrap();
        let spec = root.join("b.sfz").to_string_lossy().into_owned();
        let options =
            InstrumentOptions { root: root_if_any.map(Path::to_owned), ..InstrumentOptions::new(spec) };
        load(&options, SETUP).err().map(|error| error.to_string())
    };
    let absolute = format!("<region> sample={}", folder.path().join("mono.wav").display());
    for text in ["#include \"../a.sfz\"", "<region> sample=..\\mono.wav", &absolute] {
        assert_eq!(refusal(text, None), None);
        assert!(refusal(text, Some(&root)).unwrap().contains("' within "), "{text}");
    }
}

#[test]
fn a_catalog_needs_no_sample() {
    let (_folder, options) = library("<region> sample=absent.wav lokey=60 hikey=62 sw_last=24");
    let found = catalog(Path::new(&options.spec)).unwrap();
    let entry = &found.instruments[0];
    assert_eq!(
        (found.family, entry.name.as_str(), &entry.keys[..], &entry.keyswitches[..]),
        ("SFZ", "a", &[60, 61, 62][..], &[24][..])
    );
}

const OPCODES: &str = "offset end count loop_start loop_end loop_count delay tune transpose pitch_keycenter pitch_keytrack \
    volume amplitude amplitude_oncc7 pan width amp_keytrack amp_veltrack amp_velcurve_90 global_amplitude xfin_lovel \
    xfout_hivel cutoff resonance fil_keytrack eq1_gain eq1_bw eq1_freq ampeg_attack ampeg_decay ampeg_sustain ampeg_release \
    pitcheg_depth fileg_depth lfo1_freq lfo1_volume lfo1_phase lfo1_amplitude eg1_time1 eg1_level1 eg1_pitch eg1_ampeg \
    eg1_sustain seq_length polyphony off_time volume_stepcc7 volume_smoothcc7 offset_random oscillator key";

proptest! {
    #![proptest_config(crate::testing::seeded(100))]

    #[test]
    fn any_values_give_finite_sound(
        start in prop::sample::select(vec!["", "direction=reverse", "loop_mode=loop_sustain loop_type=alternate", "sample=*saw"]),
        opcodes in prop::collection::vec(
            (
                prop::sample::select(OPCODES.split_whitespace().collect::<Vec<_>>()),
                prop::sample::select(vec!["0", "1", "-1", "2", "90", "1e-30", "1e30", "-1e30", "99999", "nan", "x"]),
            ),
            1..12,
        ),
    ) {
        let opcodes: String = opcodes.into_iter().map(|(name, value)| format!(" {name}={value}")).collect();
        let (_folder, options) = library(&format!("<region> sample=stereo.wav {start} {opcodes}"));
        let block_config = BlockConfig { block_frames: 4096, ..LIVE };
        prop_assert!(played(&*load(&options, SETUP).unwrap(), &piece([61]), block_config).iter().all(|sample| sample.is_finite()));
    }
}
