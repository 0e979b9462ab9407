//! What moves a region's parameters: controllers, envelopes and LFOs.

use std::sync::Arc;

pub(crate) const MAX_LFOS: usize = 12;
pub(crate) const MAX_ENVELOPES: usize = 8;
pub(crate) const MAX_ROUTES: usize = 32;

/// The sources beyond MIDI's 128 controllers.
pub(crate) mod source {
    pub const BEND: u16 = 128;
    pub const CHANNEL_PRESSURE: u16 = 129;
    pub const KEY_PRESSURE: u16 = 130;
    pub const VELOCITY: u16 = 131;
    pub const RELEASE_VELOCITY: u16 = 132;
    pub const KEY: u16 = 133;
    pub const GATE: u16 = 134;
    pub const RANDOM: u16 = 135;
    pub const BIPOLAR_RANDOM: u16 = 136;
    pub const ALTERNATE: u16 = 137;
    pub const KEY_DISTANCE: u16 = 140;
    pub const ABSOLUTE_KEY_DISTANCE: u16 = 141;
    /// The highest that a file may name. Those that MIDI cannot send stay where `set_ccN` puts them.
    pub const LAST: u16 = 511;
    /// Ours, for the `_random` opcodes: a draw of its own for each parameter, from 0 to 1 or from -1 to 1.
    pub const OWN_RANDOM: u16 = 1000;
    pub const OWN_BIPOLAR_RANDOM: u16 = 1001;
}

/// Adds `depth` times a source, which runs from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Link {
    pub source: u16,
    pub depth: f32,
    pub curve: u8,
    pub smooth_ms: f32,
    pub step: f32,
}

/// A value that controllers may move. Regions share the links that they inherit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Param {
    pub base: f32,
    links: Option<Arc<Vec<Link>>>,
}

impl Param {
    pub(super) fn new(base: f32) -> Self {
        Self { base, links: None }
    }

    pub fn links(&self) -> &[Link] {
        self.links.as_deref().map_or(&[], Vec::as_slice)
    }

    pub fn is_zero(&self) -> bool {
        self.base == 0.0 && self.links.is_none()
    }

    pub(super) fn link_mut(&mut self, source: u16) -> &mut Link {
        let links = Arc::make_mut(self.links.get_or_insert_default());
        entry(links, |link| link.source == source, || Link { source, ..Link::default() })
    }
}

/// The item that `is_it`, added if need be.
pub(super) fn entry<T>(list: &mut Vec<T>, is_it: impl Fn(&T) -> bool, new: impl FnOnce() -> T) -> &mut T {
    let index = list.iter().position(is_it).unwrap_or_else(|| {
        list.push(new());
        list.len() - 1
    });
    &mut list[index]
}

/// The indices of the parameters that may move while a note sounds.
pub(crate) struct Target;

impl Target {
    /// In dB.
    pub const VOLUME: usize = 0;
    /// In percent, as are the next three. What moves it multiplies.
    pub const AMPLITUDE: usize = 1;
    pub const PAN: usize = 2;
    pub const WIDTH: usize = 3;
    pub const POSITION: usize = 4;
    /// In cents.
    pub const PITCH: usize = 5;
    /// For each of two filters: cents from the cutoff, resonance in dB, gain in dB.
    pub const FILTERS: usize = 6;
    /// For each of three bands: hertz, octaves, gain in dB.
    pub const EQUALISERS: usize = 12;
    pub const COUNT: usize = 21;
    pub(super) const DEFAULTS: [f32; Self::COUNT] =
        [0., 100., 0., 100., 0., 0., 0., 0., 0., 0., 0., 0., 50., 1., 0., 500., 1., 0., 5000., 1., 0.];
}

/// Seconds and percent.
#[derive(Clone, Debug, Default)]
pub(crate) struct Adsr {
    pub delay: Param,
    pub start: Param,
    pub attack: Param,
    pub hold: Param,
    pub decay: Param,
    pub sustain: Param,
    pub release: Param,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Point {
    pub seconds: Param,
    pub level: Param,
    /// 0 is a line; above, it starts slowly.
    pub shape: f32,
}

/// `egN`
#[derive(Clone, Debug, Default)]
pub(crate) struct Envelope {
    pub(super) number: u32,
    pub points: Vec<Point>,
    pub sustain_point: usize,
    /// It stands in for `ampeg`.
    pub is_amplitude: bool,
}

/// `lfoN`, and the three of version 1.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lfo {
    pub(super) number: u32,
    /// 0 triangle, 1 sine, 2 to 5 pulses, 6 and 7 saws, 12 random steps.
    pub wave: u8,
    pub hz: Param,
    pub delay: Param,
    pub fade: Param,
    /// In turns.
    pub phase: Param,
    /// 0 is for ever.
    pub cycles: u32,
}

/// Each with its index in the region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Generator {
    Adsr(usize),
    Envelope(usize),
    Lfo(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Destination {
    /// A [`Target`].
    Param(usize),
    LfoRate(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Route {
    pub from: Generator,
    pub to: Destination,
    pub depth: Param,
}
