//! These tests cover the actions of `edit-odf` that give values, make sections and link them.

use super::edit::{assert_has, edited};
use super::*;
use crate::sample_sets::set::{heard, hz, tone};
use crate::support::Midi;

#[test]
fn set_changes_one_line_keeps_its_comment_and_lengthens_a_list() {
    let text = changed(&organ(), "Pipe002Gain=1.5", "Pipe002Gain=1.5  ; by ear").replace('\n', "\r\n");
    assert_eq!(edited(&text, "set rank001 Pipe002Gain=-2"), text.replace("=1.5  ;", "=-2  ;"));
    let longer = edited(&organ(), "set Rank002 Pipe014=DUMMY Pipe003Release001=pipes/tone.wav");
    assert_has(
        &longer,
        &["NumberOfLogicalPipes=14", "Pipe003ReleaseCount=1 Pipe003Release001=pipes/tone.wav Pipe004"],
    );
    assert_eq!(edited(&edited(&organ(), "set Rank002 Pipe014=DUMMY"), "unset Rank002 Pipe014"), organ());
}

#[test]
fn a_value_that_adds_an_error_is_refused_and_a_slip_in_a_key_is_a_warning() {
    let folder = folder_with(organ());
    for (action, cause) in [
        ("set a.organ Rank001 Gain=99", "would not load"),
        ("set a.organ Rank001 Pipe001=gone.wav", "'gone.wav' does not exist"),
        ("set a.organ Rank001 'Name=a;b'", "would start a comment"),
        ("unset a.organ Rank001 WindchestGroup", "WindchestGroup is missing"),
        ("unset a.organ Rank001 Gain", "has no key Gain"),
        ("replace a.organ PIPES pipework", "in this letter case"),
        ("replace a.organ pipes pipework", "does not exist"),
        ("add a.organ stop", "needs a manual"),
        ("link a.organ Enclosure001 Stop101", "cannot be linked"),
        ("link a.organ Rank001 Stop001", "pipes of its own"),
        ("unlink a.organ Rank001 Stop101", "needs [Rank001]"),
        ("new a.organ", "is there already"),
    ] {
        folder.fails(&format!("edit-odf {action}"), 1, cause);
        assert_eq!(folder.read("a.organ"), organ().as_bytes(), "{action}");
    }
    assert!(folder.ok("edit-odf set a.organ Rank001 Gian=1").stderr.contains("did you mean Gain?"));
}

#[test]
fn replace_follows_a_renamed_folder_even_without_the_samples() {
    let folder = Folder::new();
    folder.write("a.organ", organ());
    folder.ok("edit-odf replace a.organ pipes principal");
    assert_eq!(folder.read("a.organ"), organ().replace("=pipes", "=principal").as_bytes());
}

#[test]
fn every_kind_can_be_added_in_both_panel_formats() {
    let kinds = "manual windchest enclosure tremulant switch rank general reversible-piston divisional-coupler panel \
                 element label image";
    for text in [organ(), old_organ(), edited(&organ(), "delete Manual000")] {
        let folder = folder_with(&text);
        let owned = ["stop Manual002", "coupler Manual002", "divisional Manual002", "label Panel001"];
        let pedal = (!text.contains("[Manual000]")).then_some("pedal");
        for kind in kinds.split(' ').chain(owned).chain(pedal) {
            let name = folder.ok(&format!("edit-odf add a.organ {kind}")).text();
            assert!(
                String::from_utf8(folder.read("a.organ")).unwrap().contains(&format!("[{}]", name.trim()))
            );
            assert_eq!(codes(&folder, "a.organ"), [""; 0], "{kind}");
        }
    }
}

#[test]
fn given_values_push_out_the_defaults_that_they_make_needless() {
    let text = edited(&organ(), "add stop Manual002 Name=Echo Rank001=2");
    assert_has(
        &text,
        &[
            "[Stop201] Name=Echo DefaultToEngaged=N",
            "NumberOfRanks=1 Rank001=2 ",
            "NumberOfStops=1 Stop001=201",
        ],
    );
}

#[test]
fn a_manual_and_a_panel_are_cloned_with_their_parts() {
    let text = edited(&organ(), "clone Manual001 Name=Solo");
    assert_has(
        &text,
        &[
            "[Manual003] Name=Solo",
            "Stop001=301 Stop002=302",
            "[Stop301] Name=Flute",
            "[Divisional301] Name=One",
        ],
    );
    assert_has(
        &edited(&organ(), "clone Panel000"),
        &["[Panel002] Name=Panel", "[Panel002Element005] Type=Setter"],
    );
    assert_has(&edited(&old_organ(), "clone Panel001"), &["[Panel002Stop002] DispDrawstopRow=2"]);
}

#[test]
fn unlink_undoes_link() {
    for (text, pair) in [
        (organ(), "Rank002 Stop101"),
        (organ(), "Enclosure001 WindchestGroup001"),
        (organ(), "Tremulant001 Panel001"),
        (old_organ(), "Stop001 Panel001"),
        (old_organ(), "Manual001 Panel001"),
    ] {
        let linked = edited(&text, &format!("link {pair}"));
        assert!(linked != text && edited(&linked, &format!("unlink {pair}")) == text, "{pair}");
    }
}

