//! This file draws the picture's pixels, axes and labels.

use std::convert::Infallible;
use std::ops::Range;

use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::iso_8859_1::FONT_7X13;
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Alignment, Baseline, Text, TextStyleBuilder};

use super::{BANDS, Column, LOWEST_HZ, WIDTH};
use crate::dsp::units::gain_to_db;

const LEFT: i32 = 70;
const RIGHT: i32 = LEFT + WIDTH as i32;
const WAVE: Range<i32> = 44..204;
const SPECTRUM: Range<i32> = 236..236 + BANDS as i32;
const SIZE: Size = Size::new(RIGHT as u32 + 80, SPECTRUM.end as u32 + 46);
const FLOOR_DB: i32 = -110;
const MARK: i32 = 5;

const PAPER: [u8; 3] = [255, 255, 255];
const INK: [u8; 3] = [30, 30, 30];
const PANEL: [u8; 3] = [238, 240, 244];
const PEAKS: [u8; 3] = [120, 160, 210];
const BODY: [u8; 3] = [30, 75, 140];

struct Canvas(Vec<[u8; 3]>);

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        SIZE
    }
}

impl DrawTarget for Canvas {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        for Pixel(Point { x, y }, colour) in pixels {
            self.fill(x..x + 1, y..y + 1, [colour.r(), colour.g(), colour.b()]);
        }
        Ok(())
    }
}

impl Canvas {
    fn fill(&mut self, xs: Range<i32>, ys: Range<i32>, colour: [u8; 3]) {
        let width = SIZE.width as i32;
        let height = SIZE.height as i32;
        for y in ys.start.max(0)..ys.end.min(height) {
            (xs.start.max(0)..xs.end.min(width)).for_each(|x| self.0[(y * width + x) as usize] = colour);
        }
    }

    fn write(&mut self, text: &str, x: i32, y: i32, alignment: Alignment) {
        let place = TextStyleBuilder::new().alignment(alignment).baseline(Baseline::Middle).build();
        let font = MonoTextStyle::new(&FONT_7X13, Rgb888::new(INK[0], INK[1], INK[2]));
        let Ok(_) = Text::with_text_style(text, Point::new(x, y), font, place).draw(self);
    }

    fn mark_left(&mut self, y: i32, label: &str) {
        self.fill(LEFT - MARK..LEFT, y..y + 1, INK);
        self.write(label, LEFT - 2 * MARK, y, Alignment::Right);
    }

    fn waveform(&mut self, columns: &[Column]) {
        let peak = columns.iter().fold(0.0_f32, |peak, column| peak.max(column.highest).max(-column.lowest));
        let top = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0]
            .into_iter()
            .find(|top| *top >= peak)
            .unwrap_or(peak.ceil());
        let y = |level: f32| {
            ((WAVE.start + WAVE.end) as f32 / 2.0 - level / top * WAVE.len() as f32 / 2.0) as i32
        };
        self.fill(LEFT..RIGHT, WAVE, PANEL);
        for (x, column) in (LEFT..).zip(columns) {
            let rms = column.squares.sqrt() as f32;
            self.fill(x..x + 1, y(column.highest)..y(column.lowest) + 1, PEAKS);
            self.fill(x..x + 1, y(rms.min(column.highest))..y((-rms).max(column.lowest)) + 1, BODY);
        }
        for level in [top, top / 2.0, 0.0, -top / 2.0, -top] {
            self.mark_left(y(level), &level.to_string());
        }
        let peak = if peak > 0.0 {
            format!("peak {:.1} dBFS", gain_to_db(peak.into()))
        } else {
            "silent".to_owned()
        };
        self.write(
            &format!("Amplitude (full scale is 1), peaks and RMS; {peak}"),
            LEFT,
            WAVE.start - 10,
            Alignment::Left,
        );
    }

    fn spectrogram(&mut self, columns: &[Column], top_hz: f64) {
        let colour = |db: f64| {
            colorous::INFERNO.eval_continuous((1.0 - db / f64::from(FLOOR_DB)).clamp(0.0, 1.0)).into_array()
        };
        for (x, column) in (LEFT..).zip(columns) {
            for (y, power) in SPECTRUM.rev().zip(&column.powers) {
                self.fill(
                    x..x + 1,
                    y..y + 1,
                    colour(10.0 * f64::from(power / column.spectra.max(1) as f32).log10()),
                );
            }
        }
        for hz in [20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000]
            .map(f64::from)
            .into_iter()
            .filter(|hz| *hz <= top_hz)
        {
            let share = (hz / LOWEST_HZ).ln() / (top_hz / LOWEST_HZ).ln();
            self.mark_left(SPECTRUM.end - 1 - (share * (BANDS - 1) as f64) as i32, &hz.to_string());
        }
        self.write("Frequency (Hz)", LEFT, SPECTRUM.start - 10, Alignment::Left);

        let db_at = |y: i32| f64::from((y - SPECTRUM.start) * FLOOR_DB) / BANDS as f64;
        SPECTRUM.for_each(|y| self.fill(RIGHT + 12..RIGHT + 28, y..y + 1, colour(db_at(y))));
        for db in (FLOOR_DB..=0).rev().step_by(20) {
            self.write(
                &db.to_string(),
                RIGHT + 34,
                SPECTRUM.start + db * BANDS as i32 / FLOOR_DB,
                Alignment::Left,
            );
        }
        self.write("dBFS", RIGHT + 12, SPECTRUM.start - 14, Alignment::Left);
    }

    fn time_axis(&mut self, seconds: Range<f64>) {
        const MAX_MARKS: f64 = 16.0;
        let length = (seconds.end - seconds.start).max(1e-3);
        let decade = (length / MAX_MARKS).log10().floor();
        let steps = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * 10_f64.powf(decade));
        let step = steps.into_iter().find(|step| length / step <= MAX_MARKS).unwrap_or(length);
        for time in ((seconds.start / step).ceil() as u64..=(seconds.end / step) as u64)
            .map(|count| count as f64 * step)
        {
            let x = LEFT + ((time - seconds.start) / length * (WIDTH - 1) as f64) as i32;
            [WAVE.end, SPECTRUM.end].into_iter().for_each(|y| self.fill(x..x + 1, y..y + MARK, INK));
            self.write(
                &format!("{time:.*}", (-step.log10().floor()).max(0.0) as usize),
                x,
                SPECTRUM.end + 14,
                Alignment::Center,
            );
        }
        self.write("Time (s)", (LEFT + RIGHT) / 2, SPECTRUM.end + 32, Alignment::Center);
    }
}

/// Returns the bytes of the PNG file. `columns` has one column for each pixel, with the mean of its squares.
pub(super) fn png(
    columns: &[Column],
    title: &str,
    seconds: Range<f64>,
    top_hz: f64,
) -> Result<Vec<u8>, png::EncodingError> {
    let mut canvas = Canvas(vec![PAPER; (SIZE.width * SIZE.height) as usize]);
    // The font has only ASCII, so other letters are spelled with the nearest ones that it has.
    canvas.write(&deunicode::deunicode(title), (LEFT + RIGHT) / 2, 14, Alignment::Center);
    canvas.waveform(columns);
    canvas.spectrogram(columns, top_hz);
    canvas.time_axis(seconds);
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, SIZE.width, SIZE.height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(canvas.0.as_flattened())?;
    writer.finish()?;
    Ok(bytes)
}
