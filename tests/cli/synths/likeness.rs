//! These tests hold the models to laws that were found by comparing them with Bristol.

use super::files::memory;
use crate::support::{Audio, Folder, Midi, assert_near, cents};

const HELD: std::ops::Range<f64> = 0.4..1.4;

fn held(model: &str, options: &str) -> Audio {
    let options = format!("-i synth:{model} --preset neutral --tail 0 {options}");
    Folder::new().render(&Midi::new().note(1, 57, 0.0, 1.5), &options)
}

/// Plays the neutral patch with these options from a memory that has no name, as those that Bristol saves have none.
fn as_bristols_memory(model: &str, tag: &str, options: &str) -> Audio {
    let folder = Folder::new();
    folder.ok(&format!("info synth:{model} --preset neutral {options} --save-preset ours.mem"));
    let slots: Vec<f32> =
        folder.read("ours.mem")[72..].as_chunks().0.iter().map(|it| f32::from_le_bytes(*it)).collect();
    folder.write("theirs.mem", memory(tag, &slots));
    folder.render(&Midi::new().note(1, 57, 0.0, 1.5), &format!("-i synth:{model} --preset theirs.mem"))
}

#[test]
fn the_neutral_patch_of_every_model_has_the_keys_pitch() {
    let listed = Folder::new().fails("info synth:", 2, "the models are").stderr;
    let models = listed.split_once("the models are ").unwrap().1.trim().split(", ");
    let astray: Vec<_> = (models.filter(|model| !["bm", "roadrunner"].contains(model)))
        .map(|model| (model, cents(held(model, "").pitch_hz(HELD), 220.0)))
        .filter(|(_, cents)| cents.abs() > 15.0)
        .collect();
    assert!(astray.is_empty(), "{astray:?}");
}

#[test]
fn a_saw_and_a_triangle_together_lose_their_fundamental() {
    let audio =
        held("prophet", "--set osca_level=0 --set oscb_level=1 --set oscb_tune=0.5 --set oscb_triangle=1");
    assert!(audio.band_db(HELD, 210.0..230.0) < audio.band_db(HELD, 420.0..460.0) - 20.0);
}

#[test]
fn the_minis_sixth_wave_has_a_second_harmonic_of_half_its_first() {
    let audio = held("mini", "--set osc1_wave=5 --set osc1_level=0.2");
    assert_near(audio.partial_db(HELD, 440.0) - audio.partial_db(HELD, 220.0), -6.0, 0.5);
}

#[test]
fn the_trilogys_pulse_lies_an_octave_below_the_key() {
    let audio = held("trilogy", "--set wave=1");
    assert!(audio.band_db(HELD, 105.0..115.0) > audio.rms_db(HELD) - 10.0);
}

#[test]
fn sidneys_four_pole_filter_sounds_with_no_mode_chosen() {
    assert!(held("sidney", "--set v1_filter=1 --set lowpass=0 --set four_pole=1").rms_db(HELD) > -45.0);
}

#[test]
fn the_odysseys_noise_is_about_as_loud_as_an_oscillator() {
    let noise = held("odyssey", "--set vco1_level=0 --set mix1_source=1 --set mix1_level=0.8");
    assert_near(noise.rms_db(HELD), held("odyssey", "").rms_db(HELD), 8.0);
}

#[test]
fn an_odyssey_patch_is_saved_so_that_the_sharp_button_brings_it_into_tune() {
    let folder = Folder::new();
    folder.ok("info synth:odyssey --preset neutral --save-preset a.mem");
    assert_eq!(folder.read("a.mem")[72 + 4 * 59..][..4], 1_f32.to_le_bytes());
    assert_near(cents(as_bristols_memory("odyssey", "odyssey", "").pitch_hz(HELD), 220.0), 0.0, 2.0);
}

#[test]
fn a_jupiter_memory_transposes_both_layers_as_its_upper_one() {
    let audio = as_bristols_memory("jupiter", "jupiter8", "--set dual=1 --set transpose_upper=2");
    assert!(audio.band_db(HELD, 210.0..230.0) < audio.band_db(HELD, 420.0..460.0) - 40.0);
}

#[test]
fn the_bits_transposition_moves_a_single_layer() {
    assert_near(cents(held("bitone", "--set transpose=0.39").pitch_hz(HELD), 440.0), 0.0, 5.0);
}

#[test]
fn the_bme700s_shape_softens_its_pulse() {
    let top = |shape: f64| held("bme700", &format!("--set shape={shape}")).band_db(HELD, 3000.0..6000.0);
    assert!(top(0.9) < top(0.0) - 10.0);
}

#[test]
fn the_electric_piano_holds_its_pitch_and_only_dies_away() {
    let audio = Folder::new().render(&Midi::new().note(1, 84, 0.0, 3.0), "-i synth:rhodes");
    assert!(audio.band_db(0.3..2.0, 1017.0..1077.0) > audio.band_db(0.3..2.0, 800.0..1300.0) - 0.1);
    let levels: Vec<f64> =
        (1..9).map(f64::from).map(|step| audio.rms_db(0.3 * step..0.3 * step + 0.3)).collect();
    assert!(levels.is_sorted_by(|earlier, later| *later < earlier + 1.0), "{levels:?}");
}
