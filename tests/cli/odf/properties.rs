//! These tests check and edit organ files that are changed at random.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use windchest::odf::{self, CheckOptions, Edit, Severity};

use super::*;

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn sections(folder: &Folder) -> Vec<String> {
    let text = String::from_utf8_lossy(&folder.read("a.organ")).into_owned();
    text.lines().filter_map(|line| Some(line.strip_prefix('[')?.strip_suffix(']')?.to_owned())).collect()
}

fn apply(folder: &Folder, edit: &Edit) -> windchest::Result<Vec<String>> {
    odf::edit(&folder.path("a.organ"), edit, &folder.path("a.organ"))
}

fn edits(folder: &Folder, section: Index, number: u8) -> Vec<Edit> {
    let all = sections(folder);
    let name = || section.get(&all).clone();
    let parent = |stem| Edit::Move(name(), format!("{stem}{:03}", number % 3));
    vec![
        Edit::SortReferences(Vec::new()),
        Edit::Extend(name(), 40 + number),
        Edit::Renumber(name(), (number % 5 + 1).into()),
        parent("Manual"),
        parent("Panel"),
        parent("WindchestGroup"),
        Edit::Delete(name()),
    ]
}

/// Returns an edit that gives values, makes sections or links them. Most parents are chosen among those that may fit.
fn building_edit(folder: &Folder, (action, section, other): (u8, Index, Index)) -> Edit {
    const KINDS: &str = "manual pedal windchest enclosure tremulant switch rank stop coupler divisional general \
                         reversible-piston divisional-coupler panel element label image";
    let all = sections(folder);
    let among = |stems: &[&str], index: Index| {
        let fits = |name: &&String| stems.contains(&name.trim_end_matches(|c: char| c.is_ascii_digit()));
        index.get(&all.iter().filter(fits).collect::<Vec<_>>()).to_string()
    };
    let any = section.get(&all).clone();
    let child =
        among(&["Rank", "Switch", "Tremulant", "Enclosure", "Stop", "Manual", "Coupler", "General"], section);
    let parent = among(&["Stop", "Switch", "Manual", "WindchestGroup", "Panel", "Organ"], other);
    match action {
        0 => Edit::Add(
            section.get(&KINDS.split(' ').collect::<Vec<_>>()).to_string(),
            Some(parent),
            Vec::new(),
        ),
        1 => Edit::Add(section.get(&KINDS.split(' ').collect::<Vec<_>>()).to_string(), None, Vec::new()),
        2 => Edit::Clone(any, None, Vec::new()),
        3 => Edit::Clone(child, Some(parent), vec![("Name".into(), "Copy".into())]),
        4..=6 => Edit::Link(child, vec![parent]),
        7..=9 => Edit::Unlink(child, vec![parent]),
        10 | 11 => Edit::Move(child, parent),
        12 => Edit::Set(
            among(&["Rank", "WindchestGroup"], section),
            vec![("Gain".into(), other.index(60).to_string())],
        ),
        13 => Edit::Unset(among(&["Rank"], section), vec!["Pipe013".into()]),
        14 => Edit::Replace("Flute".into(), "Flauto".into(), Vec::new()),
        _ => Edit::Delete(any),
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_row_of_building_edits_leaves_no_error_and_no_warning(
        is_old: bool,
        steps in prop::collection::vec((0..16_u8, any::<Index>(), any::<Index>()), 25),
    ) {
        let folder = folder_with(if is_old { old_organ() } else { organ() });
        for step in steps {
            let (edit, before) = (building_edit(&folder, step), folder.read("a.organ"));
            if let Err(refusal) = apply(&folder, &edit) {
                prop_assert_eq!(folder.read("a.organ"), before);
                // Only a value of the user's own, or a limit, may be left for the last check to catch.
                let cause = refusal.to_string();
                let is_fair = matches!(edit, Edit::Set(..) | Edit::Unset(..)) || cause.contains("[Organ], NumberOf") || cause.contains("in [Switch");
                prop_assert!(!cause.contains("would not load") || is_fair, "{:?}: {}", edit, cause);
            }
            // A piston is rightly warned of once a switch drives its stop.
            let mut options = CheckOptions::default();
            options.allow.push(odf::Code::ReadOnlyTarget);
            let report = odf::check(&[folder.path("a.organ")], &options);
            let faults: Vec<_> = report.files[0].diagnostics.iter().filter(|it| it.severity != Severity::Note).collect();
            prop_assert!(faults.is_empty(), "{:?}: {:?}", edit, faults.iter().map(|it| (&it.section, &it.message)).collect::<Vec<_>>());
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn parsing_then_writing_is_the_identity(
        pieces in prop::collection::vec(prop::sample::select(&["[", "]", "=", ";", " ", "\t", "\n", "\r\n", "\r", "a", "A", "1", "é", "\u{85}"][..]), 0..80),
        encoding in 0..5,
    ) {
        let text = format!("[Organ]\nk=v\n{}", pieces.concat());
        let marked = format!("\u{feff}{text}");
        let bytes: Vec<u8> = match encoding {
            0 => text.chars().map(|c| c as u8).collect(),
            1 => text.into_bytes(),
            2 => marked.into_bytes(),
            3 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        };
        let folder = folder_with(&bytes);
        // There is no list to sort, so this only reads and writes.
        apply(&folder, &Edit::SortReferences(Vec::new())).unwrap();
        prop_assert_eq!(folder.read("a.organ"), bytes);
    }

    #[test]
    fn every_edit_of_a_valid_organ_is_valid(is_old: bool, steps in prop::collection::vec((any::<Index>(), 0..50_u8), 1..4)) {
        let folder = folder_with(if is_old { old_organ() } else { organ() });
        for (section, number) in steps {
            for edit in edits(&folder, section, number) {
                let before = folder.read("a.organ");
                if let Err(refusal) = apply(&folder, &edit) {
                    prop_assert_eq!(folder.read("a.organ"), before);
                    // The last check of the result must not be what hides a reference that did not follow.
                    let cause = refusal.to_string();
                    prop_assert!(!cause.contains("would not load") || cause.contains("[Organ], NumberOf"), "{:?}: {}", edit, cause);
                }
                let report = odf::check(&[folder.path("a.organ")], &CheckOptions::default());
                let faults: Vec<_> = report.files[0].diagnostics.iter().filter(|it| it.severity != Severity::Note).collect();
                prop_assert!(faults.is_empty(), "{:?}: {:?}", edit, faults);
            }
        }
    }

    #[test]
    fn no_damage_makes_a_check_or_an_edit_panic(
        is_old: bool,
        damage in prop::collection::vec((any::<Index>(), prop::sample::select(&["", "-1", "0", "3", "999", "99999999999", "é", "REF:9:9:9"][..])), 1..12),
        section: Index,
        number in 0..50_u8,
    ) {
        let mut lines: Vec<_> = if is_old { old_organ() } else { organ() }.lines().map(str::to_owned).collect();
        for (line, value) in damage {
            let line = line.get_mut(&mut lines);
            *line = line.split_once('=').map_or_else(String::new, |(key, _)| format!("{key}={value}"));
        }
        let folder = folder_with(lines.join("\n"));
        let report = odf::check(&[folder.path("a.organ")], &CheckOptions::default());
        prop_assert!(report.files[0].diagnostics.iter().filter_map(|it| it.line).all(|line| line as usize <= lines.len()));
        report.write(odf::Format::Human, &mut Vec::new()).unwrap();
        for edit in edits(&folder, section, number) {
            let before = folder.read("a.organ");
            prop_assert!(apply(&folder, &edit).is_ok() || folder.read("a.organ") == before);
        }
    }
}
