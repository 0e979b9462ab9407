//! This module computes the pitch, level and waveform of the 91 wheels, as tables of one tick for each partial.

use std::f64::consts::TAU;

use crate::dsp::TICK;
use crate::dsp::block::Channel;
use crate::dsp::random::Random;
use crate::formats::setbfree::{Config, HARMONICS, Property, WHEELS};
use crate::tuning::temperament::Temperament;
use crate::tuning::{CONCERT_PITCH_HZ, Tuning, TuningOptions};
use crate::{Result, text};

/// This is the number of wheels, padded to whole vectors.
pub(super) const SLOTS: usize = 96;
pub(super) type PerWheel = [f32; SLOTS];
/// This has a bit for each wheel.
pub(super) type WheelSet = [u64; 2];

const FIRST_WHEEL_KEY: usize = 24;

struct Gearing {
    shaft_hz: f64,
    /// These are the teeth of the driving gear for each note from C. `driven` has those of the driven gear.
    driving: [u8; 12],
    driven: [u8; 12],
}

const GEARINGS: [Gearing; 2] = [
    Gearing {
        shaft_hz: 20.0,
        driving: [85, 71, 67, 35, 69, 12, 37, 49, 48, 11, 67, 54],
        driven: [104, 82, 73, 36, 67, 11, 32, 40, 37, 8, 46, 35],
    },
    Gearing {
        shaft_hz: 25.0,
        driving: [17, 57, 11, 49, 33, 55, 49, 49, 55, 11, 7, 90],
        driven: [26, 82, 15, 63, 40, 63, 53, 50, 53, 10, 6, 73],
    },
];

impl Gearing {
    /// Returns a wheel's frequency. The top seven wheels have 192 teeth in place of 256, and so take the gears of the
    /// note a fourth up.
    fn hz(&self, wheel: usize) -> f64 {
        let (teeth, note) = if wheel < 84 { (2 << (wheel / 12), wheel % 12) } else { (192, wheel % 12 + 5) };
        self.shaft_hz * f64::from(teeth) * f64::from(self.driving[note]) / f64::from(self.driven[note])
    }
}

/// This holds each wheel's frequency, or `None` for one that a keymap leaves out.
pub(super) struct Pitches {
    pub hz: [Option<f64>; WHEELS],
    pub pitch_hz: f64,
    pub temperament: String,
}

impl Pitches {
    pub fn new(config: &Config, options: &TuningOptions) -> Result<Self> {
        let own_names = Property::Temperament.entry().kind.choices();
        let mut options = options.clone();
        let place = |name: &str| own_names.iter().position(|own| *own == text::fold(name));
        let own =
            match options.temperament.take_if(|name| place(name).is_some() || text::fold(name) == "original")
            {
                Some(name) if let Some(place) = place(&name) => place,
                _ => config.values[Property::Temperament] as usize,
            };
        let tuning = Tuning::resolve(&options, config.values[Property::Tuning], Temperament::equal())?;
        let gearing = GEARINGS.get(own).filter(|_| options.temperament.is_none() && options.keymap.is_none());
        let hz = std::array::from_fn(|wheel| match gearing {
            Some(gearing) => Some(gearing.hz(wheel) * tuning.pitch_hz / CONCERT_PITCH_HZ),
            None => tuning.frequency((FIRST_WHEEL_KEY + wheel) as u8),
        });
        let temperament = options.temperament.unwrap_or_else(|| own_names[own].to_owned());
        Ok(Self { hz, pitch_hz: tuning.pitch_hz, temperament })
    }
}

