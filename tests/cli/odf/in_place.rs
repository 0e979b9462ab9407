//! These tests cover what `edit-odf` and `check-odf --fix` do to the file itself, apart from its text.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use super::{changed, folder_with, organ};

#[test]
fn an_edit_keeps_the_owner_mode_attributes_and_links() {
    let folder = folder_with(organ());
    let path = folder.path("a.organ");
    // Only root can give a file away, and not every file system has attributes.
    let _ = (chown(&path, Some(1234), Some(1235)), xattr::set(&path, "user.note", b"master"));
    fs::set_permissions(&path, Permissions::from_mode(0o660)).unwrap();
    symlink("a.organ", folder.path("soft.organ")).unwrap();
    let facts = || {
        let metadata = path.metadata().unwrap();
        (metadata.uid(), metadata.gid(), metadata.mode(), xattr::get(&path, "user.note").ok().flatten())
    };
    let before = facts();

    folder.ok("edit-odf renumber soft.organ Stop102 150");
    assert!(folder.path("soft.organ").is_symlink() && facts() == before);

    fs::hard_link(&path, folder.path("hard.organ")).unwrap();
    let names = folder.list("");
    folder.ok("edit-odf delete a.organ Stop150");
    assert!(!String::from_utf8_lossy(&folder.read("hard.organ")).contains("[Stop150]"));
    assert_eq!(
        (folder.read("hard.organ"), facts(), folder.list("")),
        (folder.read("a.organ"), before, names)
    );
}

#[test]
fn a_write_protected_organ_is_left_alone() {
    let text = changed(&organ(), "HasPedals=Y", "haspedals=Y");
    let folder = folder_with(&text);
    fs::set_permissions(folder.path("a.organ"), Permissions::from_mode(0o444)).unwrap();
    folder.fails("edit-odf delete a.organ Stop102", 1, "a.organ: cannot edit: the file is write-protected");
    assert_eq!(folder.run("check-odf --fix a.organ").code, Some(1));
    assert_eq!(folder.read("a.organ"), text.as_bytes());
}

#[test]
fn edits_at_the_same_time_are_all_kept() {
    let folder = folder_with(organ());
    for _ in 0..10 {
        folder.write("a.organ", organ());
        let start = |action| folder.command(&format!("edit-odf renumber a.organ {action}")).spawn().unwrap();
        for mut edit in ["Stop101 151", "Stop102 152"].map(start) {
            assert!(edit.wait().unwrap().success());
        }
        let text = String::from_utf8(folder.read("a.organ")).unwrap();
        assert!(text.contains("[Stop151]") && text.contains("[Stop152]"));
    }
}

#[test]
fn fix_rewrites_nothing_but_organ_files() {
    let text = changed(&organ(), "HasPedals=Y", "haspedals=Y");
    let folder = folder_with(&text);
    let others = [("a.organ.bak", text.as_bytes()), ("sound.organ", b"\x01\x02\n[x]\n#wind\n\0")];
    others.iter().for_each(|(name, bytes)| folder.write(name, bytes));
    folder.run("check-odf --fix a.organ a.organ.bak sound.organ");
    assert_ne!(folder.read("a.organ"), text.as_bytes());
    others.iter().for_each(|(name, bytes)| assert_eq!(folder.read(name), *bytes, "{name}"));
}

#[test]
fn encoding_as_utf8_reads_windows_1252() {
    let folder = folder_with([b"; Ch\x9cur d\x92\xe9cho\n", organ().as_bytes()].concat());
    folder.ok("edit-odf encode a.organ utf8");
    assert!(folder.read("a.organ").starts_with("\u{feff}; Chœur d’écho\n".as_bytes()));
}

#[test]
fn an_edit_into_another_folder_says_that_its_paths_break() {
    let folder = folder_with(organ());
    assert!(folder.ok("edit-odf delete a.organ Stop102 -o mine/a.organ").stderr.contains("will miss"));
    assert!(!folder.ok("edit-odf delete a.organ Stop102 -o b.organ").stderr.contains("will miss"));
}
