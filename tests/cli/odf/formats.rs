//! These tests cover the report formats of `check-odf`.

use windchest::odf::Code;

use super::*;

#[test]
fn a_slip_is_shown_with_a_caret_and_the_key_that_was_meant() {
    let text = folder_with(changed(&organ(), "Pipe002Gain", "Pipe002Gian")).ok("check-odf a.organ").text();
    for part in
        ["warning[unused-key]", "--> a.organ:", "| Pipe002Gian=1.5", "| ^^^^^^^^^^^", "mean Pipe002Gain?"]
    {
        assert!(text.contains(part), "{part}: {text}");
    }
}

#[test]
fn sarif_points_at_the_line_and_its_rule() {
    let text = changed(&organ(), "Period=200", "Period=2");
    let folder = folder_with("");
    folder.write("my set.organ", &text);
    let log = folder.run("check-odf 'my set.organ' --format sarif").json().remove(0);
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "my%20set.organ");
    assert_eq!(place["region"]["startLine"], text.lines().position(|line| line == "Period=2").unwrap() + 1);
    assert_eq!(
        run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize]["id"],
        "out-of-range"
    );
}

#[cfg(unix)]
#[test]
fn text_from_a_file_stays_text_in_every_format() {
    let hostile = "\u{1b}[2J\u{9b}\r::error::x%0A::error::y ##[error]z\u{202e}";
    let folder = folder_with("");
    folder.write("sets/x\n::error::n,a.organ", format!("\u{feff}{}{hostile}=1\n", organ()));
    for format in ["human", "short", "json", "sarif", "github"] {
        let text =
            folder.ok(&format!("check-odf sets --no-files --allow silent-keys --format {format}")).text();
        assert!(text.contains("unused-key") && !text.contains("##["), "{text}");
        assert!(!text.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'), "{text:?}");
        let commands: Vec<_> = text.lines().filter(|line| line.trim_start().starts_with("::")).collect();
        assert_eq!(commands.len(), usize::from(format == "github"), "{text}");
        assert!(
            commands.iter().all(|line| line.contains("%3A%3An%2Ca.organ,line=") && !line.contains("x%0A"))
        );
    }
}

#[test]
fn every_code_is_explained() {
    for code in Code::ALL {
        assert!(code.explanation().ends_with('.') && !code.explanation().contains("\n#"), "{code}");
    }
    assert!(Folder::new().ok("check-odf --explain path-case").text().contains("Windows"));
}

#[test]
fn the_tree_has_each_section_under_its_users() {
    let tree = folder_with(organ()).ok("info a.organ --tree").text();
    assert!(tree.contains("├─ Manual001 Great\n│  ├─ Stop102 Flute\n"), "{tree}");
    assert!(tree.contains("Panel001Element001 shows Stop101 Principal"), "{tree}");
}
