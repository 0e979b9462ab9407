//! Instruments load on threads of their own, with the runtime's lock released. When a load ends, its result is used
//! only if the channel still wants that instrument.

use std::sync::{Arc, MutexGuard, PoisonError};

use super::player::{Player, SharedPlayer};
use super::strip::{LoadRequest, Playing};
use super::{RuntimeState, SamplerRuntime};
use crate::lscp::protocol::{Answer, Command, Topic};
use crate::lscp::state::{LoadSpec, LoadStatus, LoadedInstrument};

/// This many instruments may load in the background at once. A load that a client waits for is not held back.
const MAX_BACKGROUND_LOADS: usize = 4;

impl RuntimeState {
    /// Returns what a channel should play, or `None` if it has no instrument.
    fn request(&self, id: u32) -> Option<LoadRequest> {
        let channel = self.sampler.channels.get(id).ok()?;
        Some(LoadRequest {
            spec: self.sampler.load_spec(channel.source.clone()?, channel.device),
            number: channel.requests,
        })
    }

    fn set_status(&mut self, id: u32, status: LoadStatus) {
        if let Ok(channel) = self.sampler.channels.get_mut(id)
            && std::mem::replace(&mut channel.status, status.clone()) != status
        {
            self.sampler.notify(Topic::ChannelInfo, id);
        }
    }

    /// Notes a loaded instrument's name in the maps, and keeps it in memory if a map entry wants that.
    fn take_in(&mut self, spec: &LoadSpec, loaded: &LoadedInstrument) {
        self.sampler.learn_name(&spec.source, &loaded.name);
        if self.sampler.holds(&spec.source) && self.held.iter().all(|(held, _)| held != spec) {
            self.held.push((spec.clone(), loaded.clone()));
        }
    }

    fn end_load(&mut self, id: u32, load: u64, request: LoadRequest, outcome: Result<SharedPlayer, String>) {
        if let Ok(player) = &outcome {
            self.take_in(&request.spec, &player.loaded);
        }
        let is_wanted = self.request(id).as_ref() == Some(&request);
        // The channel may have been removed meanwhile, and its number given to a new one.
        let Some(strip) = self.strips.get_mut(&id).filter(|strip| strip.loading == Some(load)) else {
            return;
        };
        strip.loading = None;
        if !is_wanted {
            return;
        }
        match (outcome, strip.fallback.take(), self.sampler.channels.get_mut(id)) {
            (Ok(player), ..) => {
                strip.failed = None;
                strip.change_to(Some(Playing { request, load, player }));
            }
            (Err(cause), Some(fallback), Ok(channel)) => {
                (channel.source, channel.requests) = fallback;
                strip.failed = Some((request, cause));
            }
            (Err(cause), ..) => {
                strip.change_to(None);
                strip.failed = Some((request, cause.clone()));
                self.complain(&format!("sampler channel {id}: {cause}"));
            }
        }
    }
}

impl SamplerRuntime {
    /// Returns a function that gets the instrument of `spec` and needs no lock.
    fn loader(
        self: &Arc<Self>,
        state: &RuntimeState,
        spec: LoadSpec,
    ) -> impl FnOnce() -> Result<LoadedInstrument, String> + use<> {
        let held = state.held.iter().find(|(held, _)| *held == spec).map(|(_, loaded)| loaded.clone());
        let access = state.sampler.access.clone();
        let runtime = self.clone();
        move || {
            let setup = &runtime.setup;
            let loaded = held.map_or_else(|| spec.load(&setup.base, setup.seed, &access), Ok)?;
            let inputs = loaded.instrument_set.input_files();
            let is_safe = setup.recordings.iter().try_for_each(|recording| inputs.check(recording));
            is_safe
                .map(|()| loaded)
                .map_err(|error| error.to_string().replacen(": ", " is being recorded to, and ", 1))
        }
    }

    /// Runs `work` on a thread of its own, and then `end` under the lock. Returns whether a thread could be started.
    /// If not, `end` has been given that error.
    fn in_background<T>(
        self: &Arc<Self>,
        state: &mut RuntimeState,
        work: impl FnOnce() -> Result<T, String> + Send + 'static,
        end: impl FnOnce(&mut RuntimeState, Result<T, String>) + Send + 'static,
    ) -> bool {
        // The thread is handed its job only once it exists, so that `end` is not lost with it.
        let (hand_over, job) = std::sync::mpsc::channel::<Box<dyn FnOnce() + Send>>();
        if let Err(error) = crate::dsp::threads::spawn(move || job.recv().map(|job| job())) {
            end(state, Err(error.to_string()));
            return false;
        }
        state.running_loads += 1;
        let runtime = self.clone();
        let job = move || {
            let outcome = work();
            let state = &mut *runtime.lock();
            state.running_loads -= 1;
            end(state, outcome);
            runtime.follow(state);
            runtime.load_ended.notify_all();
        };
        hand_over.send(Box::new(job)).is_ok()
    }

