//! These tests put `--effect` behind the pipe organ.

use crate::support::{Audio, Folder, Midi, assert_near};

fn flute(midi: &Midi, options: &str) -> Audio {
    Folder::new().render(midi, &format!("--preset solo-flute --route 1=I --dry --tail 1 {options}"))
}

fn held() -> Midi {
    Midi::new().note(1, 81, 0.0, 2.0)
}

/// Returns how far the left side's level moves, in dB, within about a seventh of a second.
fn tremolo(audio: &Audio) -> f64 {
    let left = audio.channel(0);
    let levels = (0..15).map(|step| left.rms_db(1.5 + 0.01 * f64::from(step)..1.51 + 0.01 * f64::from(step)));
    levels.clone().fold(f64::MIN, f64::max) - levels.fold(f64::MAX, f64::min)
}

#[test]
fn the_rotary_turns_at_the_speed_of_its_setting_or_of_a_controller() {
    assert!(tremolo(&flute(&held(), "--effect rotary:speed=stop")) < 1.0);
    assert!(tremolo(&flute(&held(), "--effect rotary:speed=fast")) > 6.0);
    assert!(tremolo(&flute(&held().control(1, 1, 127, 0.2), "--effect rotary:speed=stop")) > 6.0);
    assert!(
        tremolo(&flute(
            &held().control(1, 9, 127, 0.2),
            "--effect rotary:speed=stop,cc9=rotary.speed-preset"
        )) > 6.0
    );
}

#[test]
fn a_bypassed_rotary_keeps_both_sides_as_they_were() {
    assert!(flute(&held(), "--effect rotary:whirl.bypass=1") == flute(&held(), ""));
}

#[test]
fn the_overdrive_adds_high_odd_harmonics() {
    let seventh = |options: &str| {
        let audio = flute(&held(), options);
        audio.partial_db(1.0..1.9, 6160.0) - audio.partial_db(1.0..1.9, 880.0)
    };
    assert!(seventh("--effect overdrive:inputgain=100") > seventh("") + 20.0);
}

#[test]
fn the_reverb_falls_by_about_22_decibels_a_second() {
    let audio = Folder::new().render(&held(), "--preset solo-flute --dry --effect reverb:mix=0.5");
    assert_near(audio.rms_db(3.0..3.5) - audio.rms_db(4.0..4.5), 22.0, 4.0);
}

#[test]
fn a_wrong_effect_or_key_is_a_wrong_call() {
    let folder = Folder::new();
    folder.write("in.mid", held().bytes());
    folder.fails("render in.mid --effect rotery", 2, "did you mean 'rotary'");
    folder.fails("render in.mid --effect reverb:mx=1", 2, "did you mean 'mix'");
    folder.fails("render in.mid --effect reverb:mix=2", 2, "reverb.mix must be a number from 0 to 1");
    folder.fails("render in.mid --effect reverb --ambisonic", 2, "stereo");
}
