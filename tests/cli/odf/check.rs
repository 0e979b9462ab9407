//! These tests cover the verdicts of `check-odf`.

use std::io::Write;

use super::*;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// Returns a ZIP file whose members all claim this method.
fn zip(members: &[(&str, &[u8])], method: u8) -> Vec<u8> {
    let (mut body, mut directory) = (Vec::new(), Vec::new());
    for (name, bytes) in members {
        let mut crc = flate2::Crc::new();
        crc.update(bytes);
        let words =
            [crc.sum(), bytes.len() as u32, bytes.len() as u32, name.len() as u32].map(u32::to_le_bytes);
        let shared = [&[20, 0, 0, 0, method, 0, 0, 0, 0, 0][..], words.as_flattened()].concat();
        let offset = (body.len() as u32).to_le_bytes();
        directory.extend([b"PK\x01\x02\x14\0", &shared[..], &[0; 10], &offset, name.as_bytes()].concat());
        body.extend([b"PK\x03\x04", &shared[..], name.as_bytes(), bytes].concat());
    }
    let end =
        [0, members.len() as u32 * 0x1_0001, directory.len() as u32, body.len() as u32].map(u32::to_le_bytes);
    [&body[..], &directory, b"PK\x05\x06", end.as_flattened(), &[0; 2]].concat()
}

fn package(organ: &[u8], method: u8) -> Vec<u8> {
    let index = b"[General]\nTitle=T\nOrganCount=1\n[Organ001]\nFilename=in.organ\nChurchName=Chapel\n";
    zip(&[("organindex.ini", index), ("in.organ", organ), ("pipes/tone.wav", &wav(1))], method)
}

#[test]
fn both_panel_formats_pass_for_both_releases() {
    for text in [organ(), old_organ()] {
        let run = folder_with(text).ok("check-odf . --deny-warnings --target 3.9");
        assert!(run.stderr.contains("1 file: 0 errors, 0 warnings"), "{}", run.stderr);
    }
}

#[test]
fn each_fault_is_one_finding() {
    for (old, new, code) in [
        ("Period=200", "Period=20", "out-of-range"),
        ("Period=200", "Period = 200", "missing-key"),
        ("Period=200", "Period=200ms", "sloppy-value"),
        ("Period=200", "period=200", "name-case"),
        ("Period=200", "Period=100\nPeriod=200", "duplicate-key"),
        ("NumberOfRanks=2", "NumberOfRanks=900", "missing-section"),
        ("NumberOfRanks=2", "NumberOfRanks=two", "bad-value"),
        ("NumberOfLogicalPipes=13", "NumberOfLogicalPipes=61", "missing-key"),
        ("[Rank002]", "[Rank02]", "missing-section"),
        ("Function=And", "Function=and", "bad-value"),
        ("Stop002=101", "Stop002=102", "listed-twice"),
        ("Name=Wind\nDefaultToEngaged=Y", "Name=Wind\nFunction=Not\nSwitch001=2", "out-of-range"),
        ("REF:001:002:003", "REF:001:002:014", "bad-reference"),
        ("REF:001:002:003", "REF:0:1:1", "reference-cycle"),
        ("StopNumber001=2", "StopNumber001=9", "skipped-entry"),
        ("Pipe002Gain", "Pipe002Gian", "unused-key"),
        ("pipes\\tone", "Pipes\\tone", "path-case"),
        ("pipes\\tone", "pipes\\gone", "missing-file"),
        ("pipes\\tone", "quad", "bad-sample"),
        ("Pipe002Gain=1.5", "Pipe002LoopCount=1\nPipe002Loop001End=1000", "bad-loop"),
        ("Pipe002Gain=1.5", "Pipe002LoopCrossfadeLength=13", "bad-loop"),
        ("Pipe002Gain=1.5", "Pipe002ReleaseEnd=800", "bad-release"),
        ("Type=Stop", "Type=Stop\nImageOn=knob.gif", "image-size"),
        ("Type=Stop", "Type=Stop\nImageOn=quad.wav", "bad-image"),
        ("Type=Stop", "Type=Stop\nMouseRectWidth=66", "out-of-range"),
    ] {
        let folder = folder_with(changed(&organ(), old, new));
        folder.write("quad.wav", wav(4));
        folder.write("knob.gif", b"GIF89a\x10\0\x10\0\0\0\0;");
        assert_eq!(codes(&folder, "a.organ"), [code], "{new}");
    }
}

