//! This file reads the ranks, their pipes, and the pipes that borrow others.

use std::collections::HashMap;

use super::{Reader, Walk};
use crate::formats::odf::diagnostic::Code;
use crate::formats::odf::keys::{Key, Limit, attack, pipe, rank, release, voicing};
use crate::formats::odf::model::{Attack, FileName, Pipe, Rank, Release, SampledPipe, Voicing};
use crate::formats::odf::saved_settings as saved;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Level {
    Organ,
    Windchest,
    Rank,
    Pipe,
}

/// An address is the index of a rank, and that of one of its pipes.
type Address = (usize, usize);

/// A loan is a `REF:`, which must wait until every manual has been read.
pub(super) struct Loan {
    borrower: Address,
    entry: usize,
    target: [usize; 3],
}

/// Returns the manual, stop and pipe of a well-formed `REF:`.
pub(crate) fn parse_loan(text: &str) -> Option<[usize; 3]> {
    let number = |digits: &str| digits.parse().ok().filter(|_| !digits.starts_with('+'));
    let mut parts = text.strip_prefix("REF:")?.split(':');
    let target = [number(parts.next()?)?, number(parts.next()?)?, number(parts.next()?)?];
    parts.next().is_none().then_some(target)
}

impl Walk<'_> {
    pub(super) fn voicing(&mut self, outer: Voicing, level: Level) -> Voicing {
        let reader = &mut self.reader;
        let [mut amplitude, mut gain_db, mut tuning, mut correction] =
            [&voicing::AMPLITUDE, &voicing::GAIN, &voicing::TUNING, &voicing::CORRECTION]
                .map(|key| reader.float(key).unwrap_or(0.0));
        let is_percussive = reader.flag_or(&voicing::PERCUSSIVE, outer.is_percussive);
        let inherits_only = level == Level::Rank && reader.entry(&voicing::PERCUSSIVE).is_none();
        let has_independent_release = if is_percussive && !inherits_only {
            reader.flag_or(&voicing::INDEPENDENT_RELEASE, outer.has_independent_release)
        } else {
            outer.has_independent_release && (is_percussive || level != Level::Pipe)
        };
        note_newer_voicing(reader, level, inherits_only);
        let mut delay_ms = reader.unsigned(&voicing::DELAY);
        if let Some(saved) = reader.saved {
            let number = |number| saved.number(&reader.scope.name, &reader.prefix, number);
            amplitude = number(&saved::AMPLITUDE).unwrap_or(amplitude);
            gain_db = number(&saved::GAIN).unwrap_or(gain_db);
            tuning = (number(&saved::MANUAL_TUNING).map(|cents| tuning + cents))
                .or(number(&saved::TUNING))
                .unwrap_or(tuning);
            correction += number(&saved::CORRECTION).unwrap_or(0.0);
            delay_ms = number(&saved::DELAY).map_or(delay_ms, |ms| ms as u32);
        }
        Voicing {
            gain: outer.gain * amplitude / 100.0
                * if gain_db == 0.0 { 1.0 } else { 10_f64.powf(gain_db / 20.0) },
            tuning_cents: outer.tuning_cents + tuning,
            correction_cents: outer.correction_cents + correction,
            delay_ms: outer.delay_ms + delay_ms,
            is_percussive,
            has_independent_release,
        }
    }

    /// Adds the present section as a rank. A stop that holds its own pipes passes the note that its first pipe stands
    /// for.
    pub(super) fn rank(&mut self, implied_note: Option<i32>) {
        let reader = &mut self.reader;
        let first_note = rank::FIRST_NOTE.required_if(implied_note.is_none_or(|note| note < 0));
        let mut read = Rank {
            name: if implied_note.is_some() { String::new() } else { reader.text(&rank::NAME) },
            first_note: reader.int_or(first_note, implied_note).unwrap_or(0),
            windchest: reader.index(&rank::WINDCHEST).unwrap_or(0),
            harmonic_number: reader.unsigned(&rank::HARMONIC),
            accepts_retuning: reader.is_yes(&rank::ACCEPTS_RETUNING),
            min_velocity_gain: reader.float(&rank::MIN_VELOCITY_VOLUME).unwrap_or(0.0) as f32 / 100.0,
            max_velocity_gain: reader.float(&rank::MAX_VELOCITY_VOLUME).unwrap_or(0.0) as f32 / 100.0,
            pipes: Vec::new(),
        };
        if let Some(name) = implied_note.and_then(|_| reader.entry(&rank::NAME)) {
            read.name = reader.document.value(name).trim_ascii_end().into();
        }
        let count = reader.count(&rank::PIPES, &rank::PIPE);
        self.pipe_counts.push(reader.limit(Limit::RankPipes));
        let outer = self.organ.windchests.get(read.windchest).map(|windchest| windchest.voicing);
        let voicing = self.voicing(outer.unwrap_or_default(), Level::Rank);
        read.pipes = (0..count).map(|index| self.pipe(index, &read, voicing)).collect();
        self.organ.ranks.push(read);
    }

    fn pipe(&mut self, index: usize, rank: &Rank, outer: Voicing) -> Pipe {
        let Some((text, entry)) = self.reader.text_entry(rank::PIPE.at(index + 1)) else {
            return Pipe::Silent;
        };
        if text.starts_with("REF:") {
            match parse_loan(text) {
                Some(target) => {
                    self.loans.push(Loan { borrower: (self.organ.ranks.len(), index), entry, target })
                }
                None => self.reader.report(
                    entry,
                    Code::BadReference,
                    "a borrowed pipe is written REF:manual:stop:pipe",
                ),
            }
            return Pipe::Silent;
        }
        if text == "DUMMY" {
            return Pipe::Silent;
        }
        self.reader.push_prefix(rank::PIPE.at(index + 1));
        let voicing = self.voicing(outer, Level::Pipe);
        let reader = &mut self.reader;
        let file = file_name(reader, text, entry);
        let mut attacks = vec![read_attack(reader, file, voicing.is_percussive)];
        attacks.extend(each_file(reader, &pipe::ATTACKS, &pipe::ATTACK, |reader, file| {
            read_attack(reader, file, voicing.is_percussive)
        }));
        let read = SampledPipe {
            voicing,
            windchest: reader.index(&pipe::WINDCHEST).unwrap_or(rank.windchest),
            harmonic_number: reader.optional(&pipe::HARMONIC).unwrap_or(rank.harmonic_number),
            accepts_retuning: reader.flag_or(&pipe::ACCEPTS_RETUNING, rank.accepts_retuning),
            midi_key: reader.optional(&pipe::MIDI_KEY).map(|key| key as u8),
            pitch_fraction_cents: reader.float(&pipe::PITCH_FRACTION),
            attacks,
            releases: each_file(reader, &pipe::RELEASES, &pipe::RELEASE, read_release),
        };
        reader.prefix.clear();
        if voicing.has_independent_release && read.releases.is_empty() {
            reader.report(
                entry,
                Code::NoIndependentRelease,
                "HasIndependentRelease is Y, but this pipe has no release",
            );
        }
        if reader.forgets_samples { Pipe::Silent } else { Pipe::Sampled(Box::new(read)) }
    }

    /// Follows every `REF:` to the pipe that sounds, passing each link once.
    pub(super) fn resolve_loans(&mut self) {
        let loans = std::mem::take(&mut self.loans);
        let links = loans.iter().filter_map(|loan| Some((loan.borrower, (self.lender(loan)?, loan.entry))));
        let mut links: HashMap<Address, (Address, usize)> = links.collect();
        for loan in &loans {
            let mut chain = Vec::new();
            let mut end = loan.borrower;
            while let Some((next, entry)) = links.remove(&end) {
                chain.push((end, entry));
                end = next;
            }
            if let Some(&(_, entry)) = chain.iter().find(|(address, _)| *address == end) {
                self.reader.report(
                    entry,
                    Code::ReferenceCycle,
                    "this pipe borrows itself in the end, and is silent",
                );
            }
            let sounding = match self.organ.ranks[end.0].pipes[end.1] {
                Pipe::Sampled(_) => Pipe::Borrowed { rank: end.0, pipe: end.1 },
                ref other => other.clone(),
            };
            for ((rank, pipe), _) in chain {
                self.organ.ranks[rank].pipes[pipe] = sounding.clone();
            }
        }
    }

    fn lender(&mut self, loan: &Loan) -> Option<Address> {
        let [manual, stop, pipe] = loan.target;
        self.select_manual(i32::try_from(manual).ok());
        let cause = match self.organ.manual(manual) {
            None => self.reader.limit(Limit::LastManual).map(|_| format!("there is no manual {manual}"))?,
            Some(keyboard) => match keyboard.stops.get(stop.wrapping_sub(1)) {
                None => {
                    let stops = self.reader.limit(Limit::ManualStops)?;
                    format!("manual {manual} lists {stops} stops, and none at place {stop}")
                }
                Some(lender) => {
                    let rank = lender.ranks.first()?.rank;
                    let pipes = (*self.pipe_counts.get(rank)?)?;
                    if (1..=self.organ.ranks.get(rank)?.pipes.len()).contains(&pipe) {
                        return Some((rank, pipe - 1));
                    }
                    format!(
                        "the first rank of '{}' has {pipes} pipes, and no pipe {pipe}",
                        lender.drawstop.name
                    )
                }
            },
        };
        self.reader.report(loan.entry, Code::BadReference, cause);
        None
    }
}

