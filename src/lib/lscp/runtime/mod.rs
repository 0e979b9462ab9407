//! The runtime makes a [`SamplerState`] sound in real time.
//!
//! Commands change the state under one lock. After every change, [`SamplerRuntime::follow`] starts the loads that are
//! due and sends each audio device a new patch. Instruments load on threads of their own with the lock released, so
//! no command waits for another's load. Notes never come this way: they go straight to the audio callbacks, which
//! report them to the [`control_thread`] afterwards.

mod control_link;
mod control_thread;
mod device_set;
mod graph;
mod hardware;
mod loading;
mod patches;
mod player;
mod router;
mod strip;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, VecDeque};
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::protocol::{Answer, ChannelOp, Command, MapOp, Notification, Op, Topic, quoting};
use super::state::{
    Access, Driver, Hardware, InstrumentSource, LoadSpec, LoadedInstrument, SamplerState, SharedPlugin,
};
use crate::devices::MidiReceiver;
use crate::engine::plugins;
use crate::instruments::InstrumentOptions;
use crate::midi::Message;
pub(super) use control_link::ControlLink;
pub(super) use device_set::DeviceSet;
use graph::Playlist;
pub(super) use graph::{DeviceGraph, PatchSender};
use strip::Strip;

/// Device outputs are the hardware of a runtime: besides opening devices, they lead to each one's graph.
pub(super) trait DeviceOutputs: Hardware + Send {
    /// Returns the way to an audio device's graph, if the device is running.
    fn patch_sender(&mut self, device: u32) -> Option<&mut PatchSender>;

    /// Returns what has gone wrong with devices since the last call.
    fn troubles(&mut self) -> Vec<String> {
        Vec::new()
    }
}

/// A listener is told every LSCP event, in order. It must not wait.
pub(super) type Listener = Arc<dyn Fn(Notification) + Send + Sync>;

/// These things are fixed for as long as a runtime lasts.
pub(super) struct RuntimeSetup {
    /// Every instrument gets the tuning and the room of these options.
    pub base: InstrumentOptions,
    pub seed: u64,
    pub listener: Listener,
    pub link: Arc<ControlLink>,
    /// These files are being recorded to, so an instrument that reads one of them is refused.
    pub recordings: Vec<PathBuf>,
}

pub(super) struct SamplerRuntime {
    state: Mutex<RuntimeState>,
    load_ended: Condvar,
    setup: RuntimeSetup,
}

/// This is all that the runtime's lock guards.
struct RuntimeState {
    sampler: SamplerState,
    outputs: Box<dyn DeviceOutputs>,
    strips: BTreeMap<u32, Strip>,
    /// The running plug-ins are kept by device and effect instance, so that a new patch does not restart them.
    plugins: BTreeMap<(u32, u32), SharedPlugin>,
    /// Map entries keep these instruments in memory.
    held: Vec<(LoadSpec, LoadedInstrument)>,
    /// Map entries want these instruments in memory, and their loads have not begun.
    to_hold: VecDeque<InstrumentSource>,
    running_loads: usize,
    /// This is the number of the load that began last.
    last_load: u64,
    /// This is the serial number of the patches that were sent last.
    last_patch: u64,
    /// This is the ticket of the last report from a callback that has been acted on.
    answered: u64,
    /// Once the command line's files play, these are their messages and the moment at which they began.
    playlist: Option<(Playlist, Instant)>,
}

impl SamplerRuntime {
    /// Starts to play `sampler`, whose devices are already connected to `outputs`. `inputs` brings a copy of what
    /// the MIDI devices send to the callbacks.
    pub fn start(
        sampler: SamplerState,
        outputs: Box<dyn DeviceOutputs>,
        inputs: Option<MidiReceiver>,
        setup: RuntimeSetup,
    ) -> crate::Result<Arc<Self>> {
        let state = RuntimeState {
            sampler,
            outputs,
            strips: BTreeMap::new(),
            plugins: BTreeMap::new(),
            held: Vec::new(),
            to_hold: VecDeque::new(),
            running_loads: 0,
            last_load: 0,
            last_patch: 0,
            answered: 0,
            playlist: None,
        };
        let runtime = Arc::new(Self { state: Mutex::new(state), load_ended: Condvar::new(), setup });
        runtime.follow(&mut runtime.lock());
        control_thread::spawn(&runtime, inputs)?;
        Ok(runtime)
    }

    fn lock(&self) -> MutexGuard<'_, RuntimeState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn access(&self) -> Access {
        self.lock().sampler.access.clone()
    }

    /// Sets which files later commands may name, and where their relative paths begin.
    pub fn set_access(&self, access: Access) {
        self.lock().sampler.access = access;
    }

    /// Runs one command. A load has ended when this returns, unless it is `NON_MODAL` and `waits` is not set.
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

    /// Gives an instrument of the command line a channel of its own, and waits until it is loaded.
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

    /// Begins the playlist, and with it the recording. Each message comes with its time in seconds.
    pub fn start_playlist(&self, messages: Arc<[(f64, Message)]>) {
        let mut state = self.lock();
        let playlist = Playlist { messages, from_seconds: 0.0 };
        state.send_patches_with(Some(&playlist));
        state.playlist = Some((playlist, Instant::now()));
    }

    /// Closes every device.
    pub fn stop(&self) {
        let state = &mut *self.lock();
        let _ = state.sampler.reset(&mut *state.outputs);
    }

    /// Makes what sounds agree with the state: starts the loads that are due, and sends each device its patch.
    fn follow(self: &Arc<Self>, state: &mut RuntimeState) {
        state.strips.retain(|id, _| state.sampler.channels.contains(*id));
        self.start_loads(state);
        state.send_patches();
        self.pass_on(state);
    }

    /// Sends the state's waiting MIDI to the channels, and its waiting events to the listener.
    fn pass_on(&self, state: &mut RuntimeState) {
        for (id, message) in std::mem::take(&mut state.sampler.outbox) {
            // Notes that queued for a closed device would all sound when it opens.
            let is_wanted = state.running_rate(id).is_some() || !message.is_note_on();
            if let Some(strip) = state.strips.get(&id).filter(|_| is_wanted) {
                strip.router.send(state.last_patch, message);
            }
        }
        state.sampler.notifications.drain(..).for_each(&*self.setup.listener);
    }
}

impl RuntimeState {
    /// Returns the rate of a sampler channel's audio device, or `None` if it has no device that runs.
    fn running_rate(&mut self, channel: u32) -> Option<u32> {
        let device = self.sampler.channels.get(channel).ok()?.device?;
        self.outputs.patch_sender(device)?;
        Some(self.sampler.audio.get(device).ok()?.rate())
    }

    /// Tells subscribers, and the server's own terminal, of a failure that no client is waiting to hear of.
    fn complain(&mut self, cause: &str) {
        self.sampler.notify(Topic::Miscellaneous, quoting::text(cause));
    }
}
