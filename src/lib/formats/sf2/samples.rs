//! This file reads a SoundFont's sample headers, and checks them against the sample data.

use super::read::Table;
use super::{SampleData, SampleHeader};
use crate::error::ParseError;
use crate::formats::riff::List;

const IN_ROM: u16 = 0x8000;
const IS_VORBIS: u16 = 0x10;

/// These are the samples, and for each of them what is wrong with its loop.
type Samples = (Vec<Option<SampleHeader>>, Vec<Option<ParseError>>);

pub(super) fn has_vorbis(tables: &List<'_>) -> Result<bool, ParseError> {
    let headers = Table::<46>::new(tables, b"shdr")?;
    Ok((0..headers.count()).any(|index| headers.fields(index).u16(44) & IS_VORBIS != 0))
}

pub(super) fn read(
    data: &List<'_>,
    tables: &List<'_>,
    note: &mut impl FnMut(&'static str, ParseError),
) -> Result<Samples, ParseError> {
    let headers = Table::<46>::new(tables, b"shdr")?;
    let words = data.find(b"smpl").map_or(0..0, |chunk| chunk.range());
    let low_bytes = data.find(b"sm24").map(|chunk| chunk.range()).filter(|low| low.len() >= words.len() / 2);
    let sample = |index: usize| {
        let header = headers.fields(index);
        let name = header.text(0..20);
        let fault = |cause: String| headers.fault(index, format!("sample '{name}' {cause}"));
        let [start, end, loop_start, loop_end, rate] = [20, 24, 28, 32, 36].map(|at| header.u32(at));
        let is_vorbis = header.u16(44) & IS_VORBIS != 0;
        let unit = if is_vorbis { 1 } else { 2 };
        if header.u16(44) & IN_ROM != 0 {
            note("rom", fault("lies in a sound card's ROM, and is left out".into()));
            return (None, None);
        }
        if start >= end || end as usize > words.len() / unit {
            let length = words.len() / unit;
            note("extent", fault(format!("runs from {start} to {end} of {length}, and is left out")));
            return (None, None);
        }
        let bytes = words.start + start as usize * unit..words.start + end as usize * unit;
        let mut looped = loop_start..loop_end;
        let mut bad_loop = None;
        if !is_vorbis {
            let inside = |point: u32| point.clamp(start, end) - start;
            looped = inside(loop_start.min(loop_end))..inside(loop_start.max(loop_end));
            if loop_start < start || loop_end > end || loop_start >= loop_end {
                let remedy = if looped.is_empty() { "the whole sample loops" } else { "it is cut to fit" };
                let cause =
                    format!("has a loop from {loop_start} to {loop_end}, not within {start} to {end}");
                bad_loop = Some(fault(format!("{cause}; {remedy}")));
            }
            if looped.is_empty() {
                looped = 0..end - start;
            }
        }
        if rate == 0 {
            note("rate", fault("has no sample rate; 44100 Hz is taken".into()));
        }
        let data = match &low_bytes {
            _ if is_vorbis => SampleData::Vorbis(bytes),
            Some(low) => SampleData::WordsAndBytes(bytes, low.start + start as usize),
            None => SampleData::Words(bytes),
        };
        let sample = SampleHeader {
            name,
            data,
            looped,
            rate: if rate == 0 { 44_100 } else { rate },
            // 255 marks a sound without pitch.
            root_key: Some(header.u8(40)).filter(|&key| key < 128).unwrap_or(60),
            correction_cents: header.u8(41).cast_signed(),
        };
        (Some(sample), bad_loop)
    };
    Ok((0..headers.count()).map(sample).unzip())
}
