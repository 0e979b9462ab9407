//! This module paints a panel's display list.

mod art;
mod text;

use std::collections::HashMap;
use std::io::Cursor;
use std::rc::Rc;

use image::{ImageReader, Limits, Rgb, RgbImage, Rgba, RgbaImage};

use super::{Element, Panel, Picture, built_in};
use crate::error::ParseError;
use crate::files::MIB;
use crate::formats::odf::SampleSet;
use crate::formats::odf::model::FileName;
use crate::{Error, Result, memory};

/// A panel, and a picture on it, may have this many pixels. That is twice an 8K screen.
const MAX_PIXELS: u64 = 1 << 26;
const FILE_LIMIT: u64 = 256 * MIB;
/// The decoded pictures that are kept for later elements may take this many bytes together.
const KEPT_BYTES: usize = 256 << 20;

/// Paints a panel, and returns it with the faults of its pictures. `position` tells how far each control is on, from 0
/// to 127.
pub(crate) fn draw(
    set: &SampleSet,
    panel: &Panel,
    position: impl Fn(&Element) -> u8,
) -> Result<(RgbImage, Vec<String>)> {
    let (width, height) = (panel.width as u32, panel.height as u32);
    let pixels = u64::from(width) * u64::from(height);
    if pixels > MAX_PIXELS {
        let cause = format!("a panel of {width} x {height} pixels is over the limit of {MAX_PIXELS} pixels");
        return Err(Error::over_limit(&set.name, cause));
    }
    let _claim = memory::claim(pixels as usize, 3).map_err(|fault| set.error(fault))?;
    let mut canvas = RgbImage::new(width, height);
    let mut pictures = Pictures { set, kept: HashMap::new(), faults: Vec::new() };
    let writer = text::Writer::new();
    for element in &panel.elements {
        crate::interrupt::check()?;
        let index = element.pictures.len().saturating_sub(1) * usize::from(position(element).min(127)) / 127;
        if let Some(picture) = element.pictures.get(index).and_then(|picture| pictures.get(picture)) {
            tile(&mut canvas, element, &picture);
        }
        element.caption.iter().for_each(|caption| writer.write(&mut canvas, caption));
    }
    Ok((canvas, pictures.faults))
}

/// Lays `colour` over a pixel, with an opacity from 0 to 255.
fn blend(Rgb(below): &mut Rgb<u8>, Rgba([colour @ .., opacity]): Rgba<u8>) {
    let opacity = u32::from(opacity);
    for (below, above) in below.iter_mut().zip(colour) {
        *below = ((u32::from(above) * opacity + u32::from(*below) * (255 - opacity) + 127) / 255) as u8;
    }
}

/// Fills the part of an element's area that lies on the canvas with a picture, which is cut or repeated.
fn tile(canvas: &mut RgbImage, element: &Element, picture: &RgbaImage) {
    let Element { area, tile_offset, .. } = element;
    let visible =
        |start: i32, length: i32, end: u32| start.max(0)..start.saturating_add(length).min(end as i32);
    for y in visible(area.y, area.height, canvas.height()) {
        let row = (y - area.y + tile_offset[1]) as u32 % picture.height();
        for x in visible(area.x, area.width, canvas.width()) {
            let column = (x - area.x + tile_offset[0]) as u32 % picture.width();
            blend(canvas.get_pixel_mut(x as u32, y as u32), *picture.get_pixel(column, row));
        }
    }
}

struct Pictures<'a> {
    set: &'a SampleSet,
    /// This holds each picture by its path and its mask's. One that cannot be decoded is `None`.
    kept: HashMap<(String, Option<String>), Option<Rc<RgbaImage>>>,
    faults: Vec<String>,
}

impl Pictures<'_> {
    fn get(&mut self, picture: &Picture) -> Option<Rc<RgbaImage>> {
        let key = (picture.file.path.clone(), picture.mask.clone());
        if let Some(kept) = self.kept.get(&key) {
            return kept.clone();
        }
        if self.kept.values().flatten().map(|it| it.len()).sum::<usize>() > KEPT_BYTES {
            self.kept.retain(|_, it| it.is_none());
        }
        let decoded =
            self.masked(picture).map_err(|fault| self.faults.push(self.set.error(fault).to_string()));
        self.kept.entry(key).or_insert(decoded.ok().map(Rc::new)).clone()
    }

    fn masked(&self, picture: &Picture) -> Result<RgbaImage, ParseError> {
        let mut decoded = self.decode(&picture.file)?;
        if let Some(path) = picture.mask.clone() {
            let mask = self.decode(&FileName { path, line: picture.file.line })?;
            let is_white = |(_, Rgba([colour @ .., _])): &(_, &Rgba<u8>)| *colour == [255; 3];
            decoded.pixels_mut().zip(mask.pixels()).filter(is_white).for_each(|(pixel, _)| pixel[3] = 0);
        }
        Ok(decoded)
    }

    fn decode(&self, file: &FileName) -> Result<RgbaImage, ParseError> {
        let fault =
            |cause: String| ParseError::at_line(file.line as usize, format!("'{}' {cause}", file.path));
        if let Some(name) = built_in::name_in(&file.path) {
            return art::draw(name).ok_or_else(|| fault("is none of GrandOrgue's own pictures".into()));
        }
        let location = self.set.locate(file)?;
        let unreadable = |cause: &dyn std::fmt::Display| fault(format!("cannot be decoded: {cause}"));
        let (width, height) = location.image_size().map_err(|error| unreadable(&error))?;
        let pixels = width as u64 * height as u64;
        if pixels > MAX_PIXELS {
            return Err(fault(format!(
                "is {width} x {height} pixels, over the limit of {MAX_PIXELS} pixels"
            )));
        }
        // The decoder's own copy and ours may both be there at once.
        let _claim = memory::claim(pixels as usize, 8).map_err(|shortage| unreadable(&shortage.cause))?;
        let bytes = location.read(FILE_LIMIT).map_err(|error| unreadable(&error))?;
        let mut reader =
            ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(|it| unreadable(&it))?;
        let mut limits = Limits::default();
        limits.max_alloc = Some(4 * MAX_PIXELS);
        reader.limits(limits);
        let decoded = reader.decode().map_err(|error| unreadable(&error))?.into_rgba8();
        if decoded.is_empty() { Err(unreadable(&"it has no pixels")) } else { Ok(decoded) }
    }
}
