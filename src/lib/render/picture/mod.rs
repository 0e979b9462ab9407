//! The option `--picture` draws a waveform over a spectrogram. Sound is summed up as it passes, so memory does not
//! grow with its length.

mod draw;

use std::f32::consts::PI;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

const WIDTH: usize = 1400;
const BANDS: usize = 500;
const LOWEST_HZ: f64 = 20.0;
const HIGHEST_HZ: f64 = 20_000.0;
/// A window of this length parts semitones from about 200 Hz up.
const WINDOW_SECONDS: f64 = 0.08;
const FIRST_COLUMN_FRAMES: usize = 32;

#[derive(Clone)]
struct Column {
    lowest: f32,
    highest: f32,
    squares: f64,
    /// These are the bands' powers, summed over `spectra` and from the lowest band up. A full-scale sine gives 1.
    powers: Vec<f32>,
    spectra: u32,
}

impl Column {
    fn new() -> Self {
        Self { lowest: 0.0, highest: 0.0, squares: 0.0, powers: vec![0.0; BANDS], spectra: 0 }
    }

    fn merged(columns: &[Self]) -> Self {
        columns.iter().fold(Self::new(), |mut sum, column| {
            sum.lowest = sum.lowest.min(column.lowest);
            sum.highest = sum.highest.max(column.highest);
            sum.squares += column.squares;
            sum.spectra += column.spectra;
            sum.powers.iter_mut().zip(&column.powers).for_each(|(sum, power)| *sum += power);
            sum
        })
    }
}

pub(super) struct Picture {
    rate: u32,
    channels: usize,
    columns: Vec<Column>,
    /// Each column covers this many frames. The number doubles whenever the columns grow too many.
    column_frames: usize,
    frames: usize,
    /// This ring holds the latest window of the sound, as one channel.
    recent: Vec<f32>,
    window: Vec<f32>,
    transform: Arc<dyn RealToComplex<f32>>,
    spectrum: Vec<Complex32>,
    /// These are the bounds of the bands, in bins of the spectrum.
    edges: Vec<f32>,
    /// This is the number of the frame at the window's centre.
    centre: isize,
}

impl Picture {
    pub fn new(rate: u32, channels: usize) -> Self {
        let size = ((WINDOW_SECONDS * f64::from(rate)) as usize).next_power_of_two();
        let transform = RealFftPlanner::new().plan_fft_forward(size);
        let hann = |index| (PI * index as f32 / size as f32).sin().powi(2) * 4.0 / size as f32;
        let edge = |band| {
            LOWEST_HZ * (top_hz(rate) / LOWEST_HZ).powf(band as f64 / BANDS as f64) * size as f64
                / f64::from(rate)
        };
        Self {
            rate,
            channels,
            columns: Vec::new(),
            column_frames: FIRST_COLUMN_FRAMES,
            frames: 0,
            recent: vec![0.0; size],
            window: (0..size).map(hann).collect(),
            spectrum: transform.make_output_vec(),
            transform,
            edges: (0..=BANDS).map(|band| edge(band) as f32).collect(),
            centre: -(size as isize / 2),
        }
    }

    /// Takes the next interleaved frames of the sound.
    pub fn add(&mut self, samples: &[f32]) {
        for frame in samples.chunks_exact(self.channels) {
            if self.frames == self.columns.len() * self.column_frames {
                if self.columns.len() == 4 * WIDTH {
                    self.columns = self.columns.chunks(2).map(Column::merged).collect();
                    self.column_frames *= 2;
                }
                self.columns.push(Column::new());
            }
            // A picture of B-format shows only W.
            let heard = if self.channels == 2 { frame } else { &frame[..1] };
            let column = &mut self.columns[self.frames / self.column_frames];
            for &sample in heard {
                column.lowest = column.lowest.min(sample);
                column.highest = column.highest.max(sample);
                column.squares += f64::from(sample * sample) / heard.len() as f64;
            }
            self.frames += 1;
            self.slide(heard.iter().sum::<f32>() / heard.len() as f32);
        }
    }

    fn slide(&mut self, sample: f32) {
        let size = self.recent.len();
        let oldest = (self.centre + size as isize / 2 + 1) as usize % size;
        self.recent[(oldest + size - 1) % size] = sample;
        self.centre += 1;
        let hop = self.column_frames.min(size / 2);
        let Some(centre) = usize::try_from(self.centre).ok().filter(|centre| centre % hop == hop / 2) else {
            return;
        };
        let in_order = self.recent[oldest..].iter().chain(&self.recent[..oldest]);
        let mut windowed: Vec<f32> =
            in_order.zip(&self.window).map(|(sample, weight)| sample * weight).collect();
        let (Ok(()), Some(column)) = (
            self.transform.process(&mut windowed, &mut self.spectrum),
            self.columns.get_mut(centre / self.column_frames),
        ) else {
            return;
        };
        let power = |bin: usize| self.spectrum.get(bin).map_or(0.0, Complex32::norm_sqr);
        for (sum, edges) in column.powers.iter_mut().zip(self.edges.windows(2)) {
            // A band narrower than a bin lies between two; a wider one shows its strongest.
            let below = edges[0] as usize;
            let share = edges[0].fract();
            let between = power(below) * (1.0 - share) + power(below + 1) * share;
            *sum += (below + 1..=edges[1] as usize).map(power).fold(between, f32::max);
        }
        column.spectra += 1;
    }

    /// Returns the bytes of the PNG file. `start_seconds` is the time of the first frame.
    pub fn finish(mut self, title: &str, start_seconds: f64) -> Result<Vec<u8>, png::EncodingError> {
        (0..self.recent.len() / 2 + FIRST_COLUMN_FRAMES).for_each(|_| self.slide(0.0));
        let count = self.columns.len();
        let pixel = |x: usize| {
            let first = x * count / WIDTH;
            let columns = &self.columns[first..((x + 1) * count / WIDTH).max(first + 1).min(count)];
            let mut column = Column::merged(columns);
            column.squares /= (columns.len() * self.column_frames).max(1) as f64;
            column
        };
        let seconds = start_seconds..start_seconds + self.frames as f64 / f64::from(self.rate);
        draw::png(&(0..WIDTH).map(pixel).collect::<Vec<_>>(), title, seconds, top_hz(self.rate))
    }
}

fn top_hz(rate: u32) -> f64 {
    HIGHEST_HZ.min(f64::from(rate) / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_shows_at_its_frequency_level_and_time() {
        let tone =
            |frame: usize| if frame < 8000 { 0.0 } else { 0.5 * (2.0 * PI * frame as f32 / 8.0).sin() };
        let mut picture = Picture::new(8000, 2);
        picture.add(&(0..2 * 16_000).map(|index| tone(index / 2)).collect::<Vec<_>>());
        let early = Column::merged(&picture.columns[..230]);
        let late = Column::merged(&picture.columns[270..450]);
        let loudest = (0..BANDS).max_by(|&a, &b| late.powers[a].total_cmp(&late.powers[b])).unwrap();
        let hz = LOWEST_HZ * (4000.0 / LOWEST_HZ).powf(loudest as f64 / BANDS as f64);
        assert!(
            (hz - 1000.0).abs() < 15.0 && (late.powers[loudest] / late.spectra as f32 - 0.25).abs() < 0.01
        );
        assert!(early.powers[loudest] == 0.0 && (late.highest - 0.5).abs() < 1e-3);
    }
}
