use super::*;
use crate::lscp::protocol::{Dialect, Side, parse};
use crate::lscp::state::DeviceConfig;

const RATE: u32 = 16_000;

/// One audio device, whose callback is the test.
struct TestDevice(Feed);

impl Hardware for TestDevice {
    fn connect(&mut self, _: u32, _: &mut DeviceConfig) -> Result<(), String> {
        Ok(())
    }

    fn disconnect(&mut self, _: Side, _: u32) {}
}

impl DeviceOutputs for TestDevice {
    fn feed(&mut self, _: u32) -> Option<&mut Feed> {
        Some(&mut self.0)
    }
}

#[test]
fn the_callback_neither_allocates_nor_frees_whatever_commands_change() {
    let (feed, sound) = output(Master { gain: 1.0, limits: true }, RATE);
    let (sampler, shared) = (SamplerState::new(RATE, Access::default()), (InstrumentOptions::default(), 0));
    let runtime = SamplerRuntime::start(
        sampler,
        Box::new(TestDevice(feed)),
        MidiQueues::default(),
        shared,
        Arc::new(drop),
    );
    let peak_after = |lines: &str| {
        for line in lines.lines() {
            runtime.execute(&parse(line.as_bytes(), Dialect::Protocol).unwrap(), true).unwrap();
        }
        runtime.settle().unwrap();
        let mut peak = 0.0_f32;
        let counts = allocation_counter::measure(|| {
            sound.fill(200, |_, _, _| {});
            sound.fill(1000, |_, channels, _| {
                peak = channels[0].iter().fold(peak, |peak, sample| peak.max(*sample))
            });
        });
        assert_eq!((counts.count_total, counts.count_current), (0, 0), "{lines}");
        peak
    };
    let silent = peak_after("ADD CHANNEL\nSET CHANNEL AUDIO_OUTPUT_TYPE 0 JACK\nLOAD ENGINE tonewheel 0");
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