/// Notes voicing keys that older releases lack at this level, since they came to the outer levels one by one.
fn note_newer_voicing(reader: &mut Reader<'_>, level: Level, lacks_percussive: bool) {
    let (owner, keys): (_, &[(&Key, &str)]) = match level {
        Level::Organ => ("[Organ]", &[(&voicing::CORRECTION, "3.10.0"), (&voicing::PERCUSSIVE, "3.14.0")]),
        Level::Windchest => {
            ("a windchest", &voicing::ALL[..6].iter().map(|key| (*key, "3.14.0")).collect::<Vec<_>>())
        }
        Level::Rank | Level::Pipe => ("", &[]),
    };
    for &(key, release) in keys {
        if let Some(entry) = reader.entry(key) {
            reader.newer(entry, format!("{} in {owner}", key.name), release, Code::IgnoredByTarget);
        }
    }
    if let Some(entry) = lacks_percussive.then(|| reader.entry(&rank::PIPES)).flatten() {
        reader.newer(entry, "a rank without a Percussive key".into(), "3.14.0", Code::RefusedByTarget);
    }
}

fn file_name(reader: &Reader<'_>, path: &str, entry: usize) -> FileName {
    let path = if reader.forgets_samples { String::new() } else { path.into() };
    FileName { path, line: reader.document.entries[entry].line }
}