#[test]
fn separate_faults_are_all_found_in_one_run() {
    let text = changed(&changed(&organ(), "Period=200", "Period=2"), "UnisonOff=Y", "UnisonOff=1");
    assert_eq!(codes(&folder_with(text), "a.organ"), ["out-of-range", "bad-value"]);
}

#[test]
fn each_way_of_saving_gets_grandorgues_verdict() {
    let text = changed(&organ(), "Name=Flute", "Name=Flûte");
    let latin1: Vec<u8> = text.chars().map(|c| c as u8).collect();
    let marked = format!("\u{feff}{text}");
    for (bytes, code, message) in [
        (latin1.clone(), 0, ""),
        (marked.clone().into_bytes(), 0, ""),
        (gzip(marked.replace('\n', "\r\n").as_bytes()), 0, ""),
        (text.clone().into_bytes(), 0, "without a byte-order mark"),
        (marked.encode_utf16().flat_map(u16::to_le_bytes).collect(), 1, "UTF-16"),
        (marked.replace('\n', "\r").into_bytes(), 1, "CR alone"),
        ([b"\xef\xbb\xbf", &latin1[..]].concat(), 1, "is not UTF-8"),
        (gzip(&latin1)[..99].to_vec(), 1, "gzip"),
        (Vec::new(), 1, "empty"),
    ] {
        let run = folder_with(bytes).run("check-odf a.organ --format short --allow silent-keys");
        assert!(run.code == Some(code) && run.text().contains(message), "{message}: {}", run.text());
        assert_eq!(run.text().lines().count(), usize::from(!message.is_empty()), "{}", run.text());
    }
}

#[test]
fn fix_restores_the_file_that_was_meant() {
    let mut text = organ();
    for (old, new) in [
        ("Period=200", "Period = 200"),
        ("[Enclosure002]", " [Enclosure002]"),
        ("[Rank002]", "[Rank2]"),
        ("Gain=1.5", "gain=1,5"),
        ("Function=And", "Function=AND"),
        ("HasPedals=Y", "HasPedals=yes"),
        ("pipes\\tone", "Pipes\\TONE"),
    ] {
        text = changed(&text, old, new);
    }
    let folder = folder_with(text);
    folder.ok("check-odf a.organ --fix --deny-warnings");
    assert_eq!(String::from_utf8(folder.read("a.organ")).unwrap(), organ());
}

#[test]
fn options_change_what_fails() {
    let folder =
        folder_with(changed(&organ(), "Pipe002Gain=1.5", "Pipe002ReleaseCrossfadeLength=300\nOdd=1"));
    folder.ok("check-odf a.organ");
    folder.fails("check-odf a.organ --deny-warnings", 1, "1 warning");
    folder.ok("check-odf a.organ --deny-warnings --allow unused-key");
    assert_eq!(codes(&folder, "a.organ --target 3.9"), ["refused-by-target", "unused-key"]);
    folder.fails("check-odf a.organ --allow unused-keys", 2, "did you mean 'unused-key'");
    std::fs::remove_file(folder.path("pipes/tone.wav")).unwrap();
    folder.fails("check-odf a.organ", 1, "26 errors");
    folder.ok("check-odf a.organ --no-files");
}

#[test]
fn a_package_must_be_stored_and_spell_its_paths_exactly() {
    let folder = Folder::new();
    let slashed = changed(&organ(), "pipes\\", "pipes/");
    for (bytes, expected) in [
        (package(organ().as_bytes(), 0), &[][..]),
        (package(slashed.as_bytes(), 0), &["path-case"]),
        (package(organ().as_bytes(), 8), &["bad-package"]),
        (package(organ().as_bytes(), 0)[..500].to_vec(), &["bad-package"]),
    ] {
        folder.write("a.orgue", bytes);
        assert_eq!(codes(&folder, "a.orgue"), expected);
    }
}

#[test]
fn a_package_that_unpacks_past_the_limit_is_refused() {
    let folder = Folder::new();
    folder.write("a.orgue", package(&gzip(&[b';'; 1 << 20]).repeat(200), 0));
    let run = folder.fails("check-odf a.orgue", 1, "1 error");
    assert!(run.text().contains("limit of 128 MiB"), "{}", run.text());
}
