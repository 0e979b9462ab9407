//! These are a SoundFont's generators by their numbers, with their defaults.

pub(crate) const COUNT: usize = 60;

/// Each offset is a pair of generators: one in frames, and one in units of 32,768 frames.
pub(crate) const START_OFFSET: [usize; 2] = [0, 4];
pub(crate) const END_OFFSET: [usize; 2] = [1, 12];
pub(crate) const LOOP_START_OFFSET: [usize; 2] = [2, 45];
pub(crate) const LOOP_END_OFFSET: [usize; 2] = [3, 50];
pub(crate) const MOD_LFO_TO_PITCH: usize = 5;
pub(crate) const VIBRATO_TO_PITCH: usize = 6;
pub(crate) const MOD_ENVELOPE_TO_PITCH: usize = 7;
pub(crate) const CUTOFF: usize = 8;
pub(crate) const RESONANCE: usize = 9;
pub(crate) const MOD_LFO_TO_CUTOFF: usize = 10;
pub(crate) const MOD_ENVELOPE_TO_CUTOFF: usize = 11;
pub(crate) const MOD_LFO_TO_VOLUME: usize = 13;
pub(crate) const CHORUS_SEND: usize = 15;
pub(crate) const REVERB_SEND: usize = 16;
pub(crate) const PAN: usize = 17;
/// An LFO is named by the generator of its delay, which that of its frequency follows.
pub(crate) const MOD_LFO: usize = 21;
pub(crate) const VIBRATO: usize = 23;
/// An envelope is named by the generator of its delay. Attack, hold, decay, sustain, release, key to hold and key to
/// decay follow it.
pub(crate) const MOD_ENVELOPE: usize = 25;
pub(crate) const VOLUME_ENVELOPE: usize = 33;
pub(crate) const INSTRUMENT: usize = 41;
pub(super) const KEY_RANGE: usize = 43;
pub(super) const VELOCITY_RANGE: usize = 44;
pub(crate) const FIXED_KEY: usize = 46;
pub(crate) const FIXED_VELOCITY: usize = 47;
pub(crate) const ATTENUATION: usize = 48;
pub(crate) const COARSE_TUNE: usize = 51;
pub(crate) const FINE_TUNE: usize = 52;
pub(super) const SAMPLE: usize = 53;
pub(crate) const SAMPLE_MODES: usize = 54;
pub(crate) const SCALE_TUNING: usize = 56;
pub(crate) const EXCLUSIVE_CLASS: usize = 57;
pub(crate) const ROOT_KEY: usize = 58;

/// A filter that is wide open has this cutoff, in cents.
pub(crate) const OPEN_CUTOFF: i16 = 13_500;

pub(crate) fn instrument_defaults() -> [i16; COUNT] {
    std::array::from_fn(|number| match number {
        CUTOFF => OPEN_CUTOFF,
        MOD_LFO | VIBRATO | 25..=28 | 30 | 33..=36 | 38 => -12_000,
        FIXED_KEY | FIXED_VELOCITY | ROOT_KEY => -1,
        SCALE_TUNING => 100,
        _ => 0,
    })
}

pub(super) fn is_for_instruments_only(number: usize) -> bool {
    [START_OFFSET, END_OFFSET, LOOP_START_OFFSET, LOOP_END_OFFSET].as_flattened().contains(&number)
        || matches!(number, FIXED_KEY | FIXED_VELOCITY | SAMPLE_MODES | EXCLUSIVE_CLASS | ROOT_KEY)
}

/// Returns what one step of a SoundFont NRPN is worth, so that its 14 bits span the generator's range.
pub(crate) fn nrpn_step(number: usize) -> f32 {
    match number {
        MOD_LFO_TO_PITCH..=CUTOFF | MOD_LFO_TO_CUTOFF | MOD_ENVELOPE_TO_CUTOFF => 2.0,
        MOD_LFO | VIBRATO | 25..=28 | 30 | 33..=36 | 38 => 2.0,
        22 | 24 => 4.0,
        _ => 1.0,
    }
}
