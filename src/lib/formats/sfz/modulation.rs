//! These types describe what moves a region's parameters: controllers, envelopes and LFOs.

use std::sync::Arc;

pub(crate) const MAX_LFOS: usize = 12;
pub(crate) const MAX_ENVELOPES: usize = 8;
pub(crate) const MAX_VARIABLES: usize = 16;
pub(crate) const MAX_ROUTES: usize = 32;

/// These are the numbers of the sources beyond MIDI's 128 controllers.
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
    /// This is the highest source that a file may name. Those that MIDI cannot send stay where `set_ccN` puts them.
    pub const LAST: u16 = 511;
    /// These sources are our own, for the `_random` opcodes. Each parameter gets a draw of its own, from 0 to 1 or
    /// from -1 to 1.
    pub const OWN_RANDOM: u16 = 1000;
    pub const OWN_BIPOLAR_RANDOM: u16 = 1001;
}

/// A link adds `depth` times a source, which runs from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Link {
    pub source: u16,
    pub depth: f32,
    pub curve: u8,
    pub smooth_ms: f32,
    pub step: f32,
}

/// A parameter is a value that controllers may move. Regions share the links that they inherit.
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

/// Returns the item for which `is_it` holds, and adds a `new` one if there is none.
pub(super) fn entry<T>(list: &mut Vec<T>, is_it: impl Fn(&T) -> bool, new: impl FnOnce() -> T) -> &mut T {
    let index = list.iter().position(is_it).unwrap_or_else(|| {
        list.push(new());
        list.len() - 1
    });
    &mut list[index]
}

/// These are the indices of the parameters that may move while a note sounds.
pub(crate) struct Target;

impl Target {
    /// The volume is in dB.
    pub const VOLUME: usize = 0;
    /// The amplitude is in percent, as are the next three. What moves it multiplies it.
    pub const AMPLITUDE: usize = 1;
    pub const PAN: usize = 2;
    pub const WIDTH: usize = 3;
    pub const POSITION: usize = 4;
    /// The pitch is in cents.
    pub const PITCH: usize = 5;
    /// Each of two filters has three parameters from here on: cents from the cutoff, resonance in dB, and gain in dB.
    pub const FILTERS: usize = 6;
    /// Each of three bands has three parameters from here on: hertz, octaves, and gain in dB.
    pub const EQUALISERS: usize = 12;
    pub const COUNT: usize = 21;
    pub(super) const DEFAULTS: [f32; Self::COUNT] =
        [0., 100., 0., 100., 0., 0., 0., 0., 0., 0., 0., 0., 50., 1., 0., 500., 1., 0., 5000., 1., 0.];
}

/// This is an envelope of SFZ version 1. Its times are in seconds, and its levels in percent.
#[derive(Clone, Debug, Default)]
pub(crate) struct Adsr {
    pub delay: Param,
    pub start: Param,
    pub attack: Param,
    pub hold: Param,
    pub decay: Param,
    pub sustain: Param,
    pub release: Param,
    /// If this is set, the stages follow their controllers while the note sounds.
    pub is_dynamic: bool,
    /// These are shapes as a [`Point`] has one. A decay or release without one is exponential.
    pub attack_shape: f32,
    pub decay_shape: Option<f32>,
    pub release_shape: Option<f32>,
    /// If this is set, the decay takes its time to reach the sustain level, and not to reach 0.
    pub decays_to_sustain: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Point {
    pub seconds: Param,
    pub level: Param,
    /// The shape 0 is a straight line, and a higher one starts slowly.
    pub shape: f32,
}

/// This is an envelope of points, as the `egN` opcodes give it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Envelope {
    pub(super) number: u32,
    pub points: Vec<Point>,
    pub sustain_point: usize,
    /// While its key is held, the envelope goes back to this point from the sustain point, or else from its last.
    pub loop_point: Option<usize>,
    /// It goes back this many times, or with 0 for ever.
    pub loop_count: u32,
    /// If this is set, the envelope stands in for `ampeg`.
    pub is_amplitude: bool,
}

/// This is an LFO of the `lfoN` opcodes, or one of the three of version 1.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lfo {
    pub(super) number: u32,
    /// The wave is 0 for a triangle, 1 for a sine, 2 to 5 for pulses, 6 and 7 for saws, and 12 for random steps.
    pub wave: u8,
    pub hz: Param,
    pub delay: Param,
    pub fade: Param,
    /// The phase is in turns.
    pub phase: Param,
    /// The LFO runs for this many cycles, or with 0 for ever.
    pub cycles: u32,
    /// If there are steps, a cycle goes through them in place of the wave. Each is in percent.
    pub steps: Vec<Param>,
    /// A cycle has this many steps, or with `None` as many as are given.
    pub step_count: Option<usize>,
}

/// A variable, of the `varNN` opcodes, joins several controllers into one value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Variable {
    pub(super) number: u32,
    /// If this is set, the controllers multiply each other. Otherwise they add up.
    pub is_product: bool,
    pub controllers: Param,
}

/// A generator is an envelope, an LFO or a variable, named by its index in the region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Generator {
    Adsr(usize),
    Envelope(usize),
    Lfo(usize),
    Variable(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Destination {
    /// The route moves the parameter with this [`Target`] index.
    Param(usize),
    LfoRate(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Route {
    pub from: Generator,
    pub to: Destination,
    pub depth: Param,
}
