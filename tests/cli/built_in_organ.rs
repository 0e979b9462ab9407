//! These tests measure the sound of the built-in organ, and automatic routing on it.

use std::path::Path;

use serde_json::json;

use crate::support::{Audio, Folder, Midi, assert_near, cents, key_hz, names_in};

fn held(key: u8, options: &str) -> Audio {
    Folder::new().render(&Midi::new().note(1, key, 0.5, 2.5), &format!("--dry {options}"))
}

#[test]
fn the_example_piece_plays_on_every_keyboard_for_over_a_minute() {
    let folder = Folder::new();
    folder.write("canon.mid", include_bytes!("../../examples/canon.mid"));
    let report = &folder.ok("render canon.mid --json --rate 22050").json()[0];
    assert_eq!(
        (&report["route"], &report["notes_unplayed"]),
        (&json!({ "1": "I", "2": "II", "3": "III", "4": "P" }), &json!(0))
    );
    assert!(report["seconds"].as_f64() > Some(60.0) && report["peak_dbfs"].as_f64() > Some(-20.0));
}

#[test]
fn the_options_that_are_told_repeat_the_render() {
    let folder = Folder::new();
    folder.write("a.mid", Midi::chorale(3).program(1, 6, 0.0).note(1, 105, 1.0, 2.0).bytes());
    let report = &folder.ok("render a.mid -o guessed.wav --json").json()[0];
    folder.ok(&format!("render a.mid -o told.wav {}", report["options"].as_str().unwrap()));
    assert!(folder.read("guessed.wav") == folder.read("told.wav"));
}

#[test]
fn exact_mode_counts_the_notes_that_automatic_mode_folds() {
    let folder = Folder::new();
    folder.write("a.mid", Midi::new().note(1, 24, 0.0, 0.5).note(1, 60, 0.0, 0.5).bytes());
    let exact = folder.ok("render a.mid --route 1=I --json --tail 0");
    assert!(exact.json()[0]["notes_unplayed"] == 1 && exact.stderr.contains("1 of 2 notes found no pipe"));
    assert_eq!(folder.ok("render a.mid --json --tail 0").json()[0]["notes_unplayed"], 0);
}

#[test]
fn the_solo_flute_speaks_at_once_in_tune_and_falls_silent_on_every_keyboard() {
    for (keyboard, key) in [("I", 60), ("II", 96), ("III", 41), ("P", 36)] {
        let audio = held(key, &format!("--preset solo-flute --route 1={keyboard}"));
        assert_near(audio.onset(), 0.504, 0.006);
        assert_near(cents(audio.pitch_hz(1.0..2.5), key_hz(key)), 0.0, 4.0);
        assert_eq!(audio.rms_db(2.8..2.9), -200.0);
    }
}

#[test]
fn a_stopped_flute_has_weak_even_harmonics() {
    let audio = held(60, "--stops 'II:Gedackt 8'");
    let [second, third] = [2.0, 3.0].map(|harmonic| audio.partial_db(1.0..2.5, harmonic * key_hz(60)));
    assert!(third > second + 12.0);
}

#[test]
fn a_flue_pipe_has_a_chiff_and_then_faint_wind() {
    let between_harmonics =
        |options: &str, time: std::ops::Range<f64>| held(72, options).band_db(time, 1700.0..1950.0);
    let stop = "--stops 'II:Gedackt 8'";
    let (chiff, wind) = (between_harmonics(stop, 0.49..0.54), between_harmonics(stop, 1.0..2.0));
    assert!(chiff > wind + 10.0, "{chiff} against {wind}");
    assert!(wind > between_harmonics(&format!("{stop} --set noise=0"), 1.0..2.0) + 10.0);
}

#[test]
fn a_mixture_breaks_back_on_the_c() {
    let strong = |key: u8| {
        let audio = held(key, "--stops 'I:Mixture IV'");
        (1..=4).find(|&harmonic| audio.partial_db(1.0..2.5, f64::from(harmonic) * key_hz(key)) > -60.0)
    };
    assert_eq!([59, 60, 72, 84].map(strong), [Some(4), Some(3), Some(2), Some(1)]);
}

