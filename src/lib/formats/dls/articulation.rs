//! A DLS articulation is a list of connections, each from a source to a destination. This file turns them into a
//! SoundFont's generators and modulators, whose units are the same.

use crate::error::ParseError;
use crate::formats::riff::Chunk;
use crate::formats::sf2::generator::{self, *};
use crate::formats::sf2::{ATTENUATION_WEIGHT, Curve, Input, Modulator, ModulatorSource, Zone};
use crate::little_endian::LittleEndian;

/// Every amount is a fixed-point number with this many steps to the unit.
const UNIT: f32 = 65_536.0;
/// A chunk may have this many connections, which is several times as many as the standard defines.
const MAX_CONNECTIONS: usize = 256;

mod source {
    pub const NONE: u16 = 0;
    pub const LFO: u16 = 1;
    pub const VELOCITY: u16 = 2;
    pub const KEY: u16 = 3;
    pub const ENVELOPE: u16 = 5;
    pub const BEND: u16 = 6;
    pub const KEY_PRESSURE: u16 = 7;
    pub const CHANNEL_PRESSURE: u16 = 8;
    pub const VIBRATO: u16 = 9;
    /// Controller n is this plus n.
    pub const CONTROLLERS: u16 = 0x80;
    pub const REGISTERED: u16 = 0x100;
}

mod destination {
    pub const GAIN: u16 = 1;
    pub const PITCH: u16 = 3;
    pub const CUTOFF: u16 = 0x500;
    /// This is the time in which a note that another cuts off fades away.
    pub const SHUTDOWN: u16 = 0x20d;
}

const SUSTAINS: [usize; 2] = [VOLUME_ENVELOPE + 4, MOD_ENVELOPE + 4];
/// Each destination stands here with its generator.
const GENERATORS: [(u16, usize); 23] = [
    (destination::GAIN, ATTENUATION),
    (destination::PITCH, FINE_TUNE),
    (0x004, PAN),
    (0x080, CHORUS_SEND),
    (0x081, REVERB_SEND),
    (0x104, MOD_LFO + 1),
    (0x105, MOD_LFO),
    (0x114, VIBRATO + 1),
    (0x115, VIBRATO),
    (0x20b, VOLUME_ENVELOPE),
    (0x206, VOLUME_ENVELOPE + 1),
    (0x20c, VOLUME_ENVELOPE + 2),
    (0x207, VOLUME_ENVELOPE + 3),
    (0x20a, SUSTAINS[0]),
    (0x209, VOLUME_ENVELOPE + 5),
    (0x30f, MOD_ENVELOPE),
    (0x30a, MOD_ENVELOPE + 1),
    (0x310, MOD_ENVELOPE + 2),
    (0x30b, MOD_ENVELOPE + 3),
    (0x30e, SUSTAINS[1]),
    (0x30d, MOD_ENVELOPE + 5),
    (destination::CUTOFF, CUTOFF),
    (0x501, RESONANCE),
];

/// Returns a zone without connections. Both of its LFOs run at 5 Hz after 10 ms.
pub(super) fn plain_zone() -> Zone {
    let mut generators = generator::instrument_defaults();
    for lfo in [MOD_LFO, VIBRATO] {
        (generators[lfo], generators[lfo + 1]) = (-7973, -851);
    }
    Zone::of_all_notes(0, generators)
}

/// Adds so many cents, and a gain in steps of a tenth of a decibel over [`UNIT`].
pub(super) fn add_tuning_and_gain(zone: &mut Zone, cents: i16, gain: i32) {
    let attenuation = (-(gain as f32) / UNIT / ATTENUATION_WEIGHT).round() as i16;
    zone.generators[FINE_TUNE] = zone.generators[FINE_TUNE].saturating_add(cents);
    zone.generators[ATTENUATION] = zone.generators[ATTENUATION].saturating_add(attenuation);
}

/// Applies the connections of an `art1` or `art2` chunk. `note` is told of each that cannot be played.
pub(super) fn apply(
    chunk: Chunk<'_>,
    zone: &mut Zone,
    mut note: impl FnMut(ParseError),
) -> Result<(), ParseError> {
    let header = chunk.fields(8)?;
    let count = header.u32(4) as usize;
    let records =
        chunk.body.get(header.u32(0) as usize..).and_then(|rest| rest.as_chunks::<12>().0.get(..count));
    let records = records.filter(|_| zone.modulators.len() + count <= MAX_CONNECTIONS);
    let records = records.ok_or_else(|| chunk.fault(format!("cannot hold its {count} connections")))?;
    for record in records.iter().map(|record| LittleEndian(record)) {
        if connect(record, zone).is_none() && record.i32(8) != 0 {
            let (from, to) = (record.u16(0), record.u16(4));
            note(
                chunk.fault(format!("connects source {from:#x} to destination {to:#x}, which is not played")),
            );
        }
    }
    Ok(())
}

