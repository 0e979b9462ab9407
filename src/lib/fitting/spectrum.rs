//! This file finds the pitch of a steady tone in its spectrum, with its harmonics and the noise between them.

use std::f64::consts::TAU;
use std::ops::Range;

use realfft::RealFftPlanner;

/// No pipe is lower than this, and no harmonic above the highest is measured.
const LOWEST_HZ: f64 = 14.0;
const HIGHEST_HZ: f64 = 18_000.0;
/// A tone has a pitch if its harmonics hold this share of its power.
const PITCHED_SHARE: f64 = 0.8;

/// This is the power in each bin, as a mean over the channels. A sine's bins add up to its mean square.
pub(super) struct Spectrum {
    powers: Vec<f64>,
    hz_a_bin: f64,
    /// A steady sine spreads this far to each side.
    lobe_hz: f64,
}

pub(super) struct Harmonics {
    pub hz: f64,
    /// These are the powers from the fundamental up, as far as the recording reaches.
    pub powers: Vec<f64>,
    /// The noise would have this power if it were everywhere as low as it is between the harmonics.
    pub noise_power: f64,
}

impl Spectrum {
    /// Measures channels of equal length.
    pub fn of<'a>(channels: impl ExactSizeIterator<Item = &'a [f32]> + Clone, rate: f64) -> Self {
        let frames = channels.clone().next().map_or(0, <[f32]>::len);
        let size = (2 * frames).next_power_of_two();
        let transform = RealFftPlanner::<f64>::new().plan_fft_forward(size);
        // This is Blackman and Harris's window, whose side lobes are 92 dB down and whose main lobe is 4 bins to a side.
        let weight = |frame: usize| {
            let angle = TAU * frame as f64 / frames as f64;
            0.35875 - 0.48829 * angle.cos() + 0.14128 * (2.0 * angle).cos() - 0.01168 * (3.0 * angle).cos()
        };
        let window: Vec<f64> = (0..frames).map(weight).collect();
        let scale =
            2.0 / ((size * channels.len()) as f64 * window.iter().map(|weight| weight * weight).sum::<f64>());
        let mut powers = vec![0.0; size / 2 + 1];
        for channel in channels {
            let mean = channel.iter().map(|&sample| f64::from(sample)).sum::<f64>() / frames as f64;
            let mut input: Vec<f64> = channel
                .iter()
                .zip(&window)
                .map(|(&sample, weight)| (f64::from(sample) - mean) * weight)
                .collect();
            input.resize(size, 0.0);
            let mut bins = transform.make_output_vec();
            transform.process(&mut input, &mut bins).expect("the lengths are the transform's own");
            powers.iter_mut().zip(bins).for_each(|(power, bin)| *power += scale * bin.norm_sqr());
        }
        Self { powers, hz_a_bin: rate / size as f64, lobe_hz: 4.0 * rate / frames as f64 }
    }

    fn highest_hz(&self) -> f64 {
        HIGHEST_HZ.min(0.9 * self.hz_a_bin * self.powers.len() as f64)
    }

    fn bins(&self, hz: Range<f64>) -> Range<usize> {
        let bin = |hz: f64| ((hz / self.hz_a_bin).round() as usize).min(self.powers.len());
        bin(hz.start)..bin(hz.end).max(bin(hz.start))
    }

    fn power_in(&self, hz: Range<f64>) -> f64 {
        self.powers[self.bins(hz)].iter().sum()
    }

    fn median_in(&self, hz: Range<f64>) -> f64 {
        let mut powers = self.powers[self.bins(hz)].to_vec();
        powers.sort_by(f64::total_cmp);
        powers.get(powers.len() / 2).copied().unwrap_or(0.0)
    }

    /// Returns the band of each harmonic of `hz`. It allows for wander, and leaves at least half of the spectrum out.
    fn bands(&self, hz: f64) -> impl Iterator<Item = Range<f64>> {
        const WANDER: f64 = 0.004;
        let lobe_hz = self.lobe_hz;
        (1..=(self.highest_hz() / hz) as usize).map(move |number| {
            let centre = number as f64 * hz;
            let reach = (lobe_hz + WANDER * centre).min(0.25 * hz);
            centre - reach..centre + reach
        })
    }

    /// Returns the power that the harmonics of `hz` hold.
    fn harmonic_power(&self, hz: f64) -> f64 {
        self.bands(hz).map(|band| self.power_in(band)).sum()
    }

    /// Returns the share of the power that the harmonics of `hz` hold. Rumble below half the pitch does not count.
    fn harmonic_share(&self, hz: f64) -> f64 {
        self.harmonic_power(hz) / self.power_in(0.45 * hz..self.highest_hz())
    }

    /// Returns the frequency of the strongest partial, if that stands out from the spectrum around it.
    fn strongest_hz(&self) -> Option<f64> {
        const PROMINENCE: f64 = 100.0;
        let bin = self
            .bins(LOWEST_HZ..self.highest_hz())
            .max_by(|&a, &b| self.powers[a].total_cmp(&self.powers[b]))?;
        let near = bin as f64 * self.hz_a_bin;
        let reach = (8.0 * self.lobe_hz).max(0.1 * near);
        let lobe = self.bins(near - self.lobe_hz..near + self.lobe_hz);
        let moment: f64 = lobe.clone().map(|bin| bin as f64 * self.powers[bin]).sum();
        let hz = self.hz_a_bin * moment / self.powers[lobe].iter().sum::<f64>();
        (self.powers[bin] > PROMINENCE * self.median_in(near - reach..near + reach)).then_some(hz)
    }

    /// Returns the highest pitch whose harmonics hold nearly as much as those of any lower one.
    pub fn find_pitch_hz(&self) -> Result<f64, String> {
        /// Even in a reed, the strongest partial is one of this many lowest.
        const HARMONICS_TRIED: usize = 24;
        const NEARLY: f64 = 0.97;
        let unpitched = || "it has no steady pitch".to_owned();
        let strongest_hz = self.strongest_hz().ok_or_else(unpitched)?;
        let pitches =
            (1..=HARMONICS_TRIED).map(|number| strongest_hz / number as f64).filter(|&hz| hz >= LOWEST_HZ);
        let powers: Vec<(f64, f64)> = pitches.map(|hz| (hz, self.harmonic_power(hz))).collect();
        let most = powers.iter().map(|(_, power)| *power).fold(0.0, f64::max);
        let pitch = powers.into_iter().find(|(_, power)| *power >= NEARLY * most).map(|(hz, _)| hz);
        pitch.filter(|&hz| self.harmonic_share(hz) >= PITCHED_SHARE).ok_or_else(unpitched)
    }

    /// Measures the harmonics, if the tone has a pitch within this many semitones of `nominal_hz`.
    pub fn harmonics_near(&self, nominal_hz: f64, semitones: f64) -> Option<Harmonics> {
        /// A pipe an octave too high also fits the harmonics, but leaves the odd ones less than this share.
        const ODD_SHARE: f64 = 0.003;
        let strongest_hz = self.strongest_hz()?;
        let hz = strongest_hz / (strongest_hz / nominal_hz).round().max(1.0);
        if 12.0 * (hz / nominal_hz).log2().abs() > semitones || self.harmonic_share(hz) < PITCHED_SHARE {
            return None;
        }
        let mut harmonics = Harmonics { hz, powers: Vec::new(), noise_power: 0.0 };
        for band in self.bands(hz) {
            let centre = 0.5 * (band.start + band.end);
            let floor = self.median_in(centre + 0.3 * hz..centre + 0.7 * hz);
            harmonics.noise_power += floor * hz / self.hz_a_bin;
            // Of a harmonic that the noise hides, all that is known is that it is weaker.
            let power = self.power_in(band.clone());
            harmonics.powers.push((power - floor * self.bins(band).len() as f64).max(0.1 * power));
        }
        let odd: f64 = harmonics.powers.iter().step_by(2).sum();
        (odd > ODD_SHARE * harmonics.powers.iter().sum::<f64>()).then_some(harmonics)
    }
}
