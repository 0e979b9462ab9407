//! These tests measure the tonewheel organ.

use crate::support::{Audio, Folder, Midi, assert_near, cents};

/// These options give one pure wheel for each key, straight from the organ.
pub const PLAIN: &str = "-i tonewheel --route 1=upper,2=lower,3=pedals --dry --set whirl.bypass=1 \
    --set upper=008000000 --set osc.compartment-crosstalk=0 --set osc.terminalstrip-crosstalk=0 \
    --set osc.wiring-crosstalk=0";
/// This is the level of a wheel without taper at full swell.
pub const WHEEL_DB: f64 = -23.1;

pub fn plain(midi: &Midi, options: &str) -> Audio {
    Folder::new().render(midi, &format!("{PLAIN} {options}"))
}

pub fn held(key: u8) -> Midi {
    Midi::new().note(1, key, 0.0, 1.0)
}

#[test]
fn a_drawbar_sounds_its_interval_at_a_level_in_proportion() {
    let audio = plain(&held(69), "--set upper=408200000");
    for (hz, db) in [(220.0, -6.02), (440.0, 0.0), (880.0, -12.04)] {
        assert_near(audio.partial_db(0.1..0.9, hz), WHEEL_DB + db, 0.05);
    }
    assert!(audio.partial_db(0.1..0.9, 659.1) < -90.0);
}

#[test]
fn the_gears_and_every_other_temperament_set_the_pitch() {
    for (options, hz) in [
        ("", 20.0 * 16.0 * 71.0 / 82.0),
        ("--temperament gear50", 25.0 * 16.0 * 57.0 / 82.0),
        ("--set osc.temperament=equal --pitch 415", 415.0 * (-8.0_f64 / 12.0).exp2()),
        ("--temperament meantone", 275.0),
    ] {
        assert_near(cents(plain(&held(61), options).pitch_hz(0.1..0.9), hz), 0.0, 0.1);
    }
}

#[test]
fn two_keys_on_one_wheel_add_in_phase_and_rob_each_other() {
    let audio = plain(&held(69).note(2, 69, 0.0, 1.0), "--set lower=008000000");
    assert_near(audio.partial_db(0.1..0.9, 440.0), WHEEL_DB + 6.02 - 1.16, 0.05);
}

#[test]
fn the_top_drawbar_folds_back_an_octave() {
    assert_near(plain(&held(81), "--set upper=000000008").pitch_hz(0.1..0.9), 3520.0, 0.5);
}

#[test]
fn transformer_crosstalk_and_single_wheel_levels_are_obeyed() {
    let audio =
        plain(&held(69), "--set osc.transformer-crosstalk=0.1 --set osc.eqv.ceiling=4 --set osc.eqv.46=2");
    assert_near(audio.partial_db(0.1..0.9, 1760.0), WHEEL_DB - 20.0, 0.05);
    assert_near(audio.partial_db(0.1..0.9, 440.0), WHEEL_DB - 6.02, 0.05);
}

#[test]
fn a_bouncing_contact_clicks_and_a_smooth_one_does_not() {
    let click = |model: &str| {
        plain(&Midi::new().note(1, 69, 0.1, 0.3), &format!("--set osc.attack.model={model}"))
            .band_db(0.09..0.11, 4000.0..16_000.0)
    };
    assert!(click("click") > click("cosine") + 30.0);
}

#[test]
fn percussion_decays_as_set_and_is_not_struck_by_a_legato_note() {
    let midi = held(57).note(1, 64, 0.6, 1.0).note(1, 64, 1.2, 1.5);
    let audio = plain(
        &midi,
        "--set upper=000000000 --set percussion=on --set percussion.harmonic=second --set osc.perc.fast=0.5",
    );
    assert_near(audio.partial_db(0.05..0.15, 440.0) - audio.partial_db(0.15..0.25, 440.0), 12.0, 0.1);
    assert!(audio.rms_db(1.2..1.3) > audio.rms_db(0.6..0.7) + 60.0);
}

