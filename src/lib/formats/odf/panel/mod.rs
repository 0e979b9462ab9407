//! This module lays out a sample set's panels as GrandOrgue does.
//!
//! A [`Panel`] is a display list: every picture, text and mouse area with its place worked out, and no pixels. So it
//! can be shown anywhere. [`contents`] says what is on a panel, [`layout`] places what has no position of its own,
//! [`looks`] and [`keyboard`] make the elements, and [`draw`](mod@draw) paints them. Lengths are pixels from the top
//! left corner.

pub(super) mod built_in;
mod contents;
mod draw;
mod keyboard;
mod layout;
mod looks;
mod pictures;

use serde::Serialize;

use super::SampleSet;
use super::diagnostic::Severity;
use super::keys::{organ, panel};
use super::model::{Control, FileName};
use super::read::{Look, Reader, Walk, leading_integer};
use crate::error::ParseError;
use crate::{Error, Result};
pub(crate) use draw::draw;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Panel {
    pub name: String,
    pub width: i32,
    pub height: i32,
    /// Later elements are drawn over earlier ones, but a press is offered to the earlier ones first.
    pub elements: Vec<Element>,
}

/// A rectangle leaves out the pixels at `x + width` and `y + height`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Rectangle {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Element {
    /// This section of the organ file gives the element its look. The woods have none.
    pub section: String,
    #[serde(flatten)]
    pub kind: Kind,
    #[serde(skip)]
    pub shows: Option<Object>,
    pub area: Rectangle,
    /// A button or a key has its picture for off and then that for on. An enclosure's run from closed to open. A
    /// picture is never stretched: it is cut or repeated to fill the area.
    pub pictures: Vec<Picture>,
    /// This pixel of the picture lies at the area's corner.
    pub tile_offset: [i32; 2],
    pub caption: Option<Caption>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum Kind {
    Wood,
    Image,
    Label,
    /// With a radius above 0, a press must also lie in the circle that touches the mouse area's top and left side.
    Button {
        mouse: Rectangle,
        radius: i32,
        is_read_only: bool,
    },
    /// A press between the two heights of `axis`, below the mouse area's top, opens the box fully.
    Enclosure {
        mouse: Rectangle,
        axis: [i32; 2],
    },
    Key {
        mouse: Rectangle,
        note: u8,
        is_sharp: bool,
    },
}

/// An object is a part of the organ that an element shows. Manuals go by their numbers, and the rest by indexes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Object {
    Drawstop(Control),
    General(usize),
    Divisional {
        manual: usize,
        place: usize,
    },
    Piston(usize),
    Enclosure(usize),
    Manual(usize),
    /// This is one of GrandOrgue's own controls, by its `Type`.
    Setter(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub(crate) struct Picture {
    /// This is a file of the set, or a built-in picture such as `../GO:drawstop01_on`.
    #[serde(serialize_with = "path_of")]
    pub file: FileName,
    /// The picture is clear where this one is white.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mask: Option<String>,
}

fn path_of<S: serde::Serializer>(file: &FileName, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&file.path)
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Caption {
    pub text: String,
    /// The lines are centred in this area, and may reach beyond it.
    pub area: Rectangle,
    /// A word that would make a line wider than this starts a new one.
    pub break_width: i32,
    pub is_at_top: bool,
    pub colour: [u8; 3],
    pub font_points: i32,
}

impl Rectangle {
    fn new(x: i32, y: i32, width: i32, height: i32) -> Self {
        Self { x, y, width, height }
    }
}

/// This is the state of reading one panel.
struct Builder<'a> {
    set: &'a SampleSet,
    walk: Walk<'a>,
    layout: layout::Layout,
    sizes: pictures::Sizes,
    elements: Vec<Element>,
}

impl SampleSet {
    /// Returns the name of each panel. The main one is first, and is number 0.
    pub fn panel_names(&self) -> Vec<String> {
        let count = self.document.get("Organ", organ::PANELS.name).and_then(|it| leading_integer(it.trim()));
        let name = |number: i32| {
            let own = self.document.get(&format!("Panel{number:03}"), panel::NAME.name).map(str::trim);
            own.filter(|name| !name.is_empty()).unwrap_or(&self.organ.church_name).to_owned()
        };
        (0..=count.map_or(0, |(count, _)| count.clamp(0, organ::PANELS.max.constant))).map(name).collect()
    }

