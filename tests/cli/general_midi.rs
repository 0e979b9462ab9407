//! These tests play MIDI files as notation programs and sequencers write them.

use crate::sampler::band;
use crate::support::{Audio, Folder, Midi, assert_near};

/// Joins tracks in a file of type 1.
fn tracks(tracks: &[Midi]) -> Vec<u8> {
    const HEADER_BYTES: usize = 14;
    let mut bytes = tracks[0].bytes()[..HEADER_BYTES].to_vec();
    (bytes[9], bytes[11]) = (1, tracks.len() as u8);
    tracks.iter().for_each(|track| bytes.extend(&track.bytes()[HEADER_BYTES..]));
    bytes
}

/// Renders on the font of [`band`], unless the options name another instrument. It also returns the warnings.
fn play(parts: &[Midi], options: &str) -> (Audio, String) {
    let folder = Folder::new();
    folder.write("band.sf2", band());
    folder.write("a.mid", tracks(parts));
    let font = if options.contains("-i ") { "" } else { "-i band.sf2" };
    let run = folder.ok(&format!("render a.mid --bits 32f --no-limiter --tail 1 {font} {options} --dry"));
    (Audio::read(&folder.path("a.wav")), run.stderr)
}

fn sysex(midi: Midi, seconds: f64, data: &[u8]) -> Midi {
    midi.event(seconds, &[&[0xF0, data.len() as u8 + 1], data, &[0xF7]].concat())
}

fn part(program: u8, start: f64) -> Midi {
    Midi::new().program(1, program, 0.0).note(1, 69, start, start + 0.5)
}

#[test]
fn each_port_has_its_own_channels_even_if_it_is_named_after_the_program() {
    let on_port = |port: u8, midi: Midi| midi.event(0.0, &[0xFF, 0x21, 1, port]);
    let (audio, warnings) = play(&[on_port(0, part(1, 0.1)), on_port(1, part(2, 1.0))], "");
    assert_near(audio.pitch_hz(0.2..0.5), 660.0, 2.0);
    assert_near(audio.pitch_hz(1.1..1.4), 1100.0, 2.0);
    assert!(!warnings.contains("warning"), "{warnings}");

    let (_, warnings) = play(&[part(1, 0.1), part(2, 1.0)], "");
    assert!(
        warnings.contains("tracks t1 and t2 share channel 1, so program 2 takes the place of 1"),
        "{warnings}"
    );
}

#[test]
fn a_key_stays_down_until_the_last_of_its_notes_ends() {
    for start in [0.5, 0.3] {
        let (audio, _) = play(&[Midi::new().note(1, 69, start, 1.0), Midi::new().note(1, 69, 0.0, 0.5)], "");
        assert_near(audio.rms_db(0.7..0.95), audio.rms_db(0.1..0.25), 1.0);
        assert!(audio.rms_db(1.5..1.9) < -100.0);
    }
}

#[test]
fn system_exclusive_is_joined_from_packets_and_escapes_are_read() {
    let silencing = Midi::new().event(0.0, &[0xF0, 3, 0x7F, 0x7F, 4]).event(0.01, &[0xF7, 4, 1, 0, 0, 0xF7]);
    assert!(play(&[silencing.note(1, 69, 0.1, 0.5)], "").0.peak_db() < -100.0);
    let escaped = Midi::new().event(0.0, &[0xF7, 2, 0xC0, 1]).note(1, 69, 0.1, 0.5);
    assert_near(play(&[escaped], "").0.pitch_hz(0.2..0.4), 660.0, 2.0);
}

#[test]
fn key_shifts_transpose_and_an_xg_drum_bank_is_a_kit() {
    let xg = || sysex(Midi::new(), 0.0, &[0x43, 0x10, 0x4C, 0, 0, 0x7E, 0]);
    for (set_up, hz) in [
        (sysex(Midi::new(), 0.0, &[0x41, 0x10, 0x42, 0x12, 0x40, 0x11, 0x16, 0x4C, 0x4D]), 880.0),
        (sysex(Midi::new(), 0.0, &[0x7F, 0x7F, 4, 4, 0, 0x42]), 493.9),
        (sysex(xg(), 0.01, &[0x43, 0x10, 0x4C, 8, 0, 8, 0x34]), 220.0),
        (xg().control(1, 0, 120, 0.01).program(1, 0, 0.02), 2000.0),
    ] {
        assert_near(play(&[set_up.note(1, 69, 0.1, 0.5)], "").0.pitch_hz(0.2..0.4), hz, 2.0);
    }
}

