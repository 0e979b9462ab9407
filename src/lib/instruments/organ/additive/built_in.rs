//! The built-in organ consists of the files of `stops/`, which are compiled in.

use std::path::Path;

use super::source::{OrganSource, Rank};
use crate::Result;
use crate::error::ParseError;
use crate::formats::aeolus::definition;
use crate::formats::aeolus::extras::{self, Extras};

static STOPS: include_dir::Dir<'_> = include_dir::include_dir!("$CARGO_MANIFEST_DIR/stops");

fn text(name: &str) -> Result<&'static str> {
    let found = STOPS.get_file(name).and_then(|file| file.contents_utf8());
    found.ok_or_else(|| ParseError::whole("not among the built-in stops").in_file(Path::new(name)))
}

fn parsed<T>(name: &str, parse: fn(&str) -> Result<T, ParseError>) -> Result<T> {
    parse(text(name)?).map_err(|error| error.in_file(Path::new(name)))
}

/// Returns the settings that give other stops the built-in organ's pipes and room.
pub(super) fn sound() -> Result<Extras> {
    Ok(Extras { settings: parsed("organ/windchest.toml", extras::parse)?.settings, ..Extras::default() })
}

pub(super) fn source() -> Result<OrganSource> {
    let definition = parsed("organ/definition", definition::parse)?;
    let extras = parsed("organ/windchest.toml", extras::parse)?;
    let source = OrganSource::with_ranks(definition, |rank| {
        Rank::parse(text(&rank.file)?.as_bytes(), rank.file.as_str().into())
    })?;
    Ok(OrganSource { name: extras.name.clone().unwrap_or_default(), extras, ..source })
}
