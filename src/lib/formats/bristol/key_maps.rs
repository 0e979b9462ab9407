//! This file reads Bristol's `.mcm` files, which give a model a frequency for each key and a gain for each velocity.

use std::path::Path;

use crate::files::{self, MIB};
use crate::{Result, text};

const KEYWORDS: [&str; 3] = ["microTonalMap", "velocityMap", "velocityTable"];
/// These are the lowest and highest value of each keyword: a frequency in Hz, a gain, and a curve's number.
const RANGES: [[f64; 2]; 3] = [[0.01, 100_000.0], [0.0, 16.0], [0.0, 1560.0]];
const MAX_WARNINGS: usize = 10;

type Table = [Option<f64>; 128];

#[derive(Debug, Default)]
pub(crate) struct KeyMaps {
    /// This holds the frequency of each key from the lowest that the file names to the highest.
    pub frequencies: Option<Table>,
    /// This holds the gain of each velocity.
    pub gains: Option<[f32; 128]>,
    /// This is the number of one of Bristol's velocity curves, which comes before `gains`.
    pub velocity_curve: Option<u16>,
    pub warnings: Vec<String>,
}

impl KeyMaps {
    pub fn read(path: &Path) -> Result<Self> {
        let mut maps = Self::parse(&files::read_text(path, MIB)?);
        maps.warnings.iter_mut().for_each(|warning| *warning = format!("{}:{warning}", path.display()));
        Ok(maps)
    }

    /// Reads lines of the form `keyword: index value`. A bad line is skipped with a warning.
    fn parse(source: &str) -> Self {
        let mut tables: [Table; 3] = [[None; 128]; 3];
        let mut warnings = Vec::new();
        for (number, line) in (1..).zip(source.lines()) {
            let line = line.split('#').next().unwrap_or_default().trim();
            match entry(line) {
                Ok((table, index, value)) => tables[table][index] = Some(value),
                Err(_) if line.is_empty() || warnings.len() == MAX_WARNINGS => {}
                Err(cause) => warnings.push(format!("{number}: {cause}; the line is skipped")),
            }
        }
        let [frequencies, gains, curves] = tables.map(interpolated);
        // Velocities beyond those that are named keep the nearest gain.
        let nearest = |table: Table, index: usize| {
            table[index..]
                .iter()
                .flatten()
                .chain(table.iter().flatten().rev())
                .next()
                .map_or(0.0, |&gain| gain as f32)
        };
        Self {
            frequencies,
            gains: gains.map(|table| std::array::from_fn(|velocity| nearest(table, velocity))),
            velocity_curve: curves.and_then(|table| table[0]).map(|number| number as u16),
            warnings,
        }
    }
}

/// Returns a line's table, index and value.
fn entry(line: &str) -> Result<(usize, usize, f64), String> {
    let words: Vec<&str> = line.split([':', ' ', '\t']).filter(|word| !word.is_empty()).collect();
    let [keyword, index, value] = words[..] else { return Err("expected 'keyword: index value'".to_owned()) };
    let Some(table) = KEYWORDS.iter().position(|known| known.eq_ignore_ascii_case(keyword)) else {
        return Err(format!("there is no keyword '{keyword}'{}", text::suggestion(keyword, KEYWORDS)));
    };
    let [low, high] = RANGES[table];
    let index = index.parse().ok().filter(|&index: &usize| index < 128);
    let value = value.parse().ok().filter(|value| (low..=high).contains(value));
    index
        .zip(value)
        .map(|(index, value)| (table, index, value))
        .ok_or_else(|| format!("{keyword} needs an index from 0 to 127 and a value from {low} to {high}"))
}

/// Fills the gaps between the given entries with straight lines. Returns `None` if no entry is given.
fn interpolated(mut table: Table) -> Option<Table> {
    let given: Vec<(usize, f64)> =
        (0..).zip(table).filter_map(|(index, value)| Some((index, value?))).collect();
    for pair in given.windows(2) {
        let ((first, from), (last, to)) = (pair[0], pair[1]);
        for (step, entry) in table[first..last].iter_mut().enumerate() {
            *entry = Some(from + (to - from) * step as f64 / (last - first) as f64);
        }
    }
    (!given.is_empty()).then_some(table)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_are_filled_and_bad_lines_are_named() {
        let maps = KeyMaps::parse(
            "# mine\r\nmicroTonalMap: 60 200\r\nMICROTONALMAP:\t64 300\nvelocityMap: 10 0.2\nvelocityMap: 20 1\n\
             velocityMap: 200 1\nvelocityMop: 1 1\n",
        );
        assert_eq!(maps.frequencies.unwrap()[59..63], [None, Some(200.0), Some(225.0), Some(250.0)]);
        assert_eq!([0, 15, 127].map(|velocity| maps.gains.unwrap()[velocity]), [0.2, 0.6, 1.0]);
        assert!(
            maps.warnings[0].starts_with("6: velocityMap needs") && maps.warnings[1].contains("did you mean")
        );
    }
}
