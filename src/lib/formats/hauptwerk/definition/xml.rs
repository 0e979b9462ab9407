//! This file streams the XML into tables. The root holds tables, a table holds rows and a row holds cells; nothing
//! lies deeper.

use std::io::{self, BufRead, Take};

use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::plain;
use super::schema::Tables;
use super::table::{Ignored, Rows};
use crate::files::MIB;

/// A tag, a text or a comment may be this long. A comment may hold a whole table.
const PIECE_LIMIT: u64 = 32 * MIB;
const CELL_LIMIT: usize = MIB as usize;
/// A file may have this many rows, which is twenty times those of a surround organ with 100 stops.
const ROW_LIMIT: usize = 4_000_000;

const ROOT: usize = 1;
const TABLE: usize = 2;
const ROW: usize = 3;
const CELL: usize = 4;

pub(super) enum Refusal {
    Io(io::Error),
    NotUtf8,
    /// The XML is broken at this byte, for this reason.
    Broken(u64, String),
    /// The file may be sound XML, but it is no organ.
    OtherKind(String),
}

/// This row was left out because one of its cells makes no sense.
pub(super) struct BadRow {
    pub offset: u64,
    pub cause: String,
}

#[derive(Default)]
pub(super) struct Parsed {
    pub tables: Tables,
    pub first_bad_row: Option<BadRow>,
    pub bad_rows: usize,
}

#[derive(Default)]
struct Parser {
    parsed: Parsed,
    depth: usize,
    has_root: bool,
    row_count: usize,
    table: String,
    row_is_bad: bool,
    cell: String,
    offset: u64,
}

pub(super) fn parse(source: impl BufRead) -> Result<Parsed, Refusal> {
    let mut reader = Reader::from_reader(source.take(PIECE_LIMIT));
    let mut parser = Parser::default();
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        reader.get_mut().set_limit(PIECE_LIMIT);
        parser.offset = reader.buffer_position();
        let event = reader.read_event_into(&mut buffer);
        if reader.get_ref().limit() == 0 {
            let limit = PIECE_LIMIT / MIB;
            return Err(
                parser.broken(format!("a tag, text or comment is longer than the limit of {limit} MiB"))
            );
        }
        let event = event.map_err(|error| match error {
            quick_xml::Error::Io(cause) => Refusal::Io(io::Error::new(cause.kind(), cause)),
            quick_xml::Error::Encoding(_) => Refusal::NotUtf8,
            other => parser.broken(format!("broken XML: {other}")),
        })?;
        match &event {
            Event::Start(tag) => parser.open(tag)?,
            Event::Empty(tag) => parser.open(tag).map(|()| parser.close(tag.name().as_ref()))?,
            Event::End(tag) => parser.close(tag.name().as_ref()),
            Event::Text(text) => parser.add_text(text)?,
            Event::CData(text) => parser.add_text(text)?,
            Event::GeneralRef(entity) => parser.add_entity(entity)?,
            Event::DocType(text) if text.contains("<!ENTITY") => {
                return Err(parser.broken("declares XML entities, which no organ definition does"));
            }
            Event::Eof => return parser.finish(),
            Event::DocType(_) | Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
        }
        // After a tag, the parser has read nothing ahead.
        if parser.depth == TABLE && matches!(event, Event::Start(_) | Event::End(_) | Event::Empty(_)) {
            parser.take_plain_rows(&mut reader)?;
        }
    }
}

impl Parser {
    fn broken(&self, cause: impl Into<String>) -> Refusal {
        Refusal::Broken(self.offset, cause.into())
    }

    fn with_rows<T>(&mut self, work: impl FnOnce(&mut dyn Rows) -> T) -> T {
        work(self.parsed.tables.named(&self.table).unwrap_or(&mut Ignored))
    }

    fn count_rows(&mut self, more: usize) -> Result<(), Refusal> {
        self.row_count += more;
        if self.row_count > ROW_LIMIT {
            return Err(self.broken(format!("holds more than the limit of {ROW_LIMIT} objects")));
        }
        Ok(())
    }

