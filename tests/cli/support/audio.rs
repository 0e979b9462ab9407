//! Measuring sound. Times are seconds, levels dB of full scale, and the signal is the mean of the channels.

use std::f64::consts::TAU;
use std::ops::Range;
use std::path::Path;

use realfft::RealFftPlanner;

#[derive(Clone, PartialEq)]
pub struct Audio {
    pub rate: u32,
    pub channels: usize,
    /// The samples are interleaved.
    pub samples: Vec<f32>,
}

fn db(amplitude: f64) -> f64 {
    20.0 * amplitude.max(1e-10).log10()
}

impl Audio {
    pub fn read(path: &Path) -> Self {
        let mut reader = hound::WavReader::open(path).unwrap();
        let spec = reader.spec();
        let full_scale = (1_u64 << (spec.bits_per_sample - 1)) as f32;
        let samples = match spec.sample_format {
            hound::SampleFormat::Float => reader.samples().map(Result::unwrap).collect(),
            hound::SampleFormat::Int => {
                reader.samples::<i32>().map(|sample| sample.unwrap() as f32 / full_scale).collect()
            }
        };
        Self { rate: spec.sample_rate, channels: spec.channels.into(), samples }
    }

    pub fn seconds(&self) -> f64 {
        (self.samples.len() / self.channels) as f64 / f64::from(self.rate)
    }

    pub fn channel(&self, index: usize) -> Self {
        Self {
            rate: self.rate,
            channels: 1,
            samples: self.samples[index..].iter().step_by(self.channels).copied().collect(),
        }
    }

    pub fn peak_db(&self) -> f64 {
        db(self.samples.iter().fold(0.0, |peak, sample| f64::from(sample.abs()).max(peak)))
    }

    /// Returns the time of the first sample above -100 dB.
    pub fn onset(&self) -> f64 {
        (self.samples.iter().position(|sample| sample.abs() > 1e-5).unwrap() / self.channels) as f64
            / f64::from(self.rate)
    }

    fn signal(&self, time: Range<f64>) -> Vec<f64> {
        let frame = |seconds: f64| (seconds * f64::from(self.rate)) as usize;
        let frames = self.samples.chunks(self.channels).take(frame(time.end)).skip(frame(time.start));
        let signal: Vec<f64> =
            frames.map(|frame| f64::from(frame.iter().sum::<f32>()) / self.channels as f64).collect();
        assert!(!signal.is_empty(), "the audio ends at {} s", self.seconds());
        signal
    }

    pub fn rms_db(&self, time: Range<f64>) -> f64 {
        let signal = self.signal(time);
        db((signal.iter().map(|sample| sample * sample).sum::<f64>() / signal.len() as f64).sqrt())
    }

    /// Returns each bin's frequency and share of the squared amplitude.
    fn spectrum(&self, time: Range<f64>) -> Vec<(f64, f64)> {
        let mut signal = self.signal(time);
        let (length, mut window_power) = (signal.len() as f64, 0.0);
        for (index, sample) in signal.iter_mut().enumerate() {
            let turn = TAU * index as f64 / length;
            let window = 0.42 - 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos();
            *sample *= window;
            window_power += window * window;
        }
        let size = signal.len().next_power_of_two() * 2;
        signal.resize(size, 0.0);
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        let mut bins = fft.make_output_vec();
        fft.process(&mut signal, &mut bins).unwrap();
        let scale = 4.0 / (size as f64 * window_power);
        (0..)
            .zip(bins)
            .map(|(bin, value)| {
                (f64::from(bin) * f64::from(self.rate) / size as f64, value.norm_sqr() * scale)
            })
            .collect()
    }

    /// Returns the amplitude of a sine with all the energy of the band.
    pub fn band_db(&self, time: Range<f64>, band_hz: Range<f64>) -> f64 {
        db(self
            .spectrum(time)
            .iter()
            .filter(|(hz, _)| band_hz.contains(hz))
            .map(|(_, power)| power)
            .sum::<f64>()
            .sqrt())
    }

    /// Returns the amplitude of the partial at `hz`.
    pub fn partial_db(&self, time: Range<f64>, hz: f64) -> f64 {
        let half_width = (3.0 / (time.end - time.start)).max(0.01 * hz);
        self.band_db(time, hz - half_width..hz + half_width)
    }

    /// Returns the frequency of the strongest partial.
    pub fn pitch_hz(&self, time: Range<f64>) -> f64 {
        let half_width = 4.0 / (time.end - time.start);
        let spectrum = self.spectrum(time);
        let strongest = spectrum.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0;
        let near = || spectrum.iter().filter(|(hz, _)| (hz - strongest).abs() < half_width);
        near().map(|(hz, power)| hz * power).sum::<f64>() / near().map(|(_, power)| power).sum::<f64>()
    }
}
