//! A SoundFont's modulators lead from controllers, through curves, to generators or to each other.

use super::generator::{self, *};
use crate::little_endian::LittleEndian;

const IS_LINK: u16 = 0x8000;
const DEEPEST_CHAIN: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    /// With no input, the value is always 1.
    None,
    Velocity,
    Key,
    KeyPressure,
    ChannelPressure,
    Bend,
    BendRange,
    Controller(u8),
    /// The input is the sum of the modulators that feed this one.
    Link,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Curve {
    Linear,
    Concave,
    Convex,
    Switch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ModulatorSource {
    pub input: Input,
    pub curve: Curve,
    pub is_falling: bool,
    pub is_bipolar: bool,
}

impl ModulatorSource {
    pub const NONE: Self = Self::rising(Input::None);

    const fn rising(input: Input) -> Self {
        Self { input, curve: Curve::Linear, is_falling: false, is_bipolar: false }
    }

    const fn loudness(input: Input) -> Self {
        Self { curve: Curve::Concave, is_falling: true, ..Self::rising(input) }
    }

    const fn centred(input: Input) -> Self {
        Self { is_bipolar: true, ..Self::rising(input) }
    }

    /// Decodes a source, or returns `None` for one that the format forbids or does not know.
    fn decode(code: u16) -> Option<Self> {
        let input = match (code & 0x80 != 0, code as u8 & 0x7f) {
            (true, 0 | 6 | 32 | 38 | 98..=101 | 120..) => return None,
            (true, number) => Input::Controller(number),
            (_, 0) => Input::None,
            (_, 2) => Input::Velocity,
            (_, 3) => Input::Key,
            (_, 10) => Input::KeyPressure,
            (_, 13) => Input::ChannelPressure,
            (_, 14) => Input::Bend,
            (_, 16) => Input::BendRange,
            (_, 127) => Input::Link,
            _ => return None,
        };
        let curves = [Curve::Linear, Curve::Concave, Curve::Convex, Curve::Switch];
        let curve = *curves.get(usize::from(code >> 10))?;
        Some(Self { input, curve, is_falling: code & 0x100 != 0, is_bipolar: code & 0x200 != 0 })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Modulator {
    pub source: ModulatorSource,
    pub amount_source: ModulatorSource,
    pub amount: f32,
    pub is_absolute: bool,
    /// This is below [`generator::COUNT`], except in a modulator that feeds another.
    pub generator: usize,
    pub feeders: Vec<Modulator>,
}

/// These are the format's default modulators, without the one from velocity to cutoff, which fonts are not voiced
/// for.
pub(crate) static DEFAULT_MODULATORS: [Modulator; 9] = [
    Modulator::plain(ModulatorSource::loudness(Input::Velocity), ModulatorSource::NONE, ATTENUATION, 960.0),
    Modulator::plain(
        ModulatorSource::rising(Input::ChannelPressure),
        ModulatorSource::NONE,
        VIBRATO_TO_PITCH,
        50.0,
    ),
    Modulator::plain(
        ModulatorSource::rising(Input::Controller(1)),
        ModulatorSource::NONE,
        VIBRATO_TO_PITCH,
        50.0,
    ),
    Modulator::plain(
        ModulatorSource::loudness(Input::Controller(7)),
        ModulatorSource::NONE,
        ATTENUATION,
        960.0,
    ),
    Modulator::plain(ModulatorSource::centred(Input::Controller(10)), ModulatorSource::NONE, PAN, 500.0),
    Modulator::plain(
        ModulatorSource::loudness(Input::Controller(11)),
        ModulatorSource::NONE,
        ATTENUATION,
        960.0,
    ),
    Modulator::plain(
        ModulatorSource::rising(Input::Controller(91)),
        ModulatorSource::NONE,
        REVERB_SEND,
        200.0,
    ),
    Modulator::plain(
        ModulatorSource::rising(Input::Controller(93)),
        ModulatorSource::NONE,
        CHORUS_SEND,
        200.0,
    ),
    Modulator::plain(
        ModulatorSource::centred(Input::Bend),
        ModulatorSource::rising(Input::BendRange),
        FINE_TUNE,
        12_700.0,
    ),
];

impl Modulator {
    pub const fn plain(
        source: ModulatorSource,
        amount_source: ModulatorSource,
        generator: usize,
        amount: f32,
    ) -> Self {
        Self { source, amount_source, amount, is_absolute: false, generator, feeders: Vec::new() }
    }

    pub(super) fn replaces(&self, other: &Self) -> bool {
        (self.source, self.amount_source, self.generator)
            == (other.source, other.amount_source, other.generator)
    }

    /// Reads the modulators of a zone that reach a generator. A circle of links reaches none.
    pub(super) fn of_zone(records: &[[u8; 10]]) -> Vec<Self> {
        let reaches = |index: &usize| usize::from(LittleEndian(&records[*index]).u16(2)) < generator::COUNT;
        (0..records.len()).filter(reaches).filter_map(|index| Self::decode(records, index, 0)).collect()
    }

    fn decode(records: &[[u8; 10]], index: usize, depth: usize) -> Option<Self> {
        let record = LittleEndian(&records[index]);
        let source = ModulatorSource::decode(record.u16(0))?;
        let amount_source =
            ModulatorSource::decode(record.u16(6)).filter(|source| source.input != Input::Link)?;
        let mut feeders = Vec::new();
        if source.input == Input::Link && depth < DEEPEST_CHAIN {
            let feeds = |other: &usize| LittleEndian(&records[*other]).u16(2) == IS_LINK | index as u16;
            let others = (0..records.len()).filter(feeds);
            feeders.extend(others.filter_map(|other| Self::decode(records, other, depth + 1)));
        }
        let has_input = source.input != Input::Link || !feeders.is_empty();
        has_input.then(|| Self {
            is_absolute: record.u16(8) == 2,
            feeders,
            ..Self::plain(source, amount_source, record.u16(2).into(), record.i16(4).into())
        })
    }
}
