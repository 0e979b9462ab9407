//! The audio callback of one device. Nothing here allocates, frees or waits.
//!
//! Every change arrives as a whole new [`Patch`]. What has state, the players and plug-ins, is shared
//! between the old patch and the new.

use std::ops::Range;
use std::sync::Arc;

use rtrb::{Consumer, Producer, RingBuffer};
use try_lock::TryLock;

use super::player::Player;
use crate::dsp::limiter::instant::InstantLimiter;
use crate::dsp::threads::flushing_denormals;
use crate::dsp::{TICK, Tick};
use crate::lscp::state::{BusRoute, DeviceMixer, MAX_DEVICE_CHANNELS};

const QUEUED_PATCHES: usize = 16;

pub(super) struct Patch {
    pub mixer: DeviceMixer,
    pub players: Vec<(Arc<TryLock<Player>>, Vec<BusRoute>)>,
}

/// What becomes of the mix on its way out.
#[derive(Clone, Copy)]
pub(crate) struct Master {
    pub gain: f32,
    pub limits: bool,
}

struct Graph {
    patches: Consumer<Box<Patch>>,
    retired: Producer<Box<Patch>>,
    patch: Option<Box<Patch>>,
    /// Of the tick that the patch's mixer holds.
    handed_out: usize,
    gain: f32,
    /// For each pair of channels, if at all.
    limiters: Vec<InstantLimiter>,
}

/// The sound of a device, for its driver to fetch.
#[derive(Clone)]
pub(crate) struct Output(Arc<TryLock<Graph>>);

/// The other end of an [`Output`].
pub(crate) struct Feed {
    patches: Producer<Box<Patch>>,
    retired: Consumer<Box<Patch>>,
    unsent: Option<Box<Patch>>,
}

pub(crate) fn output(master: Master, rate: u32) -> (Feed, Output) {
    let (patch_writer, patches) = RingBuffer::new(QUEUED_PATCHES);
    let (retired_writer, retired) = RingBuffer::new(QUEUED_PATCHES + 1);
    let pairs = if master.limits { MAX_DEVICE_CHANNELS / 2 } else { 0 };
    let limiters = (0..pairs).map(|_| InstantLimiter::new(rate)).collect();
    let graph = Graph {
        patches,
        retired: retired_writer,
        patch: None,
        handed_out: TICK,
        gain: master.gain,
        limiters,
    };
    (Feed { patches: patch_writer, retired, unsent: None }, Output(Arc::new(TryLock::new(graph))))
}

impl Feed {
    pub(super) fn send(&mut self, patch: Patch) {
        self.unsent = Some(Box::new(patch));
        self.tend();
    }

    /// Frees what the callback is done with, and sends the newest patch once there is room.
    pub(super) fn tend(&mut self) {
        while self.retired.pop().is_ok() {}
        if let Some(Err(rtrb::PushError::Full(patch))) =
            self.unsent.take().map(|patch| self.patches.push(patch))
        {
            self.unsent = Some(patch);
        }
    }
}

impl Output {
    /// Makes a period. `write` gets each stretch of it: its offset, and its range in a tick of each channel.
    /// Where it is not called, there is silence.
    pub fn fill(&self, frames: usize, mut write: impl FnMut(usize, &[Tick], Range<usize>)) {
        let Some(mut graph) = self.0.try_lock() else { return };
        let mut done = 0;
        while done < frames {
            if graph.handed_out == TICK {
                flushing_denormals(|| graph.make_tick());
                graph.handed_out = 0;
            }
            let range = graph.handed_out..TICK.min(graph.handed_out + frames - done);
            if let Some(patch) = &mut graph.patch {
                write(done, patch.mixer.output(), range.clone());
            }
            (done, graph.handed_out) = (done + range.len(), range.end);
        }
    }

    /// For the thread that calls [`fill`](Self::fill).
    pub fn voices(&self) -> usize {
        let Some(graph) = self.0.try_lock() else { return 0 };
        let players = graph.patch.iter().flat_map(|patch| &patch.players);
        players.filter_map(|(player, _)| Some(player.try_lock()?.voices())).sum()
    }
}

impl Graph {
    fn make_tick(&mut self) {
        while !self.retired.is_full()
            && let Ok(new) = self.patches.pop()
        {
            if let Some(old) = self.patch.replace(new) {
                // There is room, so it is not freed here.
                let _ = self.retired.push(old);
            }
        }
        let Some(Patch { mixer, players }) = self.patch.as_deref_mut() else { return };
        mixer.clear();
        for (player, taps) in players {
            // Busy only for the moment in which its channel moves here from another device.
            if let Some(mut player) = player.try_lock() {
                player.play(mixer, taps);
            }
        }
        mixer.run_chains();
        mixer.output().as_flattened_mut().iter_mut().for_each(|sample| *sample *= self.gain);
        for (pair, limiter) in mixer.output().chunks_mut(2).zip(&mut self.limiters) {
            let right = pair.len() - 1;
            let mut frames: [[f32; 2]; TICK] =
                std::array::from_fn(|frame| [pair[0][frame], pair[right][frame]]);
            limiter.process(frames.as_flattened_mut());
            for (side, tick) in pair.iter_mut().enumerate() {
                *tick = frames.map(|frame| frame[side]);
            }
        }
    }
}
