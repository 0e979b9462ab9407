//! These tests cover how a Hauptwerk set's files are found, read and written.

use std::fs;

use super::set::*;
use crate::support::Midi;

fn convert_call(options: &str) -> String {
    format!("convert-odf {DEFINITION} {options}")
}

#[test]
fn the_bytes_depend_on_neither_the_threads_the_order_of_rows_nor_the_encoding() {
    let mut set = Set::new();
    set.convert("-j 1");
    let first = set.text();
    assert!(first.starts_with('\u{feff}') && first.contains("|ChurchName=Sainte-Anne, Église|"));
    // The order of pictures says which lies on top.
    let (pictures, others): (Vec<_>, Vec<_>) =
        set.rows.drain(..).partition(|row| row.starts_with("ImageSetInstance"));
    set.rows = others.into_iter().rev().chain(pictures).collect();
    let xml = set.xml().replace('\n', "\r\n");
    let wide = format!("\u{feff}{xml}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin = xml.chars().map(|letter| letter as u8).collect();
    for bytes in [format!("\u{feff}{xml}").into_bytes(), wide, latin] {
        set.folder.write(DEFINITION, bytes);
        assert_eq!(set.folder.ok(&convert_call("-j 3 -o -")).text().replace('\n', "|"), first);
    }
}

#[test]
fn paths_start_at_the_folder_of_the_output() {
    let set = Set::new();
    set.convert("");
    set.folder.ok(&convert_call("-o far/away/"));
    set.folder.ok("check-odf far/away/Anne.organ");
    set.folder.ok(&convert_call("-o here.organ"));
    let text = String::from_utf8(set.folder.read("here.organ")).unwrap();
    assert!(text.contains(r"Pipe001=OrganInstallationPackages\000900\rank1\060.wav"));
}

#[test]
fn the_folder_of_a_set_stands_for_its_one_organ() {
    let set = Set::new();
    set.convert("");
    assert!(set.folder.ok("info .").text().contains("Gedackt 8"));
    set.folder.ok(&convert_call("-o one.organ"));
    set.folder.ok(&convert_call("-o two.organ"));
    set.folder.fails("info .", 1, "holds several organs; name one of one.organ, two.organ");
}

#[test]
fn only_an_untouched_conversion_is_replaced_unasked() {
    let set = Set::new();
    set.convert("");
    set.convert("--unused-ranks");
    let edited = [set.folder.read(ORGAN), b"; voiced\n".to_vec()].concat();
    for (bytes, cause) in [(edited, "was edited"), (b"[Organ]".to_vec(), "did not write it")] {
        set.folder.write(ORGAN, &bytes);
        set.folder.fails(&convert_call(""), 1, cause);
        assert_eq!(set.folder.read(ORGAN), bytes);
    }
    set.convert("--force");
    let sample = format!("{PACKAGE}/rank1/060.wav");
    for (own, cause) in [(DEFINITION, "would overwrite the input"), (&sample, "a file of the sample set")] {
        set.folder.fails(&convert_call(&format!("--force -o {own}")), 2, cause);
    }
}

#[test]
fn what_is_no_open_definition_gets_one_message_and_no_output() {
    let set = Set::new();
    let xml = set.xml();
    let cut = &xml[..xml.match_indices('\n').nth(9).unwrap().0 + 1];
    for (bytes, message) in [
        (b"\xff\xff\xff\xffHPW3\x05".to_vec(), "this definition is encrypted"),
        (xml.replace(".WAV", ".hbw").into(), "its samples are encrypted"),
        (b"Rar!\x1a\x07".to_vec(), "unpack all the archives"),
        (xml.replace("\"Organ\"", "\"CustomOrgan\"").into(), "Custom Organ Design Module"),
        (xml.replace("\"Organ\"", "\"Temperament\"").into(), "of the kind 'Temperament'"),
        (cut.into(), "_xml:11: broken XML: the file is cut short"),
        (xml.replacen("</Name>", "</Nome>", 1).into(), "_xml:4: broken XML"),
        (xml.replace(">900<", ">901<").into(), "package 000901 ('Pipes', from The maker) is not installed"),
        (Vec::new(), "it is empty"),
    ] {
        set.folder.write(DEFINITION, bytes);
        for call in [convert_call(""), format!("info {DEFINITION}")] {
            assert_eq!(set.folder.fails(&call, 1, message).stderr.lines().count(), 1);
        }
        assert!(!set.folder.path(ORGAN).exists());
    }
    set.folder.write(DEFINITION, &xml);
    set.folder.write(&format!("{PACKAGE}/rank1/060.wav"), b"\xff\xff\xff\xffHPW3");
    set.folder.fails(&convert_call(""), 1, "its samples are encrypted");
}

#[test]
fn missing_samples_are_one_warning_in_a_conversion_and_an_error_in_a_piece_that_needs_them() {
    let set = Set::new();
    for key in [61, 62] {
        fs::remove_file(set.folder.path(&format!("{PACKAGE}/rank1/0{key}.wav"))).unwrap();
    }
    let warnings = set.convert("")["warnings"].clone();
    let expected = r"package 000900 ('Pipes', from The maker) lacks 2 files, such as '\Rank1//061.WAV'";
    assert_eq!(warnings, serde_json::json!([expected]));
    assert!(set.text().contains("|Pipe002=DUMMY|Pipe003=DUMMY|"));
    set.folder.write("in.mid", Midi::new().note(1, 61, 0.0, 0.3).bytes());
    let call = format!("render in.mid -i {DEFINITION} --route 1=Great --stops all");
    set.folder.fails(&call, 1, "_xml: pipe 2 of 'Principal 8': cannot find");
    set.folder.ok(&format!("{call} --skip-missing"));
}

#[test]
fn a_long_chain_of_switches_and_a_web_of_keyboards_come_to_an_end() {
    let mut set = Set::new();
    for id in 10..50_000 {
        set.add(format!("Switch SwitchID={id}"));
        set.add(format!(
            "SwitchLinkage SourceSwitchID={}|DestSwitchID={id}",
            if id == 10 { 1 } else { id - 1 }
        ));
    }
    set.change("Stop StopID=1", "ControllingSwitchID=49999");
    for (from, to) in (1..30).flat_map(|from| (3..30).map(move |to| (from, to))) {
        set.add(format!("KeyAction SourceKeyboardID={from}|DestKeyboardID={to}"));
    }
    assert_eq!(left_out(&set.convert(""), "key-actions").len(), 2);
    assert!(set.text().contains("Name=Principal 8|Function=And|SwitchCount=1|Switch001=1|"));
}

#[test]
fn a_crossfade_that_its_sample_has_no_room_for_is_a_warning() {
    let mut set = Set::new();
    set.change("Pipe_SoundEngine01_AttackSample UniqueID=1060", "LoopCrossfadeLengthInSrcSampleMs=150");
    set.change("Pipe_SoundEngine01_AttackSample UniqueID=1061", "LoopCrossfadeLengthInSrcSampleMs=50");
    set.folder.write(DEFINITION, set.xml());
    let said = set.folder.ok(&format!("convert-odf {DEFINITION}")).stderr;
    assert!(said.contains("crossfade") && said.contains("060.wav") && !said.contains("061.wav"), "{said}");
}
