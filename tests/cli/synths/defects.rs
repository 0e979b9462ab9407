//! These tests look for offsets, clicks and uneven loudness.

use crate::support::{Audio, Folder, Midi, assert_near};

/// Returns the largest fourth difference of the left channel in `time`. Low tones have next to none, and clicks much.
fn click_db(audio: &Audio, time: std::ops::Range<f64>) -> f64 {
    let left = &audio.channel(0).samples[(time.start * 48_000.0) as usize..(time.end * 48_000.0) as usize];
    let differences =
        left.windows(5).map(|run| (run[0] - 4.0 * run[1] + 6.0 * run[2] - 4.0 * run[3] + run[4]).abs());
    20.0 * f64::from(differences.fold(1e-10, f32::max)).log10()
}

#[test]
fn frequency_modulation_leaves_no_offset() {
    for model in ["dx", "rhodes", "rhodesbass"] {
        let audio =
            Folder::new().render(&Midi::new().note(1, 69, 0.0, 1.0), &format!("-i synth:{model} --dry"));
        let held = &audio.channel(0).samples[9600..48_000];
        let offset = f64::from(held.iter().sum::<f32>()) / held.len() as f64;
        assert!(20.0 * offset.abs().log10() < audio.rms_db(0.2..1.0) - 30.0, "{model}");
    }
}

#[test]
fn all_sound_off_fades_within_milliseconds() {
    for model in ["dx", "prophet", "mg1"] {
        let midi = Midi::new().note(1, 43, 0.0, 1.0).control(1, 120, 0, 0.503);
        let audio = Folder::new().render(&midi, &format!("-i synth:{model} --dry"));
        let level_db = audio.rms_db(0.3..0.5);
        assert!(
            click_db(&audio, 0.5..0.6) < (level_db - 35.0).max(click_db(&audio, 0.4..0.5) + 3.0),
            "{model}"
        );
        assert!(audio.rms_db(0.53..0.6) < level_db - 60.0, "{model}");
    }
}

#[test]
fn a_stolen_voice_and_a_volume_fade_do_not_click() {
    let midi = (0..10).fold(Midi::new(), |midi, index| midi.note(1, 36 + index, 0.1 * f64::from(index), 1.2));
    let audio = Folder::new().render(&midi, "-i synth:dx --dry");
    assert!(click_db(&audio, 0.79..1.0) < audio.rms_db(0.7..0.8) - 25.0);

    let steps = (0..16).map(|step| (127 - 7 * step, 0.5 + 0.02 * f64::from(step)));
    let midi =
        steps.fold(Midi::new().note(1, 57, 0.0, 1.0), |midi, (value, at)| midi.control(1, 7, value, at));
    let audio = Folder::new().render(&midi, "-i synth:dx --dry");
    assert!(click_db(&audio, 0.5..0.9) < audio.rms_db(0.3..0.5) - 55.0);
}

#[test]
fn every_default_patch_is_about_equally_loud() {
    let folder = Folder::new();
    let listed = folder.fails("info synth:", 2, "the models are").stderr;
    let chord = [48, 55, 64, 72].into_iter().fold(Midi::new(), |midi, key| midi.note(1, key, 0.0, 1.0));
    for model in listed.split_once("the models are ").unwrap().1.trim().split(", ") {
        println!("{model}");
        let audio = folder.render(&chord, &format!("-i synth:{model} --rate 24000 --tail 0"));
        // The power of both channels together is near the loudness in LUFS.
        let powers = [0, 1].map(|side| 10_f64.powf(audio.channel(side).rms_db(0.0..1.0) / 10.0));
        assert_near(10.0 * (powers[0] + powers[1]).log10(), -24.0, 8.0);
    }
}
