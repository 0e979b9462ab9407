//! A format tells the sampler which zones a note starts, and how each sounds from tick to tick.

use std::ops::Range;
use std::sync::Arc;

use super::channel::Channel;
use super::cursor::{Course, Cursor};
use super::knobs::Knob;
use super::pedals::PedalSet;
use super::sample::Sample;
use crate::dsp::filter::sections::{FilterSection, SectionForm};
use crate::dsp::random::Random;
use crate::formats::sfz::Pedals;

/// This is enough for two six-pole filters and three bands of equaliser.
pub(super) const MAX_SECTIONS: usize = 9;

/// A format holds one file's instruments at one sample rate.
pub(super) trait Format: Send + Sync + 'static {
    /// This is what the choice of zones remembers, such as round robins and keyswitches.
    type Memory: Send;
    type Zone: Copy;
    /// This holds a voice's envelopes and LFOs.
    type Shape: Send;

    const HABITS: Habits;

    fn samples(&self) -> &Arc<[Arc<Sample>]>;

    /// Returns the text files that the instrument's own file includes.
    fn includes(&self) -> &[std::path::PathBuf] {
        &[]
    }

    /// Returns every place at which a voice may start. Live playing keeps these in memory.
    fn entrances(&self) -> Vec<Entrance>;

    fn knobs(&self) -> Vec<Knob>;

    /// Lists the pedals of the zones, with the usual ones first.
    fn pedals(&self) -> &[Pedals] {
        &[Pedals::USUAL]
    }

    /// Returns whether some zone has a comb filter, for which the mixers must make room.
    fn has_combs(&self) -> bool {
        false
    }

    fn new_memory(&self) -> Self::Memory;

    /// Returns the initial state of a channel. Channels count from 0.
    fn new_channel(&self, number: u8) -> Channel;

    /// Returns whether a program change selects another preset.
    fn follows_programs(&self) -> bool {
        false
    }

    /// Follows a program change.
    fn select(&self, _channel: &mut Channel, _standard: Standard) {}

    /// Returns whether a key is a keyswitch. Such a key is not transposed, and no warning says that it made no sound.
    fn is_keyswitch(&self, _key: u8) -> bool {
        false
    }

    /// Returns the notes, as keys and velocities, that a controller's move plays. Velocity 0 ends one.
    fn notes_of_controller(&self, _number: u8, _from: u8, _to: u8) -> impl Iterator<Item = (u8, u8)> {
        std::iter::empty()
    }

    /// Calls `start` with each zone that is to sound, its sample's index, and the note that it plays.
    /// It cannot know of voices, so a dry run needs none.
    fn choose(
        &self,
        memory: &mut Self::Memory,
        cue: Cue,
        channel: &Channel,
        note: &Note,
        start: impl FnMut(Self::Zone, u32, &Note),
    );

    /// Returns a second mono sample that the zone's voice plays in step with the first, as its right channel.
    fn partner(&self, _zone: Self::Zone) -> Option<u32> {
        None
    }

    /// Begins a voice, whose sample must have been opened.
    fn begin(&self, zone: Self::Zone, channel: &Channel, note: &Note, random: Random) -> (Plan, Self::Shape);

    /// Brings `sound` up to the end of the next tick, and returns whether there is more to come after it.
    fn step(&self, shape: &mut Self::Shape, moment: &Moment<'_>, sound: &mut Sound) -> bool;
}

pub(super) struct Habits {
    /// If set, the format has General MIDI's resets, drum parts, master volume, and a reverb and chorus.
    pub is_general_midi: bool,
    /// If set, the format has portamento and mono mode.
    pub glides: bool,
    pub restrike: Restrike,
    pub shortest_note_seconds: f32,
}

/// This says what a key that is struck again does to its earlier voices.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Restrike {
    Nothing,
    LetsGo,
    /// The voices that are in their release are held again.
    Revives,
}

