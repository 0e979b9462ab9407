//! A note is one recording of a pipe, cut into its speech and its steady tone.

use super::rank::RecordedPipe;
use super::spectrum::Spectrum;
use crate::audio::read;
use crate::files::MIB;

/// A pipe's recording is a few seconds long, so a larger file is something else.
const LARGEST_FILE: u64 = 256 * MIB;
/// The level is followed in blocks of this length, which hold a period of the lowest 16' pipe.
const BLOCK_SECONDS: f64 = 0.032;
/// A recording whose loudest block has less power than this, which is -90 dB, is silent.
const SILENT_POWER: f32 = 1e-9;
/// The steady tone must last this long, and at most the longest is measured.
const SHORTEST_SECONDS: f64 = 0.15;
const LONGEST_SECONDS: f64 = 2.0;

pub(super) struct Note {
    pub rate: f64,
    /// Each channel runs from just before the pipe speaks to the end of the steady tone.
    pub channels: Vec<Vec<f32>>,
    /// The steady tone begins at this frame of the channels.
    pub steady_from: usize,
    pub spectrum: Spectrum,
}

impl Note {
    /// Reads a recording. An error holds only the cause, since the caller names the file.
    pub fn read(pipe: &RecordedPipe) -> Result<Self, String> {
        let bytes = pipe.location.read(LARGEST_FILE).map_err(|error| error.cause_first())?;
        let info = read::probe(&bytes).map_err(|fault| fault.cause)?;
        let samples = read::decode(&bytes, &info).map_err(|fault| fault.cause)?.into_floats();
        let rate = f64::from(info.rate);
        // The release begins at the last cue. A cue before the end of a loop marks something else.
        let loop_end = info.markers.loops.iter().map(|own| own.end).max().unwrap_or(info.frames / 4);
        let frames =
            info.markers.last_cue().filter(|&cue| cue >= loop_end).unwrap_or(info.frames).min(info.frames);
        let held = &samples[..frames as usize * info.channels];

        let block_frames = ((BLOCK_SECONDS * rate) as usize).max(1);
        let power = |block: &[f32]| {
            let mean = block.iter().sum::<f32>() / block.len() as f32;
            block.iter().map(|sample| (sample - mean).powi(2)).sum::<f32>() / block.len() as f32
        };
        let powers: Vec<f32> = held.chunks_exact(block_frames * info.channels).map(power).collect();
        let [onset, end] = sounding_blocks(&powers)?.map(|block| block * block_frames);
        // The speech takes the first third, and never more than a second.
        let steady_from = ((end - onset) / 3).min(rate as usize);
        let length = (end - onset).min(steady_from + (LONGEST_SECONDS * rate) as usize);
        if ((length - steady_from) as f64) < SHORTEST_SECONDS * rate {
            return Err(format!("it holds no steady tone of {SHORTEST_SECONDS} s"));
        }
        let channel = |channel: usize| {
            let own = held[onset * info.channels + channel..].iter().step_by(info.channels);
            own.take(length).map(|sample| sample * pipe.gain).collect()
        };
        let channels: Vec<Vec<f32>> = (0..info.channels).map(channel).collect();
        let spectrum = Spectrum::of(channels.iter().map(|channel| &channel[steady_from..]), rate);
        Ok(Self { rate, channels, steady_from, spectrum })
    }
}

/// Returns the block before the one in which the pipe speaks, and the one in which its tone has begun to fall.
fn sounding_blocks(powers: &[f32]) -> Result<[usize; 2], String> {
    /// These shares of the usual power mark the blocks that sound, the onset and the fall.
    const SOUNDING: f32 = 0.03;
    const ONSET: f32 = 0.003;
    const FALLEN: f32 = 0.5;
    let loudest = powers.iter().copied().fold(0.0, f32::max);
    let mut sounding: Vec<f32> = powers.iter().copied().filter(|&power| power > SOUNDING * loudest).collect();
    sounding.sort_by(f32::total_cmp);
    let usual = match sounding.get(sounding.len() / 2) {
        _ if powers.is_empty() => return Err("it is too short".to_owned()),
        Some(&usual) if loudest > SILENT_POWER => usual,
        _ => return Err("it is silent".to_owned()),
    };
    let onset = powers.iter().position(|&power| power > ONSET * usual).unwrap_or(0);
    let end = powers.iter().rposition(|&power| power > FALLEN * usual).unwrap_or(onset);
    Ok([onset.saturating_sub(1), end])
}
