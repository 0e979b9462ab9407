//! These tests cover manifests, shards and `--skip-existing`.

use crate::support::{Audio, Folder, Midi, eventually};

const QUICK: &str = "-i tonewheel --tail 0 --rate 16000";

fn folder_with_pieces(count: u8) -> Folder {
    let folder = Folder::new();
    (0..count).for_each(|number| {
        folder.write(&format!("in/{number}.mid"), Midi::new().note(1, 40 + number, 0.0, 0.3).bytes())
    });
    folder
}

/// Returns the inputs that a call rendered, sorted.
fn rendered(folder: &Folder, call: &str) -> Vec<String> {
    let lines =
        folder.ok(&format!("render --json {call}")).json().into_iter().filter(|line| line["status"] == "ok");
    let mut inputs: Vec<String> = lines.map(|line| line["input"].as_str().unwrap().to_owned()).collect();
    inputs.sort();
    inputs
}

#[test]
fn a_manifest_gives_each_job_its_options_and_a_wrong_line_fails_alone() {
    let folder = folder_with_pieces(2);
    let lines = [
        r#"{"input": "in/0.mid", "set": {"upper": 800000000}, "no_limiter": true, "bits": "32f"}"#,
        r#"{"input": "in/0.mid", "output": "b.wav", "options": "-i organ --stops 'I:Principal 8' --rate 8000"}"#,
        "",
        r#"{"input": "in/1.mid", "presett": 3}"#,
        r#"{"input": "in/1.mid", "output": "B.wav"}"#,
        r#"{"input": "in/1.mid", "instrument": "tonewhel"}"#,
        "in/1.mid",
    ];
    folder.write("jobs.jsonl", format!("\u{feff}{}", lines.join("\r\n")));
    let run = folder.fails(&format!("render --manifest jobs.jsonl -o out {QUICK}"), 1, "4 of 6 files failed");
    for message in [
        "jobs.jsonl:4: unexpected argument '--presett'",
        "an earlier job writes",
        "'tonewheel'?",
        "jobs.jsonl:7: not a JSON",
    ] {
        assert!(run.stderr.contains(message), "{}", run.stderr);
    }
    assert_eq!(folder.list("out"), ["0.wav", "b.wav"]);
    folder.ok(&format!("render in/0.mid {QUICK} --set upper=800000000 --no-limiter --bits 32f"));
    assert!(folder.read("0.wav") == folder.read("out/0.wav"));
    folder.ok("render in/0.mid --tail 0 --stops 'I:Principal 8' --rate 8000");
    assert!(folder.read("0.wav") == folder.read("out/b.wav"));
}

#[test]
fn only_outputs_whose_input_instrument_or_options_changed_are_made_again() {
    let folder = folder_with_pieces(3);
    folder.write("my.cfg", "osc.tuning=430");
    let call = format!("in -o out/ {QUICK} --config my.cfg --picture png/ --skip-existing");
    assert_eq!((rendered(&folder, &call).len(), rendered(&folder, &call).len()), (3, 0));
    folder.write("in/0.mid", Midi::chorale(1).bytes());
    folder.write("in/1.mid", folder.read("in/1.mid"));
    std::fs::remove_file(folder.path("png/2.png")).unwrap();
    assert_eq!(rendered(&folder, &call), ["in/0.mid", "in/2.mid"]);
    folder.write("out/1.wav", "cut short");
    assert_eq!(rendered(&folder, &call), ["in/1.mid"]);
    folder.write("my.cfg", "osc.tuning=431");
    assert_eq!(rendered(&folder, &call).len(), 3);
    assert_eq!(rendered(&folder, &format!("{call} --gain -1")).len(), 3);
}

#[test]
fn an_edited_stop_is_a_changed_instrument() {
    let folder = folder_with_pieces(1);
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/stops"))
        .unwrap()
        .flatten()
        .filter(|entry| entry.path().is_file())
    {
        folder.write(&format!("stops/{}", entry.file_name().display()), std::fs::read(entry.path()).unwrap());
    }
    let stop = folder.list("stops").into_iter().find(|name| name.contains("principal")).unwrap();
    folder.write("stops/own/definition", format!("/instr/new\n/manual/new I\n/divis/new I 1 1\n/rank C 17 {stop}\n/divis/end\n/group/new I\n/stop 1 1 1\n/group/end\n/instr/end\n"));
    let call = "in -o out/ -i stops/own --tail 0 --skip-existing";
    assert_eq!((rendered(&folder, call).len(), rendered(&folder, call).len()), (1, 0));
    folder.write(&format!("stops/{stop}"), [folder.read(&format!("stops/{stop}")), b"\n".into()].concat());
    assert_eq!(rendered(&folder, call).len(), 1);
}

#[test]
fn shards_part_a_batch_evenly_in_whatever_order_it_is_given() {
    let folder = folder_with_pieces(5);
    let shard =
        |inputs: &str, number| rendered(&folder, &format!("{inputs} -o out/ {QUICK} --shard {number}/2"));
    assert_eq!(shard("in", 1), ["in/0.mid", "in/2.mid", "in/4.mid"]);
    assert_eq!(shard("in/4.mid in/0.mid in/3.mid in/2.mid in/1.mid", 2), ["in/1.mid", "in/3.mid"]);
    folder.fails("render in --shard 0/2", 2, "K from 1 to N");
}

#[test]
fn a_killed_batch_resumes_to_the_same_bytes() {
    let folder = folder_with_pieces(60);
    folder.ok(&format!("render in -o whole/ {QUICK}"));
    let call = format!("in -o out/ {QUICK} --skip-existing");
    let mut batch = folder.command(&format!("render -q {call}")).spawn().unwrap();
    eventually(|| folder.path("out/11.wav").exists());
    batch.kill().and_then(|()| batch.wait()).unwrap();
    assert!(rendered(&folder, &call).len() < 60);
    for name in folder.list("whole") {
        assert!(
            Audio::read(&folder.path(&format!("out/{name}")))
                == Audio::read(&folder.path(&format!("whole/{name}")))
        );
    }
}
