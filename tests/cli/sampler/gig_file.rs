//! This module writes gig files of version 3, with one instrument.

use super::{FRAMES, chunk, format_chunk, halves, list, pcm, tone, words};

#[derive(Clone)]
pub struct Cell {
    pub hz: f64,
    pub loop_frames: u32,
    /// These are bytes of `3ewa`, by offset.
    pub bytes: Vec<(usize, u8)>,
    /// This is a compression mode, or `None` for plain 16 bits.
    pub mode: Option<u8>,
}

pub fn cell(hz: f64, bytes: &[(usize, u8)]) -> Cell {
    Cell { hz, loop_frames: FRAMES, bytes: bytes.to_vec(), mode: None }
}

pub struct Region {
    pub keys: [u16; 2],
    pub key_group: u16,
    /// Each dimension has two zones.
    pub dimensions: Vec<u8>,
    pub cells: Vec<Cell>,
}

pub fn region(keys: [u16; 2], dimensions: &[u8], cells: &[Cell]) -> Region {
    Region { keys, key_group: 0, dimensions: dimensions.to_vec(), cells: cells.to_vec() }
}

/// Returns an articulation with no envelope to speak of, no LFO, no filter, and a straight velocity curve.
fn articulation(cell: &Cell) -> Vec<u8> {
    let mut bytes = vec![0; 148];
    for at in [8, 28, 32, 40, 52, 56] {
        bytes[at..at + 4].copy_from_slice(&i32::MIN.to_le_bytes());
    }
    [80, 88].into_iter().for_each(|at| bytes[at..at + 4].copy_from_slice(&i32::MAX.to_le_bytes()));
    [38, 62].into_iter().for_each(|at| bytes[at..at + 2].copy_from_slice(&1000_u16.to_le_bytes()));
    (bytes[96], bytes[97], bytes[128], bytes[138]) = (5, 9, 8, 9);
    cell.bytes.iter().for_each(|&(at, value)| bytes[at] = value);
    bytes
}

fn compressed(samples: &[i32], mode: u8) -> Vec<u8> {
    let (bits, is_wide) = ([16, 8, 24, 16, 12, 8][usize::from(mode)], mode >= 2);
    let samples: Vec<_> = samples.iter().map(|sample| if is_wide { *sample } else { sample >> 8 }).collect();
    // The tone's end leads into its start.
    let before = |at: usize, back: usize| samples[(at + samples.len() - back) % samples.len()];
    let block = |frames: &[usize]| {
        let [a, b, c, d] = [1, 2, 3, 4].map(|back| before(frames[0], back));
        let header = match mode {
            0 | 2 => Vec::new(),
            1 => halves(&[a as u16, (b - a) as u16]),
            _ => pcm(&[a, b, c - a, d - b - (c - a)], 3),
        };
        let residue = |&at: &usize| match mode {
            0 | 2 => samples[at],
            1 => samples[at] - 2 * before(at, 1) + before(at, 2),
            _ => 2 * before(at, 1) - 2 * before(at, 3) + before(at, 4) - samples[at],
        };
        let stream: Vec<_> =
            frames.iter().map(residue).flat_map(|value| (0..bits).map(move |bit| value >> bit & 1)).collect();
        let bytes =
            stream.chunks(8).map(|bits| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | bit as u8));
        [vec![mode], header, bytes.collect()].concat()
    };
    (0..samples.len()).collect::<Vec<_>>().chunks(if is_wide { 256 } else { 2048 }).flat_map(block).collect()
}

fn wave(cell: &Cell) -> Vec<u8> {
    let chunks = match cell.mode {
        None => vec![format_chunk(2), chunk("data", &pcm(&tone(cell.hz), 2))],
        Some(mode) => {
            let data = chunk("data", &compressed(&tone(cell.hz), mode));
            vec![format_chunk(if mode >= 2 { 3 } else { 2 }), data, chunk("ewav", &[0; 4])]
        }
    };
    list("LIST", "wave", &chunks)
}

/// Returns a file whose keyswitches are the keys 24 and 25.
pub fn gig(regions: &[Region]) -> Vec<u8> {
    let (mut waves, mut offsets) = (Vec::<Vec<u8>>::new(), Vec::new());
    let mut region = |region: &Region| {
        let mut slots: Vec<_> =
            region.dimensions.iter().flat_map(|&kind| [kind, 1, 0, 0, 2, 0, 0, 0]).collect();
        slots.resize(64, 0);
        let (mut links, mut cells) = ([words(&[region.cells.len() as u32]), slots].concat(), Vec::new());
        for cell in &region.cells {
            links.extend(words(&[waves.len() as u32]));
            offsets.extend([0, waves.iter().map(Vec::len).sum::<usize>() as u32]);
            waves.push(wave(cell));
            let sample = words(&[20, 60, 0, 0, u32::from(cell.loop_frames > 0), 16, 0, 0, cell.loop_frames]);
            cells.push(list("LIST", "3ewl", &[chunk("wsmp", &sample), chunk("3ewa", &articulation(cell))]));
        }
        let header = halves(&[region.keys[0], region.keys[1], 0, 127, 0, region.key_group]);
        list("LIST", "rgn ", &[chunk("rgnh", &header), chunk("3lnk", &links), list("LIST", "3prg", &cells)])
    };
    let instrument = [
        list("LIST", "INFO", &[chunk("INAM", b"Fl\xf6te\0")]),
        chunk("insh", &words(&[regions.len() as u32, 0, 0])),
        list("LIST", "lart", &[chunk("3ewg", &halves(&[0, 0, 0, 0, 2, (24 << 1) | (25 << 8)]))]),
        list("LIST", "lrgn", &regions.iter().map(&mut region).collect::<Vec<_>>()),
    ];
    let table = chunk("ptbl", &[words(&[8, waves.len() as u32]), words(&offsets)].concat());
    let instruments = list("LIST", "lins", &[list("LIST", "ins ", &instrument)]);
    list(
        "RIFF",
        "DLS ",
        &[chunk("vers", &halves(&[0, 3, 0, 0])), instruments, table, list("LIST", "wvpl", &waves)],
    )
}
