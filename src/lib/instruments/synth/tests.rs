//! These tests check what must hold for every model, whatever its controls.

use super::bank::Bank;
use super::layout::{Dial, Travel};
use super::*;
use crate::dsp::TICK;
use crate::dsp::block::Block;
use crate::dsp::mix::peak;
use crate::dsp::random::Random;
use crate::dsp::simd::testing::assert_levels_agree;
use crate::dsp::threads::flushing_denormals;
use crate::instruments::{BlockConfig, ControlKind, PrepareRequest, Prepared};
use crate::midi::{Event, EventSpan, Message, Piece};

const SETUP: Setup = Setup { rate: 8_000, seed: 0, ambisonic: false };
const FRAMES: usize = 200 * TICK;
/// This level is far above any patch, and far below where a runaway would end.
const LOUDEST: f32 = 200.0;

/// Returns chords and legato on two channels, from the bass up, with every wheel and pedal.
fn piece() -> Vec<(f64, Message)> {
    let notes =
        [(0, 57, 60, 0.0, 0.7), (0, 64, 120, 0.3, 0.6), (0, 52, 90, 0.45, 0.7), (1, 69, 100, 0.9, 1.3)];
    let notes =
        notes.into_iter().chain([(0, 33, 100, 0.95, 1.1), (0, 72, 40, 1.05, 1.3), (0, 76, 80, 1.1, 1.2)]);
    let keys = notes.flat_map(|(channel, key, velocity, start, end)| {
        [
            (start, Message::NoteOn { channel, key, velocity }),
            (end, Message::NoteOff { channel, key, velocity }),
        ]
    });
    let pedals = [(0.5, 2), (0.55, 11), (1.15, 7)]
        .map(|(time, number)| (time, Message::Controller { channel: 0, number, value: 100 }));
    keys.chain(pedals).chain([(0.2, Message::PitchBend { channel: 0, amount: 3000 })]).collect()
}

fn model(name: &str, preset: Option<&str>, settings: Vec<(String, String)>) -> Box<dyn Model> {
    let route = (name == "b3").then(|| "1=upper,2=lower,3=pedals".into());
    let options =
        InstrumentOptions { preset: preset.map(Into::into), settings, route, ..InstrumentOptions::new(name) };
    load(name, &options, SETUP).unwrap()
}

fn prepare(model: &dyn Model, messages: Vec<(f64, Message)>) -> Prepared {
    model.prepare(&Piece::from_messages("", messages), &PrepareRequest::new(BlockConfig::REALTIME)).unwrap()
}

/// Plays block by block, and returns both sides. It fails if playing allocates.
fn play(mut prepared: Prepared, block_frames: usize) -> Vec<f32> {
    let Prepared { instrument, effects, events, .. } = &mut prepared;
    let widths = [instrument.channels()].into_iter().chain(effects.iter().map(|effect| effect.channels()));
    let mut blocks: Vec<_> = widths.map(|channels| Block::new(channels, block_frames)).collect();
    let mut sides = [Vec::with_capacity(FRAMES), Vec::with_capacity(FRAMES)];
    // The level is chosen once, which allocates.
    crate::dsp::simd::level();
    let allocations = allocation_counter::measure(|| {
        for start in (0..FRAMES).step_by(block_frames) {
            let span = EventSpan::of(events, start as u64, block_frames);
            flushing_denormals(|| instrument.process(span, &mut blocks[0]));
            for (index, effect) in effects.iter_mut().enumerate() {
                let (before, after) = blocks.split_at_mut(index + 1);
                flushing_denormals(|| effect.process(span, &before[index], &mut after[0]));
            }
            sides
                .iter_mut()
                .zip(blocks[effects.len()].iter())
                .for_each(|(side, block)| side.extend_from_slice(block));
        }
    });
    assert_eq!(allocations.count_total, 0);
    sides.concat()
}

fn banks() -> impl Iterator<Item = Bank> {
    let is_first = |format: &&MemoryFormat| recipes::find(format.name).models[0] == format.name;
    FORMATS.iter().filter(is_first).map(|format| Bank::load(format, None, &[]).unwrap())
}

fn differ(a: &[f32], b: &[f32]) -> bool {
    a.iter().zip(b).any(|(a, b)| (a - b).abs() > 1e-5)
}

