//! This file turns headers and opcodes into regions. It handles inheritance, `<control>` and `<curve>`.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::lexer::{Lexer, Token};
use super::opcodes::{self, controller};
use super::values::{Name, Parsed, Refusal, Value, curve_through};
use super::{Bounds, Folder, Line, Region, Sfz, embedded, embedded_name};
use crate::error::ParseError;
use crate::{Error, Result};

const MAX_REGIONS: usize = 500_000;
/// An instrument with fewer regions than this loads without a look at the free memory.
const FIRST_CHECKED_REGIONS: usize = 4096;
/// A region is taken to need this many times its own size, with the lists that it points to and its indexes.
const REGION_COPIES: usize = 2;
const MAX_LISTED: usize = 40;
const LEVELS: [&str; 4] = ["global", "master", "group", "region"];
const REGION: usize = 3;

enum Section {
    /// The opcodes stand under the one of the [`LEVELS`] with this index.
    Level(usize),
    Control,
    Curve {
        index: Option<u8>,
        points: Vec<(u8, f32)>,
    },
    /// An embedded sample has a name, and its data has an index among the lexer's.
    Sample {
        name: Option<String>,
        index: Option<usize>,
    },
    Ignored,
}

struct Reader {
    sfz: Sfz,
    section: Section,
    /// This is what each level holds so far, or `None` until its header comes.
    levels: [Option<Region>; LEVELS.len()],
    headers: u32,
    /// The memory has been found to hold this many regions.
    checked_regions: usize,
    default_path: String,
    note_offset: i16,
    octave_offset: i16,
    embedded: Vec<(String, usize)>,
    ignored: BTreeSet<String>,
    first_ignored: Option<Line>,
}

/// Reads an instrument, and opens no sample.
pub(crate) fn read(folder: Folder<'_>) -> Result<Sfz> {
    let mut reader = Reader {
        sfz: Sfz::default(),
        section: Section::Control,
        levels: Default::default(),
        headers: 0,
        checked_regions: FIRST_CHECKED_REGIONS,
        default_path: String::new(),
        note_offset: 0,
        octave_offset: 0,
        embedded: Vec::new(),
        ignored: BTreeSet::new(),
        first_ignored: None,
    };
    let contents = Lexer::run(folder, &mut |token, line| {
        reader.take(token, line);
        reader.check_size(folder)
    })?;
    reader.close_section();
    reader.check_size(folder)?;
    if reader.sfz.regions.is_empty() {
        return Err(ParseError::whole("holds no <region> with a sample").in_file(folder.main_file));
    }
    let mut names: Vec<_> = reader.ignored.into_iter().collect();
    if names.len() > MAX_LISTED {
        let more = format!("and {} more", names.len() - MAX_LISTED);
        names.splice(MAX_LISTED.., [more]);
    }
    let ignored =
        reader.first_ignored.map(|line| format!("{line}: ignored from here on: {}", names.join(", ")));
    let with_data = |(name, index): (String, usize)| Some((name, contents.embedded.get(index)?.clone()));
    let embedded = reader.embedded.into_iter().filter_map(with_data).collect();
    Ok(Sfz { ignored, embedded, includes: contents.includes, ..reader.sfz })
}

/// Returns whether an opcode is for editors or for other players' use of memory, and so changes no sound.
fn is_cosmetic(pattern: &str) -> bool {
    ["label_", "hint_", "image"].iter().any(|start| pattern.starts_with(start)) || pattern.ends_with("_label")
}

impl Reader {
    /// Fails if there are more regions than the limit or the memory allows.
    fn check_size(&mut self, folder: Folder<'_>) -> Result<()> {
        let count = self.sfz.regions.len();
        if count > MAX_REGIONS {
            return Err(Error::over_limit(folder.main_file, format!("has more than {MAX_REGIONS} regions")));
        }
        if count >= self.checked_regions {
            let more = (count / 2).max(FIRST_CHECKED_REGIONS).min(MAX_REGIONS + 1 - count);
            let bytes_each = REGION_COPIES * size_of::<Region>();
            drop(crate::memory::claim(more, bytes_each).map_err(|error| error.in_file(folder.main_file))?);
            self.sfz.regions.reserve_exact(more + 1);
            self.checked_regions = count + more;
        }
        Ok(())
    }
    fn take(&mut self, token: Token<'_>, line: &Line) {
        match token {
            Token::Header(name) => self.open_section(&name.to_ascii_lowercase(), line),
            Token::Stray(word) => self.sfz.repairs.note("stray", || {
                let word: String = word.chars().take(40).collect();
                format!("{line}: '{}' is neither a header nor an opcode", word.escape_debug())
            }),
            Token::Opcode(written, text) => {
                let name = Name::new(written);
                let value = Value { text, key_offset: self.note_offset + 12 * self.octave_offset };
                match self.apply(&name, value) {
                    Err(Refusal::Unknown) if !is_cosmetic(&name.pattern) => self.ignore(written, line),
                    Err(Refusal::BadValue) => {
                        self.sfz.repairs.note("value", || format!("{line}: {written} cannot be '{text}'"));
                    }
                    _ => {}
                }
            }
        }
    }

