//! These tests check what must hold for the tonewheel organ, whatever its settings.

use proptest::prelude::*;

use crate::dsp::TICK;
use crate::dsp::block::Block;
use crate::dsp::mix::peak;
use crate::dsp::simd::testing::assert_levels_agree;
use crate::dsp::threads::Threads;
use crate::formats::setbfree::{FUNCTIONS, Property};
use crate::instruments::{BlockConfig, InstrumentOptions, PrepareRequest, Prepared, Setup};
use crate::midi::{EventSpan, Message, Piece};
use crate::testing::seeded;

const EVERYTHING: &str = "upper=888888888 percussion=on vibrato=c3 vibrato.upper=on overdrive=on rotary=fast \
                          swell.tone=on osc.harmonic.3=0.2 whirl.horn.width=0.5";
const SECONDS: f64 = 0.25;

fn pairs(settings: &str) -> Vec<(String, String)> {
    let pairs = settings.split_whitespace().filter_map(|setting| setting.split_once('='));
    pairs.map(|(key, value)| (key.into(), value.into())).collect()
}

/// Returns overlapping notes on all three keyboards.
fn notes() -> Vec<(f64, Message)> {
    let note = |index: u8| {
        let channel = index % 3;
        let key = 36 + index * 7 % 20 + 24 * u8::from(index.is_multiple_of(3));
        let start = f64::from(index) * 0.011;
        [
            (start, Message::NoteOn { channel, key, velocity: 64 }),
            (start + 0.05, Message::NoteOff { channel, key, velocity: 0 }),
        ]
    };
    (0..12).flat_map(note).collect()
}

fn prepare(
    settings: Vec<(String, String)>,
    messages: Vec<(f64, Message)>,
    rate: u32,
    block_frames: usize,
) -> (Prepared, usize) {
    let route = Some("1=upper,2=lower,3=pedals".into());
    let options = InstrumentOptions { settings, route, ..InstrumentOptions::new("tonewheel") };
    let model = super::load(&options, Setup { rate, seed: 0, ambisonic: false }).unwrap();
    let request = PrepareRequest::new(BlockConfig { block_frames, threads: Threads::One });
    (model.prepare(&Piece::from_messages("test", messages), &request).unwrap(), block_frames)
}

/// Returns the left channel, and how many allocations playing it made.
fn play((prepared, block_frames): (Prepared, usize), frames: usize) -> (Vec<f32>, u64) {
    let Prepared { mut instrument, mut effects, events, .. } = prepared;
    let widths = [instrument.channels()].into_iter().chain(effects.iter().map(|effect| effect.channels()));
    let mut blocks: Vec<Block> = widths.map(|channels| Block::new(channels, block_frames)).collect();
    let mut left = Vec::with_capacity(frames + block_frames);
    // The choice of SIMD level allocates when it is first made.
    crate::dsp::simd::level();
    let allocations = allocation_counter::measure(|| {
        while left.len() < frames {
            let events = EventSpan::of(&events, left.len() as u64, block_frames);
            instrument.process(events, &mut blocks[0]);
            for (index, effect) in effects.iter_mut().enumerate() {
                let (inputs, outputs) = blocks.split_at_mut(index + 1);
                effect.process(events, &inputs[index], &mut outputs[0]);
            }
            left.extend_from_slice(&blocks[effects.len()][0]);
        }
    });
    left.truncate(frames);
    (left, allocations.count_total)
}

type Pairs = Vec<(String, String)>;

/// Returns a piece with every controller and every programme, among the notes.
fn busy_console() -> (Pairs, Vec<(f64, Message)>) {
    let mut settings = pairs(EVERYTHING);
    let mut messages = notes();
    for (number, function) in (33..).zip(FUNCTIONS) {
        settings.push((format!("midi.controller.upper.{number}"), function.name.into()));
        for (round, value) in [(0.0, 127), (1.0, 0), (2.0, 70)] {
            messages.push((
                0.06 * round + f64::from(number) * 5e-4,
                Message::Controller { channel: 0, number, value },
            ));
        }
    }
    messages
        .extend((0..128).map(|number| (f64::from(number) * 0.0017, Message::Program { channel: 5, number })));
    (settings, messages)
}

