//! This module loads the cabinet's impulse response.

use std::path::PathBuf;

use crate::audio::read;
use crate::dsp::RATES;
use crate::dsp::convolver::Response;
use crate::dsp::resample::convert_rate;
use crate::files::{self, MIB};
use crate::formats::setbfree::{Config, Property};
use crate::instruments::tonewheel::DESIGN_RATE;
use crate::{Error, Result, text};

const LARGEST_FILE: u64 = 256 * MIB;
/// A response may last this long, which is setBfree's 204800 frames at 48 kHz. The response's delay counts too.
const LONGEST_SECONDS: f64 = 204_800.0 / DESIGN_RATE;
/// A sample may be at most 60 dB over full scale. A larger one is no recording, and could overflow.
const LARGEST_SAMPLE: f32 = 1000.0;

pub(super) fn longest_frames(rate: u32) -> usize {
    (LONGEST_SECONDS * f64::from(rate)).round() as usize
}

/// Loads the left and the right response, if a file is named.
pub(super) fn load(config: &mut Config, rate: u32) -> Result<Option<[Response; 2]>> {
    let Some((directory, name)) = &config.impulse_response else {
        if config.values.is_on(Property::ConvolutionMix) {
            config.warn("convolution.mix does nothing until convolution.ir.file names a response".into());
        }
        return Ok(None);
    };
    let at_rate = |rate: u32| name.replace("%04d", &rate.to_string());
    let found = [rate, 48_000, 44_100].into_iter().find_map(|rate| Config::locate(directory, &at_rate(rate)));
    let path: PathBuf = found.unwrap_or_else(|| directory.join(at_rate(rate)));
    let bytes = files::read(&path, LARGEST_FILE)?;
    config.files.push(path.clone());
    let info = read::probe(&bytes).map_err(|error| error.in_file(&path))?;
    if !RATES.contains(&info.rate) {
        return Err(Error::unsupported(
            &path,
            format!("its rate, {} Hz, is not from 8000 to 384000", info.rate),
        ));
    }
    if f64::from(info.frames) > 60.0 * f64::from(info.rate) {
        return Err(Error::over_limit(&path, "over a minute long, so not a cabinet's impulse response"));
    }
    let samples = read::decode(&bytes, &info).map_err(|error| error.in_file(&path))?.into_floats();
    if samples.iter().any(|sample| sample.abs() > LARGEST_SAMPLE) {
        return Err(Error::unsupported(&path, "holds samples more than 60 dB over full scale"));
    }
    let [channels, gains, delays] =
        [Property::ResponseChannel1, Property::ResponseGain1, Property::ResponseDelay1]
            .map(|first| config.values.run::<2>(first));
    // A mono file serves both sides.
    let channels =
        channels.map(|channel| if info.channels == 1 && channel == 2.0 { 0 } else { channel as usize - 1 });
    if let Some(missing) = channels.into_iter().find(|&channel| channel >= info.channels) {
        let cause = format!(
            "has {}, so convolution.ir.channel cannot be {}",
            text::counted(info.channels, "channel"),
            missing + 1
        );
        return Err(Error::unsupported(&path, cause));
    }
    let mut is_cut = false;
    let responses = [0, 1].map(|side| {
        // More taps a second must each weigh less.
        let gain = (gains[side] * f64::from(info.rate) / f64::from(rate)) as f32;
        let own: Vec<f32> =
            samples[channels[side]..].iter().step_by(info.channels).map(|sample| sample * gain).collect();
        let mut taps = vec![0.0; (delays[side] * f64::from(rate) / DESIGN_RATE).round() as usize];
        taps.extend(convert_rate(&own, info.rate, rate));
        is_cut |= taps.len() > longest_frames(rate);
        taps.truncate(longest_frames(rate));
        Response::new(&taps)
    });
    if is_cut {
        config.warn(format!(
            "{}: only the first {LONGEST_SECONDS:.2} s of the response are used",
            path.display()
        ));
    }
    Ok(Some(responses))
}
