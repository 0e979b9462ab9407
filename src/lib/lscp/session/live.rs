//! A session with a player. A program change may have to load, so a station plays it, and this passes MIDI there.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Session, fold_down};
use crate::Result;
use crate::dsp::TICK;
use crate::dsp::block::Block;
use crate::error::Fault;
use crate::instruments::{Account, Hookup, Instrument, Performance};
use crate::lscp::protocol::Side;
use crate::lscp::runtime as station;
use crate::lscp::runtime::{Feed, Inlet, Inlets, Master, Outlets, Output, Station};
use crate::lscp::state::{Device, Hardware};
use crate::midi::{Message, Piece, Span};

/// The session's devices as they are: no command can change them.
struct Feeds(BTreeMap<u32, Feed>);

impl Hardware for Feeds {
    fn connect(&mut self, _: u32, _: &mut Device) -> Result<(), String> {
        Err("a session's devices are fixed".to_owned())
    }

    fn disconnect(&mut self, _: Side, _: u32) {}
}

impl Outlets for Feeds {
    fn feed(&mut self, device: u32) -> Option<&mut Feed> {
        self.0.get_mut(&device)
    }
}

pub(super) fn perform(session: &Session, piece: &Piece) -> Result<(Performance, Hookup)> {
    let (studio, inlets) = (session.studio.clone(), Inlets::default());
    let (mut feeds, mut outputs) = (BTreeMap::new(), Vec::new());
    for (id, _) in studio.audio.iter().filter(|(_, device)| device.is_active()) {
        let (feed, output) = station::output(Master { gain: 1.0, limits: false }, studio.rate);
        feeds.insert(id, feed);
        outputs.push(output);
    }
    let events = piece.events.iter().map(|event| event.at_rate(studio.rate)).collect();
    let (inlet, shared) = (inlets.open(), (session.base.clone(), session.seed));
    let station = Station::start(studio, Box::new(Feeds(feeds)), inlets, shared, Arc::new(drop));
    station.settle().map_err(|cause| Fault::whole(cause).in_file(&session.path))?;
    let instrument = Box::new(Relay { _station: station, inlet, outputs, switches: session.switches() });
    let account = Account { warnings: session.warnings.clone(), ..Account::default() };
    let hookup = Hookup { channels: std::array::from_fn(|channel| Some(channel as u8)), ..Hookup::CLOSED };
    Ok((Performance { instrument, effects: Vec::new(), events, account }, hookup))
}

struct Relay {
    _station: Arc<Station>,
    inlet: Inlet,
    outputs: Vec<Output>,
    switches: Vec<u8>,
}

impl Instrument for Relay {
    fn channels(&self) -> usize {
        2
    }

    fn process(&mut self, events: Span<'_>, block: &mut Block) {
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
