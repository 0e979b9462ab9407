//! These types hold an SFZ region, with all that it inherits.

use std::sync::Arc;

use super::Line;
use super::modulation::{Adsr, Envelope, Lfo, Param, Route, Target, Variable};

/// Bounds are a range that includes both of its ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub low: f32,
    pub high: f32,
}

impl Bounds {
    pub const MIDI: Self = Self::new(0.0, 127.0);

    pub const fn new(low: f32, high: f32) -> Self {
        Self { low, high }
    }

    pub fn holds(self, value: impl Into<f32>) -> bool {
        (self.low..=self.high).contains(&value.into())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trigger {
    Attack,
    /// The region sounds when the note is released, which waits for the sustain pedal.
    Release,
    ReleaseKey,
    First,
    Legato,
}

/// The conditions say when a region sounds.
#[derive(Clone, Debug)]
pub(crate) struct Conditions {
    pub trigger: Trigger,
    pub keys: Bounds,
    /// This says whether the file gave the region keys. If not, a region that a controller starts has none.
    pub has_keys: bool,
    pub velocities: Bounds,
    /// The MIDI channels count from 1.
    pub channels: Bounds,
    /// The upper end of the random range is left out.
    pub random: Bounds,
    pub bend: Bounds,
    pub programs: Bounds,
    /// Each source must lie within these bounds, in MIDI's steps.
    pub controllers: Vec<(u16, Bounds)>,
    pub starting_controllers: Vec<(u16, Bounds)>,
    pub sequence_length: u32,
    /// The position counts from 1.
    pub sequence_position: u32,
    pub switch_range: Option<Bounds>,
    pub last_switch: Option<Bounds>,
    pub default_switch: Option<i16>,
    pub switch_down: Option<i16>,
    pub switch_up: Option<i16>,
    pub previous_key: Option<i16>,
    pub takes_previous_velocity: bool,
    /// So many seconds must have passed since a region of the same group last started.
    pub timer: Option<Bounds>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pedal {
    /// Unless this is set, the pedal holds nothing.
    pub is_on: bool,
    pub controller: u8,
    /// The pedal is down from this value on.
    pub lowest: f32,
}

/// These are the two pedals that may hold a region's note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pedals {
    pub sustain: Pedal,
    pub sostenuto: Pedal,
}

impl Pedals {
    pub const USUAL: Self = Self {
        sustain: Pedal { is_on: true, controller: 64, lowest: 64.0 },
        sostenuto: Pedal { is_on: true, controller: 66, lowest: 64.0 },
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LoopMode {
    None,
    OneShot,
    Continuous,
    Sustain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OffMode {
    Fast,
    Normal,
    Time,
}

/// This says which frames of the sample are played. Its ends are included.
#[derive(Clone, Debug, Default)]
pub(crate) struct Playback {
    pub offset: Param,
    pub delay: Param,
    /// The end is negative for a region that only silences others.
    pub end: Option<i64>,
    pub count: u32,
    pub loop_mode: Option<LoopMode>,
    pub loop_start: Option<u32>,
    pub loop_end: Option<u32>,
    pub loop_count: u32,
    pub loop_alternates: bool,
    pub crossfade_seconds: f32,
    /// If this is set, the offset, the end and the region's own loop count from the sample's last frame.
    pub is_reversed: bool,
    /// If this is set, the sample is one cycle of a wave.
    pub is_oscillator: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FilterKind {
    LowPass,
    HighPass,
    BandPass,
    Notch,
    AllPass,
    Peak,
    LowShelf,
    HighShelf,
    /// This filter falls by 3 dB an octave, whatever its cutoff.
    Pink,
    Comb,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Filter {
    pub kind: FilterKind,
    pub poles: u8,
    /// Without a cutoff, there is no filter.
    pub cutoff_hz: Option<f32>,
    pub cents_per_key: f32,
    pub centre_key: i16,
}

/// A crossfade is a rise and a fall of level, over keys, velocities or a controller.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossfade {
    pub source: u16,
    pub rise: Bounds,
    pub fall: Bounds,
}

#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub line: Line,
    /// This numbers the region's header among all those of the file.
    pub(super) header: u32,
    /// This is the sample's path with the default path before it, or a generator such as `*sine`.
    pub sample: Option<Arc<str>>,
    pub when: Conditions,
    pub playback: Playback,
    pub group: i64,
    pub off_by: Option<i64>,
    pub off_mode: OffMode,
    pub off_seconds: f32,
    pub off_shape: Option<f32>,
    pub polyphony: Option<u32>,
    /// This header stated the polyphony. Without a group, the limit holds for the regions under that header.
    pub polyphony_header: u32,
    pub note_polyphony: Option<u32>,
    /// If this is set, a softer note spares a louder one under `note_polyphony`.
    pub masks_itself: bool,
    /// If this is set, a release sounds even if its note has died away.
    pub releases_dead_notes: bool,
    pub pedals: Pedals,
    /// With `None`, the sample's own pitch is the centre key.
    pub centre_key: Option<i16>,
    pub cents_per_key: f32,
    pub transpose: f32,
    /// These are the ranges of the pitch bend in cents, upward and downward.
    pub bend: [f32; 2],
    pub bend_step: f32,
    /// These are the volumes of the global, master and group headers. They add up, where all else is replaced.
    pub outer_volumes: [f32; 3],
    pub outer_amplitudes: [f32; 3],
    pub outer_tunings: [f32; 3],
    pub velocity_tracking: Param,
    pub velocity_points: Arc<Vec<(u8, f32)>>,
    pub db_per_key: f32,
    pub volume_centre_key: i16,
    pub pan_per_key: f32,
    pub pan_centre_key: i16,
    pub is_inverted: bool,
    pub release_db_per_second: f32,
    pub crossfades: Vec<Crossfade>,
    /// For keys, velocities and controllers, this says whether a crossfade is linear in gain and not in power.
    pub fades_by_gain: [bool; 3],
    pub filters: [Filter; 2],
    pub equalisers: [FilterKind; 3],
    /// The parameters are indexed by [`Target`].
    pub params: [Param; Target::COUNT],
    /// These envelopes move the amplitude, the pitch and the cutoff.
    pub adsrs: [Arc<Adsr>; 3],
    pub envelopes: Arc<Vec<Envelope>>,
    pub lfos: Arc<Vec<Lfo>>,
    pub variables: Arc<Vec<Variable>>,
    pub routes: Arc<Vec<Route>>,
}

impl Region {
    pub(super) fn new(line: Line) -> Self {
        let filter = Filter {
            kind: FilterKind::LowPass,
            poles: 2,
            cutoff_hz: None,
            cents_per_key: 0.0,
            centre_key: 60,
        };
        let adsr = Arc::new(Adsr { sustain: Param::new(100.0), ..Adsr::default() });
        let when = Conditions {
            trigger: Trigger::Attack,
            keys: Bounds::MIDI,
            has_keys: false,
            velocities: Bounds::MIDI,
            channels: Bounds::new(1.0, 16.0),
            random: Bounds::new(0.0, 1.0),
            bend: Bounds::new(-8192.0, 8192.0),
            programs: Bounds::MIDI,
            controllers: Vec::new(),
            starting_controllers: Vec::new(),
            sequence_length: 1,
            sequence_position: 1,
            switch_range: None,
            last_switch: None,
            default_switch: None,
            switch_down: None,
            switch_up: None,
            previous_key: None,
            takes_previous_velocity: false,
            timer: None,
        };
        Self {
            line,
            header: 0,
            sample: None,
            when,
            playback: Playback::default(),
            group: 0,
            off_by: None,
            off_mode: OffMode::Fast,
            off_seconds: 0.006,
            off_shape: None,
            polyphony: None,
            polyphony_header: 0,
            note_polyphony: None,
            masks_itself: true,
            releases_dead_notes: false,
            pedals: Pedals::USUAL,
            centre_key: Some(60),
            cents_per_key: 100.0,
            transpose: 0.0,
            bend: [200.0, -200.0],
            bend_step: 1.0,
            outer_volumes: [0.0; 3],
            outer_amplitudes: [100.0; 3],
            outer_tunings: [0.0; 3],
            velocity_tracking: Param::new(100.0),
            velocity_points: Arc::default(),
            db_per_key: 0.0,
            volume_centre_key: 60,
            pan_per_key: 0.0,
            pan_centre_key: 60,
            is_inverted: false,
            release_db_per_second: 0.0,
            crossfades: Vec::new(),
            fades_by_gain: [false; 3],
            filters: [filter; 2],
            equalisers: [FilterKind::Peak; 3],
            params: Target::DEFAULTS.map(Param::new),
            adsrs: std::array::from_fn(|_| adsr.clone()),
            envelopes: Arc::default(),
            lfos: Arc::default(),
            variables: Arc::default(),
            routes: Arc::default(),
        }
    }
}