#[test]
fn a_switch_drives_a_knob_and_moves_before_a_switch_that_it_drives() {
    let driven = edited(&organ(), "link Switch002 Stop101");
    assert_has(&driven, &["Rank001=1 Function=And SwitchCount=1 Switch001=2"]);
    assert_has(
        &edited(&driven, "unlink Switch002 Stop101"),
        &["Rank001=1 Function=Input DefaultToEngaged=N "],
    );
    let moved = edited(&organ(), "link Switch002 Switch001");
    assert_has(
        &moved,
        &["[Switch002] Name=Wind Function=And SwitchCount=1 Switch001=1", "[Switch001] Name=Knob"],
    );
}

#[test]
fn move_takes_a_link_from_one_parent_to_another() {
    assert_has(
        &edited(&organ(), "move Tremulant001 WindchestGroup001"),
        &["NumberOfEnclosures=0 NumberOfTremulants=1 Tremulant001=1", "Enclosure002=1 NumberOfTremulants=0 "],
    );
    assert_has(
        &edited(&organ(), "move Stop102 Panel001"),
        &["[Panel001Element002] Type=Stop Manual=1 Stop=1"],
    );
}

#[test]
fn a_linked_rank_sounds_each_key_at_its_own_note() {
    let shifted = edited(&organ(), "set Rank002 FirstMidiNoteNumber=57");
    assert_has(&edited(&shifted, "link Rank002 Stop101"), &["Rank002=2 Rank002FirstAccessibleKeyNumber=4"]);
}

#[test]
fn folders_of_samples_become_an_organ_that_plays() {
    let folder = Folder::new();
    folder.ok("edit-odf new empty.organ");
    assert_eq!(codes(&folder, "empty.organ"), [""; 0]);
    for key in (60..73).filter(|&key| key != 65) {
        folder.write(&format!("set/Great/Flöte 4/{key:03}-pipe.wav"), tone(hz(1, key), hz(1, key)));
        folder.write(&format!("set/Great/Flöte 4/rel00150/{key:03}.wav"), tone(hz(1, key), hz(1, key)));
        folder.write(&format!("set/Pedal/Bass 16/{}.wav", key - 24), tone(hz(2, key), hz(2, key)));
    }
    folder.write("set/Great/Flöte 4/blower.wav", wav(1));
    assert!(folder.ok("edit-odf new organs/a.organ --from-samples set").stderr.contains("blower.wav"));
    assert_eq!(codes(&folder, "organs/a.organ"), [""; 0]);
    let text = String::from_utf8(folder.read("organs/a.organ")).unwrap();
    assert_has(&text, &["HarmonicNumber=16", "Pipe006=DUMMY", "Pipe001Release001MaxKeyPressTime=150"]);
    let midi = Midi::new().note(1, 61, 0.0, 0.6).note(2, 38, 0.0, 0.6);
    assert_eq!(
        heard(&folder.render(&midi, "-i organs/a.organ --route 1=Great,2=Pedal --stops all"), 0.2),
        [1050, 2100]
    );
}

#[test]
fn info_finds_text_and_the_parents_of_a_section() {
    let folder = folder_with(organ());
    let found = folder.ok("info a.organ --find flute --json").json().remove(0);
    assert_eq!(
        (&found["matches"][0]["section"], &found["matches"][1]["section"]),
        (&"Rank002".into(), &"Stop102".into())
    );
    assert_eq!(folder.run("info a.organ --find tuba").code, Some(1));
    let text = folder.ok("info a.organ --section Stop101").text();
    assert!(
        text.contains("└─ Rank001")
            && text.contains("  General001 Tutti\n")
            && text.contains("  Manual001 Great\n"),
        "{text}"
    );
    assert_eq!(
        folder.ok("info a.organ --tree --json").json()[0]["sections"][0]["children"][1]["name"],
        "Great"
    );
}

#[test]
fn info_describes_a_sample_a_picture_and_the_builder() {
    let folder =
        folder_with(changed(&organ(), "ChurchAddress=Here", "ChurchAddress=Here\nOrganBuilder=Schnitger"));
    assert_eq!(folder.ok("info a.organ --json").json()[0]["about"]["builder"], "Schnitger");
    folder.write("a.wav", tone(450, 450));
    let sample = folder.ok("info a.wav --json").json().remove(0);
    assert_eq!((&sample["loops"][0][0], &sample["cues"][0]), (&4410.into(), &13_230.into()));
    assert!(folder.ok("info a.wav").text().contains("key 69 (A4) +38.9 cents, 450.0"));
    image::RgbImage::new(7, 5).save(folder.path("a.bmp")).unwrap();
    assert!(folder.ok("info a.bmp").text().contains("BMP image, 7 x 5 pixels"));
}
