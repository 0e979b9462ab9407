//! These tests make sure that no output of an earlier render passes for a present one, and that shards lose no piece.

use std::fs;

use crate::sample_sets::set::{organ, tone};
use crate::support::{Folder, Midi};

const RESUME: &str = "render a.mid --tail 0 --rate 16000 --json --skip-existing";

/// Checks that a call is skipped until `change` has been made, and is rendered after it.
#[track_caller]
fn assert_resuming_sees(folder: &Folder, options: &str, change: impl FnOnce()) {
    let line = || folder.ok(&format!("{RESUME} {options}")).json().remove(0);
    let first = line();
    let second = line();
    assert_eq!((&second["status"], &second["seconds"]), (&"skipped".into(), &first["seconds"]));
    change();
    assert_eq!(line()["status"], "ok");
}

#[test]
fn resuming_sees_an_organ_that_is_named_by_its_folder() {
    let folder = organ("");
    folder.write("a.mid", Midi::new().note(1, 60, 0.0, 0.3).bytes());
    let name = folder.list("").into_iter().find(|name| name.ends_with(".organ")).unwrap();
    assert_resuming_sees(&folder, "-i .", || {
        folder.write(&name, [folder.read(&name), b"\n[Organ]\nGain=-6\n".to_vec()].concat())
    });
}

#[test]
fn resuming_sees_the_samples_of_a_mapped_instrument() {
    let folder = Folder::with_note();
    folder.write("bell.wav", tone(400, 400));
    folder.write("bell.sfz", "<region> sample=bell.wav");
    folder.write(
        "band.lscp",
        "CREATE AUDIO_OUTPUT_DEVICE ALSA\nADD MIDI_INSTRUMENT_MAP 'band'\n\
         MAP MIDI_INSTRUMENT 0 0 1 SFZ 'bell.sfz' 0 1.0 ON_DEMAND\n",
    );
    assert_resuming_sees(&folder, "-i band.lscp", || {
        folder.write("bell.wav", [tone(500, 500), vec![0; 2]].concat())
    });
}

#[test]
fn a_stamp_of_the_first_release_is_kept_and_counted_in_one_warning() {
    let folder = Folder::with_note();
    let seconds = folder.ok(RESUME).json()[0]["seconds"].clone();
    let output = folder.path("a.wav");
    let attribute = xattr::get(&output, "user.windchest.stamp").ok().flatten();
    let text = attribute.unwrap_or_else(|| folder.read(".a.wav.stamp"));
    let mut stamp: serde_json::Map<_, _> = serde_json::from_slice(&text).unwrap();
    stamp.retain(|key, _| ["version", "digest", "bytes", "companions"].contains(&key.as_str()));
    let _ = xattr::remove(&output, "user.windchest.stamp");
    folder.write(".a.wav.stamp", serde_json::to_vec(&stamp).unwrap());

    let run = folder.ok(RESUME);
    assert_eq!((&run.json()[0]["status"], &run.json()[0]["seconds"]), (&"skipped".into(), &seconds));
    assert!(
        run.stderr.contains("warning: 1 skipped output was made by an earlier release"),
        "{}",
        run.stderr
    );
}

#[test]
fn an_output_whose_format_contradicts_its_name_is_made_again() {
    let folder = Folder::with_note();
    folder.ok(RESUME);
    fs::rename(folder.path("a.wav"), folder.path("a.flac")).unwrap();
    folder.ok(&format!("{RESUME} -o a.flac"));
    assert!(folder.read("a.flac").starts_with(b"fLaC"));
}

#[test]
fn stale_stems_go_and_what_a_person_made_stays() {
    let folder = Folder::new();
    folder.write("a.mid", Midi::chorale(1).bytes());
    let render = |options: &str| folder.ok(&format!("render a.mid --tail 0 --rate 16000 {options}")).stderr;
    let sounds =
        || folder.list("a.stems").into_iter().filter(|name| !name.starts_with('.')).collect::<Vec<_>>();
    render("--stems --route 1=I,2=II,3=P");
    assert_eq!(sounds(), ["I.wav", "II.wav", "P.wav"]);
    assert!(render("").contains("a.stems still holds 3 stems of an earlier render"));

    folder.write("a.stems/notes.txt", "mine");
    folder.write("a.stems/P.wav", "edited");
    let warnings = render("--stems -i tonewheel");
    assert_eq!(sounds(), ["P.wav", "notes.txt", "tonewheel.wav"]);
    assert!(warnings.contains("no stem of this render: P.wav"), "{warnings}");
}

#[test]
fn shards_agree_on_colliding_names_whatever_the_order_of_their_inputs() {
    let folder = Folder::new();
    folder.write("en/1.mid", Midi::new().note(1, 60, 0.0, 0.1).bytes());
    folder.write("fr/1.mid", Midi::new().note(1, 72, 0.0, 0.1).bytes());
    let share = |call: &str| {
        let lines = folder.run(&format!("render --json --tail 0 --rate 8000 -o out/ {call}")).json();
        lines
            .iter()
            .map(|line| format!("{} {} {}", line["input"], line["output"], line["status"]))
            .collect::<Vec<_>>()
    };
    let lines = [r#"{"input": "en/1.mid"}"#, r#"{"input": "fr/1.mid"}"#];
    folder.write("forth.jsonl", lines.join("\n"));
    folder.write("back.jsonl", [lines[1], lines[0]].join("\n"));
    for shard in ["1/2", "2/2"] {
        for (one, other) in [("en fr", "fr en"), ("--manifest forth.jsonl", "--manifest back.jsonl")] {
            assert_eq!(share(&format!("--shard {shard} {one}")), share(&format!("--shard {shard} {other}")));
        }
    }
}
