//! The cabinet is the rotating speaker, with its bypass and the convolution of its horn.

use super::TickEffect;
use crate::dsp::block::Block;
use crate::dsp::convolver::{Convolver, Response};
use crate::dsp::fader::Fader;
use crate::dsp::filter::cascade::{CascadeSection, FilterShape};
use crate::dsp::idle::Idle;
use crate::dsp::rotary::{self, Build, Geometry, Throttle};
use crate::dsp::{TICK, Tick};
use crate::formats::setbfree::Property::{self, *};
use crate::formats::setbfree::Values;

pub(super) struct Cabinet {
    rotors: rotary::Rotary,
    convolvers: Option<[Convolver; 2]>,
    convolvers_idle: Idle,
    convolved_share: f32,
    convolution: Fader,
    is_bypassed: bool,
    bypass: Fader,
    /// These values were last given to the rotors. They are the type, Hz, Q and dB of the horn's two filters and of
    /// the drum's.
    filters: [f64; 12],
    rate: f64,
    scratch: [Tick; 3],
}

impl Cabinet {
    pub fn new(values: &Values, responses: Option<&[Response; 2]>, rate: u32) -> Self {
        let drum = Geometry {
            radius: values[DrumRadius],
            microphone_distance: values[MicDistance],
            degrees_between_microphones: 180.0,
            offset_x: 0.0,
            offset_z: 0.0,
        };
        let horn = Geometry {
            radius: values[HornRadius],
            degrees_between_microphones: values[MicAngle],
            offset_x: values[HornOffsetX],
            offset_z: values[HornOffsetZ],
            ..drum
        };
        let [horn_width, drum_width, horn_level, horn_leak] = values.run(HornWidth).map(|value| value as f32);
        Self {
            rotors: rotary::Rotary::new(
                Build { horn, drum, horn_level, horn_leak, horn_width, drum_width },
                rate,
            ),
            convolvers: responses.map(|responses| responses.each_ref().map(Convolver::new)),
            convolvers_idle: Idle::new(super::impulse::longest_frames(rate)),
            convolved_share: 0.0,
            convolution: Fader::default(),
            is_bypassed: false,
            bypass: Fader::default(),
            filters: [0.0; 12],
            rate: rate.into(),
            scratch: [[0.0; TICK]; 3],
        }
    }

    fn section(&self, values: &Values, first: Property) -> CascadeSection {
        use FilterShape::*;
        const BY_TYPE: [FilterShape; 9] =
            [LowPass, HighPass, Resonance, BandPass, Notch, AllPass, Peak, LowShelf, HighShelf];
        let [shape, hz, q, gain_db] = values.run(first);
        CascadeSection::new(BY_TYPE[shape as usize], hz / self.rate, q, gain_db)
    }
}

/// Reads a rotor's speeds. `first` is its slow speed, and `parking_angle` turns its brake's setting into an angle.
fn throttle(values: &Values, switch: Property, first: Property, parking_angle: fn(f64) -> f64) -> Throttle {
    let [slow_rpm, fast_rpm, up_seconds, down_seconds, brake] = values.run(first);
    Throttle {
        speed: [slow_rpm, 0.0, fast_rpm][values[switch] as usize] / 60.0,
        up_seconds,
        down_seconds,
        parking_angle: (brake > 0.0).then(|| parking_angle(brake).fract()),
    }
}

impl TickEffect for Cabinet {
    fn channels(&self) -> usize {
        2
    }

    fn adjust(&mut self, values: &Values) {
        if std::mem::replace(&mut self.filters, values.run(HornAType)) != self.filters {
            let [a, b, drum] = [HornAType, HornBType, DrumType].map(|first| self.section(values, first));
            self.rotors.set_filters([a, b], drum);
        }
        self.rotors.set_motors(
            throttle(values, HornSpeed, HornSlowRpm, |brake| 1.25 - brake),
            throttle(values, DrumSpeed, DrumSlowRpm, |brake| 0.75 + brake),
        );
        self.is_bypassed = values.is_on(Bypass);
        self.convolved_share = if self.convolvers.is_some() { values[ConvolutionMix] as f32 } else { 0.0 };
    }

    fn process(&mut self, input: &Block, output: &mut Block, tick: usize) {
        let direct = self.bypass.move_to(self.is_bypassed.into());
        let convolved = self.convolution.move_to(self.convolved_share);
        let [mean, faded, wet] = &mut self.scratch;
        let mut fed = super::mean(input, tick, mean);
        // A bypassed cabinet gets silence: it rings out, keeps turning, and then costs nothing.
        if !direct.stays_at(0.0) {
            direct.rest().write(fed, faded);
            fed = faded;
        }
        let heard = self.rotors.process(fed);
        self.convolvers_idle.observe(heard.is_none());
        for side in 0..2 {
            let output = &mut output[side].ticks_mut()[tick];
            if let Some(heard) = heard {
                *output = heard.drum[side];
                convolved.rest().add(&heard.horn[side], output);
            } else {
                output.fill(0.0);
            }
            if let Some(convolvers) = self.convolvers.as_mut().filter(|_| !self.convolvers_idle.is_drained())
            {
                wet.fill(0.0);
                convolvers[side].add(heard.map_or(&[0.0; TICK], |heard| &heard.horn[side]), wet);
                convolved.add(wet, output);
            }
            direct.add(&input[side.min(input.len() - 1)].ticks()[tick], output);
        }
    }
}
