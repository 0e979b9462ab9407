//! This file holds the named twelve-note temperaments: Aeolus's eleven and GrandOrgue's 104.

use crate::dsp::units::{cents_to_ratio, ratio_to_cents};
use crate::text;

const RATIOS: &str = include_str!("ratios.tsv");
const CENTS: &str = include_str!("cents.tsv");
const A: usize = 9;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Temperament {
    pub name: &'static str,
    /// These are the notes' distances from equal temperament, beginning with C.
    pub cents: [f64; 12],
}

fn rows(table: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
    table.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once('\t'))
}

fn numbers(row: &str) -> [f64; 12] {
    let mut fields = row.split('\t').map(|field| field.trim().parse().ok());
    std::array::from_fn(|_| fields.next().flatten().expect("a test reads every row of the tables"))
}

/// Lists every name that `--temperament` takes, besides `original` and Scala files.
pub fn temperament_names() -> impl Iterator<Item = &'static str> {
    rows(RATIOS).chain(rows(CENTS)).map(|(name, _)| name)
}

impl Temperament {
    pub fn equal() -> Self {
        Self { name: "equal", cents: [0.0; 12] }
    }

    /// Finds a temperament by the number that an Aeolus definition gives it.
    pub fn of_aeolus(index: usize) -> Option<Self> {
        let (name, row) = rows(RATIOS).nth(index)?;
        let ratios = numbers(row);
        let cents = |note: usize| ratio_to_cents(ratios[note] / ratios[A]) - 100.0 * (note as f64 - A as f64);
        Some(Self { name, cents: std::array::from_fn(cents) })
    }

    /// Returns the number that an Aeolus definition gives this temperament, if Aeolus has it.
    pub fn aeolus_index(&self) -> Option<usize> {
        rows(RATIOS).position(|(name, _)| name == self.name)
    }

    pub fn named(wanted: &str) -> Option<Self> {
        // Both tables have a Pythagorean tuning, with different wolves; only the letter case tells them apart.
        let exact = temperament_names().position(|name| name == wanted);
        let folded = text::fold(wanted);
        let index = exact.or_else(|| temperament_names().position(|name| text::fold(name) == folded))?;
        Self::of_aeolus(index).or_else(|| {
            let (name, row) = rows(CENTS).nth(index - rows(RATIOS).count())?;
            Some(Self { name, cents: numbers(row) })
        })
    }

    pub fn ratios_to_c(&self) -> [f64; 12] {
        std::array::from_fn(|note| cents_to_ratio(100.0 * note as f64 + self.cents[note] - self.cents[0]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_leads_to_its_own_rising_scale() {
        assert_eq!(temperament_names().count(), 11 + 104);
        for name in temperament_names() {
            let temperament = Temperament::named(name).unwrap();
            assert_eq!(temperament.name, name);
            assert!(temperament.ratios_to_c().is_sorted(), "{name}");
        }
    }
}
