//! These tests drive the live callback by hand, without a device.

use std::sync::Arc;

use super::callback::{self, CallbackReport, GraphQueue, NextGraph, SessionLink};
use super::graph::LiveGraph;
use crate::devices::Callback;
use crate::engine::realtime::RealtimeCallback;

use super::panel::{MidiSource, Panel, Target};
use super::presets::UserPresets;
use crate::devices::Options;
use crate::instruments::{InstrumentOptions, RenderProgress, Setup};
use crate::load::load_instruments;
use crate::midi::Message;

const SETUP: Setup = Setup { rate: 16_000, seed: 0, ambisonic: false };

fn graph(spec: &str) -> Box<LiveGraph> {
    LiveGraph::new(
        &load_instruments(&[InstrumentOptions::new(spec)], SETUP).unwrap(),
        None,
        true,
        None,
        RenderProgress::NONE,
    )
    .unwrap()
}

fn started(spec: &str) -> (RealtimeCallback<GraphQueue>, SessionLink, Arc<Panel>) {
    let (callback, mut link) = callback::new(&Options::default(), SETUP.rate, None);
    let graph = graph(spec);
    let panel = graph.panel.clone();
    assert!(link.graphs.push(NextGraph { graph, at_once: true }).is_ok());
    (callback, link, panel)
}

/// Returns the left channel of the next period.
fn heard(callback: &mut impl Callback, frames: usize) -> Vec<f32> {
    let mut left = vec![0.0; frames];
    callback.fill(&mut [&mut left, &mut vec![0.0; frames]]);
    left
}

fn knob(panel: &Panel, key: &str) -> usize {
    panel.knobs.iter().position(|knob| knob.key() == key).unwrap()
}

#[test]
fn the_callback_neither_allocates_nor_frees_while_stops_presets_and_instruments_change() {
    let (mut callback, mut link, mut panel) = started("organ");
    for next in crate::instruments::BUILT_IN.iter().chain(&["organ"]) {
        let next = graph(next);
        let mut loudest = 0.0_f32;
        let mut play = |callback: &mut RealtimeCallback<GraphQueue>| {
            let [mut left, mut right] = [[0.0; 100]; 2];
            let counts = allocation_counter::measure(|| callback.fill(&mut [&mut left, &mut right]));
            loudest = left.into_iter().fold(loudest, f32::max);
            assert_eq!((counts.count_total, counts.count_current), (0, 0), "{}", panel.title);
        };
        for (step, knob) in (0_u8..).zip(panel.knobs.iter().take(150)) {
            let channel = step % 4;
            let key = 40 + step % 27 * 7 % 27;
            link.sender.send(Message::NoteOn { channel, key, velocity: 90 });
            link.sender.send(knob.set_to(knob.control.top()));
            link.sender.send(Message::Program { channel, number: step % 12 });
            play(&mut callback);
        }
        link.sender.panic();
        let next_panel = next.panel.clone();
        assert!(link.graphs.push(NextGraph { graph: next, at_once: true }).is_ok());
        play(&mut callback);
        assert!(loudest > 0.001, "{}", panel.title);
        panel = next_panel;
    }
}

#[test]
fn a_note_sounds_from_its_own_tick_whatever_the_period() {
    let sound = |period: usize| {
        let (mut callback, ..) = started("organ");
        let periods = (0..1024 / period).flat_map(|index| {
            if index == 700 / period {
                callback.midi(0, 700 % period, Message::NoteOn { channel: 0, key: 60, velocity: 90 });
            }
            heard(&mut callback, period)
        });
        periods.collect::<Vec<_>>()
    };
    assert_eq!(sound(1024).iter().position(|sample| *sample != 0.0).map(|frame| frame / 64), Some(700 / 64));
    assert!(sound(1024) == sound(64));
}

#[test]
fn learned_controllers_and_stored_presets_survive_a_restart() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("new/console.toml");
    let pedal = |value| Message::Controller { channel: 5, number: 20, value };
    let (mut callback, mut link, panel) = started("organ");
    let mut memory = UserPresets::open(Some(&path), &panel).0;
    let trumpet = knob(&panel, "I:Trumpet 8");
    panel.learn(Some(Target::Knob(trumpet)));
    [pedal(0), pedal(127)].into_iter().for_each(|message| link.sender.send(message));
    heard(&mut callback, 64);
    assert!(matches!(link.reports.pop(), Ok(CallbackReport::Learned)) && panel.knobs[trumpet].value() == 1);
    memory.keep_bindings(&panel).and_then(|()| memory.store(3, &panel)).unwrap();

    let (mut callback, link, panel) = started("organ");
    let memory = UserPresets::open(Some(&path), &panel).0;
    assert_eq!(panel.knobs[trumpet].value(), 0);
    for (messages, expected) in [(memory.recall(3, &panel).unwrap(), 1), (vec![pedal(0)], 0)] {
        messages.into_iter().for_each(|message| link.sender.send(message));
        heard(&mut callback, 256);
        assert_eq!(panel.knobs[trumpet].value(), expected);
    }
}

#[test]
fn a_memory_of_version_1_opens_and_a_later_one_is_left_untouched() {
    const VERSION_1: &str = "version = 1\n[instruments.'The windchest organ'.presets.2]\n'II:Tremulant' = 1\n\
                             [instruments.'The windchest organ'.learned]\n'note 30 on channel 2' = 'stored 2'\n";
    let directory = tempfile::tempdir().unwrap();
    let panel = graph("organ").panel;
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

#[test]
fn a_patch_that_was_changed_live_is_saved_and_replaces_no_file() {
    let instruments = load_instruments(&[InstrumentOptions::new("synth:prophet")], SETUP).unwrap();
    let (mut callback, link, panel) = started("synth:prophet");
    let cutoff = panel.knobs.iter().position(|knob| knob.control.name == "cutoff").unwrap();
    link.sender.send(panel.knobs[cutoff].set_to(127));
    (0..8).for_each(|_| drop(heard(&mut callback, 256)));

    let folder = tempfile::tempdir().unwrap();
    let name = folder.path().join("mine").display().to_string();
    super::patch::save_patch(&instruments, &panel, cutoff, &name).unwrap();
    let slots = crate::formats::bristol::Memory::read(&folder.path().join("mine.mem")).unwrap().slots;
    // The tuning of oscillator B lies between two of the console's steps, and must keep its exact value.
    assert_eq!((slots[33], slots[21]), (1.0, 0.505));
    assert!(super::patch::save_patch(&instruments, &panel, cutoff, &name).is_err());
}
