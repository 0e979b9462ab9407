//! These tests play files that were written for General MIDI.

use super::SINE;
use super::files::memory;
use crate::support::{Folder, Midi, assert_near};

const GENERAL_MIDI_ON: [u8; 7] = [0xf0, 5, 0x7e, 0x7f, 9, 1, 0xf7];

#[test]
fn effect_sends_programs_and_drums_leave_the_patch_alone() {
    let folder = Folder::new();
    folder.write(".bristol/memory/profiles/mini", "CC: 91 0/0\n");
    folder.write(".bristol/memory/mini/mini57.mem", memory("mini", &[0.0; 42]));
    let midi = Midi::new().event(0.0, &GENERAL_MIDI_ON).control(1, 91, 0, 0.0).note(10, 38, 0.0, 0.4);
    let midi = midi.note(1, 69, 0.5, 2.0).program(1, 57, 1.0);
    let audio = folder.render(&midi, SINE);
    assert!(audio.rms_db(0.0..0.45) < -100.0);
    assert_near(audio.pitch_hz(1.2..1.9), 440.0, 0.5);
    assert!(
        folder
            .ok(&format!("render in.mid {SINE} -q"))
            .stderr
            .contains("left out 1 note of General MIDI drums")
    );
    assert!(folder.render(&midi, &format!("{SINE} --set midi_setup=obey")).rms_db(1.2..1.9) < -100.0);
}

#[test]
fn a_named_patch_takes_nothing_from_the_factory_set() {
    let folder = Folder::new();
    folder.write("factory/memory/profiles/mini", "CC: 20 0/0\n");
    folder.write("factory/memory/mini/mini3.mem", memory("mini", &[0.0; 42]));
    folder
        .write("in.mid", Midi::new().note(1, 69, 0.0, 1.0).control(1, 20, 0, 0.2).program(1, 3, 0.5).bytes());
    let rendered = |factory: &str| {
        assert!(
            folder
                .command("render in.mid -i synth:mini -q")
                .env("BRISTOL", factory)
                .status()
                .unwrap()
                .success()
        );
        folder.read("in.wav")
    };
    assert!(rendered("factory") == rendered("nowhere"));
}

#[test]
fn notes_that_make_no_sound_are_a_warning() {
    let folder = Folder::new();
    folder.write("in.mid", Midi::new().note(1, 69, 0.0, 0.2).bytes());
    assert!(
        folder.ok("render in.mid -i synth:mini --set volume=0 -q").stderr.contains("the sound is silent")
    );
    assert_eq!(folder.ok("render in.mid -i synth:mini -q").stderr, "");
}
