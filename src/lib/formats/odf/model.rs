//! These types hold an organ as plain data, with defaults and inherited values worked out.
//!
//! Every `usize` that points at something is an index from 0 that is known to be in range, except the number of a
//! manual, which is the file's own (see [`Organ::manual`]). Keys and pipes count from 0 too.

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Organ {
    pub church_name: String,
    pub church_address: String,
    pub builder: String,
    pub build_date: String,
    pub comments: String,
    pub recording_details: String,
    pub stores: Stores,
    pub enclosures: Vec<Enclosure>,
    /// A switch reads only those before it.
    pub switches: Vec<Drawstop>,
    pub tremulants: Vec<Tremulant>,
    pub windchests: Vec<Windchest>,
    /// The `[Rank]` sections come first, and then there is one rank for each stop that holds its own pipes.
    pub ranks: Vec<Rank>,
    /// The pedal is first, if there is one.
    pub manuals: Vec<Manual>,
    pub pistons: Vec<Piston>,
    pub divisional_couplers: Vec<DivisionalCoupler>,
    pub generals: Vec<Combination>,
}

impl Organ {
    /// Returns the index of a manual by its number, where 0 is the pedal. GrandOrgue's four coupling manuals, which
    /// have no stops and are numbered on from the last, have none.
    pub fn manual_index(&self, number: usize) -> Option<usize> {
        number.checked_sub(self.manuals.first()?.number).filter(|&index| index < self.manuals.len())
    }

    pub fn manual(&self, number: usize) -> Option<&Manual> {
        self.manuals.get(self.manual_index(number)?)
    }

    pub fn drawstop(&self, control: Control) -> Option<&Drawstop> {
        Some(match control {
            Control::Stop { manual, place } => &self.manual(manual)?.stops.get(place)?.drawstop,
            Control::Coupler { manual, place } => &self.manual(manual)?.couplers.get(place)?.drawstop,
            Control::Tremulant(index) => &self.tremulants.get(index)?.drawstop,
            Control::Switch(index) => self.switches.get(index)?,
            Control::DivisionalCoupler(index) => &self.divisional_couplers.get(index)?.drawstop,
        })
    }
}

/// This says which kinds of control a combination captures.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Stores {
    pub intermanual_couplers_in_divisionals: bool,
    pub intramanual_couplers_in_divisionals: bool,
    pub tremulants_in_divisionals: bool,
    pub divisional_couplers_in_generals: bool,
    pub hidden_drawstops: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Enclosure {
    pub name: String,
    /// This is the gain when the box is closed, from 0 to 1.
    pub minimum_gain: f32,
    pub midi_input: Option<u8>,
}

/// A drawstop holds what stops, couplers, tremulants, divisional couplers and switches share.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Drawstop {
    pub name: String,
    pub function: Function,
    /// These switches are the inputs of the function. [`Function::Input`] has none.
    pub inputs: Vec<usize>,
    pub is_engaged_by_default: bool,
    /// A general cancel sets the drawstop to this. With `None`, it is left alone.
    pub after_cancel: Option<bool>,
    pub is_stored_in_divisionals: bool,
    pub is_stored_in_generals: bool,
}