#[test]
fn mono_mode_and_the_legato_pedal_play_the_latest_key_that_is_down() {
    for (controller, value) in [(126, 1), (68, 127)] {
        let midi = Midi::new().control(1, controller, value, 0.0).note(1, 69, 0.1, 1.5).note(1, 81, 0.5, 1.0);
        let (audio, _) = play(&[midi], "");
        let first_key_db = |at: f64| audio.partial_db(at..at + 0.25, 440.0);
        assert!(first_key_db(0.7) < first_key_db(0.2) - 40.0);
        assert_near(first_key_db(1.2), first_key_db(0.2), 1.0);
    }
}

#[test]
fn substitutes_and_unplayed_notes_are_told_by_their_channel() {
    let midi =
        Midi::new().program(3, 77, 0.0).note(3, 69, 0.1, 0.2).note(7, 127, 0.1, 0.2).note(10, 60, 0.1, 0.2);
    let (_, warnings) = play(std::slice::from_ref(&midi), "");
    assert!(
        warnings.contains("channel 3 asks for program 77") && warnings.contains("sample, on channel 7"),
        "{warnings}"
    );
    assert!(!warnings.contains("drums") && play(&[midi], "--preset 1").1.contains("the drums on channel 10"));
}

#[test]
fn organs_follow_the_mode_messages_and_leave_out_every_rhythm_part() {
    let held = Midi::new().event(0.1, &[0x90, 60, 100]).control(1, 127, 0, 0.5).control(1, 3, 0, 2.0);
    let drums =
        sysex(Midi::new(), 0.0, &[0x41, 0x10, 0x42, 0x12, 0x40, 0x1A, 0x15, 2, 0x0F]).note(11, 42, 1.2, 1.8);
    for options in ["-i organ", "-i tonewheel", "-i organ --route 1=I", "-i tonewheel --route 1=upper"] {
        let (audio, _) = play(&[held.clone(), drums.clone()], options);
        assert!(audio.rms_db(1.0..1.9) < audio.rms_db(0.2..0.5) - 40.0, "{options}");
    }
}

#[test]
fn resetting_the_controllers_opens_the_expression_pedal() {
    let midi = Midi::new().control(1, 11, 127, 0.0).note(1, 69, 0.1, 0.5).control(1, 11, 10, 0.6);
    let midi = midi.control(1, 121, 0, 0.8).note(1, 69, 1.0, 1.4);
    let (audio, _) = play(&[midi], "-i tonewheel --set whirl.bypass=on");
    assert_near(audio.rms_db(1.1..1.4), audio.rms_db(0.2..0.5), 1.0);
}

#[test]
fn text_straight_after_a_scala_pitch_is_ignored() {
    let folder = Folder::new();
    folder.write("band.sf2", band());
    folder.write("fifths.scl", "Fifths\n2\n701.955cents\n2/1;octave\n");
    let audio =
        folder.render(&Midi::new().note(1, 71, 0.0, 0.5), "-i band.sf2 --temperament fifths.scl --dry");
    assert_near(audio.pitch_hz(0.1..0.4), 880.0, 1.0);
    folder.write("comma.scl", "Fifths\n2\n701,955\n2/1\n");
    folder.fails("render in.mid --temperament comma.scl", 1, "comma.scl");
}

#[test]
fn a_level_balances_one_instrument_against_another() {
    let midi = Midi::new().note(1, 69, 0.0, 0.5).note(2, 69, 1.0, 1.5);
    let (audio, _) = play(&[midi], "-i 1=band.sf2 --dry -i 2=band.sf2 --level -12");
    assert_near(audio.rms_db(1.1..1.4) - audio.rms_db(0.1..0.4), -12.0, 0.1);
}

#[test]
fn a_synthesisers_bend_range_belongs_to_its_channel() {
    let range = |channel, semitones| {
        Midi::new()
            .control(channel, 101, 0, 0.0)
            .control(channel, 100, 0, 0.0)
            .control(channel, 6, semitones, 0.0)
    };
    let bent = || range(1, 2).event(0.05, &[0xE0, 0x7F, 0x7F]).note(1, 69, 0.1, 0.6);
    let hz = |parts: &[Midi]| play(parts, "-i synth:dx").0.pitch_hz(0.2..0.5);
    assert_near(hz(&[bent(), range(2, 12)]), hz(&[bent()]), 1.0);
}
