//! This file chooses an element's pictures and finds their sizes, without decoding them.

use std::collections::HashMap;

use super::built_in::{self, Size};
use super::layout::LONGEST_SIDE;
use super::{Builder, Picture};
use crate::error::ParseError;
use crate::formats::odf::keys::{Ask, Limit};
use crate::formats::odf::model::FileName;

#[derive(Default)]
pub(super) struct Sizes {
    known: HashMap<String, Option<Size>>,
    /// Each picture that cannot be used stands here once.
    pub faults: Vec<ParseError>,
}

pub(super) fn built_in(name: &str) -> Picture {
    Picture { file: FileName { path: format!("{}{name}", built_in::PREFIX), line: 0 }, mask: None }
}

impl Builder<'_> {
    /// Reads a key that names a picture. An empty value names none.
    pub(super) fn file(&mut self, ask: impl Into<Ask>) -> Option<FileName> {
        let (path, entry) = self.walk.reader.text_entry(ask)?;
        Some(FileName { path: path.to_owned(), line: self.walk.reader.document.entries[entry].line })
    }

    fn measure(&mut self, file: &FileName) -> Option<Size> {
        if let Some(&size) = self.sizes.known.get(&file.path) {
            return size;
        }
        let fault = |cause: &str| ParseError::at_line(file.line as usize, format!("'{}' {cause}", file.path));
        let size = match built_in::name_in(&file.path) {
            Some(name) => {
                built_in::drawn_size(name).ok_or_else(|| fault("is none of GrandOrgue's own pictures"))
            }
            None => self.set.locate(file).and_then(|location| match location.image_size() {
                Ok(size @ (1..=LONGEST_SIDE, 1..=LONGEST_SIDE)) => Ok(size),
                Ok((width, height)) => {
                    Err(fault(&format!("is {width} x {height} pixels, which no panel can show")))
                }
                Err(_) => Err(fault("is not a PNG, BMP, JPEG, GIF or ICO image")),
            }),
        };
        let size = size.map_err(|fault| self.sizes.faults.push(fault)).ok();
        self.sizes.known.insert(file.path.clone(), size);
        size
    }

    /// Returns the picture that `file` names, or else the built-in one called `fallback`, with its size.
    pub(super) fn picture(
        &mut self,
        file: Option<FileName>,
        mask: Option<&FileName>,
        fallback: &str,
    ) -> Option<(Picture, Size)> {
        let own =
            file.filter(|file| !file.path.is_empty()).and_then(|file| Some((self.measure(&file)?, file)));
        let (size, file) =
            own.or_else(|| Some((built_in::drawn_size(fallback)?, built_in(fallback).file)))?;
        let mask = mask.filter(|mask| !mask.path.is_empty() && self.measure(mask) == Some(size));
        Some((Picture { file, mask: mask.map(|mask| mask.path.clone()) }, size))
    }

    /// Makes `size` the one on which the defaults and the ranges of the element's other keys rest.
    pub(super) fn set_picture_size(&mut self, (width, height): Size) {
        self.walk.reader.set_limit(Limit::PictureWidth, Some(width));
        self.walk.reader.set_limit(Limit::PictureHeight, Some(height));
    }
}
