//! A converted organ, in GrandOrgue's terms. Every `usize` is an index from 0, and every key or note a MIDI note.

use std::collections::BTreeSet;
use std::ops::Range;

use super::logic::{Logic, Signal};
use super::summary::Counts;

pub(super) type Notes = Range<i32>;

pub(super) const ALL_NOTES: Notes = 0..128;

pub(super) fn overlap(a: &Notes, b: &Notes) -> Notes {
    a.start.max(b.start)..a.end.min(b.end)
}

pub(super) fn shifted(notes: &Notes, by: i32) -> Notes {
    notes.start + by..notes.end + by
}

/// From the lowest to the highest; empty if there are none.
pub(super) fn span(notes: impl IntoIterator<Item = i32>) -> Notes {
    let ranges = notes.into_iter().filter(|note| ALL_NOTES.contains(note)).map(|note| note..note + 1);
    ranges.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0)
}

#[derive(Default)]
pub(super) struct Organ {
    pub name: String,
    /// Keys of `[Organ]` with their texts.
    pub details: Vec<(&'static str, String)>,
    pub gain_db: f64,
    pub tuning_cents: f64,
    pub logic: Logic,
    /// The inputs that General Cancel retires.
    pub registers: BTreeSet<usize>,
    /// The first is the pedal, if there is one.
    pub has_pedals: bool,
    pub manuals: Vec<Manual>,
    pub ranks: Vec<Rank>,
    pub chests: Vec<Chest>,
    pub enclosures: Vec<Enclosure>,
    pub tremulants: Vec<Tremulant>,
    pub generals: Vec<Combination>,
    /// Reversible pistons, each with its name and the input that it turns over.
    pub reversibles: Vec<(String, usize)>,
    pub panels: Vec<Panel>,
}

#[derive(Default)]
pub(super) struct Manual {
    pub name: String,
    pub midi_input: Option<i32>,
    pub logical: Notes,
    pub accessible: Notes,
    /// The keys that play another note than their own, with that note.
    pub key_map: Vec<(i32, i32)>,
    pub stops: Vec<Stop>,
    pub couplers: Vec<Coupler>,
    pub divisionals: Vec<Combination>,
    pub tremulants: Vec<usize>,
    /// Inputs of the logic.
    pub switches: Vec<usize>,
}

pub(super) struct Stop {
    pub name: String,
    pub signal: Signal,
    pub pipes: Pipework,
}

pub(super) enum Pipework {
    Ranks(Vec<RankUse>),
    /// Held by the stop itself. A single pipe sounds when the stop is drawn.
    Noise(Rank),
}

pub(super) struct RankUse {
    pub rank: usize,
    pub keys: Notes,
    /// From a key to its pipe's note.
    pub shift: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum CouplerKind {
    Normal,
    Bass,
    Melody,
    UnisonOff,
}

pub(super) struct Coupler {
    pub name: String,
    pub signal: Signal,
    pub kind: CouplerKind,
    pub manual: usize,
    pub shift: i32,
    pub keys: Notes,
}

pub(super) struct Rank {
    pub name: String,
    pub first_note: i32,
    /// At least one is there.
    pub pipes: Vec<Option<Pipe>>,
    pub is_noise: bool,
}

impl Rank {
    /// `None` without pipes. Of two pipes for one note, the first counts.
    pub fn new(name: String, pipes: Vec<(i32, Pipe)>, is_noise: bool) -> Option<Self> {
        let notes = Some(span(pipes.iter().map(|(note, _)| *note))).filter(|notes| !notes.is_empty())?;
        // GrandOrgue sounds a rank of one pipe as soon as its stop is drawn.
        let mut places: Vec<Option<Pipe>> = (0..notes.len().max(2)).map(|_| None).collect();
        for (note, pipe) in pipes.into_iter().filter(|(note, _)| notes.contains(note)) {
            places[(note - notes.start) as usize].get_or_insert(pipe);
        }
        Some(Self { name, first_note: notes.start, pipes: places, is_noise })
    }

