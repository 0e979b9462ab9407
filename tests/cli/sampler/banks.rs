//! These tests play DLS banks and stacks of SoundFonts.

use super::sf2_file::{Storage, font, zone};
use super::{
    FRAMES, assert_levels, assert_pitches, chunk, format_chunk, halves, list, pcm, strikes, tone, words,
};
use crate::support::{Folder, Midi, assert_near};

/// Each connection is a source, a control, a destination, a transform and an amount.
fn articulation(connections: &[([u16; 4], i32)]) -> Vec<u8> {
    let records =
        connections.iter().flat_map(|(fields, amount)| [halves(fields), words(&[(amount << 16) as u32])]);
    let body = [words(&[8, connections.len() as u32]), records.flatten().collect()].concat();
    list("LIST", "lart", &[chunk("art1", &body)])
}

/// Makes a region for some keys. Its root key is the lowest of them, and its gain is in tenths of a decibel.
fn region([low, high]: [u16; 2], wave: u32, gain: i32, own: Vec<u8>) -> Vec<u8> {
    let playback = [words(&[20]), halves(&[low, 0]), words(&[(gain << 16) as u32, 0, 1, 16, 0, 0, FRAMES])];
    let header = chunk("rgnh", &halves(&[low, high, 0, 0, 0, 0]));
    list(
        "LIST",
        "rgn ",
        &[header, chunk("wsmp", &playback.concat()), chunk("wlnk", &words(&[0, 1, wave])), own],
    )
}

/// Makes a bank with a melodic instrument of these parts, and a drum kit. Its waves are 440 Hz in 16 bits, and 1000 Hz
/// in 8.
pub fn dls(regions: &[Vec<u8>], shared: Vec<u8>) -> Vec<u8> {
    let unsigned: Vec<u8> = pcm(&tone(1000.0), 1).iter().map(|byte| byte ^ 0x80).collect();
    let waves = [(2, pcm(&tone(440.0), 2)), (1, unsigned)]
        .map(|(width, data)| list("LIST", "wave", &[format_chunk(width), chunk("data", &data)]));
    let instrument = |bank: u32, regions: &[Vec<u8>], shared: Vec<u8>| {
        let header = chunk("insh", &words(&[regions.len() as u32, bank, 0]));
        list("LIST", "ins ", &[header, list("LIST", "lrgn", regions), shared])
    };
    let kit = instrument(1 << 31, &[region([36, 36], 1, 0, Vec::new())], Vec::new());
    let table = chunk("ptbl", &words(&[8, 2, 0, waves[0].len() as u32]));
    list(
        "RIFF",
        "DLS ",
        &[list("LIST", "lins", &[instrument(0, regions, shared), kit]), table, list("LIST", "wvpl", &waves)],
    )
}

pub fn small_dls() -> Vec<u8> {
    dls(&[region([60, 72], 0, 0, Vec::new())], articulation(&[([1, 0x81, 3, 0], 50)]))
}

#[test]
fn a_dls_bank_plays_its_regions_with_their_gains_and_its_drums() {
    let folder = Folder::new();
    let own = articulation(&[([0, 0, 3, 0], 1200), ([2, 0, 1, 1], 0)]);
    let regions = [
        region([60, 62], 0, 0, Vec::new()),
        region([64, 64], 1, -60, Vec::new()),
        region([65, 65], 0, 0, own),
    ];
    folder.write("a.dls", dls(&regions, Vec::new()));
    let midi = strikes(&[(60, 127), (62, 64), (64, 127), (65, 30)]).note(10, 36, 2.0, 2.4);
    let audio = folder.render(&midi, "-i a.dls --dry");
    assert_pitches(&audio, &[440.0, 493.9, 1000.0, 880.0, 1000.0]);
    assert_levels(&audio, &[-11.9, -6.0, 0.0]);
    assert!(!folder.ok("info a.dls").text().contains("Warnings"));
}

#[test]
fn a_dls_envelope_has_its_times_and_an_unknown_connection_is_told() {
    let folder = Folder::new();
    // The decay takes a second for 96 dB and stops at 75 %, and the release takes two seconds.
    let shared = articulation(&[
        ([0, 0, 0x207, 0], 0),
        ([0, 0, 0x20a, 0], 750),
        ([0, 0, 0x209, 0], 1200),
        ([4, 0, 3, 0], 9),
    ]);
    folder.write("a.dls", dls(&[region([60, 60], 0, 0, Vec::new())], shared));
    let audio = folder.render(&Midi::new().note(1, 60, 0.0, 1.0), "-i a.dls --dry");
    let db = |seconds: f64| audio.rms_db(seconds - 0.01..seconds + 0.01);
    assert_near(db(0.15) - db(0.05), -9.6, 0.5);
    assert_near(db(0.8) - db(0.05), -24.0 + 4.8, 0.5);
    assert_near(db(1.25) - db(0.8), -12.0, 0.5);
    assert!(folder.ok("info a.dls").text().contains("connects source 0x4 to destination 0x3"));
}

#[test]
fn a_preset_comes_from_the_last_font_of_a_stack_that_has_it() {
    let folder = Folder::new();
    let preset = |bank, program, hz| (bank, program, vec![zone(hz, &[])]);
    folder.write("base.sf2", font(&[preset(0, 1, 500.0), preset(0, 2, 600.0)], Storage::Bits16));
    folder.write("top.sf2", font(&[preset(0, 2, 700.0), preset(8, 1, 800.0)], Storage::Bits16));
    folder.write("a.dls", small_dls());
    let midi = strikes(&[(60, 100); 4])
        .program(1, 1, 0.45)
        .program(1, 2, 0.95)
        .control(1, 0, 8, 1.4)
        .program(1, 1, 1.45);
    let audio = folder.render(&midi, "-i base.sf2 --stack top.sf2 --stack a.dls --dry");
    assert_pitches(&audio, &[440.0, 500.0, 700.0, 800.0]);
    folder.fails("render in.mid -i base.sf2 --stack in.mid", 1, "in.mid: --stack takes a SoundFont");
    folder.fails("render in.mid --stack top.sf2", 2, "--stack does not apply");
    folder.fails("render in.mid -i base.sf2 --stack top.sf2 -o top.sf2", 2, "top.sf2");
}

#[test]
fn a_packed_font_is_refused_by_its_packers_name() {
    let folder = Folder::with_note();
    let mut coded = font(&[(0, 0, vec![zone(440.0, &[])])], Storage::Bits16);
    let audio = coded.windows(4).position(|window| window == b"smpl").unwrap() + 8;
    coded[audio..][..4].copy_from_slice(b"wvpk");
    for (packer, bytes) in [
        ("sfArk", [&[0; 26][..], b"sfArk2.10"].concat()),
        ("SFPack", b"SFPK\0\x01".to_vec()),
        ("SF2Pack", coded),
    ] {
        folder.write("font", bytes);
        folder.fails("render a.mid -i ./font", 1, &format!("is packed with {packer}; unpack it"));
    }
}
