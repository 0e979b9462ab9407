//! A session with a player is played by a runtime, as the server's state is, because a program change may have to
//! load an instrument. Its devices touch no hardware: this instrument plays their graphs and adds them up.

use std::collections::BTreeMap;
use std::sync::Arc;

use try_lock::TryLock;

use super::{Session, fold_down};
use crate::Result;
use crate::dsp::TICK;
use crate::dsp::block::Block;
use crate::engine::realtime::TickEvent;
use crate::error::ParseError;
use crate::instruments::{InputMap, Instrument, PlayReport, PrepareRequest, Prepared};
use crate::lscp::protocol::Side;
use crate::lscp::runtime::{
    ControlLink, DeviceGraph, DeviceOutputs, PatchSender, RuntimeSetup, SamplerRuntime,
};
use crate::lscp::state::{DeviceConfig, Hardware};
use crate::midi::{Channels, EventSpan, Message, Piece};

/// These are the session's devices by their numbers. No command can reach them, so they never change.
struct FixedOutputs(BTreeMap<u32, PatchSender>);

impl Hardware for FixedOutputs {
    fn connect(&mut self, _: u32, _: &mut DeviceConfig) -> Result<(), String> {
        Err("a session's devices are fixed".to_owned())
    }

    fn disconnect(&mut self, _: Side, _: u32) {}
}

impl DeviceOutputs for FixedOutputs {
    fn patch_sender(&mut self, device: u32) -> Option<&mut PatchSender> {
        self.0.get_mut(&device)
    }
}

/// Starts a runtime for the session, and waits until each of its channels has loaded its whole instrument.
pub(super) fn prepare(session: &Session, piece: &Piece, request: &PrepareRequest<'_>) -> Result<Prepared> {
    let sampler = session.sampler.clone();
    let link = Arc::new(ControlLink::new(request.waits_for_samples));
    let mut senders = BTreeMap::new();
    let mut graphs = Vec::new();
    for (id, device) in sampler.audio.iter().filter(|(_, device)| device.is_active()) {
        // A plug-in that does not run at this rate would leave the device without a patch, and so silent.
        let mixer =
            sampler.mixer(device, |_, kind| Ok(Arc::new(TryLock::new(kind.instantiate(sampler.rate)?))));
        mixer.map_err(|cause| ParseError::whole(cause).in_file(&session.path))?;
        let (graph, sender) = DeviceGraph::new(link.clone(), sampler.rate);
        senders.insert(id, sender);
        graphs.push(graph);
    }
    let events = piece.events.iter().map(|event| event.at_rate(sampler.rate)).collect();
    let setup = RuntimeSetup {
        base: session.base.clone(),
        seed: session.seed,
        listener: Arc::new(drop),
        link,
        recordings: Vec::new(),
    };
    let runtime = SamplerRuntime::start(sampler, Box::new(FixedOutputs(senders)), None, setup)?;
    runtime.settle().map_err(|cause| ParseError::whole(cause).in_file(&session.path))?;
    Ok(Prepared {
        instrument: Box::new(LiveSession { _runtime: runtime, graphs, switches: session.switches() }),
        effects: Vec::new(),
        events,
        input_map: InputMap::passing(Channels::ALL),
        play_report: PlayReport { warnings: session.warnings.clone(), ..PlayReport::default() },
    })
}

struct LiveSession {
    /// The runtime's control thread ends when this is dropped.
    _runtime: Arc<SamplerRuntime>,
    graphs: Vec<DeviceGraph>,
    /// These are the mutes and solos as the console shows them.
    switches: Vec<u8>,
}

impl Instrument for LiveSession {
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
        }
        block.iter_mut().for_each(|channel| channel.fill(0.0));
        for tick in 0..block.frames() / TICK {
            let due = EventSpan::of(events.events(), events.start() + (tick * TICK) as u64, TICK);
            for graph in &mut self.graphs {
                let events = due.iter().map(|(offset, message)| TickEvent { offset, port: None, message });
                fold_down(graph.play_tick(events, &mut |_, _| {}), block, tick);
            }
        }
    }

    fn voices(&self) -> usize {
        self.graphs.iter().map(DeviceGraph::voices).sum()
    }

    fn read_controls(&self, values: &mut [u8]) {
        values.copy_from_slice(&self.switches);
    }
}
