//! These tests cover how a sample set's stops are understood, and what the named registrations draw.

use serde_json::Value;

use super::set::{heard, organ};
use crate::support::{Folder, Midi};

/// Returns an organ with further stops. Each is its manual, its name, and lines that change its rank or itself. A rank
/// has 13 pipes of the usual set unless its lines say otherwise.
fn with_stops(stops: &[(u32, &str, &str, &str)], changes: &str) -> Folder {
    let mut text = format!("[Organ]|NumberOfRanks={}|", stops.len());
    let mut counts = [1, 1];
    for (number, (manual, name, rank, stop)) in (1..).zip(stops) {
        counts[*manual as usize - 1] += 1;
        let place = counts[*manual as usize - 1];
        let pipes: String =
            (0..13).map(|it| format!("Pipe{:03}=Pipes/{}.wav|", it + 1, 2000 + 50 * it)).collect();
        text += &format!(
            "[Manual00{manual}]|NumberOfStops={place}|Stop{place:03}={}|\
             [Rank{number:03}]|Name=Rank|FirstMidiNoteNumber=60|NumberOfLogicalPipes=13|WindchestGroup=1|{pipes}{rank}|\
             [Stop{}]|Name={name}|DefaultToEngaged=N|FirstAccessiblePipeLogicalKeyNumber=1|\
             NumberOfAccessiblePipes=13|NumberOfRanks=1|Rank001={number}|{stop}|",
            100 + number,
            100 + number
        );
    }
    organ(&(text + changes))
}

fn info(folder: &Folder) -> Value {
    folder.ok("info anne.organ --json").json().remove(0)
}

/// Returns what a named registration draws, as `--stops` spells it.
fn drawn(folder: &Folder, preset: &str) -> String {
    let presets = info(folder)["presets"].as_array().unwrap().clone();
    presets.iter().find(|it| it["name"] == preset).unwrap()["detail"].as_str().unwrap().to_owned()
}

#[test]
fn the_halves_of_a_divided_stop_go_together() {
    let halves = [
        (1, "Gedakt 8' B", "", "NumberOfAccessiblePipes=6"),
        (
            1,
            "Gedackt 8' D",
            "FirstMidiNoteNumber=66",
            "FirstAccessiblePipeLogicalKeyNumber=7|NumberOfAccessiblePipes=7",
        ),
    ];
    let folder = with_stops(&halves, "");
    assert_eq!(drawn(&folder, "flutes"), "Great:#2,#3,Swell:#1");
    assert!(folder.ok("info anne.organ").text().contains("flute 8', one stop with #3"));
    let midi = Midi::new().note(1, 60, 0.0, 0.5).note(1, 67, 0.0, 0.5);
    let audio = folder.render(&midi, "-i anne.organ --route 1=Great --stops 'Great:Gedackt 8'");
    assert_eq!(heard(&audio, 0.1), [2000, 2050]);
}

#[test]
fn a_stop_that_lacks_the_bass_is_completed_by_another() {
    let treble = (
        1,
        "Claribel 8",
        "FirstMidiNoteNumber=67",
        "FirstAccessiblePipeLogicalKeyNumber=8|NumberOfAccessiblePipes=6",
    );
    assert_eq!(drawn(&with_stops(&[treble], ""), "flutes"), "Great:#1,#2,Swell:#1");
}

#[test]
fn key_noises_at_the_start_are_no_registration_and_alone_they_are_a_warning() {
    let folder = with_stops(&[(1, "HW Key On", "Percussive=Y|AcceptsRetuning=N", "DefaultToEngaged=Y")], "");
    assert_eq!(info(&folder)["divisions"][0]["stops"][1]["kind"], "effect");
    assert!(heard(&folder.render(&Midi::new().note(1, 60, 0.0, 0.5), "-i anne.organ"), 0.1).contains(&1000));
    let run = folder.ok("render in.mid -o out.wav -i anne.organ --stops 'Great:HW Key On'");
    assert!(run.stderr.contains("draws no speaking stop"), "{}", run.stderr);
}

#[test]
fn the_stops_of_a_harpsichord_are_no_noises() {
    let plucked = "Percussive=Y|AcceptsRetuning=N";
    let folder = organ(&format!("[Stop001]|Name=Back|{plucked}|[Stop002]|Name=Front|{plucked}"));
    assert_eq!(drawn(&folder, "flutes"), "Great:#1,Swell:#1");
}

#[test]
fn foundations_leave_out_bells_unknown_stops_and_those_that_transpose() {
    let stops = [
        (1, "Flauto 8", "Percussive=Y", ""),
        (1, "Pusaun 8", "", ""),
        (1, "Principal 8 in B flat", "", "Rank001FirstAccessibleKeyNumber=3"),
        (1, "Gamba 8", "", ""),
    ];
    let folder = with_stops(&stops, "");
    assert_eq!(drawn(&folder, "foundations"), "Great:#1,#5,Swell:#1");
    assert_eq!(info(&folder)["divisions"][0]["stops"][3]["transposes"], true);
}

#[test]
fn ranks_at_one_pitch_are_no_mixture_and_the_main_mixture_comes_first() {
    let stops = [
        (1, "Miniatura", "HarmonicNumber=64", "NumberOfRanks=2|Rank002=1"),
        (1, "Cymbel III", "HarmonicNumber=96", ""),
        (1, "Compuestas", "HarmonicNumber=48", "NumberOfRanks=2|Rank002=1"),
    ];
    let folder = with_stops(&stops, "");
    assert_eq!(drawn(&folder, "plenum"), "Great:#1,#4,Swell:#1");
    let first = &info(&folder)["divisions"][0]["stops"][1];
    assert_eq!((&first["family"], &first["feet"]), (&"unknown".into(), &1.0.into()));
}

#[test]
fn the_great_is_known_by_its_chorus_and_not_by_its_place() {
    let stops = [(1, "Flute 4", "", ""), (1, "Flute 2", "", ""), (2, "Mixtur", "", "")];
    let changes = "[Manual001]|Name=I|[Manual002]|Name=II|[Stop001]|Name=Gedackt 8|[Stop002]|Name=Principal 8|WindchestGroup=1";
    let keyboards = &info(&with_stops(&stops, changes))["keyboards"];
    assert_eq!((&keyboards[0]["role"], &keyboards[1]["role"]), (&"positive".into(), &"great".into()));
}