#[test]
fn playing_never_allocates_whatever_the_console_does() {
    for rate in [44_100, 48_000, 192_000] {
        let (settings, messages) = busy_console();
        let (sound, allocations) =
            play(prepare(settings, messages, rate, TICK), (SECONDS * f64::from(rate)) as usize);
        assert!(peak(&sound) > 0.0);
        assert_eq!(allocations, 0, "at {rate} Hz");
    }
}

#[test]
fn the_size_of_the_blocks_changes_no_sample() {
    for rate in [44_100, 48_000] {
        let sound = |block_frames| {
            let (settings, messages) = busy_console();
            play(prepare(settings, messages, rate, block_frames), 16_000).0
        };
        assert!(sound(TICK) == sound(8192) && sound(TICK) == sound(3 * TICK));
    }
}

#[test]
fn every_simd_level_gives_the_same_sound() {
    for rate in [48_000, 96_000] {
        assert_levels_agree(1e-4, || play(prepare(pairs(EVERYTHING), notes(), rate, 1024), 12_000).0);
    }
}

#[test]
fn after_the_last_note_all_falls_to_exact_silence() {
    let (sound, _) = play(prepare(pairs(EVERYTHING), notes(), 8_000, 1024), 8_000 * 8);
    assert!(peak(&sound[..8_000]) > 0.01);
    assert_eq!(peak(&sound[8_000 * 7..]), 0.0);
}

/// Checks that nothing runs away. No level can pass the product of the gains, whose ranges are wide, but a runaway
/// passes `bound` within the piece.
fn assert_bounded(settings: Vec<(String, String)>, rate: u32, bound: f32) {
    let level =
        peak(&play(prepare(settings.clone(), notes(), rate, 1024), (SECONDS * f64::from(rate)) as usize).0);
    assert!(level < bound, "{level} at {rate} Hz with {settings:?}");
}

#[test]
fn each_property_at_each_end_of_its_range_keeps_the_level_bounded() {
    for property in Property::ALL {
        let entry = property.entry();
        let choices = property.entry().kind.choices();
        for end in <[f64; 2]>::from(entry.kind.range()) {
            let value = choices.get(end as usize).map_or(end.to_string(), |word| (*word).to_owned());
            assert_bounded([pairs(EVERYTHING), vec![(entry.key.into(), value)]].concat(), 16_000, 1000.0);
        }
    }
}

fn any_setting() -> impl Strategy<Value = (String, String)> {
    let odd = prop::sample::select(
        &["nan", "inf", "-inf", "1e308", "-1e308", "1e-320", "-0", "", "é", "0", "100", "-100"][..],
    );
    let within = (prop::sample::select(Property::ALL), -0.3..1.3_f64).prop_map(|(property, share)| {
        let entry = property.entry();
        let share = share.clamp(0.0, 1.0);
        let value = entry.kind.range().0 * (1.0 - share) + entry.kind.range().1 * share;
        let word = entry.kind.choices().get(value.round() as usize).map(|word| (*word).to_owned());
        (entry.key.to_owned(), word.unwrap_or(value.to_string()))
    });
    let indexed = "osc\\.(eqv\\.N|harmonic\\.N|harmonic\\.wN\\.fN|terminal\\.tN\\.wN|taper\\.kN\\.bN\\.tN)"
        .replace('N', "[0-9]{1,2}");
    let key = prop_oneof![
        prop::sample::select(Property::ALL).prop_map(|property| property.entry().key.to_owned()),
        prop::string::string_regex(&indexed).unwrap(),
    ];
    prop_oneof![
        6 => within,
        2 => (key, odd.prop_map(str::to_owned)),
        1 => ("osc\\.crosstalk\\.k[0-9]{1,3}", "([0-9]{1,2}:[0-9]{1,2}:-?[0-9]{1,3},?){1,3}"),
    ]
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn no_values_of_any_properties_give_a_crash_or_a_level_without_bound(
        settings in prop::collection::vec(any_setting(), 1..120),
        rate in prop::sample::select(&[8_000, 44_100, 48_000, 96_000, 384_000][..]),
    ) {
        assert_bounded([pairs(EVERYTHING), settings].concat(), rate, 1e12);
    }
}
