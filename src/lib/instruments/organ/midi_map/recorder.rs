//! This module reads MIDI files from GrandOrgue's recorder, which name their keyboards and knobs in system-exclusive
//! messages.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Controls, Dialect, MidiMap};
use crate::instruments::arrangement::{Arrangement, Routing};
use crate::instruments::organ::Change;
use crate::instruments::organ::console::Console;
use crate::instruments::organ::layout::Layout;
use crate::midi::{Message, Piece, controller};

const DATA_ENTRY: u8 = 6;
/// The opening state lies within this time, since the recorder takes a moment to write every knob.
const OPENING_SECONDS: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::instruments::organ) enum Control {
    Keyboard(usize),
    Knob(usize),
    Enclosure(usize),
}

/// These are the names by which the recorder knows an organ and its controls.
#[derive(Debug)]
pub(in crate::instruments::organ) struct Names {
    church_name: String,
    identity: [u8; 8],
    controls: HashMap<String, Control>,
}

impl Names {
    pub fn new(church_name: &str, controls: HashMap<String, Control>) -> Self {
        let digest = sha1_smol::Sha1::from(church_name).digest().bytes();
        Self {
            church_name: church_name.to_owned(),
            identity: std::array::from_fn(|at| digest[at] & 0x7f),
            controls,
        }
    }

    fn control(&self, name: &[u8]) -> Option<Control> {
        self.controls.get(str::from_utf8(name).ok()?).copied()
    }
}

enum Announcement<'a> {
    Reset,
    Identity(&'a [u8]),
    Binding { channel: usize, number: [u8; 2], name: &'a [u8] },
}

fn announcement(message: &Message) -> Option<Announcement<'_>> {
    let Message::SysEx(bytes) = message else { return None };
    Some(match bytes.strip_prefix(&crate::midi::GRAND_ORGUE_PREFIX)? {
        [0] => Announcement::Reset,
        [1, identity @ ..] => Announcement::Identity(identity),
        [kind @ 0x10..=0x1f, high, low, name @ ..] => {
            Announcement::Binding { channel: usize::from(kind & 15), number: [*high, *low], name }
        }
        _ => return None,
    })
}

/// This is a piece that the recorder wrote.
pub(in crate::instruments::organ) struct Recording {
    pub routing: Routing,
    pub arrangement: Arrangement,
    names: Arc<Names>,
    is_routed_by_user: bool,
}

impl Recording {
    /// Reads a recording, or returns `None` if the piece is not one. A `route` of the user's takes the place of the
    /// file's own.
    pub fn of(piece: &Piece, layout: &Layout, route: Option<&Routing>, transpose: i8) -> Option<Self> {
        let Dialect::GrandOrgue { names, .. } = &layout.dialect else { return None };
        if !matches!(announcement(&piece.events.first()?.message), Some(Announcement::Reset)) {
            return None;
        }
        let mut routing = Routing::default();
        let mut has_notes = [false; 16];
        let mut is_foreign = false;
        let mut arrangement = Arrangement { events: piece.events.clone(), ..Arrangement::default() };
        for event in &mut arrangement.events {
            match announcement(&event.message) {
                Some(Announcement::Identity(identity)) => is_foreign |= identity != names.identity,
                Some(Announcement::Binding { channel, name, .. }) => {
                    if let Some(Control::Keyboard(keyboard)) = names.control(name) {
                        routing.channels[channel].get_or_insert(keyboard);
                    }
                }
                _ => {}
            }
            if let Message::NoteOn { channel, key, .. } | Message::NoteOff { channel, key, .. } =
                &mut event.message
            {
                *key = key.saturating_add_signed(transpose).min(127);
                has_notes[usize::from(*channel)] = true;
            }
        }
        routing.channels =
            std::array::from_fn(|channel| routing.channels[channel].filter(|_| has_notes[channel]));
        if is_foreign {
            let named = piece.tracks.first().map(|track| &track.instrument).filter(|name| !name.is_empty());
            let other = named.map_or("another organ".to_owned(), |name| format!("'{name}'"));
            let own = &names.church_name;
            arrangement
                .warnings
                .push(format!("it was recorded on {other}, not on '{own}', so its stops are left out"));
        }
        let is_routed_by_user = route.is_some();
        Some(Self {
            routing: route.cloned().unwrap_or(routing),
            arrangement,
            names: names.clone(),
            is_routed_by_user,
        })
    }