    /// Lays out a panel, and returns it with its faults. A faulty value gives way to its default, and a control whose
    /// picture is missing gets a built-in one.
    pub fn panel(&self, number: usize) -> Result<(Panel, Vec<String>)> {
        let names = self.panel_names();
        let Some(name) = names.get(number).cloned() else {
            let last = names.len() - 1;
            return Err(Error::usage(format!("--panel: the organ has the panels 0 to {last}, not {number}")));
        };
        let mut reader = Reader::new(&self.document);
        reader.forgets_samples = true;
        let mut walk = Walk::through(reader);
        let is_in_header = number == 0 && !walk.has_new_panels;
        let section = if is_in_header { "Organ".to_owned() } else { format!("Panel{number:03}") };
        walk.reader.enter(section.clone(), None);
        let Some(metrics) = layout::Metrics::read(&mut walk.reader) else {
            let cause = format!(
                "[{section}] describes no panel: it lacks a valid DispScreenSizeHoriz or DispScreenSizeVert"
            );
            return Err(self.error(ParseError::whole(cause)));
        };
        let contents = contents::list(&mut walk, number == 0);
        let mut builder = Builder {
            set: self,
            walk,
            layout: Default::default(),
            sizes: Default::default(),
            elements: Vec::new(),
        };
        builder.add_all(metrics, contents);
        let Builder { mut walk, layout, sizes, elements, .. } = builder;
        walk.reader.close_gaps();
        let errors = walk.reader.findings.list.iter().filter(|it| it.severity == Severity::Error).map(|it| {
            it.line.map_or(ParseError::whole(it.sentence()), |line| {
                ParseError::at_line(line as usize, it.sentence())
            })
        });
        let faults = errors.chain(sizes.faults).map(|fault| self.error(fault).to_string()).collect();
        Ok((Panel { name, width: layout.metrics.width, height: layout.metrics.height, elements }, faults))
    }
}

impl Builder<'_> {
    fn add_all(&mut self, metrics: layout::Metrics, contents: Vec<contents::Content>) {
        use contents::Appearance::{Control, Image, Label};
        let mut shown_keys = Vec::new();
        for content in &contents {
            if let Control(Look::Manual(manual)) = content.appearance {
                self.walk.reader.enter_optional(content.section.clone(), None);
                shown_keys.push(self.shown_keys(manual));
            }
        }
        let enclosures =
            contents.iter().filter(|it| matches!(it.appearance, Control(Look::Enclosure))).count();
        self.layout = layout::Layout::new(metrics, &shown_keys, enclosures as i32);
        for (number, area) in self.layout.woods() {
            let picture = pictures::built_in(&format!("wood{number:02}"));
            self.elements
                .push(Element { section: String::new(), ..self.element(Kind::Wood, area, vec![picture]) });
        }
        let (mut keyboards, mut enclosures) = (shown_keys.iter().enumerate(), 0..);
        for content in contents {
            self.walk.reader.enter_optional(content.section.clone(), None);
            let first = self.elements.len();
            match content.appearance {
                Image => self.add_image(),
                Label => self.add_label(content.shows.is_some()),
                Control(Look::Drawstop) => self.add_button(&content, false),
                Control(Look::Piston) => self.add_button(&content, true),
                Control(Look::Enclosure) => self.add_enclosure(&content, enclosures.next().unwrap_or(0)),
                Control(Look::Manual(_)) => {
                    keyboards.next().into_iter().for_each(|(place, keys)| self.add_keyboard(place, keys));
                }
            }
            self.elements[first..].iter_mut().for_each(|element| element.shows.clone_from(&content.shows));
        }
    }

    /// Makes an element of the section that is being read.
    fn element(&self, kind: Kind, area: Rectangle, pictures: Vec<Picture>) -> Element {
        let section = self.walk.reader.scope.name.clone();
        Element { section, kind, shows: None, area, pictures, tile_offset: [0, 0], caption: None }
    }
}