/// Returns a value that leaves the rest of the patch audible within the short piece.
fn plausible(dial: &Dial, otherwise: f32, random: &mut Random) -> f32 {
    let share = 0.5 + 0.5 * random.bipolar();
    let ends_in = |ends: &[&str]| ends.iter().any(|end| dial.name.ends_with(end));
    match dial.travel {
        _ if ends_in(&["power", "low_key", "high_key", "velocity_curve"]) => otherwise,
        _ if ends_in(&["arpeggiator", "hold", "mute"]) && random.below(3) > 0 => 0.0,
        _ if dial.name == "voices" && random.below(2) == 0 => 1.0,
        _ if dial.row.is_some() && random.below(3) > 0 => otherwise,
        Travel::Steps(0, 55) if random.below(4) > 0 => 0.0,
        travel if ends_in(&["delay"]) => travel.at(0.03 * share),
        travel if ends_in(&["attack", "attack2", "decay", "slope", "time"]) => travel.at(0.3 * share * share),
        Travel::Steps(0, 4) if !ends_in(&["source", "octave"]) => (share > 0.7).into(),
        travel => travel.at(share),
    }
}

/// The tester plays a model with any values on its dials.
struct Tester {
    bank: Bank,
    model: Box<dyn Model>,
    /// This holds each offered dial's place on the console, and its highest value there.
    console: Vec<(u16, f32)>,
}

impl Tester {
    fn sound(&self, values: &[f32]) -> Vec<f32> {
        let offered = self.bank.layout.on_console();
        let samples = if self.bank.format.name == "b3" {
            let settings =
                offered.map(|(index, dial)| (dial.name.clone(), values[index].to_string())).collect();
            let toggle = |time| (time, Message::Controller { channel: 0, number: 64, value: 127 });
            play(
                prepare(
                    &*model("b3", None, settings),
                    [piece(), vec![toggle(0.8), (0.0, Message::NoteOn { channel: 2, key: 40, velocity: 9 })]]
                        .concat(),
                ),
                FRAMES,
            )
        } else {
            let set = self.console.iter().zip(offered).map(|(&(control, steps), (index, dial))| {
                let [low, top] = dial.travel.range();
                let value = ((values[index] - low) / (top - low) * steps).round() as u8;
                (0.0, Message::Control { channel: 0, index: control, value })
            });
            play(prepare(&*self.model, set.chain(piece()).collect()), FRAMES)
        };
        assert!(
            peak(&samples) < LOUDEST,
            "{} reached {} with {values:?}",
            self.bank.format.name,
            peak(&samples)
        );
        samples
    }

    /// Returns the dials for which no patch was found in which they matter.
    fn idle_dials(&self) -> Vec<String> {
        let layout = &self.bank.layout;
        let mut random = Random::new(1, 1);
        // The sequencer's later steps are alike, and lie beyond the end of the piece.
        let is_tried =
            |(index, dial): &(usize, &Dial)| !dial.name.starts_with("step") || !(15..320).contains(index);
        let mut idle: Vec<_> = layout.on_console().filter(is_tried).collect();
        for round in 0..300 {
            let mut values = self.bank.values.clone();
            let ours = self.bank.presets.iter().filter(|preset| preset.number.is_none());
            let patch = &ours.cycle().nth(round).unwrap().values;
            values[..patch.len()].copy_from_slice(patch);
            for (index, dial) in layout.on_console() {
                if random.below(8) < round % 7 {
                    let value = plausible(dial, values[index], &mut random);
                    layout.set(&mut values, index, value);
                }
            }
            let before = self.sound(&values);
            idle.retain(|&(index, dial)| {
                let mut moved = values.clone();
                let share = [0.0, 1.0, 0.5 + 0.5 * random.bipolar()][random.below(3)];
                layout.set(&mut moved, index, dial.travel.at(share));
                moved == values || !differ(&before, &self.sound(&moved))
            });
            if idle.is_empty() {
                break;
            }
        }
        idle.into_iter().map(|(_, dial)| format!("{}.{}", self.bank.format.name, dial.name)).collect()
    }
}

