//! This file draws our own pictures for the names of GrandOrgue's built-in ones, at their sizes and in like colours.

use std::f32::consts::TAU;

use image::{Rgba, RgbaImage};

use crate::dsp::random::Random;
use crate::formats::odf::keys::Pattern;
use crate::formats::odf::panel::built_in;

/// A colour is written as `0xRRGGBB`.
type Colour = u32;

const IVORY: Colour = 0xF4EEE0;
const EBONY: Colour = 0x1C1A19;
const BOXWOOD: Colour = 0xE2BA76;
const CLEAR: Rgba<u8> = Rgba([0; 4]);
/// These are the mean colours of the woods 1, 3, 5 and so on. An even number is the wood before it, turned.
const WOODS: [Colour; 32] = [
    0x361A13, 0x4B1A13, 0x6A3426, 0x692413, 0x681A19, 0x5B3A15, 0x7C5616, 0x9B762D, 0xA47316, 0xB17016,
    0x2E1C0F, 0x331E0F, 0x52381F, 0x73502D, 0x724F3F, 0xFBF4D0, 0x1B0E0A, 0xF1BB5F, 0x50190B, 0x8D3A21,
    0xC0591F, 0x641F11, 0x5F2C00, 0xAE7E41, 0xDAB362, 0xBF7F34, 0x370C00, 0x4E3522, 0x6E4325, 0xEADBC0,
    0x272723, 0xD08E53,
];
/// Each drawstop and each piston has the colour of its face and that of its rim.
const DRAWSTOPS: [(Colour, Colour); 7] = [
    (IVORY, 0x2A211C),
    (IVORY, 0x4A2E1C),
    (IVORY, 0xC8701E),
    (0xD5E8CB, 0x2A211C),
    (0xD5E8CB, 0x4A2E1C),
    (IVORY, 0x151515),
    (0xE6C66A, 0x7A5C1C),
];
const PISTONS: [(Colour, Colour); 5] = [
    (0xFAFAF6, 0xB8B8B2),
    (0xFAFAF6, 0x6A4226),
    (IVORY, 0xA89E88),
    (0xC8CCD2, 0x70747A),
    (0xFAFAF6, 0x101010),
];

/// Returns the picture of this name, or `None` if GrandOrgue has none.
pub(super) fn draw(name: &str) -> Option<RgbaImage> {
    let (width, height) = built_in::drawn_size(name)?;
    let size = [width as u32, height as u32];
    let number = *Pattern::of(name).numbers.first()?;
    let is_on = name.ends_with("_on") || name.contains("On_");
    Some(match name.as_bytes() {
        [b'w', ..] => wood(size, number),
        [b'd', ..] => disc(size, DRAWSTOPS[number - 1], is_on),
        // The first two pistons sink into the shade when they are on, and the others light up.
        [b'p', ..] => disc(size, PISTONS[number - 1], is_on != (number <= 2)),
        [b'l', ..] => plate(size, number),
        [b'e', .., style, _, _] => shoe(size, *style, number as f32 / 15.0),
        _ => key(size, name, is_on, number),
    })
}

/// Returns a colour under more or less light, where 1 leaves it as it is.
fn lit(colour: Colour, light: f32) -> Rgba<u8> {
    let [_, red, green, blue] = colour.to_be_bytes().map(|channel| (f32::from(channel) * light) as u8);
    Rgba([red, green, blue, 255])
}

/// Draws a grain of waves that fit the picture a whole number of times, so that it repeats without a seam.
fn wood([width, height]: [u32; 2], number: usize) -> RgbaImage {
    const WAVES: [f32; 7] = [2.0, 5.0, 11.0, 19.0, 37.0, 61.0, 97.0];
    let kind = (number - 1) / 2;
    let mut random = Random::new(0, kind as u64);
    let phases = WAVES.map(|_| [random.bipolar(), random.bipolar()]);
    RgbaImage::from_fn(width, height, |x, y| {
        let (across, along) = if number % 2 == 1 { (x, y) } else { (y, x) };
        let (across, along) = (across as f32 / width as f32, along as f32 / height as f32);
        let wave = |(count, [phase, bend]): (&f32, [f32; 2])| {
            (TAU * (count * across + phase + 0.035 * count.sqrt() * (TAU * (along + bend)).sin())).sin()
        };
        lit(WOODS[kind], 1.0 + 0.028 * WAVES.iter().zip(phases).map(wave).sum::<f32>())
    })
}

