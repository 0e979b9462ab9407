//! A live rack runs a [`Rack`] on one thread, a tick at a time, and merges a player's messages into the piece.

use std::ops::Range;

use super::{Rack, mix_in};
use crate::dsp::TICK;
use crate::dsp::block::Block;
use crate::instruments::{InputMap, MAX_LIVE_EVENTS};
use crate::midi::{Event, EventSpan};

/// This is what a live rack keeps for each of its instruments.
struct LiveSlot {
    /// The instrument's controls take this range among the controls of the whole rack.
    controls: Range<usize>,
    /// This holds the events of one tick. It has room for the piece's busiest tick and a player's messages.
    merged: Vec<Event>,
    sounded: Block,
}

pub(super) struct LiveRack {
    rack: Rack,
    slots: Vec<LiveSlot>,
    output: Block,
}

impl LiveRack {
    /// Wraps a rack that was made for blocks of one tick. `control_counts` has one number for each instrument.
    pub fn new(rack: Rack, control_counts: impl Iterator<Item = usize>) -> Self {
        let mut slots = Vec::new();
        let mut first_control = 0;
        let instruments = rack.instruments.slots.iter().zip(rack.instruments.new_outputs());
        for ((instrument, sounded), count) in instruments.zip(control_counts) {
            let ticks = instrument.events.chunk_by(|a, b| a.frame / TICK as u64 == b.frame / TICK as u64);
            let busiest = ticks.map(<[Event]>::len).max().unwrap_or(0);
            let merged = Vec::with_capacity(busiest + MAX_LIVE_EVENTS);
            slots.push(LiveSlot { controls: first_control..first_control + count, merged, sounded });
            first_control += count;
        }
        Self { output: rack.mixer.new_output(), rack, slots }
    }

    pub fn input_maps(&self) -> impl Iterator<Item = &InputMap> {
        self.rack.instruments.slots.iter().map(|slot| &slot.input_map)
    }

    /// Plays the tick that begins at frame `start`. The player's events are in order, lie within the tick, and
    /// number at most [`MAX_LIVE_EVENTS`].
    pub fn process(&mut self, start: u64, played: &[Event]) {
        let instruments = self.rack.instruments.slots.iter_mut().zip(&mut self.rack.mixer.chains);
        for (index, ((instrument, chain), slot)) in instruments.zip(&mut self.slots).enumerate() {
            slot.merged.clear();
            slot.merged.extend(EventSpan::of(&instrument.events, start, TICK).events());
            for event in played {
                if let Some(message) = instrument.input_map.translate(event.message) {
                    let place = slot.merged.partition_point(|earlier| earlier.frame <= event.frame);
                    slot.merged.insert(place, Event { frame: event.frame, message });
                }
            }
            let events = EventSpan::of(&slot.merged, start, TICK);
            instrument.instrument.process(events, &mut slot.sounded);
            mix_in(chain.run(events, &mut slot.sounded), index, &mut self.output);
        }
    }

    /// Returns the tick that was played last.
    pub fn output(&self) -> &Block {
        &self.output
    }

    pub fn voices(&self) -> usize {
        self.rack.instruments.voices()
    }

    /// Calls [`Instrument::stream_fill`](crate::instruments::Instrument::stream_fill) on the first instrument.
    pub fn stream_fill(&self, percent: &mut [u8]) -> usize {
        self.rack.instruments.slots.first().map_or(0, |slot| slot.instrument.stream_fill(percent))
    }

    /// Writes the values of all instruments' controls, one instrument after another.
    pub fn read_controls(&self, values: &mut [u8]) {
        for (instrument, slot) in self.rack.instruments.slots.iter().zip(&self.slots) {
            instrument.instrument.read_controls(&mut values[slot.controls.clone()]);
        }
    }
}