fn testers() -> impl Iterator<Item = Tester> {
    banks().map(|bank| {
        // The sequencer moves the wheel, so the model that it drives must follow one.
        let settings = (bank.format.name == "bm").then(|| ("filter_mod".to_owned(), "1".to_owned()));
        let model = model(bank.format.name, None, Vec::from_iter(settings));
        let own = panel::controls(&bank);
        let first = model.controls().len().saturating_sub(own.len()) as u16;
        Tester {
            console: (first..).zip(own.iter().map(|control| control.top().into())).collect(),
            model,
            bank,
        }
    })
}

#[test]
fn every_control_that_is_offered_changes_the_sound() {
    let idle: Vec<_> = testers().flat_map(|tester| tester.idle_dials()).collect();
    assert!(idle.is_empty(), "{idle:?}");
}

#[test]
fn no_extreme_of_the_controls_runs_away() {
    for tester in testers() {
        let mut random = Random::new(2, 2);
        for round in 0..12 {
            let mut share = || match round {
                0 | 1 => round as f32,
                2..6 => random.below(2) as f32,
                _ => 0.5 + 0.5 * random.bipolar(),
            };
            let mut values: Vec<_> =
                tester.bank.layout.dials.iter().map(|dial| dial.travel.at(share())).collect();
            for (name, value) in [("low_key", 0.0), ("high_key", 127.0), ("power", 1.0)] {
                tester.bank.layout.index(name).into_iter().for_each(|index| values[index] = value);
            }
            assert!(peak(&tester.sound(&values)).is_finite());
        }
    }
}

#[test]
fn every_model_has_four_patches_of_ours_that_sound_and_differ() {
    for bank in banks() {
        let ours = bank.presets.iter().filter(|preset| preset.number.is_none());
        let sound =
            |name: &str| play(prepare(&*model(bank.format.name, Some(name), Vec::new()), piece()), FRAMES);
        let sounds: Vec<_> = ours.map(|preset| (&preset.name, sound(&preset.name))).collect();
        assert!(sounds.len() >= 4);
        for (index, (name, sound)) in sounds.iter().enumerate() {
            assert!((0.01..1.0).contains(&peak(sound)), "{} {name}: {}", bank.format.name, peak(sound));
            assert!(
                sounds[..index].iter().all(|(_, other)| differ(sound, other)),
                "{} {name}",
                bank.format.name
            );
        }
    }
}

#[test]
fn every_control_has_its_help() {
    let missing = |bank: Bank| {
        let names = bank.layout.offered().map(|(_, dial)| &dial.name);
        let missing = names.filter(|name| describe::help(bank.format.name, name).is_none());
        missing.map(|name| format!("{}.{name}", bank.format.name)).collect::<Vec<_>>()
    };
    assert_eq!(banks().flat_map(missing).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_block_size_changes_no_sample() {
    for tester in testers() {
        let sound = |frames| play(prepare(&*tester.model, piece()), frames);
        assert!(sound(TICK) == sound(25 * TICK), "{}", tester.bank.format.name);
    }
}

#[test]
fn every_simd_level_gives_the_same_sound() {
    for (name, preset) in [
        ("mini", "flute"),
        ("prophet", "sync"),
        ("dx", "bell"),
        ("vox", "full"),
        ("sidney", "lead"),
        ("solina", "full"),
    ] {
        let model = model(name, Some(preset), Vec::new());
        assert_levels_agree(2e-3, || play(prepare(&*model, piece()), FRAMES));
    }
}

#[test]
fn a_console_reads_back_what_it_sets_and_what_a_preset_brings() {
    let model = model("juno", None, Vec::new());
    let controls = model.controls();
    let index = |name: &str| controls.iter().position(|control| control.name == name).unwrap();
    let mut instrument = prepare(&*model, Vec::new()).instrument;
    let mut values = vec![0; controls.len()];
    let mut set = |name: &str, value| {
        let events =
            [Event { frame: 0, message: Message::Control { channel: 0, index: index(name) as u16, value } }];
        instrument.process(EventSpan::of(&events, 0, TICK), &mut Block::new(2, TICK));
        instrument.read_controls(&mut values);
        values[index("cutoff")]
    };
    assert_eq!(controls[index("strings")].kind, ControlKind::Trigger);
    assert_eq!([set("cutoff", 99), set("strings", 1)], [99, 53]);
}