    fn ignore(&mut self, name: &str, line: &Line) {
        self.first_ignored.get_or_insert_with(|| line.clone());
        self.ignored.insert(name.to_owned());
    }

    fn open_section(&mut self, name: &str, line: &Line) {
        self.close_section();
        self.headers += 1;
        self.section = match (name, LEVELS.iter().position(|level| *level == name)) {
            (_, Some(level)) => {
                self.levels[level..].fill(None);
                let inherited = self.levels.iter().rev().flatten().next().cloned();
                let inherited = inherited.unwrap_or_else(|| Region::new(line.clone()));
                self.levels[level] = Some(Region { line: line.clone(), header: self.headers, ..inherited });
                Section::Level(level)
            }
            ("control", _) => {
                self.default_path.clear();
                Section::Control
            }
            ("sample", _) => Section::Sample { name: None, index: None },
            ("curve", _) => Section::Curve { index: None, points: Vec::new() },
            _ => {
                self.ignore(&format!("<{name}>"), line);
                Section::Ignored
            }
        };
    }

    fn close_section(&mut self) {
        if let Section::Curve { index, points } = &self.section {
            // Without an index, curves follow the seven that are built in.
            let next = self.sfz.curves.keys().last().map_or(7, |last| last.saturating_add(1));
            self.sfz.curves.insert(index.unwrap_or(next), curve_through(points));
        }
        if let Section::Sample { name: Some(name), index: Some(index) } = &self.section {
            // A region has the default path before its sample's name.
            self.embedded.push((embedded_name(name), *index));
            self.embedded.push((embedded_name(&format!("{}{name}", self.default_path)), *index));
        }
        if let Some(mut region) = self.levels[REGION].take().filter(|region| region.sample.is_some()) {
            if !region.when.has_keys && !region.when.starting_controllers.is_empty() {
                region.when.keys = Bounds::new(-1.0, -1.0);
            }
            self.sfz.regions.push(region);
        }
    }

    fn apply(&mut self, name: &Name, value: Value<'_>) -> Parsed<()> {
        // Files put these under any header.
        match self.control(name, value) {
            Err(Refusal::Unknown) => {}
            result => return result,
        }
        match (&mut self.section, name.pattern.as_str()) {
            (Section::Level(level), pattern) => {
                let region = self.levels[*level].as_mut().ok_or(Refusal::Unknown)?;
                if pattern != "sample" {
                    opcodes::apply(region, name, value)?;
                    self.sfz
                        .used_controllers
                        .extend(controller(name).ok().filter(|_| pattern.ends_with("cc#")));
                    return Ok(());
                }
                let file = value.text.trim_matches('"');
                let folder = if file.starts_with('*') { "" } else { &self.default_path };
                region.sample = Some(Arc::from(format!("{folder}{file}")));
            }
            (Section::Curve { index, .. }, "curve_index") => *index = Some(value.count()?.min(255) as u8),
            (Section::Curve { points, .. }, "v#") if name.number(0) < 128 => {
                points.push((name.number(0) as u8, value.number()?));
            }
            (Section::Sample { name, .. }, "name") => *name = Some(value.text.to_owned()),
            (Section::Sample { index, .. }, embedded::OPCODE) => *index = Some(value.count()? as usize),
            (Section::Ignored, _) => {}
            _ => return Err(Refusal::Unknown),
        }
        Ok(())
    }

    fn control(&mut self, name: &Name, value: Value<'_>) -> Parsed<()> {
        let sfz = &mut self.sfz;
        match name.pattern.as_str() {
            "default_path" | "prefix_sfz_path" => self.default_path = value.text.trim_matches('"').to_owned(),
            "note_offset" => self.note_offset = value.number()?.clamp(-127.0, 127.0) as i16,
            "octave_offset" => self.octave_offset = value.number()?.clamp(-10.0, 10.0) as i16,
            "set_cc#" | "set_hdcc#" | "set_realcc#" => {
                let scale = if name.pattern == "set_cc#" { 1.0 } else { 127.0 };
                sfz.initial_controllers
                    .insert(controller(name)?, (scale * value.number()?).clamp(0.0, 127.0));
            }
            "label_cc#" => drop(sfz.controller_labels.insert(controller(name)?, value.text.to_owned())),
            _ => return Err(Refusal::Unknown),
        }
        Ok(())
    }
}
