//! This module reads banks of Downloadable Sounds, levels 1 and 2. Their synthesiser is a SoundFont's under other names,
//! so a bank is read into a [`Font`].

mod articulation;

use std::collections::HashSet;
use std::path::Path;

use super::repairs::Repairs;
use super::riff::{Chunk, List};
use super::sf2::{DRUM_BANK, Font, Preset, SampleData, SampleHeader, Zone, generator};
use crate::audio::read::{self, SampleInfo};
use crate::error::ParseError;
use crate::little_endian::LittleEndian;

/// A bank may have this many regions, and as many waves and instruments. A full General MIDI bank has 1,500 regions.
const MAX_ENTRIES: usize = 1 << 17;

/// Returns whether the file is a plain bank. GigaStudio's files are DLS too, but their regions have dimensions.
pub(crate) fn recognises(bytes: &[u8]) -> bool {
    let is_plain = || {
        let top = Chunk::root(bytes, 4).ok().filter(|root| &root.id == b"DLS ")?.children().ok()?;
        let instruments = top.list(b"lins").ok()?;
        let first =
            instruments.all(b"ins ").find_map(|chunk| regions(&chunk.children().ok()?).ok()?.pop())?;
        let region = first.children().ok()?;
        Some(region.find(b"3lnk").is_none() && region.find(b"3prg").is_none())
    };
    is_plain() == Some(true)
}

fn regions<'a>(instrument: &List<'a>) -> Result<Vec<Chunk<'a>>, ParseError> {
    let list = instrument.list(b"lrgn")?;
    Ok(list.all(b"rgn ").chain(list.all(b"rgn2")).collect())
}

struct Wave<'a> {
    name: String,
    chunk: Chunk<'a>,
    info: SampleInfo,
    /// A region without a `wsmp` chunk takes this one.
    playback: Option<Chunk<'a>>,
}

fn wave<'a>(pool: &Chunk<'a>, offset: usize) -> Result<Wave<'a>, ParseError> {
    let chunk = pool.child_at(offset)?;
    let list = chunk.children()?;
    let info = read::probe_chunks(chunk.body).map_err(|fault| chunk.fault(&fault.cause))?;
    if info.channels > 2 || info.rate == 0 {
        return Err(chunk.fault(format!("has {} channels at {} Hz", info.channels, info.rate)));
    }
    Ok(Wave { name: list.list(b"INFO")?.text(b"INAM"), chunk, info, playback: list.find(b"wsmp") })
}

/// Reads the waves in the order of the pool table. A damaged one is an error only if a region names it.
fn waves<'a>(top: &List<'a>) -> Result<Vec<Result<Wave<'a>, ParseError>>, ParseError> {
    let pool = top.require(b"wvpl")?;
    let table = top.require(b"ptbl")?;
    let header = table.fields(8)?;
    let count = header.u32(4) as usize;
    let entries = table.body.get(header.u32(0) as usize..).and_then(|rest| rest.as_chunks().0.get(..count));
    let entries = entries.filter(|_| count <= MAX_ENTRIES);
    let entries = entries.ok_or_else(|| table.fault(format!("cannot hold its {count} entries")))?;
    Ok(entries.iter().map(|&offset| wave(&pool, u32::from_le_bytes(offset) as usize)).collect())
}

/// Returns the bank as a SoundFont numbers it. GS counts its variations in the high byte, and XG and GM2 in the low.
fn bank(header: LittleEndian<'_>) -> u16 {
    match (header.u8(5) & 0x7f, header.u8(4) & 0x7f) {
        _ if header.bit(7, 7) => DRUM_BANK,
        (120, _) => DRUM_BANK,
        (0 | 121, low) => low.into(),
        (high, _) => high.into(),
    }
}

struct Reader<'a> {
    path: &'a Path,
    waves: Vec<Result<Wave<'a>, ParseError>>,
    /// The loop and the root key are a region's own, so each region has a header here.
    samples: Vec<Option<SampleHeader>>,
    repairs: Repairs,
}

