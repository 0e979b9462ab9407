//! The keying says how a section takes its keys. The panel's common controls fill this in, and then the recipe has
//! its say.

use super::arpeggio::{Arpeggio, Order};
use super::voice::Note;
use crate::instruments::synth::layout::Knobs;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Priority {
    #[default]
    High,
    Low,
    Last,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Assignment {
    #[default]
    Poly,
    /// Every voice plays the same key.
    Mono(Priority),
    /// The first voice plays the highest key, and the second the lowest.
    Duo,
    /// Four voices are divided among the last keys.
    Share,
    Arpeggio,
    /// The second voice runs through the keys below the split. The first and third take the last two above it.
    Cycle {
        split_key: u8,
    },
}

impl Assignment {
    /// Returns the note that a voice should play. `stepped` is where the arpeggiator stands.
    pub(super) fn note_for(self, voice: usize, held: &[(Note, bool)], stepped: Option<Note>) -> Option<Note> {
        let notes = || held.iter().map(|(note, _)| *note);
        let highest = notes().max_by_key(|note| note.key);
        let lowest = notes().rev().min_by_key(|note| note.key);
        match (self, voice) {
            _ if held.is_empty() => None,
            (Self::Mono(Priority::High), _) | (Self::Duo, 0) => highest,
            (Self::Mono(Priority::Low) | Self::Duo, _) => lowest,
            (Self::Arpeggio, _) | (Self::Cycle { .. }, 1) => stepped,
            (Self::Cycle { split_key }, _) => {
                notes().filter(|note| note.key >= split_key).nth_back(voice / 2)
            }
            (Self::Share, _) => notes().nth_back(if held.len() > 2 { voice } else { voice / 2 % held.len() }),
            _ => notes().next_back(),
        }
    }
}

/// This says which keyboard a section has. A second keyboard is played on the instrument's second channel, and the
/// first on all the others.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Manual {
    #[default]
    Both,
    First,
    Second,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Keying {
    /// A count of 0 switches the section off.
    pub voices: usize,
    /// This assignment takes the place of poly or mono.
    pub special: Option<Assignment>,
    pub priority: Priority,
    pub is_unison: bool,
    /// If set, the voices are the keys of a single circuit, which reads each with `CircuitBuilder::key_at`.
    pub is_fused: bool,
    pub shares_envelopes: bool,
    /// If set, a legato note starts the envelopes again.
    pub retriggers: bool,
    /// If set, a legato note keeps the velocity of the phrase's first.
    pub keeps_velocity: bool,
    pub holds: bool,
    /// The voices take these glide times in turn.
    pub glide_seconds: [f32; 4],
    pub glides_only_legato: bool,
    pub drift_cents: f32,
    pub bend_semitones: f32,
    pub velocity_curve: u16,
    pub transpose: i8,
    pub low_key: u8,
    pub high_key: u8,
    pub manual: Manual,
    pub arpeggio: Option<Arpeggio>,
    pub plays_chords: bool,
}

impl Keying {
    pub fn read(p: Knobs) -> Self {
        let orders = [Order::Up, Order::Down, Order::UpDown, Order::Random, Order::Sequence];
        let order = p.step("arpeggiator").checked_sub(1).map(|index| orders.get(index));
        let octaves = p.step("arpeggiator_octaves");
        Self {
            voices: p.step("voices"),
            priority: [Priority::High, Priority::Low, Priority::Last][p.step("priority")],
            is_unison: p.on("unison"),
            retriggers: p.on("retrigger"),
            keeps_velocity: p.on("legato_velocity"),
            holds: p.on("hold"),
            glide_seconds: [p["glide_seconds"] * p["glide"].powi(2); 4],
            drift_cents: p["voice_detune"],
            bend_semitones: p["bend_semitones"],
            velocity_curve: p["velocity_curve"] as u16,
            low_key: p["low_key"] as u8,
            high_key: p["high_key"] as u8,
            arpeggio: order.flatten().map(|&order| Arpeggio {
                order,
                octaves,
                seconds: p["arpeggiator_step"],
            }),
            plays_chords: order == Some(None),
            ..Self::default()
        }
    }

    pub(super) fn assignment(&self) -> Assignment {
        match self.special {
            Some(cycle @ Assignment::Cycle { .. }) => cycle,
            _ if self.arpeggio.is_some() => Assignment::Arpeggio,
            Some(special) => special,
            None if self.is_unison && self.voices > 1 => Assignment::Mono(Priority::Last),
            None if self.voices == 1 => Assignment::Mono(self.priority),
            None => Assignment::Poly,
        }
    }

    pub(super) fn takes(&self, key: u8, is_second_channel: bool) -> bool {
        let other = if is_second_channel { Manual::First } else { Manual::Second };
        self.voices > 0 && self.manual != other && (self.low_key..=self.high_key).contains(&key)
    }

    pub fn limit(&mut self, low_key: u8, high_key: u8) {
        (self.low_key, self.high_key) = (self.low_key.max(low_key), self.high_key.min(high_key));
    }

    pub fn scale_glide(&mut self, factor: f32) {
        self.glide_seconds = self.glide_seconds.map(|seconds| seconds * factor);
    }

    /// Makes the section one circuit whose oscillators follow `keys` keys.
    pub fn fuse(&mut self, keys: usize, assignment: Assignment) {
        (self.voices, self.is_fused, self.special) = (keys, true, Some(assignment));
    }
}
