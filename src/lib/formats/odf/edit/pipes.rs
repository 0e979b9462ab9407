//! This file adds new pipes to a rank. Each is a copy of the pipe an octave nearer.

use std::collections::BTreeMap;

use super::links::Links;
use super::writer::Writer;
use crate::formats::odf::keys::{rank, voicing};
use crate::formats::odf::model::{Pipe, Rank};
use crate::formats::odf::read::{leading_float, leading_integer};

const OCTAVE: usize = 12;
/// A noise is the same on every key, so it can be borrowed from this many octaves away.
const OCTAVES_FOR_NOISES: usize = 5;
const GAIN_STEP_DB: f64 = -5.0;

/// A new pipe is a list of what follows `Pipe###` in each key, with the value.
type NewPipe = Vec<(String, String)>;

pub(super) struct RankText<'a> {
    links: &'a Links<'a>,
    rank: &'a Rank,
    pub section: usize,
    /// These are the entries of each pipe, by its index.
    entries: BTreeMap<usize, Vec<usize>>,
}

/// Splits a key such as `Pipe001Gain` into the pipe's index and the rest.
fn split_key(key: &str) -> Option<(usize, &str)> {
    let (number, rest) = leading_integer(key.get(4..).filter(|_| key[..4].eq_ignore_ascii_case("Pipe"))?)?;
    Some((usize::try_from(number).ok()?.checked_sub(1)?, rest))
}

impl<'a> RankText<'a> {
    pub fn new(links: &'a Links<'a>, rank: &'a Rank, section: usize) -> Self {
        let mut entries: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for entry in links.document.entries_of(section) {
            if let Some((pipe, _)) = split_key(links.document.key(entry)) {
                entries.entry(pipe).or_default().push(entry);
            }
        }
        Self { links, rank, section, entries }
    }

    pub fn has_an_octave(&self) -> bool {
        self.rank.pipes.len() > OCTAVE
    }

    /// Adds up to `wanted` pipes at one end of the rank, and returns how many it added.
    pub fn grow(&self, writer: &mut Writer<'_>, wanted: usize, is_upward: bool) -> usize {
        let document = self.links.document;
        let length = self.rank.pipes.len();
        let reach = if self.rank.accepts_retuning { OCTAVE } else { OCTAVE * OCTAVES_FOR_NOISES };
        let source = |step: usize| {
            if is_upward { length - OCTAVE + step % OCTAVE } else { OCTAVE - 1 - step % OCTAVE }
        };
        let steps = 0..if self.has_an_octave() { wanted.min(reach) } else { 0 };
        let mut new: Vec<_> =
            steps.map(|step| self.copy(source(step), step / OCTAVE + 1, is_upward)).collect();
        while new.last().is_some_and(Option::is_none) {
            new.pop();
        }
        let added = new.len();
        let lines = || self.entries.values().flatten().map(|&entry| document.entries[entry].line);
        let line = if is_upward { lines().max() } else { lines().min().map(|first| first - 1) };
        let Some(line) = line.filter(|_| added > 0) else { return 0 };
        for (&pipe, entries) in &self.entries {
            for &entry in entries {
                match split_key(document.key(entry)).map(|(_, rest)| rest) {
                    Some(rest) if !is_upward => {
                        writer.patch.replace(
                            document.entries[entry].key(),
                            rank::PIPE.spelled(pipe + added + 1) + rest,
                        );
                    }
                    // Keys past the count were never read; they would now mix with the new pipe's.
                    _ if (length..length + added).contains(&pipe) => {
                        writer
                            .patch
                            .replace(document.entries[entry].key(), format!(";{}", document.key(entry)));
                    }
                    _ => {}
                }
            }
        }
        if !is_upward {
            new.reverse();
        }
        for (keys, number) in new.into_iter().zip(if is_upward { length + 1.. } else { 1.. }) {
            for (rest, value) in keys.unwrap_or_else(|| vec![(String::new(), "DUMMY".into())]) {
                writer.patch.insert_after(line, &format!("{}{rest}={value}", rank::PIPE.spelled(number)));
            }
        }
        writer.set(self.section, rank::PIPES.name, (length + added) as i32, None);
        added
    }

    /// Returns a retuned copy of a pipe, or `None` if that pipe is borrowed itself or cannot be retuned so far.
    fn copy(&self, source: usize, octaves: usize, is_upward: bool) -> Option<NewPipe> {
        let document = self.links.document;
        let counts = |entry: &&usize| document.find(self.section, document.key(**entry)) == Some(**entry);
        let pair = |&entry: &usize| {
            Some((split_key(document.key(entry))?.1.to_owned(), document.value(entry).to_owned()))
        };
        let mut keys: NewPipe = self.entries.get(&source)?.iter().filter(counts).filter_map(pair).collect();
        if keys.iter().any(|(rest, value)| rest.is_empty() && value.starts_with("REF:")) {
            return None;
        }
        if !matches!(&self.rank.pipes[source], Pipe::Sampled(pipe) if pipe.accepts_retuning) {
            return Some(keys);
        }
        let shift = if is_upward { octaves as f64 } else { -(octaves as f64) };
        for (key, step) in [(&voicing::TUNING, 1200.0), (&voicing::GAIN, GAIN_STEP_DB)] {
            let index =
                keys.iter().position(|(rest, _)| rest.eq_ignore_ascii_case(key.name)).unwrap_or_else(|| {
                    keys.push((key.name.into(), String::new()));
                    keys.len() - 1
                });
            let wanted = leading_float(keys[index].1.trim_ascii()).0 + shift * step;
            let value = wanted.clamp(key.min.constant.into(), key.max.constant.into());
            if value != wanted && *key == voicing::TUNING {
                return None;
            }
            // Without this, 1.1 - 5 would be written with sixteen digits.
            keys[index].1 = ((value * 1e9).round() / 1e9).to_string();
        }
        Some(keys)
    }
}