pub(super) use crate::midi::system::Standard;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cue {
    KeyDown,
    KeyUp {
        held_by: PedalSet,
    },
    /// These pedals held a key's note, and have let it go.
    PedalUp(PedalSet),
    Controller(u8),
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Note {
    pub channel: u8,
    /// This is the key as it was played.
    pub played_key: u8,
    /// This is the key after transposition and tuning, which leave `cents` over.
    pub key: u8,
    pub cents: f32,
    pub velocity: u8,
    pub release_velocity: u8,
    pub held_seconds: f32,
    /// This random number from 0 to 1 is the same for all zones of the note.
    pub chance: f32,
    /// This number tells apart the events that start voices.
    pub serial: u32,
}

/// An entrance is a range of a sample's frames at which a voice may start.
pub(super) struct Entrance {
    pub sample: u32,
    pub frames: Range<u32>,
    pub is_reversed: bool,
}

/// A plan holds what is settled when a voice starts.
pub(super) struct Plan {
    pub course: Course,
    pub delay_seconds: f32,
    /// If set, the voice does not rise from silence in its first tick.
    pub is_abrupt: bool,
    /// If set, the end of the note does not release the voice.
    pub is_one_shot: bool,
    /// These pedals hold the voice.
    pub pedals: PedalSet,
    pub group: Group,
}

/// A group says how voices of one channel end each other.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Group {
    pub number: i64,
    /// A later note of this group ends the voice.
    pub ended_by: Option<i64>,
    pub spares_own_key: bool,
    pub ending: Ending,
    pub max_voices: Option<u32>,
    /// Within group 0, the voices of one pool share `max_voices`.
    pub pool: u32,
    pub max_notes_on_a_key: Option<u32>,
    /// If set, `max_voices` ends no note that was struck harder.
    pub spares_louder_notes: bool,
    /// If set, the voice starts only while its key has another voice.
    pub needs_living_note: bool,
}

impl Group {
    /// Returns a group whose notes cut each other off. The number 0 means no group.
    pub fn exclusive(number: i64) -> Self {
        Self { number, ended_by: (number != 0).then_some(number), ..Self::default() }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Ending {
    #[default]
    Cut,
    Fade {
        seconds: f32,
        /// The fade is [`bent`] by this.
        shape: f32,
    },
    Release,
}

pub(super) struct Moment<'a> {
    pub channel: &'a Channel,
    pub note: &'a Note,
    pub cursor: &'a Cursor,
    /// This is set in the first tick, and whenever a controller of the channel has moved.
    pub has_changed: bool,
    pub is_released: bool,
}

/// These are indices into [`Sound::gains`].
pub(super) mod gain {
    pub const LEFT: usize = 0;
    pub const RIGHT: usize = 1;
    /// This gain and the next apply to stereo samples only.
    pub const RIGHT_TO_LEFT: usize = 2;
    pub const LEFT_TO_RIGHT: usize = 3;
    pub const REVERB: usize = 4;
    pub const CHORUS: usize = 5;
    pub const COUNT: usize = 6;
}

/// This describes how a voice sounds in one tick. It lasts from tick to tick, so a format writes only what changes.
#[derive(Clone, Debug)]
#[repr(C)]
pub(super) struct Sound {
    /// This many frames of the sample are read for each frame of output.
    pub ratio: f32,
    pub gains: [f32; gain::COUNT],
    /// The envelope and the tremolo both multiply the gains. Only the envelope tells that a voice has died away.
    pub envelope: f32,
    pub tremolo: f32,
    /// If set, the sample has not started yet.
    pub is_waiting: bool,
    pub section_count: usize,
    pub sections: [FilterSection; MAX_SECTIONS],
}

impl Sound {
    pub const SILENT: Self = Self {
        ratio: 1.0,
        gains: [0.0; gain::COUNT],
        envelope: 0.0,
        tremolo: 1.0,
        is_waiting: false,
        section_count: 0,
        sections: [FilterSection::neutral(SectionForm::StateVariable); MAX_SECTIONS],
    };

    pub fn add_section(&mut self, section: FilterSection) {
        self.sections[self.section_count] = section;
        self.section_count += 1;
    }
}

#[inline]
pub(super) fn ratio_of_cents(cents: f32) -> f32 {
    (cents * (1.0 / 1200.0)).exp2()
}

#[inline]
pub(super) fn gain_of_db(db: f32) -> f32 {
    (db * (std::f32::consts::LOG2_10 / 20.0)).exp2()
}

/// Bends a way from 0 to 1. The shape 0 is a straight line, and a higher one starts slowly.
pub(super) fn bent(share: f32, shape: f32) -> f32 {
    if shape.abs() < 1e-3 { share } else { (shape * share).exp_m1() / shape.exp_m1() }
}

/// Returns a triangle wave that goes from 0 up to 1, down to -1 and back, over one turn.
#[inline]
pub(super) fn triangle(turns: f32) -> f32 {
    let shifted = if turns < 0.75 { turns } else { turns - 1.0 };
    1.0 - (4.0 * shifted - 1.0).abs()
}

/// Wraps a value into 0..1. It avoids `fract`, which is a library call on plain x86-64.
#[inline]
pub(super) fn wrapped(turns: f32) -> f32 {
    let rest = turns - turns as i32 as f32;
    if rest < 0.0 { rest + 1.0 } else { rest }.min(1.0)
}
