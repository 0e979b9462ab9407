//! This file writes captions. One font, DejaVu Sans Condensed, stands in for every font that an organ file names.

use ab_glyph::{Font, FontRef, PxScale, PxScaleFont, ScaleFont, point};
use image::{RgbImage, Rgba};

use super::blend;
use crate::formats::odf::panel::Caption;

/// GrandOrgue scales its fonts so that lines are this many pixels apart for each point.
const LINE_PIXELS_PER_POINT: f32 = 1.6;
const EM_PIXELS_PER_POINT: f32 = 1.35;
const MAX_POINTS: i32 = 200;
const MAX_CHARACTERS: usize = 1000;

pub(super) struct Writer(FontRef<'static>);

impl Writer {
    pub fn new() -> Self {
        Self(FontRef::try_from_slice(dejavu::sans_condensed::regular()).expect("the embedded font is valid"))
    }

    pub fn write(&self, canvas: &mut RgbImage, caption: &Caption) {
        let points = caption.font_points.clamp(1, MAX_POINTS) as f32;
        // The scale is the font's whole height, which is more than its em.
        let height_in_ems = self.0.height_unscaled() / self.0.units_per_em().unwrap_or(1.0);
        let font = self.0.as_scaled(PxScale::from(points * EM_PIXELS_PER_POINT * height_in_ems));
        let text: String = caption.text.chars().take(MAX_CHARACTERS).collect();
        let lines = break_lines(&text, |line| width_of(&font, line) <= caption.break_width as f32);
        let (area, line_height) = (caption.area, (points * LINE_PIXELS_PER_POINT).round());
        let spare_height =
            if caption.is_at_top { 0.0 } else { area.height as f32 - lines.len() as f32 * line_height };
        let [red, green, blue] = caption.colour;
        for (index, line) in lines.iter().enumerate() {
            let baseline =
                (area.y as f32 + spare_height / 2.0 + index as f32 * line_height + font.ascent()).round();
            let mut x = area.x as f32 + (area.width as f32 - width_of(&font, line)) / 2.0;
            for mut glyph in line.chars().map(|character| font.scaled_glyph(character)) {
                glyph.position = point(x, baseline);
                x += font.h_advance(glyph.id);
                let Some(outline) = font.outline_glyph(glyph) else { continue };
                let corner = outline.px_bounds().min;
                outline.draw(|across, down, coverage| {
                    let place = [corner.x as i32 + across as i32, corner.y as i32 + down as i32];
                    // A negative place becomes one far beyond the canvas.
                    if let Some(pixel) = canvas.get_pixel_mut_checked(place[0] as u32, place[1] as u32) {
                        blend(pixel, Rgba([red, green, blue, (coverage.sqrt() * 255.0) as u8]));
                    }
                });
            }
        }
    }
}

fn width_of(font: &PxScaleFont<&FontRef<'_>>, line: &str) -> f32 {
    line.chars().map(|character| font.h_advance(font.glyph_id(character))).sum()
}

/// Breaks a text at its blanks, but not after a word of one character. A long word stays whole.
fn break_lines(text: &str, fits: impl Fn(&str) -> bool) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    let mut words = text.split_whitespace().peekable();
    while let Some(first) = words.next() {
        let (mut word, mut last) = (first.to_owned(), first);
        while let Some(next) = words.next_if(|_| last.chars().count() == 1) {
            (word, last) = (format!("{word} {next}"), next);
        }
        match lines.last_mut().map(|line| (format!("{line} {word}"), line)) {
            Some((longer, line)) if fits(&longer) => *line = longer,
            _ => lines.push(word),
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::break_lines;

    #[test]
    fn a_word_of_one_character_stays_with_the_next() {
        assert_eq!(break_lines("Sw / Gt", |line| line.len() < 5), ["Sw", "/ Gt"]);
        assert_eq!(break_lines("Voix  celeste 8'", |line| line.len() < 11), ["Voix", "celeste 8'"]);
    }
}