fn each_file<T>(
    reader: &mut Reader<'_>,
    count: &'static Key,
    member: &'static Key,
    mut read: impl FnMut(&mut Reader<'_>, FileName) -> T,
) -> Vec<T> {
    let places = 1..=reader.count(count, member);
    let outer = reader.prefix.len();
    let read_one = |place| {
        let (path, entry) = reader.text_entry(member.at(place))?;
        reader.push_prefix(member.at(place));
        let file = file_name(reader, path, entry);
        let item = read(reader, file);
        reader.prefix.truncate(outer);
        Some(item)
    };
    places.filter_map(read_one).collect()
}

fn read_attack(reader: &mut Reader<'_>, file: FileName, is_percussive: bool) -> Attack {
    let loads_release = reader.flag_or(&attack::LOAD_RELEASE, !is_percussive);
    let places = 1..=reader.count(&attack::LOOPS, &attack::LOOP_END);
    let read_loop = |place| {
        reader.optional(attack::LOOP_START.at(place)).zip(reader.optional(attack::LOOP_END.at(place)))
    };
    Attack {
        loops: places.filter_map(read_loop).collect(),
        release: Release {
            file,
            is_tremulant: reader.optional(&attack::IS_TREMULANT).map(|state| state == 1),
            max_key_press_ms: reader.optional(&attack::MAX_KEY_PRESS),
            cue: reader.optional(&attack::CUE),
            end: reader.optional(&attack::RELEASE_END),
            crossfade_ms: if loads_release { reader.unsigned(&attack::RELEASE_CROSSFADE) } else { 0 },
        },
        loads_release,
        max_ms_since_release: reader.optional(&attack::MAX_SINCE_RELEASE),
        min_velocity: reader.unsigned(&attack::VELOCITY) as u8,
        start: reader.unsigned(&attack::START),
        loop_crossfade_ms: reader.unsigned(&attack::LOOP_CROSSFADE),
    }
}

fn read_release(reader: &mut Reader<'_>, file: FileName) -> Release {
    Release {
        file,
        is_tremulant: reader.optional(&release::IS_TREMULANT).map(|state| state == 1),
        max_key_press_ms: reader.optional(&release::MAX_KEY_PRESS),
        cue: reader.optional(&release::CUE),
        end: reader.optional(&release::END),
        crossfade_ms: reader.unsigned(&release::CROSSFADE),
    }
}
