//! These tests play Debian's `fluid-soundfont-gm` and `openttd-openmsx`.

use crate::support::{Folder, names_in};

#[test]
#[ignore = "needs the Debian packages fluid-soundfont-gm and openttd-openmsx"]
fn songs_of_a_soundtrack_render_without_clipping_or_hanging_notes() {
    let folder = Folder::new();
    let soundtrack = "/usr/share/games/openttd/baseset/openmsx";
    let names = names_in(soundtrack.as_ref()).into_iter().filter(|name| name.ends_with(".mid"));
    // All of them would take a test build over a minute.
    let songs: Vec<_> = names.step_by(5).map(|name| format!("{soundtrack}/{name}")).collect();
    let call = format!("render {} -i /usr/share/sounds/sf2/FluidR3_GM.sf2", songs.join(" "));
    let lines = folder.ok(&format!("{call} -o out/ --rate 16000 --bits 16 --no-limiter --json")).json();
    assert!(lines.len() > 5);
    for line in lines {
        let piece = folder.ok(&format!("info {} --json", line["input"].as_str().unwrap())).json().remove(0);
        let tail = line["seconds"].as_f64().unwrap() - piece["seconds"].as_f64().unwrap();
        // The font's longest releases ring for some 17 s; a hanging note would last 30.
        assert!((-30.0..0.0).contains(&line["peak_dbfs"].as_f64().unwrap()) && tail < 25.0, "{line}");
    }
}
