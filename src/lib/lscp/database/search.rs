//! This file turns the criteria of a `FIND` command into tests of an entry.

use wildmatch::WildMatch;

use super::tree::DatabaseEntry;
use crate::lscp::protocol::CommandParameter;

type Criterion = Box<dyn Fn(&DatabaseEntry) -> bool>;

pub(super) fn criteria(
    parameters: &[CommandParameter],
    of_directories: bool,
) -> Result<Vec<Criterion>, String> {
    let criterion = |parameter: &CommandParameter| {
        let wanted = parameter.text();
        Ok(match (parameter.key.as_str(), of_directories) {
            ("NAME", _) => words(&wanted, DatabaseEntry::name),
            ("DESCRIPTION", _) => words(&wanted, |entry| &entry.description),
            ("CREATED", _) => between(&wanted, |entry| &entry.created)?,
            ("MODIFIED", _) => between(&wanted, |entry| &entry.modified)?,
            ("PRODUCT", false) => words(&wanted, |entry| &entry.product),
            ("ARTISTS", false) => words(&wanted, |entry| &entry.artists),
            ("KEYWORDS", false) => words(&wanted, |entry| &entry.keywords),
            ("SIZE", false) => between(&wanted, |entry| &entry.size)?,
            ("FORMAT_FAMILIES", false) => Box::new(move |entry: &DatabaseEntry| {
                wanted.is_empty()
                    || wanted.split(',').any(|family| family.trim().eq_ignore_ascii_case(&entry.family))
            }),
            ("IS_DRUM", false) => {
                let is_drum: bool = wanted.to_lowercase().parse().map_err(|_| "IS_DRUM is true or false")?;
                Box::new(move |entry: &DatabaseEntry| entry.is_drum == is_drum)
            }
            (key, _) => return Err(format!("there is no search criterion {key} here")),
        })
    };
    parameters.iter().map(criterion).collect()
}

/// Returns a test of a text field. With `*` or `?`, `wanted` is a pattern for the whole field. Otherwise spaces part
/// alternatives, and `+` joins what must all occur.
fn words(wanted: &str, field: fn(&DatabaseEntry) -> &str) -> Criterion {
    let wanted = wanted.to_lowercase();
    if wanted.contains(['*', '?']) {
        let pattern = WildMatch::new(&wanted);
        return Box::new(move |entry| pattern.matches(&field(entry).to_lowercase()));
    }
    Box::new(move |entry| {
        let text = field(entry).to_lowercase();
        wanted.trim().is_empty()
            || wanted.split_whitespace().any(|all| all.split('+').all(|part| text.contains(part)))
    })
}

/// Returns a test for a range `MIN..MAX`. Neither bound is included, and either may be left out.
fn between<T: std::str::FromStr + Ord + 'static>(
    range: &str,
    field: fn(&DatabaseEntry) -> &T,
) -> Result<Criterion, String> {
    let wrong = || format!("a range is MIN..MAX, not {range}");
    let bound = |text: &str| {
        Some(text.trim())
            .filter(|text| !text.is_empty())
            .map(|text| text.parse::<T>().map_err(|_| wrong()))
            .transpose()
    };
    let (min, max) = range.split_once("..").ok_or_else(wrong)?;
    let min = bound(min)?;
    let max = bound(max)?;
    Ok(Box::new(move |entry| {
        min.as_ref().is_none_or(|min| field(entry) > min) && max.as_ref().is_none_or(|max| field(entry) < max)
    }))
}
