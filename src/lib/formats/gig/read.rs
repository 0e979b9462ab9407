//! This file reads the instruments of a GigaStudio file, with their regions and dimensions.

use super::{
    Articulation, Cell, Controller, ControllerTrigger, Dimension, DimensionKind, Gig, Info, Instrument, Loop,
    MAX_DIMENSIONS, Region,
};
use crate::error::ParseError;
use crate::formats::riff::{Chunk, List};
use crate::little_endian::LittleEndian;

const CONTROLLER_TRIGGER_RULE: [u8; 2] = [4, 16];
const MAX_TRIGGERS: u8 = 32;

/// Reads the instruments, and touches no sample data.
pub(crate) fn read(bytes: &[u8]) -> Result<Gig, ParseError> {
    let top = super::root(bytes)?.children()?;
    let version = top.find(b"vers").map_or(2, |chunk| LittleEndian(chunk.body).u16(2)).max(2);
    let info = info(&top, &Info::default())?;
    let instruments = top.require(b"lins")?.children()?;
    let instruments = instruments.all(b"ins ").map(|chunk| instrument(chunk, version, &info));
    Ok(Gig { version: version.into(), instruments: instruments.collect::<Result<_, _>>()?, info })
}

fn info(owner: &List<'_>, outer: &Info) -> Result<Info, ParseError> {
    let list = owner.list(b"INFO")?;
    let text =
        |id, fallback: &String| Some(list.text(id)).filter(|own| !own.is_empty()).unwrap_or(fallback.clone());
    Ok(Info {
        name: list.text(b"INAM"),
        product: text(b"IPRD", &outer.product),
        artists: text(b"IART", &outer.artists),
        comment: text(b"ICMT", &outer.comment),
        keywords: text(b"IKEY", &outer.keywords),
    })
}

fn instrument(chunk: Chunk<'_>, version: u16, outer: &Info) -> Result<Instrument, ParseError> {
    let list = chunk.children()?;
    let settings = list.list(b"lart")?.find(b"3ewg").map(|chunk| chunk.fields(12)).transpose()?;
    let regions = list.list(b"lrgn")?;
    let regions = regions.all(b"rgn ").chain(regions.all(b"rgn2")).map(|chunk| region(chunk, version));
    Ok(Instrument {
        info: info(&list, outer)?,
        is_drum: list.require(b"insh")?.fields(12)?.bit(7, 7),
        fine_tune_cents: settings.map_or(0, |settings| settings.i16(6)),
        bend_semitones: settings.map_or(2, |settings| settings.i16(8)),
        keyswitches: settings.map_or(0..=0, |settings| settings.u8(10) >> 1..=settings.u8(11).min(127)),
        triggers: settings.map(triggers).unwrap_or_default(),
        regions: regions.collect::<Result<_, _>>()?,
    })
}

fn triggers(settings: LittleEndian<'_>) -> Vec<ControllerTrigger> {
    let is_the_rule = [settings.u8(32), settings.u8(33)] == CONTROLLER_TRIGGER_RULE;
    let count = if is_the_rule { settings.u8(36).min(MAX_TRIGGERS) } else { 0 };
    let trigger = |at: usize| ControllerTrigger {
        controller: settings.u8(40),
        threshold: settings.u8(at),
        is_descending: settings.u8(at + 1) != 0,
        key: settings.u8(at + 3).min(127),
        velocity: match settings.u8(at + 5) {
            _ if settings.u8(at + 4) != 0 => 0,
            // This dimension follows the pedal's speed.
            255 => 100,
            velocity => velocity.clamp(1, 127),
        },
    };
    (0..usize::from(count)).map(|index| trigger(46 + 8 * index)).collect()
}

fn region(chunk: Chunk<'_>, version: u16) -> Result<Region, ParseError> {
    let list = chunk.children()?;
    let header = list.require(b"rgnh")?.fields(12)?;
    let Some(link_chunk) = list.find(b"3lnk") else {
        return Err(chunk.fault("holds no '3lnk'"));
    };
    let slots = if version > 2 { MAX_DIMENSIONS } else { 5 };
    let waves_at = 4 + 8 * slots;
    let links = link_chunk.fields(waves_at + 4)?;
    let mut dimensions = Vec::new();
    let mut shift = 0;
    for at in (0..slots).map(|slot| 4 + 8 * slot).filter(|&at| links.u8(at) != 0) {
        let bits = u32::from(links.u8(at + 1));
        if shift + bits > 8 {
            return Err(link_chunk.fault("has dimensions of more than 8 bits in all"));
        }
        let zones = Some(usize::from(links.u8(at + 4))).filter(|&zones| version > 2 && zones > 0);
        let zones = zones.unwrap_or(usize::MAX).min(1 << bits);
        dimensions.push(Dimension { kind: dimension_kind(links.u8(at)), shift, zones });
        shift += bits;
    }
    let cells = list.require(b"3prg")?.children()?;
    let cells = cells.all(b"3ewl").take(1 << shift).enumerate().map(|(index, chunk)| {
        let at = waves_at + 4 * index;
        cell(chunk, u32::try_from(link_chunk.fields(at + 4)?.i32(at)).ok())
    });
    let cells: Vec<_> = cells.collect::<Result<_, _>>()?;
    if cells.is_empty() {
        return Err(chunk.fault("holds no '3ewl'"));
    }
    let key = |at| header.u16(at).min(128) as u8;
    Ok(Region { keys: key(0)..=key(2).min(127), key_group: header.u16(10), dimensions, cells })
}

fn dimension_kind(code: u8) -> DimensionKind {
    match code {
        0x30..=0x33 => DimensionKind::Controlled(Controller::Number(code - 0x30 + 80)),
        ..=0x7f => DimensionKind::Controlled(Controller::Number(code)),
        0x81 => DimensionKind::Layer,
        0x82 => DimensionKind::Velocity,
        0x83 => DimensionKind::Controlled(Controller::Pressure),
        0x84 => DimensionKind::ReleaseTrigger,
        0x85 => DimensionKind::Keyswitch,
        0x86 => DimensionKind::RegionRoundRobin,
        0x87 => DimensionKind::Random,
        0x89 => DimensionKind::ChannelRoundRobin,
        _ => DimensionKind::Fixed,
    }
}

fn cell(chunk: Chunk<'_>, wave: Option<u32>) -> Result<Cell, ParseError> {
    const NO_SAMPLE_CHUNK: [u8; 6] = [0, 0, 0, 0, 60, 0];
    let list = chunk.children()?;
    let sample = list.find(b"wsmp").map_or(Ok(LittleEndian(&NO_SAMPLE_CHUNK)), |chunk| chunk.fields(20))?;
    let loop_field = |at: usize| sample.u32((sample.u32(0) as usize).saturating_add(at));
    let frames = loop_field(8)..loop_field(8).saturating_add(loop_field(12));
    Ok(Cell {
        at: chunk.at,
        wave,
        root_key: sample.u16(4),
        fine_tune_cents: sample.i16(6),
        gain_db: (sample.i32(8) as f32 / -655_360.0).min(60.0),
        crossfade: sample.u32(12).to_le_bytes(),
        looped: (sample.u32(16) > 0 && !frames.is_empty()).then(|| Loop { frames, kind: loop_field(4) }),
        articulation: Articulation::read(&list)?,
    })
}
