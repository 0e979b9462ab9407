//! A strip is what the control thread keeps for one sampler channel: the instrument that plays, those that still
//! ring, and the load that is under way.

use std::sync::Arc;

use super::player::SharedPlayer;
use super::router::Router;
use crate::lscp::state::{InstrumentSource, LoadSpec};

/// Quick program changes would otherwise keep any number of instruments in memory.
const MAX_RINGING: usize = 4;

/// A load request says what a channel should play.
#[derive(Clone, PartialEq)]
pub(super) struct LoadRequest {
    pub spec: LoadSpec,
    /// This counts the channel's commands to load, so that loading the same file again is a new request.
    pub number: u64,
}

pub(super) struct Playing {
    pub request: LoadRequest,
    /// This is the number of the load that made the player, which no other load has.
    pub load: u64,
    pub player: SharedPlayer,
}

#[derive(Default)]
pub(super) struct Strip {
    pub router: Arc<Router>,
    pub playing: Option<Playing>,
    /// These earlier instruments may still sound, and the oldest is first.
    pub ringing: Vec<SharedPlayer>,
    /// This is the number of the load that is running for the channel.
    pub loading: Option<u64>,
    /// This is the last request that failed, with the reason.
    pub failed: Option<(LoadRequest, String)>,
    /// While a client waits for a load, this is the source and request number that the channel goes back to on failure.
    pub fallback: Option<(Option<InstrumentSource>, u64)>,
}

impl Strip {
    pub fn players(&self) -> impl Iterator<Item = &SharedPlayer> {
        self.playing.iter().map(|playing| &playing.player).chain(&self.ringing)
    }

    /// Replaces the instrument. The old one rings on, so that keys which are down go on sounding until they rise.
    pub fn change_to(&mut self, new: Option<Playing>) {
        let old = std::mem::replace(&mut self.playing, new);
        self.ringing.extend(old.map(|playing| playing.player));
        self.ringing.drain(..self.ringing.len().saturating_sub(MAX_RINGING));
    }

    /// Lets go of the earlier instruments that no device plays any more, and returns whether there were any.
    /// `rate` is that of the channel's device, or `None` if it has no device that runs.
    pub fn forget_silent(&mut self, rate: Option<u32>) -> bool {
        let before = self.ringing.len();
        self.ringing
            .retain(|player| !player.has_died_away() && rate == Some(player.loaded.instrument_set.rate()));
        self.ringing.len() < before
    }
}