impl Drawstop {
    /// Returns whether the drawstop is on from the start, and no combination or cancel touches it.
    pub fn is_fixture(&self) -> bool {
        let is_stored = self.is_stored_in_generals || self.is_stored_in_divisionals;
        self.is_engaged_by_default && self.after_cancel != Some(false) && !is_stored
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Function {
    #[default]
    Input,
    And,
    Or,
    Not,
    Nand,
    Nor,
    Xor,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Tremulant {
    pub drawstop: Drawstop,
    /// This is `None` for a wave tremulant, which only selects samples.
    pub synthesized: Option<Modulation>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Modulation {
    pub period_ms: u32,
    /// The tremulant takes `1 / start_rate` seconds to reach its full depth.
    pub start_rate: u32,
    pub stop_rate: u32,
    pub depth_percent: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Windchest {
    pub name: String,
    pub enclosures: Vec<usize>,
    pub tremulants: Vec<usize>,
    /// This combines the organ's voicing with the windchest's own.
    pub voicing: Voicing,
}

/// A voicing is the product or the sum of the values that the organ, the windchest, the rank and the pipe give.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Voicing {
    /// The gain is linear, and comes from `AmplitudeLevel` and `Gain`.
    pub gain: f64,
    pub tuning_cents: f64,
    pub correction_cents: f64,
    pub delay_ms: u32,
    pub is_percussive: bool,
    /// On a pipe, this is only ever set together with `is_percussive`.
    pub has_independent_release: bool,
}

impl Default for Voicing {
    fn default() -> Self {
        Self {
            gain: 1.0,
            tuning_cents: 0.0,
            correction_cents: 0.0,
            delay_ms: 0,
            is_percussive: false,
            has_independent_release: false,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Rank {
    pub name: String,
    /// The rank's first pipe stands for this MIDI note.
    pub first_note: i32,
    pub windchest: usize,
    pub harmonic_number: u32,
    pub accepts_retuning: bool,
    /// `min_velocity_gain` and `max_velocity_gain` are the linear gains at velocity 0 and 127.
    pub min_velocity_gain: f32,
    pub max_velocity_gain: f32,
    pub pipes: Vec<Pipe>,
}

impl Rank {
    /// Lists the pipes that have samples of their own, each with its MIDI note.
    pub fn sampled_pipes(&self) -> impl Iterator<Item = (i32, &SampledPipe)> {
        (self.first_note..).zip(&self.pipes).filter_map(|(note, pipe)| Some((note, pipe.sampled()?)))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Pipe {
    /// The pipe is a `DUMMY`, or a `REF:` that leads to one or round in a circle.
    Silent,
    /// The pipe is a `REF:`, which has been followed to its end. That pipe is [`Pipe::Sampled`].
    Borrowed {
        rank: usize,
        pipe: usize,
    },
    Sampled(Box<SampledPipe>),
}

impl Pipe {
    /// Returns the pipe if it has samples of its own. A `REF:` is not followed.
    pub fn sampled(&self) -> Option<&SampledPipe> {
        if let Self::Sampled(pipe) = self { Some(pipe) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SampledPipe {
    pub voicing: Voicing,
    pub windchest: usize,
    pub harmonic_number: u32,
    pub accepts_retuning: bool,
    /// This replaces the unity note of the first attack's file, and makes its fraction 0.
    pub midi_key: Option<u8>,
    pub pitch_fraction_cents: Option<f64>,
    /// There is at least one attack, and the first is the pipe's own file.
    pub attacks: Vec<Attack>,
    /// These are only the releases that have files of their own.
    pub releases: Vec<Release>,
}

/// This is a sample or a picture as the organ file names it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct FileName {
    pub path: String,
    pub line: u32,
}

/// An attack is a sample that a pipe starts with. Its positions are frames of the file, and a time of `None` is
/// endless.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Attack {
    /// This holds the file, its `IsTremulant`, and the release that it may hold after its loops.
    pub release: Release,
    pub loads_release: bool,
    pub max_ms_since_release: Option<u32>,
    pub min_velocity: u8,
    pub start: u32,
    /// Each loop has a first and a last frame, which are both played. If there are none, the file's own loops count.
    pub loops: Vec<(u32, u32)>,
    pub loop_crossfade_ms: u32,
}

impl Attack {
    pub fn file(&self) -> &FileName {
        &self.release.file
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Release {
    pub file: FileName,
    /// The sample is for this state of the wave tremulant, or with `None` for either.
    pub is_tremulant: Option<bool>,
    pub max_key_press_ms: Option<u32>,
    /// This replaces the file's cue.
    pub cue: Option<u32>,
    /// The release ends before this frame.
    pub end: Option<u32>,
    /// A crossfade of 0 leaves the length to the pipe's pitch.
    pub crossfade_ms: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Manual {
    /// The number 0 is the pedal.
    pub number: usize,
    pub name: String,
    pub midi_input: Option<u8>,
    pub logical_keys: usize,
    /// The note `first_accessible_note` presses this logical key.
    pub first_accessible_key: usize,
    pub first_accessible_note: u8,
    pub accessible_keys: usize,
    /// This gives, for each of the 128 notes, the note that it stands for.
    pub note_map: Vec<u8>,
    pub stops: Vec<Stop>,
    pub couplers: Vec<Coupler>,
    pub divisionals: Vec<Combination>,
    pub tremulants: Vec<usize>,
    pub switches: Vec<usize>,
}

impl Manual {
    /// Returns the note that logical key 0 stands for.
    pub fn first_logical_note(&self) -> i32 {
        i32::from(self.first_accessible_note) - self.first_accessible_key as i32
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Stop {
    pub drawstop: Drawstop,
    /// This logical key lies at the stop's position 0.
    pub first_key: usize,
    /// This many of the stop's positions can sound.
    pub accessible_pipes: usize,
    /// A stop has at least one rank.
    pub ranks: Vec<StopRank>,
}

/// This ties a stop to a rank. Position `first_position + i` of the stop sounds pipe `first_pipe + i`, for `i` below
/// `pipe_count`. Those pipes exist; positions past the stop's `accessible_pipes` stay silent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct StopRank {
    pub rank: usize,
    pub first_pipe: usize,
    pub pipe_count: usize,
    pub first_position: usize,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Coupler {
    pub drawstop: Drawstop,
    pub kind: CouplerKind,
    /// This is the number of the manual that is coupled, which may be one of GrandOrgue's coupling manuals.
    pub destination: usize,
    pub shift: i32,
    pub feeds: Feeds,
    pub first_note: u8,
    pub key_count: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum CouplerKind {
    #[default]
    Normal,
    Bass,
    Melody,
    UnisonOff,
}

/// These flags say which later couplers take the keys that a coupler presses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Feeds {
    pub unison: bool,
    pub upward_intermanual: bool,
    pub downward_intermanual: bool,
    pub upward_intramanual: bool,
    pub downward_intramanual: bool,
}

/// A control is anything that can be drawn. `manual` is a manual's number, and `place` is an index into its list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Control {
    Stop { manual: usize, place: usize },
    Coupler { manual: usize, place: usize },
    Tremulant(usize),
    Switch(usize),
    DivisionalCoupler(usize),
}

/// A combination is a general or a divisional.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Combination {
    pub name: String,
    /// Each control stands here once, with whether it goes on.
    pub settings: Vec<(Control, bool)>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct DivisionalCoupler {
    pub drawstop: Drawstop,
    pub is_bidirectional: bool,
    /// The coupler joins the manuals with these numbers.
    pub manuals: Vec<usize>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Piston {
    pub name: String,
    pub target: Option<Control>,
}
