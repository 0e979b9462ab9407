//! This file turns the runtime's state into a new patch for each audio device that runs.

use std::sync::Arc;

use try_lock::TryLock;

use super::RuntimeState;
use super::graph::{Patch, Playlist};
use super::player::SharedPlayer;
use super::router::ChannelPatch;
use super::strip::Strip;
use crate::lscp::state::{LoadStatus, SamplerChannel, SamplerState};

impl RuntimeState {
    /// Sends each running device all that it is to play from now on.
    pub(super) fn send_patches(&mut self) {
        // Only a device that has just opened heeds the time. The others keep their own place in the playlist.
        let playlist = self.playlist.as_ref().map(|(playlist, began)| Playlist {
            from_seconds: began.elapsed().as_secs_f64(),
            ..playlist.clone()
        });
        self.send_patches_with(playlist.as_ref());
    }

    pub(super) fn send_patches_with(&mut self, playlist: Option<&Playlist>) {
        self.last_patch += 1;
        let mut old_plugins = std::mem::take(&mut self.plugins);
        let mut troubles = Vec::new();
        for (id, device) in self.sampler.audio.iter() {
            let Some(sender) = self.outputs.patch_sender(id) else { continue };
            let mixer = self.sampler.mixer(device, |instance, kind| {
                let plugin = match old_plugins.remove(&(id, instance)) {
                    Some(running) => running,
                    None => Arc::new(TryLock::new(kind.instantiate(device.rate())?)),
                };
                self.plugins.insert((id, instance), plugin.clone());
                Ok(plugin)
            });
            let own = self.sampler.channels.iter().filter(|(_, channel)| channel.device == Some(id));
            let channels = own.filter_map(|(number, channel)| {
                Some(channel_patch(&self.sampler, number, channel, self.strips.get(&number)?, device.rate()))
            });
            match mixer {
                Ok(mixer) => sender.send(Patch {
                    serial: self.last_patch,
                    answered: self.answered,
                    mixer,
                    channels: channels.collect(),
                    playlist: playlist.cloned(),
                }),
                Err(cause) => troubles.push(cause),
            }
        }
        troubles.iter().for_each(|cause| self.complain(cause));
    }
}

fn channel_patch(
    sampler: &SamplerState,
    id: u32,
    channel: &SamplerChannel,
    strip: &Strip,
    rate: u32,
) -> ChannelPatch {
    // An instrument that was loaded for a device with another rate would be out of tune on this one.
    let is_in_tune = |player: &SharedPlayer| player.loaded.instrument_set.rate() == rate;
    let current = strip.playing.as_ref().filter(|playing| is_in_tune(&playing.player));
    ChannelPatch {
        id,
        settings: channel.clone(),
        has_map: sampler.has_map(channel),
        is_loading: channel.source.is_some() && channel.status == LoadStatus::Loading,
        routes: sampler.routes(channel),
        router: strip.router.clone(),
        current: current.map(|playing| (playing.load, playing.player.clone())),
        ringing: strip.ringing.iter().filter(|player| is_in_tune(player)).cloned().collect(),
    }
}
