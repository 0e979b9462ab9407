//! This file reads JSampler's bookmarks, which it keeps in `orchestras.xml`.

use std::path::{Path, PathBuf};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, escape};

use crate::Result;
use crate::error::ParseError;
use crate::files::{self, MIB};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Bookmark {
    pub orchestra: String,
    pub name: String,
    pub file: PathBuf,
    pub index: u32,
    pub engine: Option<String>,
}

pub(crate) fn read(path: &Path) -> Result<Vec<Bookmark>> {
    parse(&files::read_text(path, 16 * MIB)?).map_err(|error| error.in_file(path))
}

fn unescaped(raw: &str) -> Result<String, String> {
    escape::unescape(raw).map(String::from).map_err(|error| error.to_string())
}

fn name_of(tag: &BytesStart<'_>) -> Result<String, String> {
    let name = tag.try_get_attribute("name").map_err(|error| error.to_string())?;
    name.map_or(Ok(String::new()), |name| unescaped(&name.value))
}

pub(super) fn parse(text: &str) -> Result<Vec<Bookmark>, ParseError> {
    let mut reader = Reader::from_str(text);
    bookmarks(&mut reader, text).map_err(|cause| {
        let before = &text.as_bytes()[..(reader.buffer_position() as usize).min(text.len())];
        ParseError::at_line(1 + before.iter().filter(|&&byte| byte == b'\n').count(), cause)
    })
}

fn bookmarks(reader: &mut Reader<&[u8]>, text: &str) -> Result<Vec<Bookmark>, String> {
    let mut found = Vec::<Bookmark>::new();
    let mut orchestra = String::new();
    let mut is_inside = false;
    loop {
        let tag = match reader.read_event().map_err(|error| error.to_string())? {
            Event::Start(tag) => tag,
            Event::Empty(tag) if tag.name().as_ref() == "orchestras" => return Ok(found),
            Event::End(tag) if tag.name().as_ref() == "orchestras" => return Ok(found),
            Event::Eof => return Err("the file ends before </orchestras>".to_owned()),
            _ => continue,
        };
        let mut content = || {
            let span = reader.read_to_end(tag.name()).map_err(|error| error.to_string())?;
            unescaped(text.get(span.start as usize..span.end as usize).unwrap_or_default().trim())
        };
        match (tag.name().as_ref(), found.last_mut()) {
            ("orchestras", _) => is_inside = true,
            _ if !is_inside => return Err("this is no list of orchestras: it lacks <orchestras>".to_owned()),
            ("orchestra", _) => orchestra = name_of(&tag)?,
            ("instrument", _) => {
                found.push(Bookmark {
                    orchestra: orchestra.clone(),
                    name: name_of(&tag)?,
                    ..Bookmark::default()
                });
            }
            ("path", Some(last)) => last.file = content()?.into(),
            ("engine", Some(last)) => last.engine = Some(content()?).filter(|engine| !engine.is_empty()),
            ("instrument-index", Some(last)) => {
                last.index = content()?.parse().map_err(|_| "<instrument-index> is not a whole number")?;
            }
            _ => {}
        }
    }
}
