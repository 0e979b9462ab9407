//! These tests play the SFZ opcodes that free libraries rely on, beyond the basic ones.

use base64::Engine;

use super::sfz::played;
use super::{FRAMES, assert_levels, assert_pitches, chunk, format_chunk, list, pcm, strikes, tone, wav};
use crate::support::{Audio, Folder, Midi, assert_near};

fn held(seconds: f64) -> Midi {
    Midi::new().note(1, 60, 0.0, seconds).control(1, 3, 0, 2.5)
}

/// Returns the level at a time, against that of the note's first moments.
fn db_at(audio: &Audio, seconds: f64) -> f64 {
    audio.rms_db(seconds - 0.01..seconds + 0.01) - audio.rms_db(0.005..0.025)
}

#[test]
fn a_dynamic_envelope_follows_the_half_pedal_and_its_sustain_level() {
    let piano = "<region> sustain_cc=90 ampeg_dynamic=1 ampeg_release=0.1 ampeg_releasecc64=18";
    let audio = played(piano, &held(0.5).control(1, 64, 127, 0.25).control(1, 64, 0, 1.6));
    assert_near(db_at(&audio, 1.5), -78.2 / 18.1, 0.3);
    assert!(db_at(&audio, 1.8) < -70.0);

    let swell = "<region> ampeg_dynamic=1 ampeg_hold=0.1 ampeg_sustain=10 ampeg_sustaincc1=40";
    let audio = played(swell, &held(2.0).control(1, 1, 127, 1.0));
    assert_near(db_at(&audio, 0.9), -20.0, 0.3);
    assert_near(db_at(&audio, 1.5), -6.0, 0.3);
}

#[test]
fn a_shape_bends_its_stage_and_a_timed_ending_falls_like_a_release() {
    let halfway = |shape: f64| 20.0 * (1.0 - (shape / 2.0).exp_m1() / shape.exp_m1()).log10();
    for (opcodes, seconds, db) in [
        ("ampeg_release=2 ampeg_release_shape=0", 2.0, -6.0),
        ("ampeg_release=2 ampeg_release_shape=-4", 2.0, halfway(-4.0)),
        ("ampeg_sustain=1 ampeg_decay=1.6 ampeg_decay_shape=3", 0.8, halfway(3.0)),
        ("ampeg_sustain=50 ampeg_decay=1.6 ampeg_decay_shape=0 ampeg_decay_zero=0", 0.8, -2.4),
    ] {
        assert_near(db_at(&played(&format!("<region> {opcodes}"), &held(1.0)), seconds), db, 0.4);
    }
    let choked = held(2.4).note(1, 72, 0.5, 0.6);
    for (shape, db) in [("", -39.0), ("off_shape=0", -6.0)] {
        let text = format!(
            "<region> lokey=60 hikey=60 off_by=2 off_time=1 {shape} <region> key=72 group=2 volume=-144"
        );
        assert_near(db_at(&played(&text, &choked), 1.0), db, 0.7);
    }
}

#[test]
fn each_region_has_its_own_pedals_and_its_release_waits_for_them() {
    let half = held(0.5).control(1, 64, 40, 0.2).control(1, 64, 10, 1.0);
    let audio = played(
        "sustain_lo=20 <region> <region> trigger=release transpose=12 rt_dead=on ampeg_sustain=0 ampeg_hold=0.2",
        &half,
    );
    assert_near(audio.pitch_hz(0.55..0.95), 440.0, 1.0);
    assert!(audio.partial_db(0.55..0.95, 880.0) < -70.0);
    assert_near(audio.pitch_hz(1.05..1.15), 880.0, 3.0);

    let latched = held(0.5).control(1, 66, 127, 0.2);
    assert_near(db_at(&played("<region>", &latched), 1.0), 0.0, 0.3);
    assert!(db_at(&played("<region> sostenuto_sw=off", &latched), 1.0) < -70.0);
}

#[test]
fn a_variable_adds_or_multiplies_its_controllers() {
    let midi = held(1.0).control(1, 20, 127, 0.3).control(1, 21, 127, 0.6);
    for (kind, halfway_db) in [("add", -6.0), ("mult", 0.0)] {
        let text = format!("<region> var01_mod={kind} var01_volume=-12 var01_oncc20=0.5 var01_oncc21=0.5");
        let audio = played(&text, &midi);
        assert_near(db_at(&audio, 0.45), halfway_db, 0.3);
        assert_near(db_at(&audio, 0.8), if kind == "add" { -12.0 } else { -3.0 }, 0.3);
    }
}

#[test]
fn a_timer_chooses_by_the_time_since_its_group_last_started() {
    let midi = strikes(&[(60, 100), (60, 100)]).note(1, 60, 1.5, 1.9);
    let audio = played("<region> hitimer=0.7 transpose=12 <region> lotimer=0.7", &midi);
    assert_pitches(&audio, &[440.0, 880.0]);
    assert_near(audio.pitch_hz(1.55..1.85), 440.0, 1.0);
}

