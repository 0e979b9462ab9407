//! This file tells the soprano, alto, tenor and bass apart by pitch and time, however a file lays them out.

use super::bass::{Bass, BassRole};
use super::chords::{self, Found, HeldKeys};
use super::notes::PartNote;
use super::parts::TrackPart;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Voice {
    Soprano,
    Alto,
    Tenor,
    Bass,
}

impl Voice {
    pub const ALL: [Self; 4] = [Self::Soprano, Self::Alto, Self::Tenor, Self::Bass];
    pub const CHOICES: &str = "soprano, alto, tenor or bass";

    pub fn name(self) -> &'static str {
        ["soprano", "alto", "tenor", "bass"][self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|voice| name.trim().eq_ignore_ascii_case(voice.name()))
    }
}

/// This is a set of voices. A note belongs to several where they meet on its key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Voices(u8);

impl Voices {
    pub const NONE: Self = Self(0);

    pub fn of(voice: Voice) -> Self {
        Self(1 << voice as u8)
    }

    pub fn insert(&mut self, voice: Voice) {
        self.0 |= Self::of(voice).0;
    }

    pub fn contains(self, voice: Voice) -> bool {
        self.overlaps(Self::of(voice))
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Returns whether there is a voice in the set, and each is among `others`.
    pub fn lie_within(self, others: Self) -> bool {
        self != Self::NONE && self.without(others) == Self::NONE
    }

    pub fn iter(self) -> impl Iterator<Item = Voice> {
        Voice::ALL.into_iter().filter(move |&voice| self.contains(voice))
    }
}

/// Returns the voices of each note of each part. `doublings` marks the parts that only repeat another.
pub(crate) fn find(
    parts: &[TrackPart],
    lines: &[usize],
    doublings: &[bool],
    bass: &Bass,
) -> Vec<Vec<Voices>> {
    let mut voices: Vec<_> = parts.iter().map(|part| vec![Voices::NONE; part.notes.len()]).collect();
    let mut held_keys = HeldKeys::new();
    let mut inner = InnerVoices::new();
    let mut bass_note: Option<PartNote> = None;
    for chord in chords::chords(&chords::notes_in_order(parts, doublings)) {
        let role = |found: &Found| bass.roles[found.part][found.index];
        let moment = chord.iter().map(Found::heard_at).fold(f64::INFINITY, f64::min);
        let sounding = held_keys.after(moment) | held_keys.strike(chord);
        let struck_bass = chord.iter().find(|found| matches!(role(found), BassRole::Line { .. }));
        bass_note = struck_bass.map(|found| found.note).or(bass_note.filter(|note| note.end > moment));
        let bass_key = bass_note.map(|note| note.key);
        let keys = inner.choose(sounding, bass_key);
        for found in chord {
            let own = &mut voices[found.part][found.index];
            let key = found.note.key;
            let upper_voices = [Voice::Soprano, Voice::Alto, Voice::Tenor].into_iter().zip(keys);
            upper_voices
                .filter(|(_, its_key)| *its_key == Some(key))
                .for_each(|(voice, _)| own.insert(voice));
            if Some(key) <= bass_key {
                own.insert(Voice::Bass);
            } else if *own == Voices::NONE {
                // In a chord of five notes or more, the alto divides.
                own.insert(Voice::Alto);
            }
        }
    }
    keep_single_lines_whole(parts, lines, &mut voices);
    voices
}

/// This follows where the alto and the tenor have lately been, to tell which of them shares a key with a neighbour.
struct InnerVoices {
    alto_key: f64,
    tenor_key: f64,
}

impl InnerVoices {
    /// Starts from the middles of the two voices' ranges.
    fn new() -> Self {
        Self { alto_key: 64.0, tenor_key: 58.0 }
    }

    /// Returns the keys of the soprano, the alto and the tenor. `sounding` has one bit for each key that is down.
    fn choose(&mut self, sounding: u128, bass_key: Option<u8>) -> [Option<u8>; 3] {
        /// Each chord moves a voice's expected key this share of the way to its own.
        const FOLLOWING: f64 = 0.5;
        /// A tenor that rests is as likely as one that leaps this many semitones.
        const REST_SEMITONES: f64 = 3.0;
        let above_bass = bass_key.map_or(0, |key| key + 1);
        let mut upper = (above_bass..128).rev().filter(|&key| sounding >> key & 1 == 1);
        let soprano = upper.next();
        let second = upper.next();
        let lowest = upper.next_back();
        let distance = |key: Option<u8>, expected: f64| {
            key.map_or(REST_SEMITONES, |key| (f64::from(key) - expected).abs())
        };
        let cost = |[alto, tenor]: &[Option<u8>; 2]| {
            distance(*alto, self.alto_key) + distance(*tenor, self.tenor_key)
        };
        let [alto, tenor] = match (second, lowest) {
            (None, _) => [soprano, bass_key],
            (_, Some(_)) => [second, lowest],
            (_, None) => [[second, bass_key], [second, second], [soprano, second]]
                .into_iter()
                .min_by(|a, b| cost(a).total_cmp(&cost(b)))
                .unwrap_or_default(),
        };
        for (expected, key) in [(&mut self.alto_key, alto), (&mut self.tenor_key, tenor)] {
            *expected += key.map_or(0.0, |key| FOLLOWING * (f64::from(key) - *expected));
        }
        [soprano, alto, tenor]
    }
}

/// Gives a single line, with its doublings, the voice that most of its notes have, and takes that voice from the other
/// parts. The file has then said where the voice goes, even where it crosses another.
fn keep_single_lines_whole(parts: &[TrackPart], lines: &[usize], voices: &mut [Vec<Voices>]) {
    let mut voice_of_line = vec![None; parts.len()];
    for (index, own) in voices.iter().enumerate().filter(|(index, _)| parts[*index].is_single_line()) {
        let count = |voice: &Voice| own.iter().filter(|voices| voices.contains(*voice)).count();
        // Of two voices that are always in unison, the line is the outer one.
        let outer_last = [Voice::Tenor, Voice::Alto, Voice::Bass, Voice::Soprano];
        let most = outer_last.into_iter().max_by_key(count).filter(|voice| 2 * count(voice) > own.len());
        voice_of_line[lines[index]] = most.or(voice_of_line[lines[index]]);
    }
    let mut taken = Voices::NONE;
    voice_of_line.iter().flatten().for_each(|&voice| taken.insert(voice));
    for (own, &line) in voices.iter_mut().zip(lines) {
        for voices in own {
            *voices = voice_of_line[line].map_or(voices.without(taken), Voices::of);
        }
    }
}