/// Draws a round knob that is lit from the top left.
fn disc([width, height]: [u32; 2], (face, rim): (Colour, Colour), is_bright: bool) -> RgbaImage {
    const FACE_SHARE: f32 = 0.88;
    let radius = width as f32 / 2.0;
    RgbaImage::from_fn(width, height, |x, y| {
        let (across, down) = ((x as f32 + 0.5) / radius - 1.0, (y as f32 + 0.5) / radius - 1.0);
        let distance = across.hypot(down);
        let within = |share: f32| ((share - distance) * radius).clamp(0.0, 1.0);
        let slope = -(across + down) * distance;
        let light = if is_bright { 0.96 } else { 0.68 } + 0.09 * slope;
        let (face, rim, share) = (lit(face, light), lit(rim, 1.0 + 0.3 * slope), within(FACE_SHARE));
        let mixed = |channel: usize| {
            (f32::from(face[channel]) * share + f32::from(rim[channel]) * (1.0 - share)) as u8
        };
        Rgba([mixed(0), mixed(1), mixed(2), (255.0 * within(1.0)) as u8])
    })
}

/// Returns the light on a flat piece with bevelled edges.
fn bevel([x, y]: [u32; 2], [width, height]: [u32; 2]) -> f32 {
    if x + 1 == width || y + 1 == height {
        0.55
    } else if x == 0 || y == 0 {
        1.04
    } else {
        0.98 - 0.06 * y as f32 / height as f32
    }
}

fn plate(size: [u32; 2], number: usize) -> RgbaImage {
    let colour = match number {
        1 => IVORY,
        2..=5 => 0xDFC4AD,
        6..=8 | 15 => 0xD4D4D2,
        10..=12 | 14 => 0xC4DCBC,
        _ => 0xE8DCC0,
    };
    RgbaImage::from_fn(size[0], size[1], |x, y| lit(colour, bevel([x, y], size)))
}

/// Draws a swell shoe in its opening. It stands upright at a `tilt` of 0, and lies flat at 1.
fn shoe([width, height]: [u32; 2], style: u8, tilt: f32) -> RgbaImage {
    const NAME_ROWS: f32 = 13.0;
    let (face, rim) = match style {
        b'A' => (0xB8862E, 0x8A6220),
        b'B' => (0x9A6A3A, 0x6E4824),
        b'C' => (0x303030, 0x9A6A3A),
        _ => (0x303030, 0x484848),
    };
    let (top, bottom) = (NAME_ROWS + 2.0 + 14.0 * tilt, height as f32 - 3.0 - 3.0 * tilt);
    RgbaImage::from_fn(width, height, |x, y| {
        let down = (y as f32 - top) / (bottom - top);
        let half_width = 15.0 - 4.0 * tilt * (1.0 - down);
        let inset = half_width - (x as f32 + 0.5 - width as f32 / 2.0).abs();
        let is_rim = inset < 2.5 || y as f32 - top < 2.0 || bottom - (y as f32) < 2.0;
        let tread = if y % 4 == 0 { 0.8 } else { 1.0 };
        match (0.0..1.0).contains(&down) && inset > 0.0 {
            true if is_rim => lit(rim, 0.7 + 0.4 * down),
            true => lit(face, (0.7 + 0.4 * down) * tread),
            false => lit(0x0C0B0A, 1.0),
        }
    })
}

/// Draws a key. A manual's natural is clear where the sharps beside it lie.
fn key(size: [u32; 2], name: &str, is_held: bool, style: usize) -> RgbaImage {
    const SHARP: [u32; 2] = [3, 19];
    let light_colour = if name.starts_with("Pedal") || name.contains("Wood") { BOXWOOD } else { IVORY };
    let colour = if name.ends_with("Sharp") != name.contains("Inverted") { EBONY } else { light_colour };
    let (is_cut_left, is_cut_right) = (name.ends_with(['D', 'E']), name.ends_with(['C', 'D']));
    RgbaImage::from_fn(size[0], size[1], |x, y| {
        let is_cut = y < SHARP[1] && (is_cut_left && x < SHARP[0] || is_cut_right && x + SHARP[0] >= size[0]);
        let is_edge = x == 0 || x + 1 == size[0] || y + 1 == size[1];
        match (is_held, style) {
            _ if is_cut => CLEAR,
            (true, 1) if is_edge => lit(0xE01010, 1.0),
            // Black naturals would run together without a light line between them.
            _ if colour == EBONY && x + 1 == size[0] && !name.ends_with("Sharp") => lit(IVORY, 0.6),
            (true, 2) => lit(colour, 0.65 * bevel([x, y], size)),
            _ => lit(colour, bevel([x, y], size)),
        }
    })
}