    fn take_plain_rows(&mut self, reader: &mut Reader<Take<impl BufRead>>) -> Result<(), Refusal> {
        let mut stream = reader.stream();
        let bytes = stream.fill_buf().map_err(Refusal::Io)?;
        let (length, count) = self.with_rows(|rows| plain::read_rows(bytes, rows));
        stream.consume(length);
        self.count_rows(count)
    }

    fn attribute(&self, tag: &BytesStart<'_>, name: &str) -> Result<String, Refusal> {
        let found =
            tag.try_get_attribute(name).map_err(|error| self.broken(format!("broken XML: {error}")))?;
        Ok(found.map(|attribute| attribute.value.trim().to_owned()).unwrap_or_default())
    }

    fn open(&mut self, tag: &BytesStart<'_>) -> Result<(), Refusal> {
        self.depth += 1;
        match self.depth {
            ROOT => self.open_root(tag)?,
            TABLE => self.table = self.attribute(tag, "ObjectType")?,
            ROW => {
                self.count_rows(1)?;
                self.row_is_bad = false;
                self.with_rows(|rows| rows.begin());
            }
            CELL => self.cell.clear(),
            _ => return Err(self.broken("elements are nested deeper than in any organ definition")),
        }
        Ok(())
    }

    fn open_root(&mut self, tag: &BytesStart<'_>) -> Result<(), Refusal> {
        if std::mem::replace(&mut self.has_root, true) {
            return Err(self.broken("broken XML: more follows the end of the definition"));
        }
        if !tag.name().as_ref().eq_ignore_ascii_case("Hauptwerk") {
            return Err(Refusal::OtherKind("not a Hauptwerk organ definition: it is other XML".into()));
        }
        let format = self.attribute(tag, "FileFormat")?;
        Err(Refusal::OtherKind(match format.to_ascii_lowercase().as_str() {
            "organ" => return Ok(()),
            "customorgan" => "not an organ definition, but a source file of Hauptwerk's Custom Organ Design \
                Module; loading it in Hauptwerk writes the .Organ_Hauptwerk_xml file, which can be converted"
                .into(),
            _ => {
                format!("not an organ definition, but a Hauptwerk file of the kind '{}'", shortened(&format))
            }
        }))
    }

    fn close(&mut self, tag: &str) {
        if self.depth == CELL {
            let cell = std::mem::take(&mut self.cell);
            if !self.with_rows(|rows| rows.set(tag.as_bytes(), cell.as_bytes())) {
                self.row_is_bad = true;
                let cause = format!("<{tag}> of a {} cannot be '{}'", self.table, shortened(cell.trim()));
                self.parsed.first_bad_row.get_or_insert(BadRow { offset: self.offset, cause });
            }
        } else if self.depth == ROW && self.row_is_bad {
            self.parsed.bad_rows += 1;
            self.with_rows(|rows| rows.discard());
        }
        self.depth = self.depth.saturating_sub(1);
    }

    fn add_text(&mut self, text: &str) -> Result<(), Refusal> {
        if self.depth == CELL {
            self.cell += text;
        } else if !self.has_root && !text.trim().is_empty() {
            return Err(Refusal::OtherKind("not a Hauptwerk organ definition: it is not XML".into()));
        }
        if self.cell.len() > CELL_LIMIT {
            return Err(self.broken("a value is longer than the limit of 1 MiB"));
        }
        Ok(())
    }

    fn add_entity(&mut self, entity: &BytesRef<'_>) -> Result<(), Refusal> {
        let character = entity.resolve_char_ref().ok().flatten().map(String::from);
        match character.as_deref().or_else(|| resolve_xml_entity(entity)) {
            Some(text) => self.add_text(text),
            None => Err(self.broken(format!("broken XML: '&{};' stands for nothing", shortened(entity)))),
        }
    }

    fn finish(self) -> Result<Parsed, Refusal> {
        match (self.has_root, self.depth) {
            (false, _) => Err(Refusal::OtherKind("not a Hauptwerk organ definition: it is empty".into())),
            (true, 0) => Ok(self.parsed),
            _ => Err(self.broken("broken XML: the file is cut short; unpack or download it again")),
        }
    }
}

fn shortened(text: &str) -> String {
    text.chars().take(40).collect()
}
