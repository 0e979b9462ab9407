//! These tests check that the committed man pages and completions are up to date.

use std::fs;
use std::path::Path;

use crate::support::{Folder, names_in};

#[test]
fn the_completions_and_man_pages_are_current() {
    let (folder, advice) = (Folder::new(), "run: cargo run -- generate .");
    folder.ok("generate .");
    for directory in ["completions", "man"] {
        let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join(directory);
        assert_eq!(names_in(&kept), folder.list(directory), "{advice}");
        for name in folder.list(directory) {
            let is_same = fs::read(kept.join(&name)).unwrap() == folder.read(&format!("{directory}/{name}"));
            assert!(is_same, "{directory}/{name} is out of date; {advice}");
        }
    }
}
