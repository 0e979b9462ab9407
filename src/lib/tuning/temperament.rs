//! This file holds the named twelve-note temperaments: Aeolus's eleven and GrandOrgue's 104.

use crate::dsp::units::{cents_to_ratio, ratio_to_cents};
use crate::text;

const RATIOS: &str = include_str!("ratios.tsv");
const CENTS: &str = include_str!("cents.tsv");
const A: usize = 9;
const ROOT_NAMES: [&str; 12] = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];

/// Splits a name such as `meantone@Eb` into the temperament and its root, in semitones above C.
pub(crate) fn split_root(written: &str) -> (&str, usize) {
    let split = || {
        let (name, root) = written.rsplit_once('@')?;
        let (letter, accidental) = root.split_at_checked(1)?;
        let natural = ROOT_NAMES.iter().position(|known| known.eq_ignore_ascii_case(letter))?;
        let shift = match accidental {
            "" => 0,
            "#" | "♯" => 1,
            "b" | "♭" => 11,
            _ => return None,
        };
        Some((name, (natural + shift) % 12))
    };
    split().unwrap_or((written, 0))
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Temperament {
    pub name: String,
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
        Self { name: "equal".to_owned(), cents: [0.0; 12] }
    }

    /// Finds a temperament by the number that an Aeolus definition gives it.
    pub fn of_aeolus(index: usize) -> Option<Self> {
        let (name, row) = rows(RATIOS).nth(index)?;
        let ratios = numbers(row);
        let cents = |note: usize| ratio_to_cents(ratios[note] / ratios[A]) - 100.0 * (note as f64 - A as f64);
        Some(Self { name: name.to_owned(), cents: std::array::from_fn(cents) })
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
            Some(Self { name: name.to_owned(), cents: numbers(row) })
        })
    }

    /// Moves the temperament up by `root` semitones, so that this note gets what C had. The pitch of a' stays.
    pub fn starting_on(self, root: usize) -> Self {
        if root == 0 {
            return self;
        }
        let moved = |note: usize| self.cents[(note + 12 - root) % 12];
        Self {
            name: format!("{}@{}", self.name, ROOT_NAMES[root]),
            cents: std::array::from_fn(|note| moved(note) - moved(A) + self.cents[A]),
        }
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
