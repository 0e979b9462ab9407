//! This file reads the size of a picture from the header of its file.

use std::io::Cursor;

use super::Location;
use crate::Result;
use crate::error::ParseError;
use crate::files::{self, MIB};

const FILE_LIMIT: u64 = 256 * MIB;
const HEAD: u64 = 1024;

impl Location {
    /// Returns the picture's width and height, in pixels.
    pub fn image_size(&self) -> Result<(i32, i32)> {
        let head = Self { length: self.length.min(HEAD), ..self.clone() }.read(FILE_LIMIT)?;
        if files::is_lfs_pointer(&head) {
            return Err(ParseError::whole(format!("is no image: {}", files::LFS_ADVICE)).in_file(&self.name));
        }
        // Only a JPEG file can keep its size further in.
        let bytes = if head.starts_with(b"\xff\xd8") { self.read(FILE_LIMIT)? } else { head };
        let size = imagesize::reader_type(Cursor::new(&bytes))
            .and_then(|kind| kind.reader_size(&mut Cursor::new(&bytes)))
            .map_err(|_| {
                ParseError::whole("is not a PNG, BMP, JPEG, GIF or ICO image").in_file(&self.name)
            })?;
        // A BMP file that is stored top down has a negative height.
        Ok(((size.width as i32).saturating_abs(), (size.height as i32).saturating_abs()))
    }
}
