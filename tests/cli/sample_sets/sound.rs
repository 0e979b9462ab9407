//! These tests measure the pipes of a sample set.

use super::set::{FULL_DB, coupler, heard, organ, tone};
use crate::support::{Midi, assert_near, cents};

const GREAT: &str = "-i anne.organ --route 1=Great --stops all";
const SWELL: &str = "-i anne.organ --route 1=Swell --stops all";

fn held(seconds: f64) -> Midi {
    Midi::new().note(1, 60, 0.0, seconds)
}

#[test]
fn a_held_pipe_keeps_its_level_through_loops_and_into_its_release() {
    let audio = organ("[Stop001]|Pipe001LoopCrossfadeLength=50").render(&held(1.2345), GREAT);
    for step in 1..28 {
        let start = 0.05 * f64::from(step);
        assert_near(audio.rms_db(start..start + 0.02), FULL_DB - 3.01, 0.2);
    }
    assert!(audio.band_db(0.1..1.5, 3000.0..20_000.0) < FULL_DB - 65.0);
}

#[test]
fn a_crossfade_that_fits_no_loop_is_shortened_with_a_warning() {
    let folder = organ("[Stop001]|Pipe001LoopCrossfadeLength=900");
    assert_near(folder.render(&held(2.0), GREAT).partial_db(0.2..1.9, 1000.0), FULL_DB, 0.2);
    assert!(folder.ok(&format!("render in.mid {GREAT}")).stderr.contains("that was shortened"));
}

#[test]
fn tuning_is_inherited_until_a_temperament_replaces_it() {
    let folder = organ("[Organ]|PitchTuning=30|[Stop001]|PitchTuning=20|PitchCorrection=5");
    let shift = |options: &str| {
        cents(folder.render(&held(1.0), &format!("{GREAT} {options}")).pitch_hz(0.2..0.9), 1000.0)
    };
    assert_near(shift(""), 50.0, 0.3);
    assert_near(shift("--temperament equal --pitch 415"), -900.0 + 5.0 + cents(415.0, 440.0), 0.3);
}

#[test]
fn a_short_note_gets_the_short_release() {
    let folder = organ(
        "[Stop001]|Pipe001ReleaseCount=1|Pipe001Release001=short.wav|Pipe001Release001MaxKeyPressTime=500",
    );
    folder.write("short.wav", tone(2500, 2500));
    let audio = folder.render(&held(0.4).note(1, 60, 2.0, 3.0), GREAT);
    assert_eq!((heard(&audio, 0.5), heard(&audio, 3.1)), (vec![2500], vec![1000]));
}

#[test]
fn a_closed_box_is_quieter_and_darker_only_if_asked() {
    let (folder, midi) = (organ(""), held(1.0).control(1, 11, 0, 0.1));
    let level =
        |options: &str| folder.render(&midi, &format!("{SWELL} {options}")).partial_db(0.4..0.9, 2000.0);
    assert_near(level(""), FULL_DB - 20.0, 0.2);
    assert_near(level("--set swell.darken=10"), FULL_DB - 28.0, 1.5);
}

#[test]
fn a_tremulant_shakes_the_level_and_the_pitch_only_if_asked() {
    let folder = organ("");
    let play = |options: &str| folder.render(&held(1.5), &format!("{SWELL},Tremulant {options}"));
    let (plain, bent, crest, trough) = (play(""), play("--set tremulant.bend=20"), 0.61..0.65, 0.86..0.9);
    assert_near(plain.rms_db(crest.clone()) - plain.rms_db(trough.clone()), 9.5, 0.4);
    assert_near(cents(plain.pitch_hz(crest.clone()), plain.pitch_hz(trough.clone())), 0.0, 2.0);
    assert_near(cents(bent.pitch_hz(crest), bent.pitch_hz(trough)), 40.0, 3.0);
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let link = coupler(1, "II/I", 2, 0, false);
    let folder =
        organ(&format!("[Stop001]|TrackerDelay=30|[Manual001]|NumberOfCouplers=1|Coupler001=1|{link}"));
    folder.write("in.mid", Midi::chorale(4).control(1, 7, 127, 0.0).control(1, 7, 40, 1.3).bytes());
    let options = "-i anne.organ --route 1=Swell,2-3=Great --fit --stops all,Tremulant,II/I --bits 32f \
                   --set swell.darken=9 --set tremulant.bend=9 --set detune=1 --tail 1";
    folder.ok(&format!("render in.mid -o one.wav -j 1 {options}"));
    let run = folder.ok(&format!("render in.mid -o many.wav -j 3 --json {options}"));
    assert!(run.json()[0]["peak_dbfs"].as_f64().unwrap() > -20.0);
    assert!(folder.read("one.wav") == folder.read("many.wav"));
}

#[test]
fn a_pipe_above_half_the_rate_is_not_folded_down() {
    let folder = organ("");
    let level = |rate: u32| folder.render(&held(0.6), &format!("{GREAT} --rate {rate}")).rms_db(0.1..0.5);
    assert_near(level(16_000), level(48_000), 0.1);
    folder.write("Pipes/1000.wav", super::set::tone(10_000, 10_000));
    assert!(level(16_000) < level(48_000) - 50.0);
}
