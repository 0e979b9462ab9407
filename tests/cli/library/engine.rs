//! These tests play every kind of instrument through the public `Engine`.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use windchest::{Engine, EngineOptions, Error, InstrumentOptions};

use crate::lscp::{ONE_CHANNEL, folder_with_instruments};
use crate::sample_sets::set;
use crate::support::{Audio, Folder, assert_near};

const RATE: u32 = 16_000;
const FRAMES: usize = 12_288;

/// These messages fall within ticks and on their edges, and cross the edges of every block length that is tried.
const SCORE: [(usize, &[u8]); 7] = [
    (0, &[0x90, 60, 100]),
    (441, &[0x90, 64, 90, 67, 80]),
    (1000, &[0xB0, 20, 100]),
    (4095, &[0x80, 60, 0]),
    (5003, &[0xC0, 5]),
    (5003, &[0x90, 69, 110]),
    (9001, &[0xB0, 123, 0]),
];

fn options() -> EngineOptions {
    let mut options = EngineOptions::default();
    options.rate = RATE;
    options
}

fn engine(spec: &str) -> Engine {
    Engine::new(&[InstrumentOptions::new(spec)], options()).unwrap()
}

/// Plays `score` in blocks of `block` frames, none of which may allocate or free.
fn play(mut engine: Engine, score: &[(usize, &[u8])], frames: usize, block: usize) -> Audio {
    let mut left = vec![f32::NAN; frames];
    let mut right = left.clone();
    for (start, (left, right)) in
        (0..).step_by(block).zip(left.chunks_mut(block).zip(right.chunks_mut(block)))
    {
        for (frame, bytes) in score.iter().filter(|(frame, _)| (start..start + block).contains(frame)) {
            engine.send(frame - start, bytes);
        }
        let counts = allocation_counter::measure(|| engine.process(left, right));
        assert_eq!((counts.count_total, counts.count_current), (0, 0));
    }
    let samples = left.into_iter().zip(right).flat_map(|(left, right)| [left, right]).collect();
    Audio { rate: RATE, channels: 2, samples }
}

#[track_caller]
fn assert_blocks_change_nothing(spec: &str) -> Audio {
    let whole = play(engine(spec), &SCORE, FRAMES, 4096);
    assert!(whole.peak_db() > -60.0, "{spec}");
    for block in [1, 64, 441] {
        assert!(play(engine(spec), &SCORE, FRAMES, block) == whole, "{spec} in blocks of {block}");
    }
    whole
}

fn spec(folder: &Folder, name: &str) -> String {
    folder.path(name).to_str().unwrap().to_owned()
}

#[test]
fn built_in_instruments_give_the_same_samples_in_blocks_of_any_length() {
    for spec in ["organ", "tonewheel", "synth:juno", "synth:mini", "synth:b3", "synth:bassmaker"] {
        assert_blocks_change_nothing(spec);
    }
}

#[test]
fn sample_sets_and_samplers_give_the_same_samples_in_blocks_of_any_length() {
    assert_blocks_change_nothing(&spec(&set::organ("[Stop001]|DefaultToEngaged=Y"), ""));
    assert_blocks_change_nothing(&spec(&folder_with_instruments(), "low.sfz"));
}

#[test]
fn a_session_waits_for_the_instrument_of_a_program_change_and_for_a_send() {
    let folder = folder_with_instruments();
    let mapped = "ADD MIDI_INSTRUMENT_MAP\nMAP MIDI_INSTRUMENT 0 0 5 sfz 'high.sfz' 0 1.0\n\
                  SET CHANNEL MIDI_INSTRUMENT_MAP 0 0\nCREATE FX_SEND 0 20";
    folder.write("s.lscp", format!("{ONE_CHANNEL}{mapped}"));
    let audio = assert_blocks_change_nothing(&spec(&folder, "s.lscp"));
    // Key 69 is 600 Hz on the mapped instrument, and would be 400 Hz on the first.
    assert!(audio.partial_db(0.33..0.55, 600.0) > audio.partial_db(0.33..0.55, 400.0) + 40.0);
}