#[test]
fn the_closed_swell_box_takes_more_from_the_treble() {
    let midi = Midi::new().note(1, 48, 0.0, 3.0).control(1, 7, 0, 1.5);
    let audio = Folder::new().render(&midi, "--dry --route 1=III --stops 'III:Trumpet 8'");
    let loss =
        |band: std::ops::Range<f64>| audio.band_db(0.5..1.5, band.clone()) - audio.band_db(2.0..3.0, band);
    assert_near(loss(100.0..160.0), 14.0, 1.0);
    assert_near(loss(3000.0..6000.0), 24.0, 1.5);
}

#[test]
fn the_tremulant_bends_the_pitch() {
    let audio = held(84, "--stops 'II:Gedackt 8,Tremulant'");
    let pitches: Vec<f64> =
        (0..40).map(|step| 1.0 + 0.01 * f64::from(step)).map(|at| audio.pitch_hz(at..at + 0.04)).collect();
    let span =
        cents(pitches.iter().copied().fold(0.0, f64::max), pitches.iter().copied().fold(f64::MAX, f64::min));
    assert_near(span, 16.0, 4.0);
}

#[test]
fn on_aeolus_pipes_a_key_struck_often_sounds_as_it_does_struck_once() {
    // Frequent onsets are premixed, and short and long ones leave the mix at different points.
    let options = "--dry --route 1=I --stops 'I:Principal 8,Octave 4,Trumpet 8,Flute 4,Bourdon 16' --set noise=0 --set pipes=aeolus";
    for length in [0.002, 0.03, 0.2] {
        let strikes = |count: u32| {
            (0..count).map(f64::from).fold(Midi::new(), |midi, at| midi.note(1, 61, at, at + length))
        };
        let (once, often) =
            (Folder::new().render(&strikes(1), options), Folder::new().render(&strikes(4), options));
        let difference =
            Audio { samples: once.samples.iter().zip(&often.samples).map(|(a, b)| a - b).collect(), ..often };
        assert!(
            difference.peak_db() < once.peak_db() - 35.0,
            "{length} s: {}",
            difference.peak_db() - once.peak_db()
        );
    }
}

#[test]
fn the_pedal_stays_even_from_note_to_note_in_the_room() {
    let midi = (0..13).fold(Midi::new(), |midi, step| {
        midi.note(1, 36 + step, 2.0 * f64::from(step), 2.0 * f64::from(step + 1))
    });
    let audio = Folder::new().render(&midi, "--route 1=P --stops 'P:Subbass 16' --rate 16000");
    let levels: Vec<f64> =
        (0..13).map(|step| audio.rms_db(2.0 * f64::from(step) + 1.0..2.0 * f64::from(step + 1))).collect();
    // Neighbouring recorded pedal pipes differ by 2 to 5 dB on average.
    let steps: Vec<f64> = levels.windows(2).map(|pair| (pair[0] - pair[1]).abs()).collect();
    assert!(
        (1.5..5.0).contains(&(steps.iter().sum::<f64>() / 12.0)) && steps.iter().all(|&step| step < 8.0),
        "{levels:?}"
    );
}

#[test]
fn a_copy_of_the_stops_directory_is_the_built_in_organ_and_every_stop_converts() {
    let (folder, stops) = (Folder::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("stops"));
    let midi = Midi::chorale(1);
    assert!(
        folder.render(&midi, "--tail 0")
            == folder.render(&midi, &format!("--tail 0 -i '{}'", stops.display()))
    );
    for name in names_in(&stops).iter().filter(|name| name.ends_with(".toml")) {
        folder.ok(&format!("convert-stop '{}' -o stop.ae0", stops.join(name).display()));
        assert_eq!(folder.read("stop.ae0").len(), 12_864);
    }
}
