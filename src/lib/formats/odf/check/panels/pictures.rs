//! This file finds the sizes of pictures, which are either built in or read from the headers of their files.

use super::Panels;
use crate::formats::odf::check::failure;
use crate::formats::odf::check::paths::{Miss, is_absolute};
use crate::formats::odf::diagnostic::{Code, Diagnostic, shortened};
use crate::formats::odf::keys::{Ask, Limit};
use crate::formats::odf::panel::built_in::{self, Size};

/// This is a picture's size, or why it has none. The size is unknown if files are not looked at.
pub(super) type Measured = Result<Option<Size>, Box<Miss>>;
/// This is a path with the entry that holds it, if the key is there.
pub(super) type Named<'a> = Option<(&'a str, usize)>;

impl<'a> Panels<'_, 'a, '_> {
    pub(super) fn named(&mut self, ask: impl Into<Ask>) -> Named<'a> {
        self.walk.reader.text_entry(ask)
    }

    fn measure(&mut self, path: &'a str, entry: usize) -> Option<Size> {
        let finder = &mut self.finder;
        let measured = self.measured.entry(path).or_insert_with(|| {
            let bad = |cause: String| {
                Miss::of_content(Code::BadImage, path, format!("'{}' {cause}", shortened(path))).into()
            };
            match (built_in::name_in(path), finder) {
                (Some(name), _) => {
                    built_in::size(name).ok_or_else(|| bad("is none of GrandOrgue's own pictures".into()))
                }
                (None, Some(finder)) => {
                    let size = finder.find(path)?.image_size();
                    size.map(Some).map_err(|error| bad(failure(Code::BadImage, error).message))
                }
                (None, None) => Ok(None),
            }
        });
        let reader = &mut self.walk.reader;
        match measured {
            Ok(_) if is_absolute(path) => {
                reader.report(entry, Code::AbsolutePath, "this path holds on one computer only")
            }
            Ok(_) => {}
            Err(miss) => reader.findings.add(miss.at(reader.document, entry)),
        }
        *measured.as_ref().ok()?
    }

    /// Returns the size of a picture, which its mask must share. Without an `image`, the picture is a built-in one.
    pub(super) fn picture(
        &mut self,
        image: Named<'a>,
        mask: Named<'a>,
        built_in: Option<Size>,
    ) -> Option<Size> {
        let size = image.map_or(built_in, |(path, entry)| self.measure(path, entry));
        if let Some((path, entry)) = mask.filter(|(path, _)| !path.is_empty()) {
            let mask_size = self.measure(path, entry);
            self.require_same(entry, mask_size, "its picture", size, None);
        }
        size
    }

    /// Returns the size of a control with an on and an off picture. They are given in that order, followed by their
    /// masks.
    pub(super) fn picture_pair(
        &mut self,
        [on, off, on_mask, off_mask]: [Named<'a>; 4],
        built_in: Option<Size>,
    ) {
        let on_size = self.picture(on, on_mask, built_in);
        let off_size = self.picture(off, off_mask, built_in);
        let help = Some("give both the on and the off picture").filter(|_| on.is_none() || off.is_none());
        let other = if help.is_some() { "the built-in one that it is paired with" } else { "the on picture" };
        match (on, off) {
            (_, Some((_, entry))) => self.require_same(entry, off_size, other, on_size, help),
            (Some((_, entry)), None) => self.require_same(entry, on_size, other, off_size, help),
            (None, None) => {}
        }
        self.set_picture(on_size.filter(|_| off_size.is_none() || off_size == on_size));
    }

    pub(super) fn require_same(
        &mut self,
        entry: usize,
        size: Option<Size>,
        other: &str,
        wanted: Option<Size>,
        help: Option<&str>,
    ) {
        if let Some((size, wanted)) = size.zip(wanted).filter(|(size, wanted)| size != wanted) {
            let message =
                format!("this is {} x {} pixels, but {other} is {} x {}", size.0, size.1, wanted.0, wanted.1);
            let finding =
                Diagnostic::new(Code::ImageSize, message).at_value(self.walk.reader.document, entry);
            self.walk.reader.findings.add(Diagnostic { help: help.map(str::to_owned), ..finding });
        }
    }

    pub(super) fn set_picture(&mut self, size: Option<Size>) {
        self.walk.reader.set_limit(Limit::PictureWidth, size.map(|size| size.0));
        self.walk.reader.set_limit(Limit::PictureHeight, size.map(|size| size.1));
    }
}