#[test]
fn a_caller_far_faster_than_real_time_gets_a_streamed_sample_without_gaps() {
    let folder = Folder::new();
    let tone = (0..20 * RATE)
        .map(|frame| 0.5 * (std::f64::consts::TAU * 400.0 * f64::from(frame) / f64::from(RATE)).sin());
    folder.write("long.wav", set::wav(RATE, tone));
    folder.write("long.sfz", "<region> sample=long.wav pitch_keycenter=57 loop_mode=no_loop");
    let mut sampler = InstrumentOptions::new(spec(&folder, "long.sfz"));
    // With no stream to read ahead, only waiting can bring the sample in.
    sampler.settings = vec![("streams".into(), "0".into()), ("voices".into(), "1".into())];
    let audio =
        play(Engine::new(&[sampler], options()).unwrap(), &[(0, &[0x90, 69, 127])], 9 * RATE as usize, 4096);
    let level = audio.rms_db(0.1..0.2);
    for step in 2..890 {
        let start = f64::from(step) / 100.0;
        assert_near(audio.rms_db(start..start + 0.01), level, 0.2);
    }
}

#[test]
fn a_note_sounds_its_latency_after_its_own_frame_also_past_the_end_of_the_block() {
    let folder = folder_with_instruments();
    for offset in [0, 1, 100, 1000] {
        let mut engine = engine(&spec(&folder, "low.sfz"));
        engine.send(offset, &[0x90, 69, 127]);
        let onset = play(engine, &[], 2048, 256).onset() * f64::from(RATE);
        assert_near(onset, (offset + Engine::LATENCY_FRAMES) as f64, 2.0);
    }
}

#[test]
fn no_bytes_no_offset_and_no_pair_of_slices_cause_a_panic() {
    let folder = folder_with_instruments();
    folder.write("s.lscp", ONE_CHANNEL);
    let specs = ["organ".to_owned(), "tonewheel".into(), "synth:juno".into(), spec(&folder, "s.lscp")];
    let mut never_waits = options();
    never_waits.never_wait = true;
    let engine =
        std::cell::RefCell::new(Engine::new(&specs.map(InstrumentOptions::new), never_waits).unwrap());
    // Our own control and routing messages carry indexes, which must not be trusted either.
    let own = (0..3_usize, any::<[u8; 4]>()).prop_map(|(kind, data)| {
        let data = [data[0] % 16, data[1] % 128, data[2] % 128, data[3] % 128];
        [&[0xF0, 0x7D, b'W', b'C', 1, b"CCR"[kind]], &data[..4 - kind / 2], &[0xF7]].concat()
    });
    let bytes = prop_oneof![prop::collection::vec(any::<u8>(), 0..40), own];
    let call = (bytes, prop_oneof![0..300_usize, Just(usize::MAX)], 0..100_usize, 0..100_usize);
    let config =
        Config { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&call, |(bytes, offset, left_frames, right_frames)| {
        let mut left = vec![f32::NAN; left_frames];
        let mut right = vec![f32::NAN; right_frames];
        let counts = allocation_counter::measure(|| {
            engine.borrow_mut().send(offset, &bytes);
            engine.borrow_mut().process(&mut left, &mut right);
        });
        prop_assert_eq!(counts.count_total, 0);
        prop_assert!(left.iter().chain(&right).all(|sample| sample.is_finite()));
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn an_engine_can_move_to_another_thread_and_refuses_a_wrong_rate() {
    let engine = engine("tonewheel");
    assert_eq!(std::thread::spawn(move || engine.voices()).join().unwrap(), 0);
    let mut options = options();
    options.rate = 0;
    assert!(matches!(Engine::new(&[], options), Err(Error::Usage(_))));
}
