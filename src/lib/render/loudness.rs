//! This file finds the gain that gives a piece a certain loudness. The piece is played again rather than kept, so
//! memory stays flat.

use ebur128::{Channel, EbuR128, Mode};

use super::{Pass, Renderer};
use crate::dsp::limiter::look_ahead::CEILING;
use crate::dsp::units::gain_to_db;
use crate::{Error, Result};

const CLOSE_ENOUGH_LU: f64 = 0.2;
const MAX_CORRECTIONS: usize = 4;
/// More limiting than this would ruin the sound to reach a number.
const MAX_LIMITING_DB: f64 = 12.0;

/// Returns the gain in dB that brings the piece to `target` LUFS, and a warning if it misses that target.
pub(super) fn gain_for(renderer: &Renderer, pass: Pass<'_>, target: f64) -> Result<(f64, Option<String>)> {
    let (loudness, peak_db) = measure(renderer, Pass { gain_db: 0.0, limits: false, ..pass })?;
    if !loudness.is_finite() {
        return Ok((
            0.0,
            Some("too quiet or too short to measure, so --normalize left the level alone".to_owned()),
        ));
    }
    let headroom_db = gain_to_db(f64::from(CEILING)) - peak_db;
    let mut gain_db = target - loudness;
    if !renderer.options.limiter || gain_db <= headroom_db {
        return Ok((gain_db, None));
    }
    // The limiter takes back part of the gain, so measure through it.
    let max_db = headroom_db + MAX_LIMITING_DB;
    let mut corrections = 0;
    loop {
        gain_db = gain_db.min(max_db);
        let (reached, _) = measure(renderer, Pass { gain_db, ..pass }.telling(&|_| {}))?;
        if (target - reached).abs() <= CLOSE_ENOUGH_LU {
            return Ok((gain_db, None));
        }
        if gain_db >= max_db || corrections == MAX_CORRECTIONS {
            return Ok((gain_db, Some(format!("the peaks allow only {reached:.1} LUFS, not {target}"))));
        }
        corrections += 1;
        gain_db += (target - reached) * (1.0 + 0.5 * corrections as f64);
    }
}

/// Plays the piece, and returns its integrated loudness in LUFS and its peak in dBFS.
fn measure(renderer: &Renderer, pass: Pass<'_>) -> Result<(f64, f64)> {
    let failed = |error: ebur128::Error| {
        Error::unsupported(&pass.piece.name, format!("cannot measure loudness: {error}"))
    };
    let setup = renderer.options.setup();
    let mut meter = EbuR128::new(renderer.options.channels() as u32, setup.rate, Mode::I | Mode::HISTOGRAM)
        .map_err(failed)?;
    if setup.ambisonic {
        // W, heard from two speakers, stands for the whole field.
        meter
            .set_channel_map(&[Channel::Left, Channel::Unused, Channel::Unused, Channel::Unused])
            .map_err(failed)?;
    }
    let (totals, _) = renderer.play(pass, &mut |samples| meter.add_frames_f32(samples).map_err(failed))?;
    let second_speaker_db = if setup.ambisonic { gain_to_db(2_f64.sqrt()) } else { 0.0 };
    Ok((meter.loudness_global().map_err(failed)? + second_speaker_db, gain_to_db(f64::from(totals.peak))))
}
