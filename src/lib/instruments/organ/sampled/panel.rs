//! This file shows one panel of a sample set, with its knobs as a registration leaves them.

use std::collections::HashSet;
use std::fmt;
use std::path::Path;

use super::pitch::Pitch;
use super::{find_in, open, presets, recognises, wiring};
use crate::files::{self, InputFiles};
use crate::formats::odf::SampleSet;
use crate::formats::odf::model::Control;
use crate::formats::odf::panel::{self, Element, Kind, Object, Panel};
use crate::instruments::InstrumentOptions;
use crate::instruments::organ::layout::knobs_in;
use crate::instruments::organ::midi_map::Programs;
use crate::instruments::organ::registration;
use crate::names::{one_line, text_to_path};
use crate::{Error, Result, text};

/// At most this many faults of a panel are told. Any more are only counted.
const MAX_LISTED: usize = 10;

/// This is one panel of a sample set. It displays as a list of its controls, and serializes to the documented JSON.
#[derive(serde::Serialize)]
pub struct PanelView {
    #[serde(flatten)]
    panel: Panel,
    #[serde(rename = "warnings")]
    faults: Vec<String>,
    #[serde(skip)]
    set: SampleSet,
    #[serde(skip)]
    drawn: HashSet<Control>,
}

impl PanelView {
    /// Lays out a panel of the GrandOrgue or Hauptwerk set that `options` name. The main panel is number 0.
    pub fn of(options: &InstrumentOptions, number: usize) -> Result<Self> {
        let named = text_to_path(&options.spec);
        let path = if named.is_dir() { find_in(&named)? } else { Some(named.clone()) };

        let Some(path) = path.filter(|path| recognises(path) || !path.exists() && path.extension().is_some())
        else {
            return Err(Error::usage(format!("'{}' is not a sample set, so it has no panels", options.spec)));
        };
        let set = open(&path, options.cmb.as_deref())?;
        let (panel, mut faults) = set.panel(number)?;
        let (mut layout, knobs, _) =
            wiring::wire(&set.organ, &Pitch::new(&options.tuning)?, Programs::Nothing);
        faults.extend(presets::add(&mut layout, &set.organ, &knobs, options)?);
        registration::add_named(&mut layout);
        let chosen = registration::chosen(&layout, options)?;
        let mut state = layout.drawn_at_start();
        if let Some(preset) = chosen {
            state = (0..state.len()).map(|knob| preset.drawn.contains(&knob)).collect();
            layout.drive(&mut state);
        }
        let on = knobs_in(&state);
        let drawn = knobs.iter().filter(|(_, knob)| on.contains(knob)).map(|(control, _)| control).collect();
        Ok(Self { panel, faults, set, drawn })
    }

    /// Draws the panel to a PNG file, which may not be one of the set's own. A picture that cannot be decoded is left
    /// out, and joins the [`warnings`](Self::warnings).
    pub fn draw(&mut self, output: &Path) -> Result<()> {
        if !files::has_extension(output, &["png"]) && !files::is_stdout(output) {
            return Err(Error::usage(format!("--picture: {} does not end in .png", output.display())));
        }
        let position = |element: &Element| match &element.shows {
            Some(Object::Drawstop(control)) if self.drawn.contains(control) => 127,
            Some(Object::Enclosure(_)) => 127,
            _ => 0,
        };
        let (picture, faults) = panel::draw(&self.set, &self.panel, position)?;
        self.faults.extend(faults);
        let mut bytes = std::io::Cursor::new(Vec::new());
        let encoded = picture.write_with_encoder(image::codecs::png::PngEncoder::new(&mut bytes));
        encoded.map_err(|cause| Error::io(output, "write")(std::io::Error::other(cause)))?;
        files::write(output, bytes.get_ref(), &InputFiles::of(self.set.files_named("png")))
    }

    /// Returns the faults that were found in the panel and its pictures.
    pub fn warnings(&self) -> Vec<String> {
        let more = self.faults.len().saturating_sub(MAX_LISTED);
        let rest = (more > 0).then(|| format!("the panel has {}", text::counted(more, "more fault")));
        self.faults.iter().take(MAX_LISTED).cloned().chain(rest).collect()
    }
}

impl fmt::Display for PanelView {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Panel { name, width, height, elements } = &self.panel;
        writeln!(out, "{}: {width} x {height} pixels", one_line(name))?;
        let mut sections = HashSet::new();
        for element in elements.iter().filter(|it| it.kind != Kind::Wood && sections.insert(&it.section)) {
            let name = match &element.shows {
                Some(Object::Drawstop(control)) => self.set.organ.drawstop(*control).map(|it| &it.name),
                Some(Object::Manual(number)) => self.set.organ.manual(*number).map(|it| &it.name),
                _ => element.caption.as_ref().map(|caption| &caption.text),
            };
            let place = format!("at {}, {}", element.area.x, element.area.y);
            let line = format!("  {:26}{place:15}{}", element.section, name.map_or("", |name| name));
            writeln!(out, "{}", one_line(line.trim_end()))?;
        }
        Ok(())
    }
}