    /// Brings each channel's status up to date, and starts as many of the loads that are due as may run at once.
    pub(super) fn start_loads(self: &Arc<Self>, state: &mut RuntimeState) {
        for id in state.sampler.channels.ids().collect::<Vec<_>>() {
            let request = state.request(id);
            let strip = state.strips.entry(id).or_default();
            let Some(request) = request else {
                strip.change_to(None);
                continue;
            };
            let status = match (&strip.playing, &strip.failed) {
                (Some(playing), _) if playing.request == request => {
                    LoadStatus::Ready(playing.player.loaded.name.clone())
                }
                (_, Some((failed, _))) if *failed == request => LoadStatus::Failed,
                _ => LoadStatus::Loading,
            };
            let has_turn = state.running_loads < MAX_BACKGROUND_LOADS || strip.fallback.is_some();
            if status == LoadStatus::Loading && strip.loading.is_none() && has_turn {
                state.last_load += 1;
                let load = state.last_load;
                strip.loading = Some(load);
                let loader = self.loader(state, request.spec.clone());
                let waits = self.setup.link.waits;
                let end = move |state: &mut RuntimeState, outcome| state.end_load(id, load, request, outcome);
                if !self.in_background(state, move || Player::new(loader()?, waits), end) {
                    // The load has failed already, so `status` is out of date.
                    return self.start_loads(state);
                }
            }
            state.set_status(id, status);
        }
        while state.running_loads < MAX_BACKGROUND_LOADS
            && let Some(source) = state.to_hold.pop_front()
        {
            let spec = state.sampler.load_spec(source, state.sampler.audio.ids().next());
            let loader = self.loader(state, spec.clone());
            self.in_background(state, loader, move |state, outcome| match outcome {
                Ok(loaded) => state.take_in(&spec, &loaded),
                Err(cause) => state.complain(&cause),
            });
        }
    }

    /// Runs a `LOAD INSTRUMENT` to its end. If the load fails, the channel keeps what it had.
    pub(super) fn load_and_wait(self: &Arc<Self>, command: &Command) -> Answer {
        let id = command.whole("channel");
        let mut guard = self.lock();
        let state = &mut *guard;
        let before =
            state.sampler.channels.get(id).map(|channel| (channel.source.clone(), channel.requests))?;
        let reply = state.sampler.apply(command, &mut *state.outputs)?;
        let strip = state.strips.entry(id).or_default();
        strip.fallback = Some(before);
        strip.failed = None;
        self.follow(state);
        self.wait_for(guard, id).map(|()| reply)
    }

    /// Releases the lock until the channel's present load has ended, or has been overtaken by another request.
    pub(super) fn wait_for(&self, state: MutexGuard<'_, RuntimeState>, id: u32) -> Result<(), String> {
        let request = state.request(id);
        let is_loading = |state: &mut RuntimeState| {
            let status = state.sampler.channels.get(id).map(|channel| &channel.status);
            request.is_some() && state.request(id) == request && status == Ok(&LoadStatus::Loading)
        };
        let mut state = self.load_ended.wait_while(state, is_loading).unwrap_or_else(PoisonError::into_inner);
        let strip = state.strips.get_mut(&id).ok_or("the channel was removed while it loaded")?;
        strip.fallback = None;
        match &strip.failed {
            Some((failed, cause)) if Some(failed) == request.as_ref() => Err(cause.clone()),
            _ => Ok(()),
        }
    }

    /// Waits until every channel has its instrument, or one has failed.
    pub fn settle(&self) -> Result<(), String> {
        let ids: Vec<u32> = self.lock().sampler.channels.ids().collect();
        ids.into_iter().try_for_each(|id| self.wait_for(self.lock(), id))
    }

    /// Enters a `PERSISTENT` instrument in a map. With `waits` it is loaded first, and is not entered if that fails.
    pub(super) fn map_persistently(self: &Arc<Self>, command: &Command, waits: bool) -> Answer {
        let mut state = self.lock();
        let source = state.sampler.mapped_source(command)?;
        if !waits {
            state.to_hold.push_back(source);
            return self.apply(&mut state, command);
        }
        let spec = state.sampler.load_spec(source, state.sampler.audio.ids().next());
        let loader = self.loader(&state, spec.clone());
        drop(state);
        let loaded = loader()?;
        let mut state = self.lock();
        self.apply(&mut state, command).inspect(|_| state.take_in(&spec, &loaded))
    }
}