fn connect(record: LittleEndian<'_>, zone: &mut Zone) -> Option<()> {
    let [from, control, to, transform] = [0, 2, 4, 6].map(|at| record.u16(at));
    let amount = record.i32(8) as f32 / UNIT;
    let (generator, amount, from, control) = match (from, to) {
        // The bend, the tuning parameters, pan and the sends work as they do in every SoundFont.
        (source::BEND | source::REGISTERED.. | 0x8a | 0xdb | 0xdd, _) | (_, destination::SHUTDOWN) => {
            return Some(());
        }
        (source::KEY, 5) => return Some(()),
        (source::KEY, destination::PITCH) => {
            zone.generators[SCALE_TUNING] = (amount / 128.0).round() as i16;
            return Some(());
        }
        // A SoundFont has a generator for each depth, which the connection's control then moves.
        (source::LFO | source::VIBRATO | source::ENVELOPE, _) => {
            (depth_generator(from, to)?, amount, (control, transform >> 4), (source::NONE, 0))
        }
        _ => {
            let generator = GENERATORS.iter().find(|(known, _)| *known == to)?.1;
            let is_reversed = generator == ATTENUATION || SUSTAINS.contains(&generator);
            // Level 1 has one bit for a concave curve, which also makes its source fall.
            let shape =
                if transform & 15 == 1 && to == destination::GAIN { 0b10_0001 } else { transform >> 10 };
            (generator, if is_reversed { -amount } else { amount }, (from, shape), (control, transform >> 4))
        }
    };
    if (from.0, control.0) == (source::NONE, source::NONE) {
        zone.generators[generator] = match generator {
            ATTENUATION => amount / ATTENUATION_WEIGHT,
            // A sustain level is what stays in DLS, and what is lost in a SoundFont.
            _ if SUSTAINS.contains(&generator) => 1000.0 + amount,
            _ => amount,
        }
        .round() as i16;
        return Some(());
    }
    let source = modulator_source(from)?;
    // A source reaches 127/128 at most in DLS, and 1 in a SoundFont.
    let scale = if source.curve == Curve::Linear && !source.is_bipolar { 127.0 / 128.0 } else { 1.0 };
    if generator == MOD_LFO_TO_PITCH {
        // The bank's own vibrato from this source takes the place of the usual one.
        zone.set_modulator(Modulator::plain(source, ModulatorSource::NONE, VIBRATO_TO_PITCH, 0.0));
    }
    zone.set_modulator(Modulator::plain(source, modulator_source(control)?, generator, scale * amount));
    Some(())
}

fn depth_generator(from: u16, to: u16) -> Option<usize> {
    Some(match (from, to) {
        (source::LFO, destination::GAIN) => MOD_LFO_TO_VOLUME,
        (source::LFO, destination::PITCH) => MOD_LFO_TO_PITCH,
        (source::LFO, destination::CUTOFF) => MOD_LFO_TO_CUTOFF,
        (source::VIBRATO, destination::PITCH) => VIBRATO_TO_PITCH,
        (source::ENVELOPE, destination::PITCH) => MOD_ENVELOPE_TO_PITCH,
        (source::ENVELOPE, destination::CUTOFF) => MOD_ENVELOPE_TO_CUTOFF,
        _ => return None,
    })
}

/// Decodes a source with its six bits of transform: four for the curve, one for bipolar, and one for falling.
fn modulator_source((code, shape): (u16, u16)) -> Option<ModulatorSource> {
    let input = match code {
        source::NONE => return Some(ModulatorSource::NONE),
        source::VELOCITY => Input::Velocity,
        source::KEY => Input::Key,
        source::KEY_PRESSURE => Input::KeyPressure,
        source::CHANNEL_PRESSURE => Input::ChannelPressure,
        source::CONTROLLERS..source::REGISTERED => Input::Controller((code - source::CONTROLLERS) as u8),
        _ => return None,
    };
    let curve =
        *[Curve::Linear, Curve::Concave, Curve::Convex, Curve::Switch].get(usize::from(shape & 15))?;
    Some(ModulatorSource { input, curve, is_bipolar: shape & 0x10 != 0, is_falling: shape & 0x20 != 0 })
}
