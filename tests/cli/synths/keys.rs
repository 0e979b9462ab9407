//! These tests cover how the synthesisers take their keys.

use super::{POLY, SINE};
use crate::support::{Audio, Folder, Midi, assert_near, cents, key_hz};

#[track_caller]
fn assert_key(audio: &Audio, start: f64, key: u8) {
    assert_near(cents(audio.pitch_hz(start..start + 0.15), key_hz(key)), 0.0, 3.0);
}

fn sounding(audio: &Audio, start: f64, keys: &[u8]) -> Vec<u8> {
    keys.iter().copied().filter(|&key| audio.partial_db(start..start + 0.3, key_hz(key)) > -55.0).collect()
}

#[test]
fn a_mono_voice_takes_the_highest_lowest_or_last_key_and_returns_to_one_still_held() {
    let midi = Midi::new().note(1, 60, 0.0, 1.5).note(1, 72, 0.25, 1.0).note(1, 65, 0.5, 1.0);
    for (priority, key) in [("high", 72), ("low", 60), ("last", 65)] {
        let audio = Folder::new().render(&midi, &format!("{SINE} --set priority={priority}"));
        assert_key(&audio, 0.7, key);
        assert_key(&audio, 1.2, 60);
    }
}

#[test]
fn a_legato_note_keeps_its_phrases_velocity_and_envelope_if_asked() {
    let midi = Midi::new().note(1, 60, 0.0, 1.0).event(0.5, &[0x90, 72, 45]).event(1.0, &[0x80, 72, 0]);
    let rise = |options: &str| {
        let audio = Folder::new().render(&midi, &format!("{SINE} {options}"));
        audio.rms_db(0.52..0.6) - audio.rms_db(0.4..0.48)
    };
    assert_near(rise(""), 0.0, 0.3);
    assert_near(rise("--set legato_velocity=off"), -12.0, 0.3);
    assert_near(rise("--set legato_velocity=off --set velocity_curve=510"), -6.0, 0.3);
    let decaying = "--set amp_decay=0.5 --set amp_sustain=0";
    assert!(rise(decaying) > 5.0 && rise(&format!("{decaying} --set retrigger=off")) < 0.0);
}

#[test]
fn a_glide_is_half_way_in_pitch_at_half_its_time() {
    let midi = Midi::new().note(1, 57, 0.0, 0.5).note(1, 69, 0.5, 3.0);
    let audio = Folder::new().render(&midi, &format!("{SINE} --set glide=1 --set glide_seconds=2"));
    [(0.1, 57), (1.425, 63), (2.6, 69)].into_iter().for_each(|(start, key)| assert_key(&audio, start, key));
}

#[test]
fn the_oldest_note_is_stolen_and_the_pedal_holds_the_rest() {
    let keys = [60, 62, 65, 69];
    let midi = (0..)
        .zip(keys)
        .fold(Midi::new(), |midi, (place, key)| midi.note(1, key, 0.1 * f64::from(place), 0.5));
    let midi = midi.control(1, 64, 127, 0.0).control(1, 64, 0, 1.0).control(1, 64, 0, 1.5);
    let audio = Folder::new().render(&midi, &format!("{POLY} --set voices=3"));
    assert_eq!(sounding(&audio, 0.6, &keys), keys[1..]);
    assert!(audio.rms_db(1.1..1.4) < -120.0);
}

#[test]
fn the_bend_range_is_a_control_until_the_file_sets_it() {
    let bent = Midi::new().event(0.0, &[0xE0, 127, 127]).note(1, 60, 0.0, 1.0);
    let midi = bent.control(1, 101, 0, 0.5).control(1, 100, 0, 0.5).control(1, 6, 12, 0.5);
    let audio = Folder::new().render(&midi, &format!("{SINE} --set bend_semitones=5"));
    assert_key(&audio, 0.2, 65);
    assert_key(&audio, 0.7, 72);
}

#[test]
fn the_arpeggiator_steps_through_keys_octaves_and_sequences() {
    let midi = Midi::new().note(1, 60, 0.0, 1.5).note(1, 64, 0.0, 1.5);
    for (options, keys) in [
        ("up --set arpeggiator_octaves=2", [60, 64, 72, 76, 60]),
        ("down", [64, 60, 64, 60, 64]),
        ("sequence --set sequence=0,-2,7", [64, 62, 71, 64, 62]),
    ] {
        let audio = Folder::new()
            .render(&midi, &format!("{POLY} --set arpeggiator_step=0.25 --set arpeggiator={options}"));
        (0..).zip(keys).for_each(|(step, key)| assert_key(&audio, 0.03 + 0.25 * f64::from(step), key));
    }
    let chord = Folder::new().render(
        &Midi::new().note(1, 60, 0.0, 0.5),
        &format!("{POLY} --set arpeggiator=chord --set chord=0,3,7"),
    );
    assert_eq!(sounding(&chord, 0.1, &[60, 63, 64, 67]), [60, 63, 67]);
}

#[test]
fn key_ranges_split_the_keyboard_between_two_instruments_without_a_warning() {
    let folder = Folder::new();
    let midi = Midi::new().note(1, 50, 0.0, 0.5).note(1, 70, 0.0, 0.5);
    let options = format!("{SINE} --set high_key=59 --transpose 2 {POLY} --set low_key=60");
    assert_eq!(sounding(&folder.render(&midi, &options), 0.1, &[50, 52, 70, 72]), [52, 70]);
    assert_eq!(folder.ok(&format!("render in.mid {options} --json")).json()[0]["notes"], 2);
}

#[test]
fn a_second_layer_plays_the_second_channel() {
    let midi = Midi::new().note(1, 60, 0.0, 0.5).note(2, 60, 1.5, 2.0);
    let options = "-i synth:pro10 --set layers=channels --set pan=0 --set layer2_pan=1";
    let right = Folder::new().render(&midi, options).channel(1);
    assert!(right.rms_db(0.1..0.4) < -120.0 && right.rms_db(1.6..1.9) > -50.0);
}

#[test]
fn a_scala_scale_tunes_a_polyphonic_model_exactly() {
    let folder = Folder::new();
    folder.write("fifths.scl", "fifths\n2\n3/2\n2/1\n");
    let options = POLY.replace("--set voice_detune=0", "--temperament fifths.scl");
    let audio = folder.render(&Midi::new().note(1, 70, 0.0, 0.5), &options);
    assert_near(cents(audio.pitch_hz(0.1..0.45), 440.0 * 4.0 / 3.0), 0.0, 0.3);
}

#[test]
fn the_sequencer_plays_its_steps_from_the_held_key() {
    let driven = SINE.replace("-i synth:mini", "-i synth:bm --preset walking --set model_preset=default");
    let audio = Folder::new().render(&Midi::new().note(1, 60, 0.0, 2.0).control(1, 64, 0, 2.5), &driven);
    (0..)
        .zip([60, 64, 67, 69])
        .for_each(|(step, key)| assert_key(&audio, 0.1 + 0.495 * f64::from(step), key));
    assert!(audio.rms_db(2.1..2.4) < -120.0);
}

#[test]
fn with_128_voices_the_first_of_a_hundred_keys_still_sounds() {
    let midi = (0..100).fold(Midi::new().note(1, 69, 0.0, 1.5), |midi, index| {
        midi.event(0.1 + 0.001 * f64::from(index), &[0x91 + index / 20, 10 + index % 20, 1])
    });
    let level = |voices: u8| {
        Folder::new()
            .render(&midi, &format!("{POLY} --set voices={voices} --tail 0"))
            .partial_db(0.5..1.4, 440.0)
    };
    assert!(level(128) > level(64) + 30.0);
}
