//! This file reads a SoundFont's chunks into a [`Font`].

use std::ops::Range;
use std::path::Path;

use super::zones::Level;
use super::{Font, Preset, generator, samples};
use crate::error::ParseError;
use crate::formats::repairs::Repairs;
use crate::formats::riff::{Chunk, List};
use crate::little_endian::LittleEndian;

/// One preset may have this many zones through all its instruments, since each note looks at them all.
const MAX_LAYERS: usize = 200_000;

/// A table is a chunk of equal records, the last of which only ends the one before.
pub(super) struct Table<'a, const N: usize> {
    chunk: Chunk<'a>,
    pub records: &'a [[u8; N]],
}

impl<'a, const N: usize> Table<'a, N> {
    /// The format's indices have 16 bits, so no real table has more records than this.
    const MAX_RECORDS: usize = 1 << 17;

    pub fn new(list: &List<'a>, id: &'static [u8; 4]) -> Result<Self, ParseError> {
        let chunk = list.require(id)?;
        match chunk.body.as_chunks() {
            (records, []) if records.len() <= Self::MAX_RECORDS => Ok(Self { chunk, records }),
            (_, []) => Err(chunk.fault(format!("has more than {} records", Self::MAX_RECORDS))),
            _ => Err(chunk.fault(format!("has {} bytes, not a multiple of {N}", chunk.body.len()))),
        }
    }

    /// Returns the number of records, not counting the last.
    pub fn count(&self) -> usize {
        self.records.len().saturating_sub(1)
    }

    pub fn fields(&self, index: usize) -> LittleEndian<'a> {
        LittleEndian(&self.records[index])
    }

    pub fn fault(&self, index: usize, cause: String) -> ParseError {
        ParseError::at_byte(self.chunk.range().start + index * N, cause)
    }

    /// Returns the records of another table that this one owns, by the index at `field` here and in the next record.
    pub fn span(&self, index: usize, field: usize, available: usize) -> Result<Range<usize>, ParseError> {
        let [first, end] = [index, index + 1].map(|index| usize::from(self.fields(index).u16(field)));
        if first <= end && end <= available {
            return Ok(first..end);
        }
        let name = self.chunk.id.escape_ascii();
        let cause = format!("record {index} of '{name}' owns entries {first} to {end} of {available}");
        Err(self.fault(index, cause))
    }
}

/// Reads a font, and touches no sample data. `path` is named in the warnings.
pub(crate) fn read(bytes: &[u8], path: &Path) -> Result<Font, ParseError> {
    let packed = |packer| {
        ParseError::whole(format!("this SoundFont is packed with {packer}; unpack it to an .sf2 first"))
    };
    if let Some(packer) = super::packer(bytes) {
        return Err(packed(packer));
    }
    let top = Chunk::root(bytes, 4)?.children()?;
    let info = top.list(b"INFO")?;
    let tables = top.require(b"pdta")?.children()?;
    let version = info.find(b"ifil").map_or(2, |chunk| LittleEndian(chunk.body).u16(0));
    if !(2..=3).contains(&version) {
        return Err(ParseError::whole(format!("this is SoundFont version {version}; 2 and 3 can be read")));
    }
    // SF2Pack keeps a font's headers, and puts one compressed file in the place of all its samples.
    let audio = top.list(b"sdta")?.find(b"smpl").map_or(&[][..], |chunk| chunk.body);
    let is_coded = [b"fLaC", b"wvpk", b"OggS", b"MAC "].iter().any(|mark| audio.starts_with(*mark));
    if is_coded && !samples::has_vorbis(&tables)? || crate::files::has_extension(path, &["sf2pack"]) {
        return Err(packed("SF2Pack"));
    }
    let mut repairs = Repairs::default();
    let mut note = |kind, fault| repairs.note_fault(kind, path, fault);
    let (samples, mut bad_loops) = samples::read(&top.list(b"sdta")?, &tables, &mut note)?;

    let headers = Table::<22>::new(&tables, b"inst")?;
    let level = Level::instruments(&tables)?;
    let mut instruments = Vec::new();
    for index in 0..headers.count() {
        let mut zones = level.zones(headers.span(index, 20, level.count())?, samples.len(), &mut note)?;
        zones.retain(|zone| samples[zone.target].is_some());
        // Many samples that never loop have nonsense for loop points.
        let looping = zones.iter().filter(|zone| zone.generators[generator::SAMPLE_MODES] & 1 == 1);
        looping.filter_map(|zone| bad_loops[zone.target].take()).for_each(|fault| note("loop", fault));
        instruments.push(zones);
    }

    let headers = Table::<38>::new(&tables, b"phdr")?;
    let level = Level::presets(&tables)?;
    let mut presets = Vec::new();
    let mut taken = std::collections::HashSet::new();
    for index in 0..headers.count() {
        let header = headers.fields(index);
        let name = header.text(0..20);
        let program = header.u16(20);
        let bank = header.u16(22);
        if !taken.insert((bank, program)) {
            let cause =
                format!("bank {bank}, program {program} is taken; only --preset {index} plays '{name}'");
            note("duplicate", headers.fault(index, cause));
        }
        let zones = level.zones(headers.span(index, 24, level.count())?, instruments.len(), &mut note)?;
        if zones.iter().map(|zone| instruments[zone.target].len()).sum::<usize>() > MAX_LAYERS {
            return Err(
                headers.fault(index, format!("preset '{name}' is over the limit of {MAX_LAYERS} zones"))
            );
        }
        presets.push(Preset { name, bank, program, zones });
    }
    Ok(Font {
        version: version.into(),
        name: info.text(b"INAM"),
        product: info.text(b"IPRD"),
        engineers: info.text(b"IENG"),
        comment: info.text(b"ICMT"),
        presets,
        instruments,
        samples,
        repairs,
    })
}