    /// Moves the opening state of the knobs to time 0, where it makes no noise.
    pub fn start_at_once(&mut self) {
        let events = self.arrangement.events.iter_mut();
        let opening =
            events.take_while(|event| event.seconds < OPENING_SECONDS && !event.message.is_note_on());
        opening.for_each(|event| event.seconds = 0.0);
    }

    pub fn map(&self, layout: &Layout, moves_knobs: bool) -> MidiMap {
        let bindings = Bindings {
            names: self.names.clone(),
            moves_knobs,
            moves_keyboards: !self.is_routed_by_user,
            is_foreign: false,
            selected: [[0; 2]; 16],
            knobs: vec![None; layout.knobs.len()],
            enclosures: vec![
                None;
                self.names
                    .controls
                    .values()
                    .filter(|it| matches!(it, Control::Enclosure(_)))
                    .count()
            ],
        };
        MidiMap { keyboards: self.routing.channels, controls: Controls::Recording(bindings) }
    }
}

/// An address is a channel and an NRPN.
type Address = (usize, [u8; 2]);

#[derive(Clone)]
pub(super) struct Bindings {
    names: Arc<Names>,
    moves_knobs: bool,
    moves_keyboards: bool,
    /// If set, the announcements that follow belong to another organ.
    is_foreign: bool,
    /// This holds the selected NRPN of each channel.
    selected: [[u8; 2]; 16],
    knobs: Vec<Option<Address>>,
    enclosures: Vec<Option<Address>>,
}

impl Bindings {
    pub fn apply(
        &mut self,
        message: Message,
        keyboards: &mut [Option<usize>; 16],
        console: &mut Console,
        emit: &mut impl FnMut(Change),
    ) {
        if let Some(announcement) = announcement(&message) {
            return self.note(announcement, keyboards);
        }
        let Message::Controller { channel, number, value } = message else { return };
        let channel = usize::from(channel);
        match number {
            controller::NRPN_HIGH => self.selected[channel][0] = value,
            controller::NRPN_LOW => self.selected[channel][1] = value,
            DATA_ENTRY => {
                let is_meant =
                    |address: &Option<Address>| *address == Some((channel, self.selected[channel]));
                if let Some(knob) = self.knobs.iter().position(is_meant).filter(|_| self.moves_knobs) {
                    console.set(knob, value > 0);
                }
                if let Some(enclosure) = self.enclosures.iter().position(is_meant) {
                    emit(Change::Enclosure { enclosure, position: value });
                }
            }
            _ => {}
        }
    }

    fn note(&mut self, announcement: Announcement<'_>, keyboards: &mut [Option<usize>; 16]) {
        match announcement {
            Announcement::Reset => {
                self.is_foreign = false;
                self.knobs.fill(None);
                self.enclosures.fill(None);
            }
            Announcement::Identity(identity) => self.is_foreign = identity != self.names.identity,
            Announcement::Binding { .. } if self.is_foreign => {}
            Announcement::Binding { channel, number, name } => match self.names.control(name) {
                Some(Control::Keyboard(keyboard)) if self.moves_keyboards => {
                    keyboards[channel] = Some(keyboard)
                }
                Some(Control::Knob(knob)) => self.knobs[knob] = Some((channel, number)),
                Some(Control::Enclosure(enclosure)) => self.enclosures[enclosure] = Some((channel, number)),
                _ => {}
            },
        }
    }
}
