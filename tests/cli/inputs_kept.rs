//! No call writes over a file that it reads, and no audio replaces a MIDI file.

use crate::lscp::{ONE_CHANNEL, folder_with_instruments};
use crate::sample_sets::set;
use crate::support::{Folder, Midi};

/// Runs a call that must be refused with `code`, and must leave `victim` as it was.
#[track_caller]
fn assert_spared(folder: &Folder, line: &str, code: i32, victim: &str) {
    let before = folder.read(victim);
    folder.fails(line, code, "would overwrite");
    assert!(folder.read(victim) == before, "{line}");
}

fn with_piece(folder: Folder) -> Folder {
    folder.write("low.mid", Midi::new().note(1, 60, 0.0, 0.1).bytes());
    folder
}

#[test]
fn a_render_or_a_recording_spares_samples_rooms_instruments_and_midi_files() {
    let folder = with_piece(folder_with_instruments());
    folder.write("other.mid", folder.read("low.mid"));
    folder.write(
        "s.lscp",
        format!("{ONE_CHANNEL}ADD MIDI_INSTRUMENT_MAP\nMAP MIDI_INSTRUMENT 0 0 1 sfz 'high.sfz' 0 1.0"),
    );
    for (line, victim) in [
        ("render low.mid -i low.sfz", "low.wav"),
        ("render low.mid -i low.sfz -o low.sfz", "low.sfz"),
        ("render low.mid --room high.wav -o high.wav", "high.wav"),
        ("render low.mid -i s.lscp -o high.wav", "high.wav"),
        ("render -o other.mid low.mid", "other.mid"),
        ("play low.mid --audio null -i low.sfz --record low.wav", "low.wav"),
        ("play low.mid --audio null --record other.mid", "other.mid"),
        ("play low.mid --audio null --interactive --record-midi low.mid", "low.mid"),
    ] {
        assert_spared(&folder, line, 2, victim);
    }
}

#[test]
fn a_job_of_a_manifest_spares_the_manifest_and_another_jobs_samples() {
    let folder = with_piece(folder_with_instruments());
    let uses_sample = r#"{"input": "low.mid", "instrument": "high.sfz", "output": "fine.wav"}"#;
    for victim in ["high.wav", "jobs.jsonl"] {
        folder.write(
            "jobs.jsonl",
            format!("{{\"input\": \"low.mid\", \"output\": \"{victim}\"}}\n{uses_sample}"),
        );
        assert_spared(&folder, "render --manifest jobs.jsonl", 1, victim);
    }
}

#[test]
fn an_organ_is_spared_by_a_render_of_its_folder_and_its_samples_by_an_edit() {
    let folder = with_piece(set::organ(""));
    let organ = "anne.organ";
    let sample = "Pipes/1000.wav";
    assert_spared(&folder, &format!("render low.mid -i . -o {organ}"), 2, organ);
    assert_spared(&folder, &format!("edit-odf encode {organ} utf8 -o {sample}"), 2, sample);
}

#[test]
fn an_exported_session_spares_its_script_and_its_instruments() {
    let folder = folder_with_instruments();
    for victim in ["low.sfz", "script.lscp"] {
        folder.write("script.lscp", format!("{ONE_CHANNEL}EXPORT '{victim}'"));
        let before = folder.read(victim);
        assert!(folder.run("lscp-shell --embedded script.lscp").text().contains("would overwrite"));
        assert_eq!(folder.read(victim), before);
    }
}
