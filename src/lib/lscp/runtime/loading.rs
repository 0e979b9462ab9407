//! Loading instruments, away from the lock.

use std::sync::{Arc, MutexGuard, PoisonError};
use std::thread;

use super::player::Handle;
use super::strip::Order;
use super::{RuntimeState, SamplerRuntime};
use crate::lscp::protocol::{Answer, Command, Topic};
use crate::lscp::state::{LoadSpec, LoadStatus, LoadedInstrument};

/// Of those that no client waits for.
const MAX_BACKGROUND_LOADS: usize = 4;

impl RuntimeState {
    /// What a channel should play.
    pub(super) fn order(&self, id: u32) -> Option<Order> {
        let channel = self.sampler.channels.get(id).ok()?;
        Some((self.sampler.recipe(channel.source.clone()?, channel.device), channel.requests))
    }

    fn set_status(&mut self, id: u32, status: LoadStatus) {
        if let Ok(channel) = self.sampler.channels.get_mut(id)
            && std::mem::replace(&mut channel.status, status.clone()) != status
        {
            self.sampler.notify(Topic::ChannelInfo, id);
        }
    }

    fn take_in(&mut self, recipe: &LoadSpec, loaded: &LoadedInstrument) {
        self.sampler.learn_name(&recipe.source, &loaded.name);
        if self.sampler.holds(&recipe.source) && self.held.iter().all(|(held, _)| held != recipe) {
            self.held.push((recipe.clone(), loaded.clone()));
        }
    }

    fn end_load(&mut self, id: u32, ticket: u64, order: Order, outcome: Result<Handle, String>) {
        if let Ok(handle) = &outcome {
            self.take_in(&order.0, &handle.loaded);
        }
        let is_wanted = self.order(id).as_ref() == Some(&order);
        let Some(strip) = self.strips.get_mut(&id).filter(|strip| strip.loading == Some(ticket)) else {
            return;
        };
        strip.loading = None;
        if !is_wanted {
            return;
        }
        match (outcome, strip.fallback.take(), self.sampler.channels.get_mut(id)) {
            (Ok(handle), ..) => {
                strip.failed = None;
                strip.change_to(Some((order, handle)));
            }
            (Err(cause), Some(fallback), Ok(channel)) => {
                (channel.source, channel.requests) = fallback;
                strip.failed = Some((order, cause));
            }
            (Err(cause), ..) => {
                strip.change_to(None);
                strip.failed = Some((order, cause.clone()));
                self.complain(&format!("sampler channel {id}: {cause}"));
            }
        }
    }
}

impl SamplerRuntime {
    /// A way to get a recipe's instrument that needs no lock.
    fn loader(
        self: &Arc<Self>,
        state: &RuntimeState,
        recipe: LoadSpec,
    ) -> impl FnOnce() -> Result<LoadedInstrument, String> + use<> {
        let held = state.held.iter().find(|(held, _)| *held == recipe).map(|(_, loaded)| loaded.clone());
        let (base, seed, access) = (self.base.clone(), self.seed, state.sampler.access.clone());
        move || held.map_or_else(|| recipe.load(&base, seed, &access), Ok)
    }

    fn in_background<T>(
        self: &Arc<Self>,
        state: &mut RuntimeState,
        work: impl FnOnce() -> T + Send + 'static,
        end: impl FnOnce(&mut RuntimeState, T) + Send + 'static,
    ) {
        state.running_loads += 1;
        let runtime = self.clone();
        thread::spawn(move || {
            let outcome = work();
            let state = &mut *runtime.lock();
            state.running_loads -= 1;
            end(state, outcome);
            runtime.follow(state);
            runtime.load_ended.notify_all();
        });
    }

    pub(super) fn start_loads(self: &Arc<Self>, state: &mut RuntimeState) {
        for id in state.sampler.channels.ids().collect::<Vec<_>>() {
            let (order, strip) = (state.order(id), state.strips.entry(id).or_default());
            let Some(order) = order else {
                strip.change_to(None);
                continue;
            };
            let status = match (&strip.playing, &strip.failed) {
                (Some((playing, handle)), _) if *playing == order => {
                    LoadStatus::Ready(handle.loaded.name.clone())
                }
                (_, Some((failed, _))) if *failed == order => LoadStatus::Failed,
                _ => LoadStatus::Loading,
            };
            let has_turn = state.running_loads < MAX_BACKGROUND_LOADS || strip.fallback.is_some();
            if status == LoadStatus::Loading && strip.loading.is_none() && has_turn {
                state.tickets += 1;
                strip.loading = Some(state.tickets);
                let (ticket, load) = (state.tickets, self.loader(state, order.0.clone()));
                let end = move |state: &mut RuntimeState, outcome| state.end_load(id, ticket, order, outcome);
                self.in_background(state, || load().and_then(Handle::new), end);
            }
            state.set_status(id, status);
        }
        while state.running_loads < MAX_BACKGROUND_LOADS
            && let Some(source) = state.to_hold.pop_front()
        {
            let recipe = state.sampler.recipe(source, state.sampler.audio.ids().next());
            self.in_background(
                state,
                self.loader(state, recipe.clone()),
                move |state, outcome| match outcome {
                    Ok(loaded) => state.take_in(&recipe, &loaded),
                    Err(cause) => state.complain(&cause),
                },
            );
        }
    }

    /// If the load fails, the channel keeps what it had.
    pub(super) fn load_and_wait(self: &Arc<Self>, command: &Command) -> Answer {
        let (id, mut guard) = (command.whole("channel"), self.lock());
        let state = &mut *guard;
        let before =
            state.sampler.channels.get(id).map(|channel| (channel.source.clone(), channel.requests))?;
        let reply = state.sampler.apply(command, &mut *state.outputs)?;
        let strip = state.strips.entry(id).or_default();
        (strip.fallback, strip.failed) = (Some(before), None);
        self.follow(state);
        self.wait_for(guard, id).map(|()| reply)
    }

    pub(super) fn wait_for(&self, state: MutexGuard<'_, RuntimeState>, id: u32) -> Result<(), String> {
        let order = state.order(id);
        let is_loading = |state: &mut RuntimeState| {
            let status = state.sampler.channels.get(id).map(|channel| &channel.status);
            order.is_some() && state.order(id) == order && status == Ok(&LoadStatus::Loading)
        };
        let mut state = self.load_ended.wait_while(state, is_loading).unwrap_or_else(PoisonError::into_inner);
        let strip = state.strips.get_mut(&id).ok_or("the channel was removed while it loaded")?;
        strip.fallback = None;
        match &strip.failed {
            Some((failed, cause)) if Some(failed) == order.as_ref() => Err(cause.clone()),
            _ => Ok(()),
        }
    }

    /// Waits until every channel has its instrument, or one has failed.
    pub fn settle(&self) -> Result<(), String> {
        let ids: Vec<u32> = self.lock().sampler.channels.ids().collect();
        ids.into_iter().try_for_each(|id| self.wait_for(self.lock(), id))
    }

    pub(super) fn map_persistently(self: &Arc<Self>, command: &Command, waits: bool) -> Answer {
        let mut state = self.lock();
        let source = state.sampler.mapped_source(command)?;
        if !waits {
            state.to_hold.push_back(source);
            return self.apply(&mut state, command);
        }
        let recipe = state.sampler.recipe(source, state.sampler.audio.ids().next());
        let load = self.loader(&state, recipe.clone());
        drop(state);
        let (loaded, mut state) = (load()?, self.lock());
        self.apply(&mut state, command).inspect(|_| state.take_in(&recipe, &loaded))
    }
}
