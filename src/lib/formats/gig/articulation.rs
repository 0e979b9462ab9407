//! An articulation says how a cell is played. It is read from the `3ewa` chunk, and from LinuxSampler's `LSDE`.

use super::MAX_DIMENSIONS;
use crate::error::ParseError;
use crate::formats::riff::List;
use crate::little_endian::LittleEndian;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Controller {
    Velocity,
    Pressure,
    Number(u8),
}

impl Controller {
    fn decode(code: u8) -> Option<Self> {
        /// These are the controller numbers that the odd codes up to 2Dh stand for, indexed by half the code.
        const NUMBERS: [u8; 23] =
            [64, 1, 2, 4, 67, 5, 12, 13, 16, 17, 18, 19, 65, 66, 80, 81, 82, 83, 91, 92, 93, 94, 95];
        match code {
            0xff => Some(Self::Velocity),
            0x2f => Some(Self::Pressure),
            0x83.. => Some(Self::Number(code - 0x80)),
            ..0x2f if code % 2 == 1 => Some(Self::Number(NUMBERS[usize::from(code / 2)])),
            _ => None,
        }
    }
}

/// An envelope's times are in seconds, and its levels run from 0 to 1.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Envelope {
    pub start_level: f32,
    pub attack: f32,
    /// If this is set, the level is held until the sample's loop is reached.
    pub holds: bool,
    pub decay: f32,
    pub sustain_level: f32,
    /// Without a second decay, the envelope sustains for ever.
    pub second_decay: Option<f32>,
    pub release: f32,
    pub controller: Option<Controller>,
    pub is_inverted: bool,
    /// The controller has this much influence on attack, decay and release, each from 0 to 3.
    pub influence: [u8; 3],
    /// From the attack on, each stage has a bit here, which is set if it runs to its end whatever the key does.
    pub steadfast_stages: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum LfoWave {
    #[default]
    Sine,
    Triangle,
    Saw,
    Square,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Lfo {
    pub hz: f32,
    pub own_depth: f32,
    pub controlled_depth: f32,
    pub controller: Option<Controller>,
    pub is_flipped: bool,
    pub wave: LfoWave,
    /// The phase is in turns.
    pub phase: f32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Filter {
    pub kind: u8,
    pub is_turbo: bool,
    pub cutoff: u8,
    pub controller: Option<Controller>,
    pub is_inverted: bool,
    /// With a controller, this is its least value. Otherwise it is the scaling of the velocity curve.
    pub scaling: u8,
    pub velocity_curve: u8,
    pub tracking_centre: Option<u8>,
    pub resonance: u8,
    pub resonance_controller: Option<Controller>,
    pub envelope: Envelope,
    pub lfo: Lfo,
}

/// This says whether release samples sound when the sustain pedal rises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum PedalRelease {
    #[default]
    Never,
    AtFullVelocity,
    AtKeyVelocity,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Articulation {
    pub envelope: Envelope,
    pub amplitude_lfo: Lfo,
    pub pitch_lfo: Lfo,
    pub pitch_envelope_cents: f32,
    pub pitch_envelope_seconds: f32,
    pub filter: Option<Filter>,
    pub velocity_curve: u8,
    pub velocity_scaling: u8,
    pub release_velocity_curve: u8,
    pub attenuator: Option<Controller>,
    pub attenuator_threshold: u8,
    pub is_attenuator_inverted: bool,
    pub start_frame: u32,
    pub has_fixed_pitch: bool,
    /// The pan runs from -64 to 63.
    pub pan: i8,
    pub release_trigger_decay: u8,
    pub pedal_release: PedalRelease,
    pub has_no_key_release: bool,
    /// This upper velocity is the only limit of a zone that version 2 stores.
    pub velocity_limit: u8,
    pub upper_limits: [u8; MAX_DIMENSIONS],
}

/// Reads a value in seconds, hertz or degrees, which are all stored as a logarithm.
fn exponential(fields: LittleEndian<'_>, at: usize) -> f32 {
    let value = (f64::from(fields.i32(at)) / (1200.0 * 65_536.0)).exp2();
    if value < 1e-8 { 0.0 } else { value as f32 }
}

impl Articulation {
    pub(super) fn read(cell: &List<'_>) -> Result<Self, ParseError> {
        let Some(chunk) = cell.find(b"3ewa") else {
            let envelope = Envelope { sustain_level: 1.0, release: 0.3, ..Envelope::default() };
            let velocity_curve = 3;
            let release_velocity_curve = 3;
            let plain = Self { envelope, velocity_curve, release_velocity_curve, ..Self::default() };
            return Ok(Self { velocity_scaling: 32, ..plain });
        };
        let chunks =
            Chunks { main: chunk.fields(140)?, extra: cell.find(b"LSDE").map(|it| LittleEndian(it.body)) };
        let main = chunks.main;
        let extra = chunks.extra.unwrap_or(LittleEndian(&[]));
        let pitch_depths = [18, 26].map(|at| main.i16(at).into());
        Ok(Self {
            envelope: Envelope { holds: main.bit(131, 7), ..chunks.envelope(0, [86, 28, 32, 38, 80, 40]) },
            amplitude_lfo: Lfo {
                is_flipped: main.bit(115, 7),
                ..chunks.lfo(0, 48, 115, [14, 22].map(|at| main.u16(at).into()), Controller::Number(2))
            },
            pitch_lfo: Lfo {
                is_flipped: extra.bit(24, 0),
                ..chunks.lfo(2, 4, 112, pitch_depths, Controller::Pressure)
            },
            pitch_envelope_cents: (main.i16(116) << 4 >> 4).into(),
            pitch_envelope_seconds: exponential(main, 8),
            filter: main.bit(132, 7).then(|| chunks.filter()),
            velocity_curve: main.u8(96),
            velocity_scaling: main.u8(98),
            release_velocity_curve: main.u8(97),
            attenuator: Controller::decode(main.u8(113)),
            attenuator_threshold: main.u8(99).min(127),
            is_attenuator_inverted: main.bit(112, 7),
            start_frame: main.u16(104).into(),
            has_fixed_pitch: main.bit(108, 0),
            pan: match main.u8(109).min(127).cast_signed() {
                right @ ..64 => right,
                left => 63 - left,
            },
            release_trigger_decay: main.u8(128).min(8),
            pedal_release: match extra.u8(3) & 3 {
                1 => PedalRelease::AtFullVelocity,
                2 => PedalRelease::AtKeyVelocity,
                _ => PedalRelease::Never,
            },
            has_no_key_release: extra.bit(3, 7),
            velocity_limit: main.u8(124),
            upper_limits: std::array::from_fn(|index| main.u8(140 + index)),
        })
    }
}

struct Chunks<'a> {
    main: LittleEndian<'a>,
    extra: Option<LittleEndian<'a>>,
}

impl Chunks<'_> {
    fn envelope(
        &self,
        index: usize,
        [start, attack, decay, sustain, second, release]: [usize; 6],
    ) -> Envelope {
        let main = self.main;
        let options = self.main.u8(45 + 2 * index);
        let level = |at| f32::from(main.u16(at).min(1000)) / 1000.0;
        Envelope {
            start_level: level(start),
            attack: exponential(main, attack),
            holds: false,
            decay: exponential(main, decay),
            sustain_level: level(sustain),
            second_decay: (main.i32(second) != i32::MAX).then(|| exponential(main, second)),
            release: exponential(main, release),
            controller: Controller::decode(main.u8(44 + 2 * index)),
            is_inverted: options & 1 == 1,
            influence: [1, 3, 5].map(|shift| options >> shift & 3),
            steadfast_stages: self.extra.map_or(0, |extra| !extra.u8(index) & 0x1f),
        }
    }

    /// Reads one LFO. Its first controller is always the modulation wheel.
    fn lfo(&self, index: usize, rate: usize, source: usize, depths: [f32; 2], second: Controller) -> Lfo {
        let source = self.main.u8(source) & 7;
        let extra = self.extra.filter(|extra| extra.0.len() >= 24);
        let waves = [LfoWave::Sine, LfoWave::Triangle, LfoWave::Saw, LfoWave::Square];
        Lfo {
            hz: exponential(self.main, rate),
            own_depth: if matches!(source, 1 | 2) { 0.0 } else { depths[0] },
            controlled_depth: depths[1],
            controller: match source {
                1 | 3 => Some(Controller::Number(1)),
                2 | 4 => Some(second),
                _ => None,
            },
            is_flipped: false,
            wave: waves[extra.map_or(0, |extra| usize::from(extra.u16(4 + 2 * index)) % waves.len())],
            phase: extra.map_or(0.0, |extra| (exponential(extra, 12 + 4 * index) / 360.0).fract()),
        }
    }

    fn filter(&self) -> Filter {
        let main = self.main;
        let resonance_number = [18, 19, 80, 81][usize::from(main.u8(115) >> 4 & 3)];
        Filter {
            kind: main.u8(139),
            is_turbo: main.bit(112, 6),
            cutoff: main.u8(132) & 0x7f,
            controller: match main.u8(133) {
                ..0x80 => None,
                0x80 => Some(Controller::Pressure),
                code => Some(Controller::Number(code - 0x80)),
            },
            is_inverted: main.bit(134, 7),
            scaling: main.u8(134) & 0x7f,
            velocity_curve: main.u8(138),
            tracking_centre: main.bit(137, 7).then(|| main.u8(137) & 0x7f),
            resonance: main.u8(136) & 0x7f,
            resonance_controller: main.bit(114, 6).then_some(Controller::Number(resonance_number)),
            envelope: self.envelope(1, [94, 52, 56, 62, 88, 64]),
            lfo: Lfo {
                is_flipped: main.bit(114, 7),
                ..self.lfo(1, 72, 114, [78, 70].map(|at| main.u16(at).into()), Controller::Number(4))
            },
        }
    }
}
