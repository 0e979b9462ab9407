use std::sync::Arc;

use super::engine::Engine;
use super::graph::LiveGraph;
use super::link::{self, Command, Report, SessionEnd};
use super::panel::{MidiSource, Panel, Target};
use super::presets::UserPresets;
use crate::devices::Options;
use crate::instruments::{InstrumentOptions, Setup};
use crate::load::load_instruments;
use crate::midi::Message;

const SETUP: Setup = Setup { rate: 16_000, seed: 0, ambisonic: false };

fn graph(spec: &str) -> Box<LiveGraph> {
    LiveGraph::new(&load_instruments(&[InstrumentOptions::new(spec)], SETUP).unwrap(), None, true, None)
        .unwrap()
        .0
}

fn started(spec: &str) -> (Engine, SessionEnd, Arc<Panel>) {
    let ((engine_end, link), graph) = (link::link(SETUP.rate, true), graph(spec));
    let panel = graph.panel.clone();
    link.sender.send(Command::Begin { graph, at_once: true });
    (Engine::new(engine_end, &Options::default(), SETUP.rate), link, panel)
}

fn heard(engine: &mut Engine, frames: usize) -> Vec<[f32; 2]> {
    let mut sound = Vec::new();
    engine.fill(frames, |_, frames| sound.extend(frames));
    sound
}

fn knob(panel: &Panel, key: &str) -> usize {
    panel.knobs.iter().position(|knob| knob.key() == key).unwrap()
}

#[test]
fn the_callback_neither_allocates_nor_frees_while_stops_presets_and_instruments_change() {
    let (mut engine, link, mut panel) = started("organ");
    for next in crate::instruments::BUILT_IN.iter().chain(&["organ"]) {
        let next = graph(next);
        let mut loudest = 0.0_f32;
        let mut play = |engine: &mut Engine| {
            let counts = allocation_counter::measure(|| {
                engine.fill(100, |_, frames| {
                    loudest = frames.iter().fold(loudest, |peak, frame| peak.max(frame[0]))
                });
            });
            assert_eq!((counts.count_total, counts.count_current), (0, 0), "{}", panel.title);
        };
        for (step, knob) in (0_u8..).zip(panel.knobs.iter().take(150)) {
            let (channel, key) = (step % 4, 40 + step % 27 * 7 % 27);
            link.sender.play(Message::NoteOn { channel, key, velocity: 90 });
            link.sender.play(knob.set_to(knob.control.top()));
            link.sender.play(Message::Program { channel, number: step % 12 });
            play(&mut engine);
        }
        link.sender.panic();
        let next_panel = next.panel.clone();
        link.sender.send(Command::Begin { graph: next, at_once: true });
        play(&mut engine);
        assert!(loudest > 0.001, "{}", panel.title);
        panel = next_panel;
    }
}

#[test]
fn a_note_sounds_from_its_own_tick_whatever_the_period() {
    let sound = |period: usize| {
        let (mut engine, ..) = started("organ");
        let periods = (0..1024 / period).flat_map(|index| {
            if index == 700 / period {
                engine.receive(700 % period, Message::NoteOn { channel: 0, key: 60, velocity: 90 });
            }
            heard(&mut engine, period)
        });
        periods.collect::<Vec<_>>()
    };
    assert_eq!(sound(1024).iter().position(|frame| frame[0] != 0.0).map(|frame| frame / 64), Some(700 / 64));
    assert!(sound(1024) == sound(64));
}

#[test]
fn learned_controllers_and_stored_presets_survive_a_restart() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("new/console.toml");
    let pedal = |value| Message::Controller { channel: 5, number: 20, value };
    let (mut engine, mut link, panel) = started("organ");
    let (mut memory, trumpet) = (UserPresets::open(Some(&path), &panel).0, knob(&panel, "I:Trumpet 8"));
    panel.learn(Some(Target::Knob(trumpet)));
    [pedal(0), pedal(127)].into_iter().for_each(|message| link.sender.play(message));
    heard(&mut engine, 64);
    assert!(matches!(link.reports.pop(), Ok(Report::Learned)) && panel.knobs[trumpet].value() == 1);
    memory.keep_bindings(&panel).and_then(|()| memory.store(3, &panel)).unwrap();

    let (mut engine, link, panel) = started("organ");
    let memory = UserPresets::open(Some(&path), &panel).0;
    assert_eq!(panel.knobs[trumpet].value(), 0);
    for (messages, expected) in [(memory.recall(3, &panel).unwrap(), 1), (vec![pedal(0)], 0)] {
        messages.into_iter().for_each(|message| link.sender.play(message));
        heard(&mut engine, 256);
        assert_eq!(panel.knobs[trumpet].value(), expected);
    }
}

#[test]
fn a_memory_of_version_1_opens_and_a_later_one_is_left_untouched() {
    const VERSION_1: &str = "version = 1\n[instruments.'The windchest organ'.presets.2]\n'II:Tremulant' = 1\n\
                             [instruments.'The windchest organ'.learned]\n'note 30 on channel 2' = 'stored 2'\n";
    let (directory, panel) = (tempfile::tempdir().unwrap(), graph("organ").panel);
    let path = directory.path().join("console.toml");
    std::fs::write(&path, VERSION_1).unwrap();
    let recalled = UserPresets::open(Some(&path), &panel).0.recall(2, &panel).unwrap();
    assert!(recalled.contains(&panel.knobs[knob(&panel, "II:Tremulant")].set_to(1)));
    assert!(panel.bindings().eq([(MidiSource::parse("note 30 on channel 2").unwrap(), Target::Stored(2))]));

    std::fs::write(&path, "version = 2").unwrap();
    let (mut memory, error) = UserPresets::open(Some(&path), &panel);
    assert!(error.unwrap().to_string().contains("version 2") && memory.store(1, &panel).is_err());
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "version = 2");
}
