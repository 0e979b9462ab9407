//! The built-in organ: the files of `stops/`, compiled in.

use std::path::Path;

use super::source::{Rank, Source};
use crate::Result;
use crate::error::Fault;
use crate::formats::aeolus::{definition, extras};

static STOPS: include_dir::Dir<'_> = include_dir::include_dir!("$CARGO_MANIFEST_DIR/stops");

fn text(name: &str) -> Result<&'static str> {
    let found = STOPS.get_file(name).and_then(|file| file.contents_utf8());
    found.ok_or_else(|| Fault::whole("not among the built-in stops").in_file(Path::new(name)))
}

fn parsed<T>(name: &str, parse: fn(&str) -> Result<T, Fault>) -> Result<T> {
    parse(text(name)?).map_err(|fault| fault.in_file(Path::new(name)))
}

pub(super) fn source() -> Result<Source> {
    let definition = parsed("organ/definition", definition::parse)?;
    let extras = parsed("organ/windchest.toml", extras::parse)?;
    let source = Source::with_ranks(definition, |rank| {
        Rank::parse(text(&rank.file)?.as_bytes(), rank.file.as_str().into())
    })?;
    Ok(Source { name: extras.name.clone().unwrap_or_default(), extras, ..source })
}
