//! These tests play Debian's `grandorgue-demo`.

use std::path::Path;

use crate::support::{Folder, Midi, names_in};

#[test]
#[ignore = "needs the Debian package grandorgue-demo"]
fn the_demo_plays_every_note_with_no_options() {
    const PACKAGES: &str = "/usr/share/GrandOrgue/packages";
    let demo = names_in(Path::new(PACKAGES)).into_iter().find(|name| name.starts_with("demo-")).unwrap();
    let folder = Folder::new();
    folder.write("in.mid", Midi::chorale(5).bytes());
    let line = &folder.ok(&format!("render in.mid -i {PACKAGES}/{demo} --json")).json()[0];
    assert_eq!((line["notes"].as_u64(), line["notes_unplayed"].as_u64()), (Some(60), Some(0)));
    assert!(line["peak_dbfs"].as_f64().unwrap() > -40.0);
    assert!(line["seconds"].as_f64().unwrap() < 15.0, "the blower must stop with the piece");
}
