//! These types hold a converted organ, in GrandOrgue's terms. Every `usize` is an index from 0, and every key or note
//! is a MIDI note.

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

/// Returns the range from the lowest note to the highest, which is empty if there are none.
pub(super) fn span(notes: impl IntoIterator<Item = i32>) -> Notes {
    let ranges = notes.into_iter().filter(|note| ALL_NOTES.contains(note)).map(|note| note..note + 1);
    ranges.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0)
}

#[derive(Default)]
pub(super) struct Organ {
    pub name: String,
    /// These are keys of `[Organ]`, with their texts.
    pub details: Vec<(&'static str, String)>,
    pub gain_db: f64,
    pub tuning_cents: f64,
    pub logic: Logic,
    /// General Cancel retires these inputs.
    pub registers: BTreeSet<usize>,
    /// If this is set, the first manual is the pedal.
    pub has_pedals: bool,
    pub manuals: Vec<Manual>,
    pub ranks: Vec<Rank>,
    pub chests: Vec<Chest>,
    pub enclosures: Vec<Enclosure>,
    pub tremulants: Vec<Tremulant>,
    pub generals: Vec<Combination>,
    /// Each reversible piston has a name, and an input that it turns over.
    pub reversibles: Vec<(String, usize)>,
    pub panels: Vec<Panel>,
}

#[derive(Default)]
pub(super) struct Manual {
    pub name: String,
    pub midi_input: Option<i32>,
    pub logical: Notes,
    pub accessible: Notes,
    /// These keys play another note than their own, and each stands here with that note.
    pub key_map: Vec<(i32, i32)>,
    pub stops: Vec<Stop>,
    pub couplers: Vec<Coupler>,
    pub divisionals: Vec<Combination>,
    pub tremulants: Vec<usize>,
    /// The manual lists these inputs of the logic.
    pub switches: Vec<usize>,
}

pub(super) struct Stop {
    pub name: String,
    pub signal: Signal,
    pub pipes: Pipework,
}

pub(super) enum Pipework {
    Ranks(Vec<RankUse>),
    /// The stop holds this rank itself. A single pipe sounds when the stop is drawn.
    Noise(Rank),
}

pub(super) struct RankUse {
    pub rank: usize,
    pub keys: Notes,
    /// A key's pipe lies this many semitones from the key.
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
    /// At least one of the pipes is present.
    pub pipes: Vec<Option<Pipe>>,
    pub is_noise: bool,
}

impl Rank {
    /// Makes a rank, or returns `None` if there are no pipes. Of two pipes for one note, the first counts.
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
    /// A pipe has at least one attack.
    pub attacks: Vec<Attack>,
    pub releases: Vec<Release>,
}

#[derive(Clone)]
pub(super) struct Attack {
    pub file: String,
    pub lowest_velocity: i32,
    pub crossfade_ms: i32,
    /// If this is set, the attack's file holds the release too.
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
    /// This is 0 for a mixer's slider, which MIDI does not move.
    pub midi_input: usize,
}

pub(super) struct Tremulant {
    pub name: String,
    pub signal: Signal,
    /// This is `None` for a tremulant that selects samples.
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
    /// These are inputs of the logic, each with the state that it is given.
    pub settings: Vec<(usize, bool)>,
}

/// A point is measured in pixels, first across and then down.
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

/// A face holds the pictures of a button or a key, which are of one size.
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
    /// The area lies within the caption's element.
    pub area: Rectangle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    /// The button shows this gate of the logic.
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

/// An element is one thing on a panel. Without pictures, it has GrandOrgue's own look.
pub(super) enum Element {
    Button { action: Action, face: Option<Face>, caption: Option<Caption> },
    Pedal { enclosure: usize, pictures: Vec<Picture> },
    Label { background: Option<Picture>, caption: Caption },
    Keyboard { manual: usize, keys: Vec<DrawnKey> },
}

pub(super) struct DrawnKey {
    /// The key is drawn in the shape of this note.
    pub note: i32,
    /// The offset counts from the first key. `None` leaves the place to GrandOrgue.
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