#[test]
fn a_swell_with_tone_keeps_the_bass_and_never_mutes() {
    let closed = |options: &str| plain(&held(45).note(1, 93, 0.0, 1.0).control(1, 11, 0, 0.5), options);
    assert!(closed("").rms_db(0.7..0.9) < -150.0);
    let audio = closed("--set swell.tone=on");
    let loss = |hz| audio.partial_db(0.1..0.4, hz) - audio.partial_db(0.65..0.95, hz);
    assert_near(loss(110.0), 22.0, 1.0);
    assert_near(loss(1760.0), 33.0, 1.0);
}

#[test]
fn a_split_sends_low_notes_down_and_a_change_under_a_held_key_leaves_none_stuck() {
    let no_split = 59;
    let midi = held(57).program(9, no_split, 0.5).note(1, 57, 1.5, 2.0);
    let audio = plain(&midi, "--set split.lower=60 --set lower=000800000");
    assert_near(audio.pitch_hz(0.6..0.9), 440.0, 0.1);
    assert!(audio.rms_db(1.1..1.4) < -150.0);
    assert_near(audio.pitch_hz(1.6..1.9), 220.0, 0.1);
}

#[test]
fn a_controller_takes_the_cabinet_out_and_puts_it_back() {
    let midi = Midi::new().note(1, 81, 0.0, 1.5).control(1, 9, 0, 0.5).control(1, 9, 127, 1.0);
    let audio = plain(&midi, "--set midi.controller.upper.9=whirl.bypass --set rotary=fast");
    let is_mono =
        |start: usize| audio.samples[2 * start..][..20_000].chunks(2).all(|frame| frame[0] == frame[1]);
    assert_eq!([5_000, 30_000, 55_000].map(is_mono), [true, false, true]);
}

#[test]
fn it_sounds_the_same_at_every_rate() {
    let midi = (0..16).fold(Midi::new(), |midi, beat| {
        let start = f64::from(beat) / 4.0;
        [48, 67, 88].into_iter().fold(midi, |midi, key| midi.note(1, key + beat % 3, start, start + 0.2))
    });
    let options = "-i tonewheel --route 1=upper --preset 1 --set upper=868040608 --set rotary=fast --tail 0";
    let [usual, others @ ..] = [48_000, 44_100, 96_000]
        .map(|rate| Folder::new().render(&midi, &format!("{options} --rate {rate}")).channel(0));
    for other in others {
        for low in [100.0, 200.0, 400.0, 800.0, 1600.0, 3200.0] {
            let level = |audio: &Audio| audio.band_db(0.0..3.9, low..2.0 * low);
            assert_near(level(&other), level(&usual), 0.7);
        }
    }
}

#[test]
fn the_horn_is_convolved_with_a_response_at_any_rate() {
    let folder = Folder::new();
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 44_100,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(folder.path("echo.wav"), spec).unwrap();
    (0..30_000).for_each(|frame| writer.write_sample(if frame == 22_050 { i16::MAX } else { 0 }).unwrap());
    writer.finalize().unwrap();
    let options =
        "--set whirl.bypass=0 --set rotary=stop --set convolution.ir.file=echo.wav --set convolution.mix=0.5";
    let audio = folder.render(&Midi::new().note(1, 93, 0.0, 0.3), &format!("{PLAIN} {options}"));
    // The response's own gain is 0.5 unless it is set.
    assert_near(audio.rms_db(0.55..0.75) - audio.rms_db(0.05..0.25), -6.0, 0.7);
    folder.fails("render in.mid -i tonewheel --set convolution.ir.file=in.mid", 1, "in.mid: not a WAV");
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let render =
        |jobs: u8| Folder::new().render(&Midi::chorale(3), &format!("-i tonewheel --preset 1 -j {jobs}"));
    assert!(render(1) == render(3));
}