    pub fn notes(&self) -> Notes {
        self.first_note..self.first_note + self.pipes.len() as i32
    }
}

#[derive(Clone)]
pub(super) struct Pipe {
    pub chest: usize,
    pub gain_db: f64,
    pub tuning_cents: f64,
    pub harmonic: i32,
    pub is_percussive: bool,
    /// At least one.
    pub attacks: Vec<Attack>,
    pub releases: Vec<Release>,
}

#[derive(Clone)]
pub(super) struct Attack {
    pub file: String,
    pub lowest_velocity: i32,
    pub crossfade_ms: i32,
    /// The file holds the release too.
    pub has_release: bool,
    pub is_tremmed: Option<bool>,
}

#[derive(Clone)]
pub(super) struct Release {
    pub file: String,
    pub longest_hold_ms: Option<i32>,
    pub crossfade_ms: i32,
    pub is_tremmed: Option<bool>,
}

pub(super) struct Chest {
    pub name: String,
    pub enclosures: Vec<usize>,
    pub tremulants: Vec<usize>,
}

pub(super) struct Enclosure {
    pub name: String,
    pub closed_percent: i32,
    /// 0 for a mixer's slider.
    pub midi_input: usize,
}

pub(super) struct Tremulant {
    pub name: String,
    pub signal: Signal,
    /// `None` for one that selects samples.
    pub modulation: Option<Modulation>,
}

pub(super) struct Modulation {
    pub period_ms: i32,
    pub start_rate: i32,
    pub stop_rate: i32,
}

pub(super) struct Combination {
    pub name: String,
    pub is_protected: bool,
    /// Inputs, and the state that each is given.
    pub settings: Vec<(usize, bool)>,
}

/// Across, then down, in pixels.
pub(super) type Point = [i32; 2];

#[derive(Clone, Copy)]
pub(super) struct Rectangle {
    pub corner: Point,
    pub size: Point,
}

#[derive(Default)]
pub(super) struct Panel {
    pub name: String,
    pub size: Point,
    pub images: Vec<(Picture, Rectangle)>,
    pub elements: Vec<(Element, Rectangle)>,
}

#[derive(Clone)]
pub(super) struct Picture {
    pub file: String,
    pub mask: Option<String>,
    pub size: Point,
}

/// The pictures of a button or a key, which are of one size.
#[derive(Clone)]
pub(super) struct Face {
    pub off: Picture,
    pub on: Picture,
    pub clickable: Rectangle,
}

#[derive(Clone)]
pub(super) struct Caption {
    pub text: String,
    pub font: String,
    pub size: i32,
    pub colour: [u8; 3],
    /// Within its element.
    pub area: Rectangle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    /// A gate of the logic.
    Switch(usize),
    Set,
    Cancel,
    General(usize),
    Divisional {
        manual: usize,
        place: usize,
    },
    Reversible(usize),
}

/// Without pictures, an element has GrandOrgue's own look.
pub(super) enum Element {
    Button { action: Action, face: Option<Face>, caption: Option<Caption> },
    Pedal { enclosure: usize, pictures: Vec<Picture> },
    Label { background: Option<Picture>, caption: Caption },
    Keyboard { manual: usize, keys: Vec<DrawnKey> },
}

pub(super) struct DrawnKey {
    /// The note that it looks like.
    pub note: i32,
    /// From the first key; `None` leaves the place to GrandOrgue.
    pub offset: Option<Point>,
    pub face: Option<Face>,
}

impl Organ {
    pub fn counts(&self) -> Counts {
        let stops = || self.manuals.iter().flat_map(|manual| &manual.stops);
        let pipes = |rank: &Rank| rank.pipes.iter().flatten().count();
        let noises = stops().filter_map(|stop| match &stop.pipes {
            Pipework::Noise(rank) => Some(pipes(rank)),
            Pipework::Ranks(_) => None,
        });
        Counts {
            keyboards: self.manuals.iter().filter(|manual| manual.midi_input.is_some()).count(),
            stops: stops().filter(|stop| matches!(stop.pipes, Pipework::Ranks(_))).count(),
            couplers: self.manuals.iter().map(|manual| manual.couplers.len()).sum(),
            ranks: self.ranks.len(),
            pipes: self.ranks.iter().map(pipes).sum(),
            noises: noises.sum(),
            tremulants: self.tremulants.len(),
            enclosures: self.enclosures.len(),
            combinations: self.generals.len()
                + self.manuals.iter().map(|it| it.divisionals.len()).sum::<usize>(),
            panels: self.panels.len(),
        }
    }
}
