//! A damaged file must give a message that names the place, and never a panic.

use super::gig_file::{Cell, cell, gig, region};
use super::sf2_file::{Storage, Zone, font, zone};
use super::{FRAMES, assert_pitches, strikes, wav};
use crate::support::Folder;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("in.mid", strikes(&[(60, 100)]).bytes());
    folder
}

fn place_of(id: &str, file: &[u8]) -> usize {
    file.windows(4).position(|window| window == id.as_bytes()).unwrap()
}

fn examples() -> [(&'static str, &'static str, Vec<u8>); 3] {
    let cells = [cell(440.0, &[(132, 0xc0)]), Cell { mode: Some(4), ..cell(100.0, &[]) }];
    let zones = vec![Zone { modulators: vec![[0x81, 8, 100, 0, 0]], ..zone(440.0, &[(8, 9000)]) }];
    [
        ("a.sf2", "igen", font(&[(0, 0, zones)], Storage::Bits16)),
        ("a.gig", "3lnk", gig(&[region([0, 127], &[0x81], &cells)])),
        ("a.dls", "art1", super::banks::small_dls()),
    ]
}

#[test]
fn a_chunk_that_is_too_long_is_named_with_its_byte() {
    let folder = folder();
    for (name, id, mut file) in examples() {
        let at = place_of(id, &file);
        folder.write(name, &file[..file.len() - 9]);
        folder.fails(&format!("render in.mid -i {name}"), 1, "is cut short");
        file[at + 7] = 1;
        folder.write(name, file);
        folder.fails(
            &format!("render in.mid -i {name}"),
            1,
            &format!("{name}: byte {at}: the '{id}' chunk is cut short"),
        );
    }
}

#[test]
fn no_damaged_header_makes_it_panic() {
    let folder = folder();
    for (name, _, file) in examples() {
        let first = if name == "a.sf2" { place_of("pdta", &file) } else { 12 };
        for at in (first..file.len().min(first + 760)).step_by(7) {
            let mut damaged = file.clone();
            damaged[at] ^= [0xff, 0x80, 0x7f, 0x01][at % 4];
            folder.write(name, damaged);
            let run = folder.run(&format!("render in.mid -i {name} --tail 0 --rate 8000 -j 1"));
            assert!(matches!(run.code, Some(0 | 1)), "{name}, byte {at}: {}", run.stderr);
        }
    }
}

#[test]
fn a_loop_outside_its_sample_is_told_and_cut_to_fit() {
    let folder = folder();
    folder.write(
        "a.sf2",
        font(&[(0, 0, vec![Zone { looped: [0, 2 * FRAMES], ..zone(440.0, &[]) }])], Storage::Bits16),
    );
    folder.write(
        "a.gig",
        gig(&[region([0, 127], &[], &[Cell { loop_frames: 2 * FRAMES, ..cell(440.0, &[]) }])]),
    );
    folder.write("a.sfz", "\n<region> sample=a.wav loop_mode=loop_continuous loop_end=17640");
    folder.write("a.wav", wav(440.0));
    for (name, place) in [("a.sf2", "a.sf2: byte "), ("a.gig", "a.gig: byte "), ("a.sfz", "a.sfz:2: ")] {
        let warnings = folder.ok(&format!("render in.mid -i {name}")).stderr;
        assert!(
            [place, "17640", "it is cut to fit"].iter().all(|part| warnings.contains(part)),
            "{warnings}"
        );
        let audio = folder.render(&strikes(&[(60, 100)]), &format!("-i {name} --dry"));
        assert!(audio.rms_db(0.25..0.35) > audio.rms_db(0.05..0.15) - 0.1);
    }
}

#[test]
fn a_damaged_compressed_block_is_named() {
    let (folder, mut file) = (folder(), examples()[1].2.clone());
    let at = file.windows(4).rposition(|window| window == b"data").unwrap() + 8;
    file[at] = 9;
    folder.write("a.gig", file);
    let message = format!("a.gig: byte {at}: a compressed block has the unknown mode 9");
    folder.fails("render in.mid -i a.gig", 1, &message);
    assert!(folder.ok("render in.mid -i a.gig --skip-missing").stderr.contains(&message));
}

#[test]
fn a_sample_that_cannot_be_decoded_fails_only_a_piece_that_plays_it() {
    let folder = folder();
    folder.write("a.wav", wav(440.0));
    folder.write("b.wav", "version https://git-lfs");
    folder.write("a.sfz", "<region> key=60 sample=a.wav\n<region> key=61 sample=b.wav");
    assert!(folder.ok("render in.mid -i a.sfz").stderr.contains("a.sfz:2: b.wav: not a WAV"));
    folder.fails("render in.mid -i a.sfz --transpose 1", 1, "run 'git lfs pull'; --skip-missing plays on");
}

#[test]
fn an_include_cycle_or_a_missing_include_is_named_with_its_line() {
    let folder = folder();
    folder.write("a.sfz", "#include \"b.txt\"");
    folder.fails("render in.mid -i a.sfz", 1, "a.sfz:1: #include: there is no file 'b.txt'");
    folder.write("b.txt", "<region> sample=*sine\n#include \"A.SFZ\"");
    folder.fails("render in.mid -i a.sfz", 1, "b.txt:2: #include: 'A.SFZ' includes itself");
}

#[test]
fn missing_samples_cost_one_warning_unless_none_is_left() {
    let folder = folder();
    folder.write("a.sfz", "<region> sample=a.wav\n<region> sample=b.wav\n<region> sample=c.wav");
    folder.fails("render in.mid -i a.sfz", 1, "a.sfz:1: there is no file 'a.wav'");
    folder.write("a.wav", wav(440.0));
    let warnings = folder.ok("render in.mid -i a.sfz").stderr;
    assert!(
        warnings.contains("a.sfz:2: there is no file 'b.wav'; its regions are silent (and 1 more like it)")
    );
    assert_pitches(&folder.render(&strikes(&[(60, 100)]), "-i a.sfz"), &[440.0]);
}
