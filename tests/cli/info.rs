//! These tests cover the `info` subcommand.

use serde_json::json;

use crate::support::{Folder, Midi};

#[test]
fn the_built_in_organ_lists_its_divisions_presets_and_settings() {
    let folder = Folder::new();
    let organ = &folder.ok("info organ --json").json()[0];
    let divisions = organ["divisions"].as_array().unwrap();
    assert_eq!(
        divisions.iter().map(|division| &division["name"]).collect::<Vec<_>>(),
        ["I", "II", "III", "P"]
    );
    assert_eq!(
        divisions[0]["stops"][1],
        json!({ "number": 2, "name": "Principal 8", "kind": "stop", "family": "principal", "feet": 8.0, "transposes": false })
    );
    let text = folder.ok("info organ").text();
    assert!(
        ["solo-flute", "reverb.time=", "temperament equal"].iter().all(|word| text.contains(word)),
        "{text}"
    );
}

#[test]
fn a_midi_file_shows_its_length_ranges_and_routing() {
    let folder = Folder::new();
    folder.write("a.mid", Midi::chorale(4).bytes());
    let piece = &folder.ok("info a.mid --json").json()[0];
    assert_eq!(
        (&piece["seconds"], &piece["notes"], &piece["route"]["3"]),
        (&json!(3.99), &json!(48), &json!("P"))
    );
    assert_eq!(
        (&piece["channels"][2]["lowest_key"], &piece["channels"][2]["highest_key"]),
        (&json!(36), &json!(46))
    );
}

#[test]
fn a_mistyped_name_gets_the_nearest_ones() {
    let folder = Folder::new();
    for (options, hint) in [
        ("--stops 'I:Prinzipall 8'", "did you mean 'Principal 8'"),
        ("--stops 'I:Oboe 8'", "did you mean 'III:Oboe 8'"),
        ("--stops IV:#1", "the choices are I, II, III, P"),
        ("--preset plenun", "did you mean 'plenum'"),
        ("--set reverb.tme=3", "did you mean 'reverb.time'"),
        ("--set volume=7", "from 0 to 1"),
        ("--route 1=V", "the choices are I, II, III, P"),
    ] {
        folder.fails(&format!("info organ {options}"), 2, hint);
    }
}

#[test]
fn bench_reports_speed_voices_and_the_simd_level() {
    let report = &Folder::new().ok("bench --only organ-room-only --json").json()[0];
    assert!(report["simd"].is_string());
    assert!(report["workloads"][0]["times_real_time"].is_f64());
    assert_eq!(report["workloads"][0]["voices"].as_f64().map(f64::round), Some(1.0));
}
