//! These tests measure the synthesisers.

use super::SINE;
use crate::support::{Folder, Midi, assert_near, key_hz};

#[test]
fn high_notes_hardly_alias_even_with_sync() {
    let midi = Midi::new().note(1, 100, 0.0, 1.0);
    let open = "--set cutoff=1 --set resonance=0 --set voice_detune=0";
    for patch in [
        "juno --set chorus_1=0 --set sub=0 --set pwm_source=0",
        "obx --preset sync --set osc2_semitones=7 --set osc1_on=0",
        "prophet --preset clav --set amp_sustain=1 --set oscb_level=0",
    ] {
        let audio = Folder::new().render(&midi, &format!("-i synth:{patch} {open} --set voices=1"));
        let between = |n: u8| {
            audio.band_db(0.5..0.9, f64::from(n) * key_hz(100) + 80.0..f64::from(n + 1) * key_hz(100) - 80.0)
        };
        let stray = (0..6).map(between).fold(f64::MIN, f64::max) - audio.band_db(0.5..0.9, 20.0..20_000.0);
        assert!(stray < -52.0, "{patch}: {stray} dB");
    }
}

#[test]
fn the_ladder_sings_at_its_cutoff_at_any_rate() {
    let options = format!("{SINE} --set osc1_level=0.01 --set contour=0 --set cutoff=0.25 --set resonance=1");
    for rate in [22_050, 96_000] {
        let audio =
            Folder::new().render(&Midi::new().note(1, 40, 0.0, 5.0), &format!("{options} --rate {rate}"));
        assert_near(audio.pitch_hz(4.5..4.9), 1250.0, 3.0);
    }
}

#[test]
fn every_model_has_its_level_at_any_rate_and_falls_silent() {
    let folder = Folder::new();
    let listed = folder.fails("info synth:", 2, "the models are").stderr;
    let midi = Midi::new().note(1, 57, 0.0, 0.6);
    for model in listed.split_once("the models are ").unwrap().1.trim().split(", ") {
        let [low, high] = [24_000, 48_000]
            .map(|rate| folder.render(&midi, &format!("-i synth:{model} --dry --rate {rate}")));
        // In FM the length of a tick shifts the phases in which two carriers meet.
        assert_near(low.rms_db(0.0..0.6), high.rms_db(0.0..0.6), 2.0);
        assert!(high.rms_db(0.0..0.6) > -48.0 && high.seconds() < 4.0, "{model}");
    }
}

#[test]
fn threads_change_no_sample_and_dry_takes_only_the_reverb() {
    let (folder, midi) = (Folder::new(), Midi::chorale(2));
    let render = |options: &str| folder.render(&midi, &format!("-i synth:solina {options}"));
    let (wet, dry) = (render("-j 1"), render("--dry"));
    assert!(wet == render("-j 3"));
    assert!(dry.seconds() < wet.seconds() && dry.channel(0) != dry.channel(1));
}

#[test]
fn the_b3_draws_its_drawbars_on_the_tonewheel_organ() {
    let options =
        "-i synth:b3 --preset ballad --set upper_8=0 --set upper_2=0 --set leslie=0 --set vibrato=3 --dry";
    let audio = Folder::new().render(&Midi::new().note(1, 69, 0.0, 0.5), options);
    assert_near(audio.pitch_hz(0.1..0.4), 880.0, 1.0);
}
