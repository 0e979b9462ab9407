//! This file turns image sets into pictures that GrandOrgue will accept. Their sizes come from the image files,
//! because real sets omit them.

use hashbrown::HashMap;

use super::Painter;
use crate::formats::hauptwerk::definition::Id;
use crate::formats::hauptwerk::organ::{Face, Picture, Point, Rectangle};
use crate::formats::hauptwerk::packages::FIRST_OWN_PACKAGE;
use crate::formats::hauptwerk::summary::Reason;
use crate::formats::odf::Location;

const MAX_PEDAL_PICTURES: usize = 128;

/// This gives the path to write and the size of each image, by its package and name.
pub(super) type Measured<'a> = HashMap<(Id, &'a str), Option<(String, Point)>>;

impl<'a> Painter<'_, 'a> {
    fn file(&mut self, package: Id, name: &'a str) -> Option<(String, Point)> {
        let packages = &mut self.converter.packages;
        let notes = &mut self.converter.notes;
        let measure = || {
            if package < FIRST_OWN_PACKAGE && packages.missing_folder(package).is_some() {
                notes.omit(Reason::StockPicture, name.rsplit(['/', '\\']).next().unwrap_or(name));
                return None;
            }
            let path = packages.find(package, name)?;
            let size = Location::of_file(packages.on_disk(&path)).and_then(|it| it.image_size().ok());
            let size = size
                .map(Point::from)
                .filter(|size| size.iter().all(|side| (1..=super::LARGEST).contains(side)));
            if size.is_none() {
                notes.omit(Reason::BadPicture, name);
            }
            Some((path, size?))
        };
        if name.is_empty() {
            None
        } else {
            self.measured.entry((package, name)).or_insert_with(measure).clone()
        }
    }

    pub(super) fn picture(&mut self, set: Id, number: i32) -> Option<Picture> {
        let owner = self.sets.get(set)?;
        let images = self.images.all(set);
        let image = images[images.binary_search_by_key(&number, |image| image.number).ok()?];
        let (file, size) = self.file(owner.package, &image.file)?;
        let mut mask = self.file(owner.package, &owner.mask);
        if mask.take_if(|(_, own_size)| *own_size != size).is_some() {
            self.converter.notes.omit(Reason::BadPicture, &owner.mask);
        }
        Some(Picture { file, mask: mask.map(|(file, _)| file), size })
    }

    /// Returns all of these pictures of an image set, or none if one is missing or their sizes differ.
    fn alike(&mut self, set: Id, numbers: &[i32]) -> Option<Vec<Picture>> {
        let pictures: Vec<Picture> =
            numbers.iter().map(|&number| self.picture(set, number)).collect::<Option<_>>()?;
        let odd = pictures.iter().find(|it| it.size != pictures[0].size);
        if let Some(odd) = odd {
            self.converter.notes.omit(Reason::BadPicture, odd.file.rsplit('\\').next().unwrap_or_default());
        }
        odd.is_none().then_some(pictures)
    }

    pub(super) fn face(&mut self, set: Id, off: i32, on: i32) -> Option<Face> {
        let [off, on] = self.alike(set, &[off, on])?.try_into().ok()?;
        let owner = self.sets.get(set)?;
        let side = |from: i32, to: i32, whole: i32| {
            let from = from.clamp(0, whole - 1);
            (from, if to > from { to.min(whole) } else { whole } - from)
        };
        let (left, width) = side(owner.click_left, owner.click_right, off.size[0]);
        let (top, height) = side(owner.click_top, owner.click_bottom, off.size[1]);
        Some(Face { off, on, clickable: Rectangle { corner: [left, top], size: [width, height] } })
    }

    /// Returns a pedal's pictures from shut to open, evenly thinned out if there are too many.
    pub(super) fn pedal_pictures(&mut self, set: Id) -> Vec<Picture> {
        let images = self.images.all(set);
        let count = images.len().min(MAX_PEDAL_PICTURES);
        let number = |place: usize| images[place * (images.len() - 1) / (count - 1).max(1)].number;
        self.alike(set, &(0..count).map(number).collect::<Vec<_>>()).unwrap_or_default()
    }
}
