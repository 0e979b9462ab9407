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

/// Returns a WAV file of two channels of 32 bits. Their difference needs 33, and the signal changes its kind as it goes.
fn wide_wav() -> Vec<u8> {
    use super::{chunk, halves, list, words};
    let frame = |index: i32| {
        let wave = ((f64::from(index) * 0.03).sin() * 2.1e9) as i32;
        let noise = index.wrapping_mul(index).wrapping_mul(747_796_405) >> 12;
        [[wave, -wave], [wave + noise, wave], [wave & !0xff, noise], [wave, wave / 2 + noise]]
            [index as usize / 8192]
    };
    let data: Vec<u8> = (0..32_768).flat_map(frame).flat_map(i32::to_le_bytes).collect();
    let format = [halves(&[1, 2]), words(&[48_000, 384_000]), halves(&[8, 32])].concat();
    list("RIFF", "WAVE", &[chunk("fmt ", &format), chunk("data", &data)])
}

#[test]
#[ignore = "needs Debian's flac"]
fn whatever_the_flac_program_writes_plays_as_its_wav_does() {
    let folder = Folder::new();
    let play = |name: &str| {
        folder.write("a.sfz", format!("<region> sample={name}"));
        folder.render(&super::strikes(&[(60, 100)]), "-i a.sfz");
        folder.read("out.wav")
    };
    folder.write("32.wav", wide_wav());
    folder.write("24.wav", super::wav(440.0));
    for source in ["32.wav", "24.wav"] {
        for options in ["-0", "-8 -p", "--lax -l 32 -b 65535", "--lax -b 17 -l 0", "--ogg"] {
            let run = folder.shell(&format!("flac -s -f {options} -o coded {source}"));
            assert_eq!(run.code, Some(0), "{}", run.stderr);
            assert!(play("coded") == play(source), "{source} {options}");
        }
    }
}
