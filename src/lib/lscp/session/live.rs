//! A session with a player. A program change may have to load, so a station plays it, and this passes MIDI there.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Session, fold_down};
use crate::Result;
use crate::dsp::TICK;
use crate::dsp::block::Block;
use crate::error::ParseError;
use crate::instruments::{InputMap, Instrument, PlayReport, Prepared};
use crate::lscp::protocol::Side;
use crate::lscp::runtime;
use crate::lscp::runtime::{DeviceOutputs, Feed, Master, MidiQueues, MidiSender, Output, SamplerRuntime};
use crate::lscp::state::{DeviceConfig, Hardware};
use crate::midi::{EventSpan, Message, Piece};

/// The session's devices as they are: no command can change them.
struct Feeds(BTreeMap<u32, Feed>);

impl Hardware for Feeds {
    fn connect(&mut self, _: u32, _: &mut DeviceConfig) -> Result<(), String> {
        Err("a session's devices are fixed".to_owned())
    }

    fn disconnect(&mut self, _: Side, _: u32) {}
}

impl DeviceOutputs for Feeds {
    fn feed(&mut self, device: u32) -> Option<&mut Feed> {
        self.0.get_mut(&device)
    }
}

pub(super) fn prepare(
    session: &Session,
    piece: &Piece,
    _: &crate::instruments::PrepareRequest<'_>,
) -> Result<Prepared> {
    let (sampler, inlets) = (session.sampler.clone(), MidiQueues::default());
    let (mut feeds, mut outputs) = (BTreeMap::new(), Vec::new());
    for (id, _) in sampler.audio.iter().filter(|(_, device)| device.is_active()) {
        let (feed, output) = runtime::output(Master { gain: 1.0, limits: false }, sampler.rate);
        feeds.insert(id, feed);
        outputs.push(output);
    }
    let events = piece.events.iter().map(|event| event.at_rate(sampler.rate)).collect();
    let (inlet, shared) = (inlets.open(), (session.base.clone(), session.seed));
    let runtime = SamplerRuntime::start(sampler, Box::new(Feeds(feeds)), inlets, shared, Arc::new(drop));
    runtime.settle().map_err(|cause| ParseError::whole(cause).in_file(&session.path))?;
    let instrument = Box::new(Relay { _runtime: runtime, inlet, outputs, switches: session.switches() });
    let play_report = PlayReport { warnings: session.warnings.clone(), ..PlayReport::default() };
    let input_map =
        InputMap { channels: std::array::from_fn(|channel| Some(channel as u8)), ..InputMap::CLOSED };
    Ok(Prepared { instrument, effects: Vec::new(), events, input_map, play_report })
}

struct Relay {
    _runtime: Arc<SamplerRuntime>,
    inlet: MidiSender,
    outputs: Vec<Output>,
    switches: Vec<u8>,
}

impl Instrument for Relay {
    fn channels(&self) -> usize {
        2
    }

    fn process(&mut self, events: EventSpan<'_>, block: &mut Block) {
        for (_, message) in events.iter() {
            if let Message::Control { index, value, .. } = message
                && let Some(switch) = self.switches.get_mut(usize::from(index))
            {
                *switch = value.min(1);
            }
            self.inlet.send(None, message);
        }
        block.iter_mut().for_each(|channel| channel.fill(0.0));
        for output in &self.outputs {
            output.fill(block.frames(), |offset, channels, _| fold_down(channels, block, offset / TICK));
        }
    }

    fn voices(&self) -> usize {
        self.outputs.iter().map(Output::voices).sum()
    }

    fn read_controls(&self, values: &mut [u8]) {
        values.copy_from_slice(&self.switches);
    }
}
