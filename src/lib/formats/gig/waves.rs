//! This file reads a GigaStudio file's pool of samples, which may go on in extension files.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::audio::recording::Bytes;
use crate::error::ParseError;
use crate::formats::repairs::Repairs;
use crate::formats::riff::{Chunk, List};
use crate::little_endian::LittleEndian;
use crate::{Error, Result, files};

/// From this file size on, a pool entry's upper half is part of its offset, and not the number of an extension file.
const LARGE_FILE: usize = 1 << 31;
const EXTENSION_ENTRY: usize = 144;

#[derive(Clone, Debug)]
pub(crate) struct Wave {
    pub name: String,
    pub file: PathBuf,
    pub data: Range<usize>,
    /// A wave has 1 or 2 channels.
    pub channels: usize,
    pub rate: u32,
    pub is_24_bit: bool,
    /// If the wave is compressed, each decoded sample moves left by this many bits.
    pub compressed_shift: Option<u32>,
    /// The loop is played this often, or with 0 for ever.
    pub play_count: u32,
}

/// Reads the waves of the file at `path`, which holds `bytes`. A wave that cannot be read is `None`, and is noted in
/// `repairs`.
pub(crate) fn read_waves(bytes: &[u8], path: &Path, repairs: &mut Repairs) -> Result<Vec<Option<Wave>>> {
    let in_file = |fault: ParseError| fault.in_file(path);
    let top = super::root(bytes).and_then(|root| root.children()).map_err(in_file)?;
    let entries = pool_table(&top, bytes.len() >= LARGE_FILE).map_err(in_file)?;
    let mut by_file: Vec<(u32, Vec<(usize, usize)>)> = {
        let mut groups: HashMap<_, Vec<_>> = HashMap::new();
        for (index, &(number, offset)) in entries.iter().enumerate() {
            groups.entry(number).or_default().push((index, offset));
        }
        groups.into_iter().collect()
    };
    by_file.sort();
    let mut waves = vec![None; entries.len()];
    for (number, members) in by_file {
        let mut read_from = |bytes: &[u8], file: &Path, repairs: &mut Repairs| {
            let pool = super::root(bytes).and_then(|root| root.children()?.require(b"wvpl"));
            let pool = pool.map_err(|error| error.in_file(file))?;
            for &(index, offset) in &members {
                match pool.child_at(offset).and_then(|chunk| wave(chunk, file)) {
                    Ok(wave) => waves[index] = Some(wave),
                    Err(fault) => repairs.note("wave", || format!("{}; it is left out", fault.in_file(file))),
                }
            }
            Ok::<_, Error>(())
        };
        if number == 0 {
            read_from(bytes, path, repairs)?;
            continue;
        }
        let file = extension_file(&top, path, number);
        if let Err(error) = Bytes::of_file(&file).and_then(|bytes| read_from(&bytes, &file, repairs)) {
            repairs.note("extension", || format!("{error}; the samples in it are left out"));
        }
    }
    Ok(waves)
}

/// Reads each wave's file number and offset.
fn pool_table(top: &List<'_>, is_large: bool) -> Result<Vec<(u32, usize)>, ParseError> {
    let chunk = top.require(b"ptbl")?;
    let header = chunk.fields(8)?;
    let entries = chunk.body.get(header.u32(0) as usize..).unwrap_or_default();
    let count = header.u32(4) as usize;
    if entries.len() / 4 < count {
        return Err(chunk.fault(format!("is too short for its {count} entries")));
    }
    let is_wide = entries.len() / 8 >= count;
    let entries = LittleEndian(entries);
    let entry = |index: usize| match (entries.u32(8 * index), entries.u32(8 * index + 4)) {
        _ if !is_wide => (0, entries.u32(4 * index) as usize),
        (high, low) if is_large => (0, (u64::from(high) << 32 | u64::from(low)) as usize),
        (number, offset) => (number, offset as usize),
    };
    Ok((0..count).map(entry).collect())
}

/// Returns the path of an extension file. It always lies beside the main file, whatever folder its stated name has.
fn extension_file(top: &List<'_>, path: &Path, number: u32) -> PathBuf {
    let usual = path.with_extension(format!("gx{number:02}"));
    let stated = top.find(b"xfil").map(|chunk| {
        let at = (number as usize - 1).saturating_mul(EXTENSION_ENTRY).saturating_add(4);
        LittleEndian(chunk.body).text(at..at.saturating_add(128))
    });
    let names = stated.into_iter().chain([usual.to_string_lossy().into_owned()]);
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut found = names.filter_map(|name| files::find(folder, name.rsplit(['/', '\\']).next()?));
    found.find(|file| file.is_file()).unwrap_or(usual)
}

fn wave(chunk: Chunk<'_>, file: &Path) -> Result<Wave, ParseError> {
    if &chunk.id != b"wave" {
        return Err(chunk.fault("stands where the pool table expects a wave"));
    }
    let list = chunk.children()?;
    let format_chunk = list.require(b"fmt ")?;
    let format = format_chunk.fields(16)?;
    let tag = format.u16(0);
    let channels = format.u16(2);
    let rate = format.u32(4);
    let bits = format.u16(14);
    if !matches!((tag, channels, rate, bits), (1, 1 | 2, 1.., 16 | 24)) {
        let found = format!("format {tag}, {channels} channels, {bits} bits, {rate} Hz");
        return Err(format_chunk.fault(format!("has {found}, not mono or stereo PCM of 16 or 24 bits")));
    }
    let shift = |packing: LittleEndian<'_>| match packing.u32(0) {
        3.. if bits == 24 => packing.u32(if channels == 1 { 64 } else { 84 }).min(23),
        _ => 0,
    };
    Ok(Wave {
        name: list.list(b"INFO")?.text(b"INAM"),
        file: file.to_owned(),
        data: list.require(b"data")?.range(),
        channels: channels.into(),
        rate,
        is_24_bit: bits == 24,
        compressed_shift: list.find(b"ewav").map(|chunk| shift(LittleEndian(chunk.body))),
        play_count: list.find(b"smpl").map_or(0, |chunk| LittleEndian(chunk.body).u32(56)),
    })
}
