//! The mixer makes the sum of one audio device, a tick at a time. Channels and sends go to buses, and effect chains
//! run on those.

use std::ops::Range;
use std::sync::Arc;

use try_lock::TryLock;

use super::sends::ChainPlace;
use super::{DeviceConfig, SamplerChannel, SamplerState};
use crate::dsp::fader::{Fade, Fader};
use crate::dsp::{TICK, Tick};
use crate::engine::plugins::{EffectKind, Plugin};

/// A plug-in outlives each mixer that it is part of. Only one mixer runs it at a time, so none waits for the lock.
pub(in crate::lscp) type SharedPlugin = Arc<TryLock<Box<dyn Plugin>>>;

/// A route leads from a channel's two outputs to two buses, with a gain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BusRoute {
    buses: [usize; 2],
    gain: f32,
}

struct ChainEffect {
    plugin: SharedPlugin,
    controls: Vec<f32>,
    inputs: Range<usize>,
    outputs: Vec<Tick>,
    /// The effect's output goes to these buses: the inputs of the next effect in its chain, or the device's channels.
    onward: Range<usize>,
}

pub(crate) struct DeviceMixer {
    /// The device's channels come first, and the inputs of each effect after them.
    buses: Vec<Tick>,
    channels: usize,
    effects: Vec<ChainEffect>,
}

impl DeviceMixer {
    pub fn clear(&mut self) {
        self.buses.fill([0.0; TICK]);
    }

    pub fn add(&mut self, sound: [&Tick; 2], routes: &[BusRoute], faders: &mut [Fader]) {
        for (route, fader) in routes.iter().zip(faders) {
            let fade = fader.move_to(route.gain);
            sound.into_iter().zip(route.buses).for_each(|(tick, bus)| fade.add(tick, &mut self.buses[bus]));
        }
    }

    pub fn run_chains(&mut self) {
        for effect in &mut self.effects {
            let Some(mut plugin) = effect.plugin.try_lock() else { continue };
            plugin.run(&effect.controls, &mut self.buses[effect.inputs.clone()], &mut effect.outputs);
            for (output, bus) in effect.outputs.iter().zip(&mut self.buses[effect.onward.clone()]) {
                Fade::UNITY.add(output, bus);
            }
        }
    }

    pub fn output(&mut self) -> &mut [Tick] {
        &mut self.buses[..self.channels]
    }
}

/// A slot says where an effect instance lies in a device's mixer.
struct EffectSlot {
    place: ChainPlace,
    instance: u32,
    input_buses: Range<usize>,
}

impl SamplerState {
    /// Gives each effect of a device its input buses, chain by chain.
    fn effect_slots(&self, device: &DeviceConfig) -> Vec<EffectSlot> {
        let mut slots = Vec::new();
        let mut next_bus = device.ports.len();
        for (chain, instances) in device.chains.iter() {
            for (position, &id) in instances.iter().enumerate() {
                let inputs = self.instances.get(id).map_or(0, |instance| instance.kind.inputs);
                let place = ChainPlace { chain, position };
                slots.push(EffectSlot { place, instance: id, input_buses: next_bus..next_bus + inputs });
                next_bus += inputs;
            }
        }
        slots
    }

    /// Builds the mixer of a device. `plugin` gives the running effect for an instance's number.
    pub(in crate::lscp) fn mixer(
        &self,
        device: &DeviceConfig,
        mut plugin: impl FnMut(u32, &'static EffectKind) -> Result<SharedPlugin, String>,
    ) -> Result<DeviceMixer, String> {
        let slots = self.effect_slots(device);
        let channels = device.ports.len();
        let mut effects = Vec::new();
        for (index, slot) in slots.iter().enumerate() {
            let instance = self.instances.get(slot.instance)?;
            let next = slots.get(index + 1).filter(|next| next.place.chain == slot.place.chain);
            effects.push(ChainEffect {
                plugin: plugin(slot.instance, instance.kind)?,
                controls: instance.values.clone(),
                inputs: slot.input_buses.clone(),
                outputs: vec![[0.0; TICK]; instance.kind.outputs],
                onward: next.map_or(0..channels, |next| next.input_buses.clone()),
            });
        }
        Ok(DeviceMixer {
            buses: vec![[0.0; TICK]; slots.last().map_or(channels, |last| last.input_buses.end)],
            channels,
            effects,
        })
    }

    /// Returns a channel's own route to its device, followed by the routes of its sends.
    pub(in crate::lscp) fn routes(&self, channel: &SamplerChannel) -> Vec<BusRoute> {
        let Some(device) = channel.device.and_then(|id| self.audio.get(id).ok()) else { return Vec::new() };
        let is_heard = !channel.is_muted && (channel.is_solo || !self.has_solo());
        let gain = if is_heard { self.volume * channel.volume } else { 0.0 };
        let slots = self.effect_slots(device);
        let route = |routing: [u32; 2], effect: Option<ChainPlace>, level: f32| {
            let slot = slots.iter().find(|slot| Some(slot.place) == effect);
            let buses = slot.map_or(0..device.ports.len(), |slot| slot.input_buses.clone());
            // An effect with fewer inputs than the routing names gets them all the same.
            let bus = |port: u32| buses.start + port as usize % buses.len();
            (!buses.is_empty()).then(|| BusRoute { buses: routing.map(bus), gain: gain * level })
        };
        let sends = channel.sends.values().filter_map(|send| route(send.routing, send.effect, send.level));
        route(channel.routing, None, 1.0).into_iter().chain(sends).collect()
    }
}
