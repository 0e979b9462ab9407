//! A pipe organ is one console over any kind of pipe.
//!
//! MIDI goes through the [`midi_map`] to the [`console`], which tells the [`Pipework`] what changes.

pub(crate) mod additive;
mod console;
mod controls;
mod couplers;
mod dry_run;
mod layout;
mod logic;
mod midi_map;
mod model;
mod onsets;
mod pistons;
mod registration;
pub(crate) mod sampled;

use std::collections::BTreeSet;

use crate::Result;
use crate::dsp::block::Block;
use crate::instruments::{Effect, Instrument, PrepareRequest, RenderProgress};
use crate::midi::{EventSpan, Message};
use console::Console;
use midi_map::MidiMap;
pub(crate) use registration::spell_feet;

/// A change is what the console asks of the pipes and their wind. Indexes are those of the layout.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Change {
    /// A pipe starts, or stops if the velocity is 0.
    Pipe {
        pipe: usize,
        velocity: u8,
    },
    Tremulant {
        tremulant: usize,
        on: bool,
    },
    TremulantRate {
        tremulant: usize,
        hz: f32,
    },
    TremulantDepth {
        tremulant: usize,
        depth: f32,
    },
    /// An enclosure moves to a position from 0, which is closed, to 127.
    Enclosure {
        enclosure: usize,
        position: u8,
    },
}

#[derive(Clone, Copy, Debug)]
struct Action {
    /// The frame is counted from the start of the block.
    frame: usize,
    change: Change,
}

/// This lists what a piece will use, by index in the layout. Nothing else will ever be asked to act.
struct Needs {
    pipes: Vec<bool>,
    /// This holds, for each pipe, the most frames that it speaks at a stretch.
    longest_holds: Vec<u64>,
    tremulants: BTreeSet<usize>,
    enclosures: BTreeSet<usize>,
    onsets: onsets::Onsets,
}

impl Needs {
    /// Adds every enclosure and tremulant, since a live player may move any of them at any time.
    fn add_all_wind(&mut self, layout: &layout::Layout) {
        self.tremulants.extend(0..layout.tremulants.len());
        self.enclosures.extend(layout.keyboards.iter().flat_map(|keyboard| &keyboard.enclosures));
    }

    fn add_all_pipes(&mut self) {
        self.pipes.fill(true);
        self.longest_holds.fill(u64::MAX);
    }

    /// Returns whether every pipe must be ready for a note of any length.
    fn has_all_pipes(&self) -> bool {
        self.longest_holds.iter().all(|&hold| hold == u64::MAX)
    }

    fn note(&mut self, change: Change) {
        if let Change::Pipe { pipe, velocity, .. } = change {
            self.onsets.note(pipe, velocity > 0);
        }
        match change {
            Change::Pipe { pipe, .. } => self.pipes[pipe] = true,
            Change::Tremulant { tremulant, .. } => drop(self.tremulants.insert(tremulant)),
            Change::Enclosure { enclosure, position: ..127 } => drop(self.enclosures.insert(enclosure)),
            _ => {}
        }
    }
}

/// A shortfall is what went wrong while loading, short of an error.
#[derive(Default)]
struct Shortfall {
    /// These pipes could not be loaded. They are in rising order.
    mute_pipes: Vec<usize>,
    warnings: Vec<String>,
}

/// A store holds one kind of pipe as loaded. All pieces of a batch share it.
trait PipeStore: Send + Sync {
    /// Does the part of the preparation that reads files, and so may be slow or leave pipes out.
    fn load(&self, _needs: &Needs, _progress: RenderProgress<'_>) -> Result<Shortfall> {
        Ok(Shortfall::default())
    }

    /// Builds the pipework that `needs` asks for. [`load`](Self::load) must come first.
    fn pipework(&self, needs: &Needs, request: &PrepareRequest<'_>) -> Result<Box<dyn Pipework>>;

    /// Returns the room, if the pipes need one.
    fn effects(&self) -> Vec<Box<dyn Effect>>;

    /// Returns the files for [`Model::files`](crate::instruments::Model::files).
    fn files(&self) -> Vec<std::path::PathBuf>;
}

/// The pipework plays the pipes, under the rules of [`Instrument`].
trait Pipework: Send {
    fn channels(&self) -> usize;
    fn process(&mut self, actions: &[Action], output: &mut Block);
    fn voices(&self) -> usize;

    /// Announces that the piece ends at this frame of the next block. Whatever sounds without a key must then die
    /// away.
    fn end_at(&mut self, _frame: usize) {}
}

struct Organ {
    map: MidiMap,
    console: Console,
    pipework: Box<dyn Pipework>,
    /// This list has room for the busiest block. It begins with the changes of the first registration.
    actions: Vec<Action>,
    /// These are the positions of the enclosures, for a console to show.
    positions: Vec<u8>,
}

impl Instrument for Organ {
    fn channels(&self) -> usize {
        self.pipework.channels()
    }

    fn process(&mut self, events: EventSpan<'_>, output: &mut Block) {
        for (frame, message) in events.iter() {
            if message == Message::End {
                self.pipework.end_at(frame);
            }
            self.map
                .apply(message, &mut self.console, &mut |change| self.actions.push(Action { frame, change }));
        }
        self.pipework.process(&self.actions, output);
        for action in self.actions.drain(..) {
            if let Change::Enclosure { enclosure, position } = action.change
                && let Some(shown) = self.positions.get_mut(enclosure)
            {
                *shown = position;
            }
        }
    }

    fn read_controls(&self, values: &mut [u8]) {
        controls::Controls::read(&self.console, &self.positions, values);
    }

    fn voices(&self) -> usize {
        self.pipework.voices()
    }
}
