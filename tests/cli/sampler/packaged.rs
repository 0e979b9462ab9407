//! Debian's `fluid-soundfont-gm` and `openttd-openmsx`.

use crate::support::Folder;

#[test]
#[ignore = "needs the Debian packages fluid-soundfont-gm and openttd-openmsx"]
fn a_whole_soundtrack_renders_without_clipping_or_hanging_notes() {
    let folder = Folder::new();
    let call = "render /usr/share/games/openttd/baseset/openmsx -i /usr/share/sounds/sf2/FluidR3_GM.sf2";
    let lines = folder.ok(&format!("{call} -o out/ --rate 16000 --bits 16 --no-limiter --json")).json();
    assert!(lines.len() > 30);
    for line in lines {
        let piece = folder.ok(&format!("info {} --json", line["input"].as_str().unwrap())).json().remove(0);
        let tail = line["seconds"].as_f64().unwrap() - piece["seconds"].as_f64().unwrap();
        // The font's longest releases ring for some 17 s; a hanging note would last 30.
        assert!((-30.0..0.0).contains(&line["peak_dbfs"].as_f64().unwrap()) && tail < 25.0, "{line}");
    }
}
