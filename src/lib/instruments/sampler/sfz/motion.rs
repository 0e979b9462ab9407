//! This module moves a voice's parameters with controllers, smoothing, envelopes and LFOs.

use super::envelope::{Adsr, Envelope, Lfo};
use super::inputs::Inputs;
use crate::formats::sfz::{
    Destination, Generator, MAX_ENVELOPES, MAX_LFOS, MAX_ROUTES, MAX_VARIABLES, Region, Target,
};

pub(super) type Values = [f32; Target::COUNT];

pub(super) struct Motion {
    /// These are the values that the controllers ask for. `smoothed` holds them as far as smoothing has followed.
    aims: Values,
    smoothed: Values,
    /// Each value goes this share of the way to its aim in a tick.
    speeds: Values,
    is_smoothing: bool,
    /// These are the envelopes for pitch and cutoff.
    adsrs: [Adsr; 2],
    envelopes: [Envelope; MAX_ENVELOPES],
    lfos: [Lfo; MAX_LFOS],
    added_hz: [f32; MAX_LFOS],
    variables: [f32; MAX_VARIABLES],
    depths: [f32; MAX_ROUTES],
    tick_hz: f32,
}

impl Motion {
    pub fn new(region: &Region, inputs: &Inputs<'_>, tick_hz: f32) -> Self {
        let speed = |target: usize| {
            let ms = region.params[target].links().iter().map(|link| link.smooth_ms).fold(0.0, f32::max);
            // Smoothing goes nearly all of the way in the stated time.
            if ms > 0.0 { (3000.0 / (ms.min(10_000.0) * tick_hz)).min(1.0) } else { 1.0 }
        };
        let adsr = |index: usize| match region.routes.iter().any(|route| route.from == Generator::Adsr(index))
        {
            true => Adsr::new(&region.adsrs[index], inputs, tick_hz),
            false => Adsr::default(),
        };
        let mut motion = Self {
            aims: Values::default(),
            smoothed: Values::default(),
            speeds: std::array::from_fn(speed),
            is_smoothing: false,
            adsrs: [adsr(1), adsr(2)],
            envelopes: Default::default(),
            lfos: Default::default(),
            added_hz: Default::default(),
            variables: Default::default(),
            depths: Default::default(),
            tick_hz,
        };
        for (index, design) in region.lfos.iter().enumerate() {
            motion.lfos[index] = Lfo::new(design, inputs, inputs.own.seed + index as u64, tick_hz);
        }
        motion.follow(region, inputs);
        motion.smoothed = motion.aims;
        motion
    }

    pub fn follow(&mut self, region: &Region, inputs: &Inputs<'_>) {
        for (target, (aim, param)) in self.aims.iter_mut().zip(&region.params).enumerate() {
            *aim = if target == Target::AMPLITUDE {
                inputs.product(param)
            } else {
                inputs.value(param, target as u64)
            };
        }
        self.lfos
            .iter_mut()
            .zip(region.lfos.iter())
            .for_each(|(lfo, design)| lfo.hz = inputs.plain(&design.hz));
        self.depths
            .iter_mut()
            .zip(region.routes.iter())
            .for_each(|(depth, route)| *depth = inputs.plain(&route.depth));
        for (value, variable) in self.variables.iter_mut().zip(region.variables.iter()) {
            *value = inputs.variable(variable);
        }
        for (adsr, design) in self.adsrs.iter_mut().zip(&region.adsrs[1..]) {
            adsr.follow(design, inputs, self.tick_hz);
        }
        self.is_smoothing = true;
    }

    #[inline]
    pub fn is_still(&self, region: &Region) -> bool {
        !self.is_smoothing && region.routes.is_empty() && region.envelopes.is_empty()
    }

    /// Returns the values for the next tick. If an `egN` stands in for `ampeg`, it also returns that envelope's level
    /// and whether it goes on.
    pub fn next(
        &mut self,
        region: &Region,
        inputs: &Inputs<'_>,
        is_released: bool,
    ) -> (Values, Option<(f32, bool)>) {
        if self.is_smoothing {
            self.smooth();
        }
        let mut amplitude = None;
        for (envelope, design) in self.envelopes.iter_mut().zip(region.envelopes.iter()) {
            let has_points = envelope.advance(design, inputs, is_released, self.tick_hz);
            if design.is_amplitude {
                amplitude = Some((envelope.level, has_points || !is_released && envelope.level != 0.0));
            }
        }
        let mut waves = [0.0; MAX_LFOS];
        for (index, design) in region.lfos.iter().enumerate() {
            waves[index] = self.lfos[index].next(
                design,
                inputs,
                std::mem::take(&mut self.added_hz[index]),
                self.tick_hz,
            );
        }
        let mut values = self.smoothed;
        for (route, depth) in region.routes.iter().zip(self.depths) {
            let level = match route.from {
                // Each has one route.
                Generator::Adsr(index) => {
                    self.adsrs[index - 1].advance(is_released);
                    self.adsrs[index - 1].level
                }
                Generator::Envelope(index) => self.envelopes[index].level,
                Generator::Lfo(index) => waves[index],
                Generator::Variable(index) => self.variables[index],
            };
            let amplitude = &mut values[Target::AMPLITUDE];
            match (route.to, route.from) {
                (Destination::LfoRate(index), _) => self.added_hz[index] += depth * level,
                (Destination::Param(Target::AMPLITUDE), Generator::Lfo(_)) => {
                    *amplitude *= 1.0 + depth * level / 100.0
                }
                (Destination::Param(Target::AMPLITUDE), _) => *amplitude *= depth * level / 100.0,
                (Destination::Param(target), _) => values[target] += depth * level,
            }
        }
        (values, amplitude)
    }

    fn smooth(&mut self) {
        const NEAR_ENOUGH: f32 = 0.01;
        for ((value, &aim), &speed) in self.smoothed.iter_mut().zip(&self.aims).zip(&self.speeds) {
            let gap = aim - *value;
            *value = if speed == 1.0 || gap.abs() < NEAR_ENOUGH { aim } else { *value + speed * gap };
        }
        self.is_smoothing = self.smoothed != self.aims;
    }
}
