//! These tests take the place of a sound device, and call the server's audio callback themselves.

use super::*;
use crate::devices::{Callback, MidiInput, MidiSender, Options};
use crate::engine::realtime::{CallbackLinks, RealtimeCallback};
use crate::lscp::protocol::{Dialect, Side, parse};
use crate::lscp::state::DeviceConfig;

const RATE: u32 = 16_000;
const ONE_CHANNEL: &str = "ADD CHANNEL\nSET CHANNEL AUDIO_OUTPUT_TYPE 0 JACK";

struct TestDevice(PatchSender);

impl Hardware for TestDevice {
    fn connect(&mut self, _: u32, _: &mut DeviceConfig) -> Result<(), String> {
        Ok(())
    }

    fn disconnect(&mut self, _: Side, _: u32) {}
}

impl DeviceOutputs for TestDevice {
    fn patch_sender(&mut self, _: u32) -> Option<&mut PatchSender> {
        Some(&mut self.0)
    }
}

struct TestServer {
    runtime: Arc<SamplerRuntime>,
    callback: RealtimeCallback<DeviceGraph>,
    midi: MidiSender,
}

impl TestServer {
    fn start() -> Self {
        let link = Arc::new(ControlLink::new(false));
        let midi = MidiSender::default();
        let (graph, sender) = DeviceGraph::new(link.clone(), RATE);
        let links = CallbackLinks { midi: midi.connect(), meters: Arc::default(), tap: None };
        let callback = RealtimeCallback::new(graph, links, &Options::default(), RATE, 2);
        let base = InstrumentOptions::default();
        let setup = RuntimeSetup { base, seed: 0, listener: Arc::new(drop), link, recordings: Vec::new() };
        let sampler = SamplerState::new(RATE, Access::default());
        let runtime = SamplerRuntime::start(sampler, Box::new(TestDevice(sender)), None, setup).unwrap();
        runtime.start_playlist(Arc::default());
        Self { runtime, callback, midi }
    }

    /// Starts with one channel that plays a sine, which reaches its full level at once.
    fn with_sine(folder: &std::path::Path) -> Self {
        let file = folder.join("sine.sfz");
        std::fs::write(&file, "<region> sample=*sine").unwrap();
        let server = Self::start();
        server.run(&format!(
            "{ONE_CHANNEL}\nLOAD ENGINE sfz 0\nLOAD INSTRUMENT {} 0 0",
            quoting::quoted_path(&file)
        ));
        server
    }

    fn run(&self, lines: &str) {
        for line in lines.lines() {
            self.runtime.execute(&parse(line.as_bytes(), Dialect::Protocol).unwrap(), true).unwrap();
        }
        self.runtime.settle().unwrap();
    }

    /// Returns the left channel of the next period, which must be made without allocating or freeing.
    fn period(&mut self, frames: usize) -> Vec<f32> {
        let mut left = vec![0.0; frames];
        let mut right = vec![0.0; frames];
        let counts = allocation_counter::measure(|| self.callback.fill(&mut [&mut left, &mut right]));
        assert_eq!((counts.count_total, counts.count_current), (0, 0));
        left
    }
}

const NOTE: Message = Message::NoteOn { channel: 0, key: 69, velocity: 100 };

#[test]
fn the_callback_neither_allocates_nor_frees_whatever_commands_change() {
    let mut server = TestServer::start();
    let mut peak_after = |lines: &str| {
        server.run(lines);
        server.period(200);
        server.period(1000).into_iter().fold(0.0, f32::max)
    };
    let silent = peak_after(&format!("{ONE_CHANNEL}\nLOAD ENGINE tonewheel 0"));
    let sounding = peak_after("SEND CHANNEL MIDI_DATA NOTE_ON 0 60 90");
    assert!(silent < 1e-4 && sounding > 1e-3);
    assert_eq!(peak_after("SET CHANNEL MUTE 0 1"), 0.0);
    let effects =
        "SET CHANNEL MUTE 0 0\nADD SEND_EFFECT_CHAIN 0\nCREATE EFFECT_INSTANCE 0\nCREATE EFFECT_INSTANCE 1
        APPEND SEND_EFFECT_CHAIN EFFECT 0 0 0\nAPPEND SEND_EFFECT_CHAIN EFFECT 0 0 1\nCREATE FX_SEND 0 20
        SET FX_SEND EFFECT 0 0 0 0\nSEND CHANNEL MIDI_DATA CC 0 20 127\nSET VOLUME 900";
    assert!((0.5..1.0).contains(&peak_after(effects)));
    peak_after("SET EFFECT_INSTANCE_INPUT_CONTROL VALUE 0 0 2\nLOAD ENGINE synth 0");
    assert_eq!(peak_after("REMOVE CHANNEL 0\nREMOVE SEND_EFFECT_CHAIN 0 0"), 0.0);
}

#[test]
fn a_note_from_another_jack_client_sounds_at_its_own_frame_even_while_a_command_holds_the_lock() {
    let folder = tempfile::tempdir().unwrap();
    let onset = |frame: u32| {
        let mut server = TestServer::with_sine(folder.path());
        let runtime = server.runtime.clone();
        let _command = runtime.lock();
        // The server's count of frames wraps round within this period.
        let start = u32::MAX - 100;
        server.midi.send(MidiInput {
            port: None,
            server_frame: Some(start.wrapping_add(frame)),
            message: NOTE,
        });
        server.callback.start_period(start, 1024);
        server.period(1024).iter().position(|sample| sample.abs() > 1e-4).unwrap()
    };
    for frame in [0, 37, 700] {
        assert!((frame..frame + 3).contains(&(onset(frame) as u32)), "{frame}");
    }
}

#[test]
fn a_note_that_follows_a_program_change_at_once_waits_for_the_new_instrument() {
    let folder = tempfile::tempdir().unwrap();
    let mut server = TestServer::with_sine(folder.path());
    let file = folder.path().join("silent.sfz");
    std::fs::write(&file, "<region> sample=*sine volume=-144").unwrap();
    server.run(&format!(
        "ADD MIDI_INSTRUMENT_MAP\nMAP MIDI_INSTRUMENT 0 0 1 sfz {} 0 1.0\nSET CHANNEL MIDI_INSTRUMENT_MAP 0 0",
        quoting::quoted_path(&file)
    ));
    server.midi.send(Message::Program { channel: 0, number: 1 });
    server.midi.send(NOTE);
    let mut sound = server.period(256);
    while server.runtime.lock().answered == 0 {
        std::thread::yield_now();
    }
    server.runtime.settle().unwrap();
    sound.extend(server.period(1024));
    assert!(sound.iter().all(|sample| sample.abs() < 1e-5), "the old instrument got the note");
    let state = server.runtime.lock();
    assert_eq!(state.strips[&0].playing.as_ref().unwrap().player.voices(), 1);
}
