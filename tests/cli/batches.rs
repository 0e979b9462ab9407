//! These tests give many inputs in one call.

use crate::support::{Folder, Midi};

fn note(key: u8) -> Vec<u8> {
    Midi::new().note(1, key, 0.0, 0.3).bytes()
}

#[test]
fn a_directory_keeps_its_tree_and_only_its_midi_files_are_taken() {
    let folder = Folder::new();
    for name in ["in/a.MID", "in/hymns/b.kar", "in/hymns/._b.kar", "in/notes.txt"] {
        folder.write(name, note(60));
    }
    folder.ok("render in -o out/ --tail 0");
    assert_eq!(
        (folder.list("out"), folder.list("out/hymns")),
        (vec!["a.wav".into(), "hymns".into()], vec!["b.wav".into()])
    );
}

#[test]
fn a_bad_file_fails_alone_and_is_named() {
    let folder = Folder::new();
    folder.write("good.mid", note(60));
    folder.write("cut.mid", &note(60)[..26]);
    let run = folder.fails(
        "render cut.mid absent.mid good.mid -o out/ --json -j 1",
        1,
        "cut.mid: byte 26: the file is truncated",
    );
    let states: Vec<_> = run.json().iter().map(|line| line["status"].clone()).collect();
    assert_eq!(states, ["error", "error", "ok"]);
    assert_eq!(folder.list("out"), ["good.wav"]);
}

#[test]
fn two_inputs_never_share_an_output_and_a_repeated_one_is_skipped() {
    let folder = Folder::new();
    folder.write("x/p.mid", note(60));
    folder.write("y/p.mid", note(72));
    let run = folder.ok("render x/p.mid y/p.mid x/p.mid -o out/ --tail 0 --json -j 1");
    assert_eq!(folder.list("out"), ["p-2.wav", "p.wav"]);
    assert!(folder.read("out/p.wav") != folder.read("out/p-2.wav"));
    assert_eq!(run.json()[2]["status"], "skipped");
}

#[test]
fn a_piece_has_the_same_bytes_alone_and_in_a_batch() {
    let folder = Folder::new();
    folder.write("a.mid", Midi::chorale(2).bytes());
    folder.write("b.mid", Midi::chorale(3).bytes());
    folder.ok("render a.mid -j 1");
    folder.ok("render b.mid a.mid -o out/ -j 2");
    assert!(folder.read("a.wav") == folder.read("out/a.wav"));
}