#[test]
fn an_lfo_goes_through_its_steps_and_an_envelope_round_its_loop() {
    let steps =
        "<region> lfo1_freq=1 lfo1_volume=6 lfo1_steps=4 lfo1_step1=100 lfo1_step2=-100 lfo1_step3=50";
    let audio = played(steps, &held(2.0));
    for (seconds, db) in [(0.4, -12.0), (0.6, -3.0), (0.9, -6.0), (1.1, 0.0)] {
        assert_near(db_at(&audio, seconds), db, 0.3);
    }
    let looped = "<region> eg1_volume=-12 eg1_time1=0.25 eg1_level1=1 eg1_time2=0.25 eg1_level2=0 eg1_sustain=2 \
                  eg1_loop=1 eg1_loop_count=2";
    let audio = played(looped, &held(2.2));
    for (seconds, db) in [(0.25, -11.0), (0.5, 0.5), (0.75, -11.0), (1.25, -11.0), (1.75, 0.7)] {
        assert_near(db_at(&audio, seconds), db, 0.5);
    }
}

#[test]
fn noises_and_filters_have_their_levels() {
    let level = |opcodes: &str| played(&format!("<region> {opcodes}"), &held(1.0)).rms_db(0.2..0.9);
    let sine_db = level("");
    for (opcodes, db) in [
        ("sample=*noise", -1.8),
        ("sample=*gnoise", -9.0),
        ("fil_type=bpf_1p cutoff=440", -6.0),
        ("fil_type=pink", -13.0),
        ("fil_type=pink transpose=24", -19.0),
        ("fil_type=comb cutoff=220", 0.0),
        ("fil_type=comb cutoff=880", -9.5),
    ] {
        assert_near(level(opcodes) - sine_db, db, 0.5);
    }
}

#[test]
fn a_controller_that_the_file_uses_in_any_way_is_no_fader() {
    let midi = strikes(&[(60, 100), (60, 100)]).control(1, 11, 64, 0.45);
    assert_levels(&played("<region>", &midi), &[-11.9]);
    for opcode in ["locc11=1", "ampeg_releasecc11=0.01", "lfo1_freq_oncc11=1"] {
        assert_levels(&played(&format!("<region> {opcode}"), &midi), &[0.0]);
    }
}

#[test]
fn a_reversed_offset_counts_from_the_end_and_a_crossfade_hides_a_seam() {
    let folder = Folder::new();
    let steps = pcm(&[tone(300.0), tone(500.0), tone(700.0)].concat(), 3);
    folder.write("a.wav", list("RIFF", "WAVE", &[format_chunk(3), chunk("data", &steps)]));
    let play = |opcodes: &str| {
        folder.write(
            "a.sfz",
            format!("<control> default_path=none/ <control> <region> sample=a.wav {opcodes}"),
        );
        folder.render(&held(2.0), "-i a.sfz")
    };
    let reversed = play(&format!("direction=reverse offset={FRAMES}"));
    assert_near(reversed.pitch_hz(0.02..0.18), 500.0, 2.0);
    assert_near(reversed.pitch_hz(0.22..0.38), 300.0, 2.0);

    let clicks = |fade: f64| {
        let audio =
            play(&format!("loop_mode=loop_continuous loop_start=4447 loop_end=8000 loop_crossfade={fade}"));
        audio.band_db(0.3..1.9, 2000.0..20_000.0)
    };
    assert!(clicks(0.05) < clicks(0.0) - 40.0);
}

#[test]
fn samples_may_be_embedded_in_either_coding() {
    let base64 = base64::engine::general_purpose::STANDARD.encode(wav(500.0));
    let lines: Vec<_> = base64.as_bytes().chunks(76).collect();
    let cakewalk = wav(700.0).into_iter().flat_map(|byte| match byte.wrapping_add(42) {
        0 | b'\t' | b'\n' | b'\r' | b'=' | b'$' => vec![b'=', byte.wrapping_add(64)],
        plain => vec![plain],
    });
    let text = [
        b"// <sample> data=\n<region> key=60 sample=A.wav\n<sample> name=a.wav base64data=".to_vec(),
        lines.join(&b'\n'),
        b"\n<sample> name=b.wav data=".to_vec(),
        cakewalk.collect(),
        b"$\n<region> key=61 sample=b.wav".to_vec(),
    ];
    let folder = Folder::new();
    folder.write("a.sfz", text.concat());
    assert_pitches(&folder.render(&strikes(&[(60, 100), (61, 100)]), "-i a.sfz"), &[500.0, 700.0]);
    assert!(!folder.ok("info a.sfz").text().contains("Warnings"));
}
