//! This module writes SoundFonts in which each preset has an instrument of its own.

use super::{FRAMES, OGG_TONE, RATE, chunk, halves, list, pcm, tone, words};

pub const CUTOFF: u16 = 8;
pub const PAN: u16 = 17;
pub const RELEASE: u16 = 38;
pub const KEYS: u16 = 43;
pub const ATTENUATION: u16 = 48;
pub const FINE_TUNE: u16 = 52;
pub const MODES: u16 = 54;
pub const CLASS: u16 = 57;

#[derive(Clone)]
pub struct Zone {
    pub hz: f64,
    pub generators: Vec<(u16, i16)>,
    pub modulators: Vec<[u16; 5]>,
    pub looped: [u32; 2],
}

/// Returns a zone that is looped, with its root on key 60.
pub fn zone(hz: f64, generators: &[(u16, i16)]) -> Zone {
    Zone { hz, generators: [&[(MODES, 1)], generators].concat(), modulators: Vec::new(), looped: [0, FRAMES] }
}

pub fn keys(low: i16, high: i16) -> (u16, i16) {
    (KEYS, low | high << 8)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Bits16,
    Bits24,
    /// A Vorbis sample is always at 441 Hz.
    Vorbis,
}

fn name(text: String) -> Vec<u8> {
    text.bytes().chain([0; 20]).take(20).collect()
}

/// Returns a font. Each preset is a bank, a program and zones.
pub fn font(presets: &[(u16, u16, Vec<Zone>)], storage: Storage) -> Vec<u8> {
    let [mut phdr, mut pbag, mut pgen, mut inst, mut ibag, mut imod, mut igen, mut shdr, mut high, mut low] =
        [const { Vec::<u8>::new() }; 10];
    let last = (0, 0, Vec::new());
    for (index, (bank, program, zones)) in (0..).zip(presets.iter().chain([&last])) {
        phdr.extend(
            [name(format!("Preset {index}")), halves(&[*program, *bank, index]), vec![0; 12]].concat(),
        );
        pbag.extend(halves(&[index, 0]));
        pgen.extend(halves(&[41, index]));
        inst.extend([name(String::new()), halves(&[ibag.len() as u16 / 4])].concat());
        for zone in zones {
            ibag.extend(halves(&[igen.len() as u16 / 4, imod.len() as u16 / 10]));
            igen.extend(zone.generators.iter().flat_map(|&(number, value)| halves(&[number, value as u16])));
            igen.extend(halves(&[53, shdr.len() as u16 / 46]));
            imod.extend(halves(zone.modulators.as_flattened()));
            let (start, [loop_start, loop_end]) = (high.len() as u32, zone.looped);
            let (places, kind) = if storage == Storage::Vorbis {
                high.extend(OGG_TONE);
                ([start, high.len() as u32, loop_start, loop_end], 0x11)
            } else {
                high.extend(pcm(&tone(zone.hz), 2));
                low.extend(tone(zone.hz).iter().map(|&sample| sample as u8));
                ([0, FRAMES, loop_start, loop_end].map(|frame| start / 2 + frame), 1)
            };
            shdr.extend(
                [name(format!("{} Hz", zone.hz)), words(&places), words(&[RATE]), halves(&[60, 0, kind])]
                    .concat(),
            );
        }
    }
    ibag.extend(halves(&[igen.len() as u16 / 4, imod.len() as u16 / 10]));
    let ended = |table: Vec<u8>, size: usize| [table, vec![0; size]].concat();
    let tables = [
        ("phdr", phdr),
        ("pbag", pbag),
        ("pmod", vec![0; 10]),
        ("pgen", pgen),
        ("inst", inst),
        ("ibag", ibag),
        ("imod", ended(imod, 10)),
        ("igen", ended(igen, 4)),
        ("shdr", ended(shdr, 46)),
    ];
    let data =
        [chunk("smpl", &high), if storage == Storage::Bits24 { chunk("sm24", &low) } else { Vec::new() }];
    let info = list("LIST", "INFO", &[chunk("ifil", &halves(&[2, 4])), chunk("INAM", b"Test\0\0")]);
    let tables = list("LIST", "pdta", &tables.map(|(id, table)| chunk(id, &table)));
    list("RIFF", "sfbk", &[info, list("LIST", "sdta", &data), tables])
}