fn level(config: &Config, wheel: usize) -> f64 {
    // Each fixed curve is three parabolas, given by their first, middle and last values.
    const PEAKS: [[[f64; 3]; 3]; 2] = [
        [[0.8, 0.998, 0.872], [0.856, 0.804, 0.744], [0.559, 0.34975, 0.1]],
        [[0.7, 0.853, 0.952], [0.984, 1.0, 0.984], [0.928, 0.662, 0.2]],
    ];
    if let Some(level) = config.overrides.levels.get(&wheel) {
        return *level;
    }
    if let Some(curve) = (config.values[Property::EqMacro] as usize).checked_sub(1) {
        let (piece, centre, reach) = match wheel {
            ..43 => (0, 21.0, 21.0),
            43..48 => (1, 45.0, 2.0),
            _ => (2, 69.0, 21.0),
        };
        let [first, middle, last] = PEAKS[curve][piece];
        let x = (wheel as f64 - centre) / reach;
        return middle + x * (last - first) / 2.0 + x * x * ((first + last) / 2.0 - middle);
    }
    let [first, first_slope, last, last_slope] = config.values.run(Property::EqFirst);
    let t = wheel as f64 / 90.0;
    let rest = 1.0 - wheel as f64 / 90.0;
    let blend = t * t * (3.0 - 2.0 * t);
    (first + (last - first) * blend + t * rest * (first_slope * rest - last_slope * t)).clamp(0.0, 1.0)
}

fn amplitudes(config: &Config, wheel: usize) -> [f64; HARMONICS] {
    let own = config.overrides.wheel_harmonics.get(&wheel).copied().unwrap_or_default();
    let shape: [f64; HARMONICS] = std::array::from_fn(|harmonic| {
        f64::from(harmonic == 0) + config.overrides.harmonics[harmonic] + own[harmonic]
    });
    let sum: f64 = shape.iter().map(|amplitude| amplitude.abs()).sum();
    shape.map(|amplitude| if sum > 0.0 { level(config, wheel) * amplitude / sum } else { 0.0 })
}

/// This holds a point on the unit circle for each wheel.
#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct Phasors {
    pub cosines: PerWheel,
    pub sines: PerWheel,
}

impl Phasors {
    fn at(angle: impl Fn(usize) -> f64) -> Self {
        let each = |part: fn(f64) -> f64| std::array::from_fn(|wheel| part(angle(wheel)) as f32);
        Self { cosines: each(f64::cos), sines: each(f64::sin) }
    }
}

/// A layer is one harmonic of every wheel.
pub(super) struct Layer {
    pub present: WheelSet,
    /// This holds a tick for each wheel: half a tick of its cosine, then of its sine, both from half a frame on.
    pub waves: Channel,
    /// These are the phases in the middle of the first tick. `turn` says how far they turn in each tick.
    pub start: Phasors,
    pub turn: Phasors,
}

/// Builds a layer for each harmonic that some wheel has.
pub(super) fn layers(config: &Config, pitches: &Pitches, rate: u32, mut random: Random) -> Vec<Layer> {
    let phases: [f64; SLOTS] = std::array::from_fn(|_| TAU / 2.0 * f64::from(random.bipolar()));
    let amplitudes: [_; WHEELS] = std::array::from_fn(|wheel| amplitudes(config, wheel));
    let layer = |harmonic: usize| {
        let multiple = (harmonic + 1) as f64;
        let step = |wheel: usize| {
            let hz = pitches.hz.get(wheel).copied().flatten().map(|hz| multiple * hz);
            hz.filter(|hz| *hz < f64::from(rate) / 2.0).map_or(0.0, |hz| TAU * hz / f64::from(rate))
        };
        let mut present = [0; 2];
        let mut waves = Channel::new(SLOTS * TICK);
        for wheel in (0..WHEELS).filter(|&wheel| step(wheel) > 0.0 && amplitudes[wheel][harmonic] != 0.0) {
            present[wheel / 64] |= 1 << (wheel % 64);
            for frame in 0..TICK / 2 {
                let (sine, cosine) = (step(wheel) * (frame as f64 + 0.5)).sin_cos();
                waves.ticks_mut()[wheel][frame] = (amplitudes[wheel][harmonic] * cosine) as f32;
                waves.ticks_mut()[wheel][TICK / 2 + frame] = (amplitudes[wheel][harmonic] * sine) as f32;
            }
        }
        (present != [0; 2]).then(|| Layer {
            present,
            waves,
            start: Phasors::at(|wheel| multiple * phases[wheel]),
            turn: Phasors::at(|wheel| step(wheel) * TICK as f64),
        })
    };
    (0..HARMONICS).filter_map(layer).collect()
}
