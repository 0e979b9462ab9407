//! A [`SamplerState`] in real time.
//!
//! After every change, [`RuntimeState::follow`] makes what sounds agree with what the studio says. Instruments load on
//! threads of their own with the lock released, so no command waits for another's load.

#[cfg(any(feature = "live", not(target_os = "linux")))]
mod alsa;
mod control_thread;
mod device_set;
mod graph;
mod inlets;
#[cfg(all(feature = "live", target_os = "linux"))]
mod jack;
mod loading;
mod outputs;
mod player;
mod strip;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use try_lock::TryLock;

use super::protocol::{Answer, ChannelOp, Command, MapOp, Notification, Op, Topic, quoting};
use super::state::{
    Access, Driver, Hardware, InstrumentSource, LoadSpec, LoadedInstrument, SamplerState, SharedPlugin,
};
use crate::engine::plugins;
use crate::instruments::InstrumentOptions;
pub(crate) use device_set::DeviceSet;
pub(crate) use graph::{Feed, Master, Output, output};
pub(crate) use inlets::{MidiQueues, MidiSender};
use strip::Strip;

/// Hardware that sounds.
pub(crate) trait DeviceOutputs: Hardware + Send {
    /// Of an audio device that is open.
    fn feed(&mut self, device: u32) -> Option<&mut Feed>;

    /// What has gone wrong with devices since the last call.
    fn troubles(&mut self) -> Vec<String> {
        Vec::new()
    }
}

/// Is told every event, in order. It must not wait.
pub(crate) type Listener = Arc<dyn Fn(Notification) + Send + Sync>;

pub(crate) struct SamplerRuntime {
    state: Mutex<RuntimeState>,
    load_ended: Condvar,
    listener: Listener,
    /// The tuning and room of every instrument.
    base: InstrumentOptions,
    seed: u64,
}

struct RuntimeState {
    sampler: SamplerState,
    outputs: Box<dyn DeviceOutputs>,
    strips: BTreeMap<u32, Strip>,
    /// By device and instance.
    plugins: BTreeMap<(u32, u32), SharedPlugin>,
    /// What map entries keep in memory, and what they have yet to load.
    held: Vec<(LoadSpec, LoadedInstrument)>,
    to_hold: VecDeque<InstrumentSource>,
    running_loads: usize,
    tickets: u64,
}

impl SamplerRuntime {
    /// The studio's devices are already connected to `outputs`.
    pub fn start(
        sampler: SamplerState,
        outputs: Box<dyn DeviceOutputs>,
        inlets: MidiQueues,
        (base, seed): (InstrumentOptions, u64),
        listener: Listener,
    ) -> Arc<Self> {
        let state = RuntimeState {
            sampler,
            outputs,
            strips: BTreeMap::new(),
            plugins: BTreeMap::new(),
            held: Vec::new(),
            to_hold: VecDeque::new(),
            running_loads: 0,
            tickets: 0,
        };
        let runtime =
            Arc::new(Self { state: Mutex::new(state), load_ended: Condvar::new(), listener, base, seed });
        runtime.follow(&mut runtime.lock());
        control_thread::spawn(&runtime, inlets);
        runtime
    }

    fn lock(&self) -> MutexGuard<'_, RuntimeState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn access(&self) -> Access {
        self.lock().sampler.access.clone()
    }

    /// Relative paths in later commands begin where `access` says.
    pub fn set_access(&self, access: Access) {
        self.lock().sampler.access = access;
    }

    /// A load that is not `NON_MODAL`, or any if `waits`, has ended when this returns.
    pub fn execute(self: &Arc<Self>, command: &Command, waits: bool) -> Answer {
        let waits = waits || !command.has("NON_MODAL");
        match command.op {
            Op::Channel(ChannelOp::LoadInstrument) if waits => return self.load_and_wait(command),
            Op::Map(MapOp::Enter) if command.has("PERSISTENT") => {
                return self.map_persistently(command, waits);
            }
            // The first look at the plug-ins is slow, so it is taken without the lock.
            Op::Effect(_) => drop(plugins::available()),
            _ => {}
        }
        self.apply(&mut self.lock(), command)
    }

    fn apply(self: &Arc<Self>, state: &mut RuntimeState, command: &Command) -> Answer {
        let answer = state.sampler.apply(command, &mut *state.outputs);
        if !command.is_query() {
            self.follow(state);
        }
        answer
    }

    /// Gives an instrument of the command line a channel, and waits for it.
    pub fn add_instrument(
        self: &Arc<Self>,
        options: &InstrumentOptions,
        driver: Driver,
    ) -> Result<(), String> {
        let mut guard = self.lock();
        let state = &mut *guard;
        let id = state.sampler.add_instrument(options, driver, &mut *state.outputs)?;
        self.follow(state);
        self.wait_for(guard, id)
    }

    /// Closes every device.
    pub fn stop(&self) {
        let state = &mut *self.lock();
        let _ = state.sampler.reset(&mut *state.outputs);
    }

    /// Starts the loads that are due, sends each device its patch, and passes on MIDI and events.
    fn follow(self: &Arc<Self>, state: &mut RuntimeState) {
        state.strips.retain(|id, _| state.sampler.channels.contains(*id));
        self.start_loads(state);
        state.send_patches();
        self.pass_on(state);
    }

    fn pass_on(&self, state: &mut RuntimeState) {
        for (id, message) in std::mem::take(&mut state.sampler.outbox) {
            let device = state.sampler.channels.get(id).ok().and_then(|channel| channel.device);
            let is_running = device.and_then(|device| state.outputs.feed(device)).is_some();
            let (order, Some(strip)) = (state.order(id), state.strips.get_mut(&id)) else { continue };
            // Notes that queued for a closed device would all sound when it opens.
            if is_running || !message.is_note_on() {
                strip.send(message, order.is_some_and(|order| !strip.plays(&order)));
            }
        }
        state.sampler.notifications.drain(..).for_each(&*self.listener);
    }
}

impl RuntimeState {
    fn send_patches(&mut self) {
        let mut old_plugins = std::mem::take(&mut self.plugins);
        let mut troubles = Vec::new();
        for (id, device) in self.sampler.audio.iter() {
            let Some(feed) = self.outputs.feed(id) else { continue };
            let mixer = self.sampler.mixer(device, |instance, kind| {
                let plugin = match old_plugins.remove(&(id, instance)) {
                    Some(running) => running,
                    None => Arc::new(TryLock::new(kind.instantiate(device.rate())?)),
                };
                self.plugins.insert((id, instance), plugin.clone());
                Ok(plugin)
            });
            let mut players = Vec::new();
            for (number, channel) in
                self.sampler.channels.iter().filter(|(_, channel)| channel.device == Some(id))
            {
                let (handles, taps) = (
                    self.strips.get(&number).into_iter().flat_map(Strip::handles),
                    self.sampler.taps(channel),
                );
                let in_tune = handles.filter(|handle| handle.loaded.instrument_set.rate() == device.rate());
                players.extend(in_tune.map(|handle| (handle.player.clone(), taps.clone())));
            }
            match mixer {
                Ok(mixer) => feed.send(graph::Patch { mixer, players }),
                Err(cause) => troubles.push(cause),
            }
        }
        troubles.iter().for_each(|cause| self.complain(cause));
    }

    fn complain(&mut self, cause: &str) {
        self.sampler.notify(Topic::Miscellaneous, quoting::text(cause));
    }
}
