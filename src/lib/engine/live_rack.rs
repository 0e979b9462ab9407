//! A rack that runs on one thread, a tick at a time, with a player's messages merged into its timelines.

use std::ops::Range;

use super::Rack;
use crate::dsp::TICK;
use crate::dsp::block::Block;
use crate::instruments::{InputMap, MAX_LIVE_EVENTS};
use crate::midi::{Event, EventSpan, Message};

struct Slot {
    input_map: InputMap,
    /// Its instrument's part of all the rack's controls.
    controls: Range<usize>,
    merged: Vec<Event>,
    sounded: Block,
}

pub(crate) struct LiveRack {
    rack: Rack,
    slots: Vec<Slot>,
    output: Block,
}

impl LiveRack {
    /// `rack` was made for blocks of one tick. Each instrument has a hookup and a number of controls.
    pub(super) fn new(rack: Rack, members: Vec<(InputMap, usize)>) -> Self {
        let (mut slots, mut controls) = (Vec::new(), 0);
        for ((source, sounded), (input_map, count)) in
            rack.instruments.instruments.iter().zip(rack.instruments.new_outputs()).zip(members)
        {
            let ticks = source.events.chunk_by(|a, b| a.frame / TICK as u64 == b.frame / TICK as u64);
            let busiest = ticks.map(<[Event]>::len).max().unwrap_or(0);
            let merged = Vec::with_capacity(busiest + MAX_LIVE_EVENTS);
            slots.push(Slot { input_map, controls: controls..controls + count, merged, sounded });
            controls += count;
        }
        Self { output: rack.mixer.new_output(), rack, slots }
    }

    pub fn input_maps(&self) -> impl Iterator<Item = &InputMap> {
        self.slots.iter().map(|slot| &slot.input_map)
    }

    /// Plays the tick at `start`. `played` is in order, lies within it, and has at most [`MAX_LIVE_EVENTS`].
    pub fn process(&mut self, start: u64, played: &[Event]) -> &Block {
        let members = self
            .rack
            .instruments
            .instruments
            .iter_mut()
            .zip(&mut self.rack.mixer.chains)
            .zip(&mut self.slots);
        for (index, ((source, chain), slot)) in members.enumerate() {
            slot.merged.clear();
            slot.merged.extend(EventSpan::of(&source.events, start, TICK).events());
            for event in played {
                if let Some(message) = slot.translate(event.message) {
                    let place = slot.merged.partition_point(|earlier| earlier.frame <= event.frame);
                    slot.merged.insert(place, Event { frame: event.frame, message });
                }
            }
            let events = EventSpan::of(&slot.merged, start, TICK);
            source.instrument.process(events, &mut slot.sounded);
            super::mix_in(
                super::rack::run_effects(&mut chain.stages, events, &mut slot.sounded),
                index,
                &mut self.output,
            );
        }
        &self.output
    }

    pub fn voices(&self) -> usize {
        self.rack.instruments.voices()
    }

    /// As [`Instrument::stream_fill`](crate::instruments::Instrument::stream_fill), of its first instrument.
    pub fn stream_fill(&self, percent: &mut [u8]) -> usize {
        self.rack.instruments.instruments.first().map_or(0, |source| source.instrument.stream_fill(percent))
    }

    /// The controls of all instruments, one after another.
    pub fn read_controls(&self, values: &mut [u8]) {
        for (source, slot) in self.rack.instruments.instruments.iter().zip(&self.slots) {
            source.instrument.read_controls(&mut values[slot.controls.clone()]);
        }
    }
}

impl Slot {
    fn translate(&self, message: Message) -> Option<Message> {
        let Some(channel) = message.channel() else {
            return self.input_map.channels.iter().any(Option::is_some).then_some(message);
        };
        Some(
            message
                .on_channel(self.input_map.channels[usize::from(channel)]?)
                .transposed(self.input_map.transpose),
        )
    }
}