/// Reads a bank, and touches no sample data. `path` is named in the warnings.
pub(crate) fn read(bytes: &[u8], path: &Path) -> Result<Font, ParseError> {
    let top = Chunk::root(bytes, 4)?.children()?;
    let mut reader = Reader { path, waves: waves(&top)?, samples: Vec::new(), repairs: Repairs::default() };
    let mut presets = Vec::new();
    let mut instruments = Vec::new();
    let mut taken = HashSet::new();
    for (index, chunk) in top.require(b"lins")?.children()?.all(b"ins ").enumerate() {
        let list = chunk.children()?;
        let header = list.require(b"insh")?.fields(12)?;
        let name = list.list(b"INFO")?.text(b"INAM");
        let (bank, program) = (bank(header), header.u16(8) & 0x7f);
        if !taken.insert((bank, program)) {
            let cause =
                format!("has bank {bank}, program {program} again; only --preset {index} plays '{name}'");
            reader.repairs.note_fault("duplicate", path, chunk.fault(cause));
        }
        let regions = regions(&list)?;
        if index >= MAX_ENTRIES || reader.samples.len() + regions.len() > MAX_ENTRIES {
            return Err(chunk.fault(format!("is over the limit of {MAX_ENTRIES} instruments or regions")));
        }
        let shared = reader.articulated(&list)?.unwrap_or_else(articulation::plain_zone);
        instruments
            .push(regions.iter().map(|region| reader.zone(region, &shared)).collect::<Result<_, _>>()?);
        presets.push(Preset {
            name,
            bank,
            program,
            zones: vec![Zone::of_all_notes(index, [0; generator::COUNT])],
        });
    }
    let info = top.list(b"INFO")?;
    Ok(Font {
        version: 1,
        name: info.text(b"INAM"),
        product: info.text(b"IPRD"),
        engineers: info.text(b"IENG"),
        comment: info.text(b"ICMT"),
        presets,
        instruments,
        samples: reader.samples,
        repairs: reader.repairs,
    })
}

impl Reader<'_> {
    /// Returns a zone with the articulation of an instrument or a region, if that has one.
    fn articulated(&mut self, owner: &List<'_>) -> Result<Option<Zone>, ParseError> {
        let Some(list) = owner.find(b"lar2").or(owner.find(b"lart")) else { return Ok(None) };
        let list = list.children()?;
        let mut zone = articulation::plain_zone();
        for chunk in list.all(b"art1").chain(list.all(b"art2")) {
            articulation::apply(chunk, &mut zone, |fault| {
                self.repairs.note_fault("connection", self.path, fault)
            })?;
        }
        Ok(Some(zone))
    }

    fn zone(&mut self, region: &Chunk<'_>, shared: &Zone) -> Result<Zone, ParseError> {
        let list = region.children()?;
        let mut zone = self.articulated(&list)?.unwrap_or_else(|| shared.clone());
        let header = list.require(b"rgnh")?.fields(12)?;
        let step = |at: usize| header.u16(at).min(127) as u8;
        zone.keys = step(0)..=step(2);
        // Level 1 has no velocity ranges, and its writers leave them at 0.
        zone.velocities = step(4)..=if step(6) == 0 { 127 } else { step(6) };
        zone.generators[generator::EXCLUSIVE_CLASS] = header.i16(10);
        zone.target = self.samples.len();

        let link = list.require(b"wlnk")?;
        let index = link.fields(12)?.u32(8) as usize;
        let wave = self
            .waves
            .get(index)
            .ok_or_else(|| link.fault(format!("names wave {index} of {}", self.waves.len())))?;
        let wave = wave.as_ref().map_err(ParseError::clone)?;
        let mut sample = SampleHeader {
            name: wave.name.clone(),
            data: SampleData::Wave(wave.chunk.range(), Box::new(wave.info.clone())),
            looped: 0..0,
            rate: wave.info.rate,
            root_key: 60,
            correction_cents: 0,
        };
        if let Some(chunk) = list.find(b"wsmp").or(wave.playback) {
            let playback = chunk.fields(20)?;
            sample.root_key = playback.u16(4).min(127) as u8;
            articulation::add_tuning_and_gain(&mut zone, playback.i16(6), playback.i32(8));
            let first_loop = LittleEndian(chunk.body.get(playback.u32(0) as usize..).unwrap_or_default());
            if playback.u32(16) > 0 && first_loop.u32(12) > 0 {
                sample.looped = first_loop.u32(8)..first_loop.u32(8).saturating_add(first_loop.u32(12));
                zone.generators[generator::SAMPLE_MODES] = if first_loop.u32(4) == 1 { 3 } else { 1 };
            }
            if sample.looped.end > wave.info.frames {
                let cause = format!(
                    "has a loop to frame {} of {}; it is cut to fit",
                    sample.looped.end, wave.info.frames
                );
                self.repairs.note_fault("loop", self.path, chunk.fault(cause));
            }
        }
        self.samples.push(Some(sample));
        Ok(zone)
    }
}
