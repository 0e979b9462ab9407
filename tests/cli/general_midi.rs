//! These tests play MIDI files as notation programs and sequencers write them.

use crate::sampler::band;
use crate::support::{Audio, Folder, Midi, assert_near, cents};

/// Joins tracks in a file of type 1.
pub fn tracks(tracks: &[Midi]) -> Vec<u8> {
    const HEADER_BYTES: usize = 14;
    let mut bytes = tracks[0].bytes()[..HEADER_BYTES].to_vec();
    (bytes[9], bytes[11]) = (1, tracks.len() as u8);
    tracks.iter().for_each(|track| bytes.extend(&track.bytes()[HEADER_BYTES..]));
    bytes
}

/// Renders on the font of [`band`], unless the options name another instrument. It also returns the warnings.
pub fn play(parts: &[Midi], options: &str) -> (Audio, String) {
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

pub fn on_port(port: u8, midi: Midi) -> Midi {
    midi.event(0.0, &[0xFF, 0x21, 1, port])
}

pub fn part(program: u8, start: f64) -> Midi {
    Midi::new().program(1, program, 0.0).note(1, 69, start, start + 0.5)
}

#[test]
fn each_port_has_its_own_channels_even_if_it_is_named_after_the_program() {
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

#[test]
fn a_tuning_message_retunes_samplers_and_synthesisers_and_an_organ_says_that_it_cannot() {
    // The first tunes key 69 of program 0 to 70.5, and the second tunes every A 50 cents down.
    let one_key = [0x7F, 0x7F, 8, 2, 0, 1, 69, 70, 64, 0];
    let octave: Vec<u8> = (0..12).flat_map(|note| [if note == 9 { 32 } else { 64 }, 0]).collect();
    let octave = [&[0x7E, 0x7F, 8, 9, 3, 0x7F, 0x7F], &octave[..]].concat();
    let note = || Midi::new().note(1, 69, 0.1, 1.0);
    for instrument in ["-i band.sf2", "-i synth:dx --set voice_detune=0"] {
        let pitch = |midi: Midi| play(&[midi], instrument).0.pitch_hz(0.3..0.9);
        let plain_hz = pitch(note());
        assert_near(cents(pitch(sysex(note(), 0.0, &one_key)), plain_hz), 150.0, 3.0);
        assert_near(cents(pitch(sysex(note(), 0.0, &octave)), plain_hz), -50.0, 3.0);
    }
    let (_, warnings) = play(&[sysex(note(), 0.0, &one_key)], "-i organ");
    assert!(warnings.contains("it retunes its notes by up to 150 cents"), "{warnings}");
}

#[test]
fn an_organ_follows_a_key_shift_and_keeps_the_pedals_of_ports_apart() {
    const FLUTE: &str = "-i organ --preset solo-flute";
    let shifted = sysex(Midi::new(), 0.0, &[0x41, 0x10, 0x42, 0x12, 0x40, 0x11, 0x16, 0x4C, 0x4D]);
    assert_near(play(&[shifted.note(1, 69, 0.1, 1.0)], FLUTE).0.pitch_hz(0.4..0.9), 880.0, 3.0);

    let pedalled =
        on_port(0, Midi::new().control(1, 64, 127, 0.0).note(1, 69, 0.0, 0.3).control(1, 64, 0, 1.5));
    let (audio, _) = play(&[pedalled, on_port(1, Midi::new().note(1, 72, 0.0, 0.3))], FLUTE);
    assert!(audio.partial_db(0.9..1.4, 523.3) < audio.partial_db(0.9..1.4, 440.0) - 30.0);
}

#[test]
fn a_sample_above_half_the_rate_is_not_folded_down() {
    // The drum kit plays 2000 Hz at key 69, and so 11.3 kHz at key 99.
    let level = |key: u8, rate: u32| {
        play(&[Midi::new().note(10, key, 0.1, 0.6)], &format!("--rate {rate}")).0.rms_db(0.2..0.5)
    };
    for rate in [8000, 16_000, 22_050] {
        assert_near(level(69, rate), level(69, 48_000), 0.1);
        assert!(level(99, rate) < level(99, 48_000) - 50.0, "{rate}");
    }
}
