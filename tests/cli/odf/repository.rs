//! These tests cover `check-odf` as it guards a repository: the hook, exclusions, baselines and GitHub's formats.

use super::*;

fn with_bad_gain() -> String {
    changed(&organ(), "Pipe002Gain=1.5", "Pipe002Gain=99")
}

/// Returns the files that a check looks at.
fn checked(folder: &Folder, arguments: &str) -> Vec<String> {
    let report = folder.run(&format!("check-odf {arguments} --format json")).json().remove(0);
    report["files"].as_array().unwrap().iter().map(|file| file["path"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_commit_has_the_organs_checked_that_it_touches() {
    let folder = folder_with(organ());
    folder.write("other/b.organ", with_bad_gain());
    folder.write("other/pipes/tone.wav", wav(1));
    assert_eq!(checked(&folder, "--changed"), [""; 0]);
    assert_eq!(checked(&folder, "--changed README.md pipes/tone.wav"), ["a.organ"]);
    assert_eq!(checked(&folder, "--changed other/b.organ"), ["other/b.organ"]);
    std::fs::remove_file(folder.path("pipes/tone.wav")).unwrap();
    assert_eq!(codes(&folder, "--changed")[0], "missing-file");
    assert_eq!(checked(&folder, "--changed --no-files"), [""; 0]);
}

#[test]
fn exclusions_are_written_as_in_gitignore() {
    let folder = folder_with(organ());
    folder.write("sets/drafts/b.organ", "");
    for pattern in ["drafts", "drafts/", "sets/drafts/**", "./sets", "b.*", "**/drafts/*.organ"] {
        assert_eq!(checked(&folder, &format!(". --exclude '{pattern}'")), ["./a.organ"], "{pattern}");
    }
    assert_eq!(checked(&folder, ". --exclude 'sets/*.organ'").len(), 2);
    folder.ok("check-odf sets --exclude 'drafts/**'");
    folder.fails("check-odf . --exclude '[a'", 2, "is no pattern");
}

#[test]
fn a_baseline_survives_moved_lines_and_another_directory_and_hides_nothing_new() {
    let old = changed(&organ(), "Pipe002Gain", "Remark=old\nPipe002Gain");
    let folder = folder_with(&old);
    folder.write("b.organ", with_bad_gain());
    folder.ok("check-odf . --write-baseline known.json");
    folder.ok("check-odf a.organ --write-baseline known.json");
    folder.write("a.organ", format!("; A new first line\n{old}"));
    let run = folder.shell("cd pipes && $0 check-odf .. --baseline ../known.json --deny-warnings");
    assert!(run.code == Some(0) && run.stderr.contains("besides 4 in the baseline"), "{}", run.stderr);
    folder.write("a.organ", changed(&old, "Name=Flute", "Name=Flute\nRemark=new"));
    assert_eq!(codes(&folder, "a.organ --baseline known.json"), ["unused-key"]);
    folder.fails("check-odf a.organ --write-baseline b.organ", 1, "no baseline");
    assert_eq!(folder.read("b.organ"), with_bad_gain().as_bytes());
}

#[test]
fn the_first_version_of_a_baseline_is_read_and_a_later_one_is_refused() {
    let folder = folder_with(with_bad_gain());
    let first = r#"{"format":"windchest-baseline","version":1,"findings":[
        {"path":"a.organ","code":"out-of-range","section":"Rank001","key":"Pipe002Gain","count":1}]}"#;
    folder.write("known.json", format!("\u{feff}{}", first.replace('\n', "\r\n")));
    folder.ok("check-odf a.organ --baseline known.json");
    folder.write("known.json", first.replace("\"version\":1", "\"version\":2"));
    folder.fails("check-odf a.organ --baseline known.json", 1, "version 2");
}

#[test]
fn github_gets_each_cause_once_from_the_workspace_and_within_its_limits() {
    let word =
        |number: usize| number.to_string().bytes().map(|digit| char::from(digit + 49)).collect::<String>();
    let one_cause: String = (1..=13).map(|pipe| format!("Pipe{pipe:03}Comments=x\n")).collect();
    let many_causes: String = (0..5100).map(|number| format!("Note{}=x\n", word(number))).collect();
    let folder = folder_with(changed(
        &with_bad_gain(),
        "Name=Principal",
        &format!("{one_cause}{many_causes}Gain=1,5\nName=P"),
    ));
    let run = |format| {
        folder
            .shell(&format!("cd pipes && GITHUB_WORKSPACE=$PWD/.. $0 check-odf ../a.organ --format {format}"))
    };
    let annotations = run("github").text();
    let lines: Vec<&str> = annotations.lines().collect();
    assert!(lines[0].starts_with("::error file=a.organ,"), "{}", lines[0]);
    assert!(
        lines[1].contains("likewise in 12 more places") && lines[2].contains("sloppy-value"),
        "{}",
        lines[1]
    );
    assert!(lines[10].contains("5093 more warnings"), "{}", lines[10]);
    let results = run("sarif").json()[0]["runs"][0]["results"].as_array().unwrap().clone();
    assert_eq!(
        (results.len(), &results[0]["level"], &results[4999]["ruleId"]),
        (5000, &"error".into(), &"too-many".into())
    );
    assert_eq!(results[0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "a.organ");
    assert_eq!(codes(&folder, "a.organ").len(), 5115);
}

#[test]
fn pointers_of_git_lfs_are_one_finding() {
    let folder = folder_with(organ().replace("Pipe001=pipes\\tone", "Pipe001=pipes\\other"));
    for name in ["pipes/tone.wav", "pipes/other.wav", "b.orgue"] {
        folder.write(name, "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 48000\n");
    }
    let said = folder.run("check-odf . --format short --allow silent-keys").text();
    assert_eq!((said.lines().count(), said.matches("git lfs pull").count()), (2, 2), "{said}");
}

#[test]
fn an_unpacked_index_is_checked() {
    let folder = folder_with(organ());
    let index = "[General]\nTitle=A\nOrganCount=1\n[Organ001]\nChurchName=Chapel\nFilename=a.organ\n";
    folder.write("organindex.ini", index);
    folder.write("desktop.ini", "nonsense");
    folder.ok("check-odf . --deny-warnings");
    folder.write("organindex.ini", index.replace("a.organ", "A.organ"));
    assert!(folder.run("check-odf .").text().contains("write a.organ"));
}

#[test]
fn a_hauptwerk_definition_is_checked_through_its_conversion() {
    use crate::hauptwerk::set::{DEFINITION, PACKAGE, Set};
    let set = Set::new();
    set.folder.write(DEFINITION, set.xml());
    assert_eq!((checked(&set.folder, ".").len(), codes(&set.folder, ".").len()), (1, 0));
    set.folder.write(&format!("{PACKAGE}/rank1/060.wav"), "not audio");
    assert_eq!(codes(&set.folder, DEFINITION), ["bad-sample"]);
    std::fs::remove_dir_all(set.folder.path(PACKAGE)).unwrap();
    set.folder.ok(&format!("check-odf {DEFINITION} --no-files"));
}

#[test]
fn grandorgues_verdict_on_mixed_loops_and_on_sizes_with_a_fraction() {
    let folder = folder_with(changed(
        &organ(),
        "Pipe002Gain=1.5",
        "Pipe002AttackCount=1\nPipe002Attack001=pipes\\plain.wav",
    ));
    let mut plain = wav(1);
    let at = plain.windows(4).position(|tag| tag == b"smpl").unwrap();
    plain[at] = b'x';
    folder.write("pipes/plain.wav", plain);
    assert_eq!(codes(&folder, "a.organ"), ["bad-loop"]);
    folder.write("a.organ", changed(&organ(), "Type=Enclosure", "Type=Enclosure\nDispLabelFontSize=10.5"));
    assert_eq!(codes(&folder, "a.organ"), ["sloppy-value"]);
    assert!(codes(&folder, "a.organ --target 3.9").contains(&"refused-by-target".to_owned()));
}

#[cfg(target_os = "linux")]
#[test]
fn a_folder_with_decomposed_accents_is_named_so_and_plays() {
    let folder = Folder::new();
    folder.write("Flo\u{308}te/tone.wav", wav(1));
    folder.write("a.organ", format!("\u{feff}{}", organ().replace("=pipes", "=Flöte")));
    let said = folder.run("check-odf a.organ --fix --format short").text();
    assert!(said.contains("path-case") && said.contains("decomposed"), "{said}");
    folder.render(&crate::support::Midi::new().note(1, 60, 0.0, 0.2), "-i a.organ");
}

#[test]
fn a_missing_byte_order_mark_is_shown_at_the_first_value_that_it_spoils() {
    let text =
        changed(&changed(&organ(), "ChurchAddress", "Remark=é\nChurchAddress"), "Name=Flute", "Name=Flöte");
    let report = folder_with(text).run("check-odf a.organ --allow unused-key --format json").json().remove(0);
    let found =
        report["files"][0]["diagnostics"].as_array().unwrap().iter().find(|it| it["code"] == "unmarked-utf8");
    assert_eq!(found.map(|it| (&it["section"], &it["key"])), Some((&"Rank002".into(), &"Name".into())));
}
