//! These tests cover the actions of `edit-odf`.

use super::*;

/// Runs an action such as `delete Stop101`, and gives the result, which must be clean.
#[track_caller]
pub fn edited(text: &str, action: &str) -> String {
    let (folder, (verb, rest)) = (folder_with(text), action.split_once(' ').unwrap());
    folder.ok(&format!("edit-odf {verb} a.organ {rest}"));
    assert_eq!(codes(&folder, "a.organ"), [""; 0], "{action}");
    String::from_utf8(folder.read("a.organ")).unwrap()
}

/// Checks that the text has each run of lines. Lines are given with spaces between them.
#[track_caller]
pub fn assert_has(text: &str, runs: &[&str]) {
    for run in runs {
        assert!(text.contains(&run.replace(' ', "\n")), "no {run} in\n{text}");
    }
}

#[test]
fn renumbering_a_stop_changes_two_lines_and_keeps_comments_and_line_ends() {
    let text = changed(&organ(), "Stop002=101", "Stop002=101 ; the 8'").replace('\n', "\r\n");
    let expected = text.replace("Stop002=101", "Stop002=7").replace("[Stop101]", "[Stop007]");
    assert_eq!(edited(&text, "renumber Stop101 7"), expected);
}

#[test]
fn sorting_a_manual_keeps_every_reference_on_its_stop() {
    let text = edited(&organ(), "sort-refs Manual001");
    assert_has(
        &text,
        &["Stop001=101 Stop002=102", "REF:001:001:003", "Stop001=-1", "StopManual001=1 StopNumber001=1"],
    );
    assert_has(&text, &["[Panel000Element003] Type=Stop Manual=1 Stop=2"]);
}

#[test]
fn deleting_a_stop_closes_the_gaps_in_lists_and_panels() {
    let text = edited(&organ(), "delete Stop102");
    assert_has(
        &text,
        &["NumberOfStops=1 Stop001=101", "REF:001:001:003", "[Panel000Element003] Type=Enclosure"],
    );
    let old = edited(&old_organ(), "delete Stop102");
    assert_has(&old, &["NumberOfStops=1 Stop001Manual=1 Stop001=1", "[Panel001Stop001] DispDrawstopRow=2"]);
}

#[test]
fn a_moved_stop_takes_its_references_along() {
    let text = edited(&organ(), "move Stop101 Manual002");
    assert_has(&text, &["NumberOfStops=1 Stop001=101", "REF:002:001:003", "StopManual001=2 StopNumber001=1"]);
    assert_has(&text, &["Name=One NumberOfStops=0"]);
}

#[test]
fn extending_a_rank_downwards_leaves_each_key_its_pipe() {
    let text = edited(&organ(), "extend Rank001 52");
    assert_has(
        &text,
        &["FirstMidiNoteNumber=52", "Pipe001PitchTuning=-1200 Pipe001Gain=5", "Pipe004Gain=1.5"],
    );
    assert_has(&text, &["Rank001=1 Rank001FirstPipeNumber=3", "REF:001:002:005"]);
}

#[test]
fn extending_a_manual_extends_its_stops_and_keeps_its_drawn_keys() {
    let text = edited(&organ(), "extend Manual001 68");
    assert_has(&text, &["Pipe014Gain=-3.5", "NumberOfAccessiblePipes=15", "NumberOfAccessibleKeys=15"]);
    assert_has(&text, &["Type=Manual Manual=1 DisplayKeys=13"]);
}

#[test]
fn an_edit_that_would_break_the_organ_says_why_and_writes_nothing() {
    let text = format!("\u{feff}{}", changed(&organ(), "Name=Flute", "Name=Flute♯"));
    let folder = folder_with(&text);
    for (action, reason) in [
        ("delete a.organ Stop101", "Pipe001=REF:001:002:003 in [Stop001]"),
        ("delete a.organ WindchestGroup002", "[Rank002]"),
        ("delete a.organ Rank002", "[Stop102]"),
        ("delete a.organ Stop103", "did you mean"),
        ("renumber a.organ Stop101 102", "[Stop102] already"),
        ("encode a.organ latin1", "Latin-1 has no '♯'"),
    ] {
        folder.fails(&format!("edit-odf {action}"), 1, reason);
        assert_eq!(folder.read("a.organ"), text.as_bytes());
    }
}
