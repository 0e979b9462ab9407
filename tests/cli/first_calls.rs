//! These tests make the calls that a newcomer tries first.

use crate::support::{Audio, Folder, assert_near};

const QUICK: &str = "--tail 0 --rate 8000";

#[test]
fn a_folder_goes_into_a_new_folder_and_a_title_may_begin_with_dots() {
    let folder = Folder::with_note();
    for name in ["one.mid", "...and can it be.mid", "._one.mid"] {
        folder.write(&format!("hymns/{name}"), folder.read("a.mid"));
    }
    folder.ok(&format!("render hymns -o audio {QUICK}"));
    assert_eq!(folder.list("audio"), ["...and can it be.wav", "one.wav"]);
}

#[test]
fn a_spreadsheet_may_have_a_title_and_one_without_jobs_is_told_of() {
    let folder = Folder::with_note();
    folder.write("jobs.csv", "Hymns for Sunday,\n\ninput,output\n");
    assert!(folder.ok("render --manifest jobs.csv").stderr.contains("jobs.csv: it lists no job"));
}

#[test]
fn an_audio_name_after_the_input_points_to_the_option() {
    let folder = Folder::with_note();
    folder.fails("render a.mid out.flac", 2, "-o out.flac");
    assert_eq!(folder.list(""), ["a.mid"]);
}

#[test]
fn a_manifest_may_be_a_spreadsheet_or_a_json_array_and_a_wrong_job_names_its_line() {
    let manifests = [
        ("jobs.csv", "input,output,speed,mono\na.mid,\"one, two.wav\",0.5,yes\n,,,\na.mid,x.wav,fast,\n"),
        (
            "jobs.txt",
            "\u{feff}Input;Output;Speed;Mono\r\na.mid;one, two.wav;0,5;TRUE\r\n\r\na.mid;x.wav;fast;\r\n",
        ),
        (
            "jobs.json",
            "[\n{\"input\": \"a.mid\", \"output\": \"one, two.wav\",\n\"speed\": 0.5},\n{\"input\": \"a.mid\", \"speed\": \"fast\"}]",
        ),
    ];
    for (name, text) in manifests {
        let folder = Folder::with_note();
        folder.write(name, text);
        let run = folder.fails(
            &format!("render --manifest {name} {QUICK}"),
            1,
            &format!("{name}:4: invalid value 'fast'"),
        );
        assert!(run.stderr.contains("1 of 2 files failed"), "{}", run.stderr);
        assert_near(Audio::read(&folder.path("one, two.wav")).seconds(), 0.6, 0.001);
    }
}
