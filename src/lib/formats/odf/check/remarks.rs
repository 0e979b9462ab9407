//! This file finds what GrandOrgue lets pass, but an author would want to know.

use std::collections::HashSet;
use std::path::Path;

use super::paths::Finder;
use crate::files;
use crate::formats::odf::diagnostic::{Code, Diagnostic};
use crate::formats::odf::keys::{
    Key, drawstop, element, general, manual, old_lists, organ, pipe, rank, stop,
};
use crate::formats::odf::model::Control;
use crate::formats::odf::read::{Reader, Walk, leading_integer};

pub(super) fn info_file(reader: &mut Reader<'_>, finder: Option<&mut Finder<'_>>) {
    reader.enter("Organ".into(), None);
    let Some((path, entry)) = reader.text_entry(&organ::INFO_FILE).filter(|(path, _)| !path.is_empty())
    else {
        return;
    };
    if finder.filter(|finder| !finder.is_package()).is_some_and(|finder| finder.find(path).is_err()) {
        let code = if reader.targets_old { Code::RefusedByTarget } else { Code::InfoFile };
        reader.report(entry, code, "this file is missing, which GrandOrgue 3.9 refuses an organ for");
    } else if !files::has_extension(Path::new(path), &["html", "htm"]) {
        reader.report(entry, Code::InfoFile, "GrandOrgue shows only a file that ends in .html or .htm");
    }
}

/// Reports ranks, windchests and switches that nothing refers to.
pub(super) fn unused_objects(walk: &mut Walk<'_>) {
    let document = walk.reader.document;
    let reader = &mut walk.reader;
    if reader.findings.has_errors() {
        return;
    }
    let switch_keys =
        [&drawstop::SWITCH, &manual::SWITCH, &general::SWITCH, &element::SWITCH, &old_lists::SWITCH];
    let kinds: [(&str, &[&Key]); 3] = [
        ("Rank", &[&stop::RANK]),
        ("WindchestGroup", &[&rank::WINDCHEST, &pipe::WINDCHEST]),
        ("Switch", &switch_keys),
    ];
    let mut used: HashSet<String> = walk.displayed.iter().map(|(name, _)| name.clone()).collect();
    let roles = reader.roles.iter().enumerate().filter_map(|(entry, role)| Some((entry, (*role)?)));
    // A reference is bounded by a count, which rules out most entries at once.
    for (entry, role) in roles.filter(|(_, role)| role.max.add.is_some()) {
        if let Some((stem, _)) = kinds.iter().find(|(_, keys)| keys.contains(&role)) {
            used.extend(
                leading_integer(document.value(entry).trim())
                    .map(|(number, _)| format!("{stem}{:03}", number.abs())),
            );
        }
    }
    for piston in &walk.organ.pistons {
        if let Some(Control::Switch(index)) = piston.target {
            used.insert(format!("Switch{:03}", index + 1));
        }
    }
    for (stem, _) in kinds {
        let names = (1..=999).map(|number| format!("{stem}{number:03}"));
        let sections =
            names.map_while(|name| Some((document.section(&name).filter(|&it| reader.entered[it])?, name)));
        for (section, name) in sections.filter(|(_, name)| !used.contains(name)) {
            let finding = Diagnostic::new(Code::UnusedObject, format!("nothing uses [{name}]"));
            reader.findings.add(finding.at_header(document, document.first_header(section)).caused_by(stem));
        }
    }
}
