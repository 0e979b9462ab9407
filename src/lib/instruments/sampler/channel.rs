//! A channel holds the state that MIDI messages have given it.

use super::pedals::PedalSet;
use crate::formats::sf2::generator;

/// These are the numbers of MIDI controllers.
pub(super) mod cc {
    pub use crate::midi::controller::*;

    pub const MODULATION: u8 = 1;
    pub const GLIDE_TIME: u8 = 5;

    pub const BALANCE: u8 = 8;
    pub const PAN: u8 = 10;
    pub const DATA_LOW: u8 = 38;
    pub const GLIDE: u8 = 65;
    pub const LEGATO: u8 = 68;
    pub const GLIDE_FROM: u8 = 84;
    pub const REVERB: u8 = 91;

    pub const RESET: u8 = 121;
    pub const MONO: u8 = 126;
    pub const POLY: u8 = 127;
}

const SOUNDFONT_NRPN: u8 = 120;

/// This is the state of one key, before any transposition.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Key {
    pub velocity: u8,
    pub pressure: u8,
    pub is_down: bool,
    /// These sostenuto pedals hold the key.
    pub latched: PedalSet,
    /// The key is up, but these pedals hold its note.
    pub awaited: PedalSet,
    pub struck_at: u64,
}

/// This says what the data entry controller sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum DataEntry {
    Nothing,
    Registered,
    Generator(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Channel {
    /// The values run from 0 to 127, and a file may set them between the steps.
    pub controllers: [f32; 128],
    /// This says whether CC7 has come since the last reset.
    pub has_volume: bool,
    /// The bend runs from -1 to just under 1.
    pub bend: f32,
    pub bend_semitones: f32,
    pub pressure: u8,
    fine_cents: f32,
    coarse_cents: f32,
    /// Master tuning and the MIDI Tuning Standard have moved each key by this much.
    pub key_cents: [f32; 128],
    /// These sustain pedals are down, and these sostenuto pedals.
    pub sustaining: PedalSet,
    pub latching: PedalSet,
    /// This is the frame of the event that last started zones, or is about to.
    pub cued_at: u64,
    /// This holds what SoundFont's NRPNs add to each generator, once any has come.
    pub generator_offsets: Option<[f32; generator::COUNT]>,
    entry: DataEntry,
    pub keys: [Key; 128],
    pub is_mono: bool,
    pub is_drum: bool,
    /// If set, the channel is a drum part only because of its bank, so another bank ends that.
    pub has_drum_bank: bool,
    pub program: u8,
    /// If set, the file has no such program, and `preset` stands in for it.
    pub lacks_program: bool,

    /// This is the preset's index in the file, for a format that has program changes.
    pub preset: Option<usize>,
    /// This is the last key that was struck, as it sounded, with its velocity.
    pub previous: Option<(u8, u8)>,
    pub glide_from: Option<u8>,
    pub notes_struck: u32,
    /// This number grows whenever something changes that a sounding voice follows.
    pub version: u32,
}

impl Default for Channel {
    fn default() -> Self {
        let mut controllers = [0.0; 128];
        for (number, value) in
            [(cc::VOLUME, 100.0), (cc::BALANCE, 64.0), (cc::PAN, 64.0), (cc::EXPRESSION, 127.0)]
        {
            controllers[usize::from(number)] = value;
        }
        controllers[usize::from(cc::NRPN_LOW)..=usize::from(cc::RPN_HIGH)].fill(127.0);
        Self {
            controllers,
            has_volume: false,
            bend: 0.0,
            bend_semitones: 2.0,
            pressure: 0,
            fine_cents: 0.0,
            coarse_cents: 0.0,
            key_cents: [0.0; 128],
            sustaining: 0,
            latching: 0,
            cued_at: 0,
            generator_offsets: None,
            entry: DataEntry::Nothing,
            keys: [Key::default(); 128],
            is_mono: false,
            is_drum: false,
            has_drum_bank: false,
            program: 0,
            lacks_program: false,

            preset: None,
            previous: None,
            glide_from: None,
            notes_struck: 0,
            version: 0,
        }
    }
}

impl Channel {
    #[inline]
    pub fn controller(&self, number: u8) -> f32 {
        self.controllers[usize::from(number & 0x7f)]
    }

    /// Returns a controller's value, rounded to the nearest step.
    pub fn step(&self, number: u8) -> u8 {
        (self.controller(number) + 0.5) as u8
    }

    pub fn is_down(&self, pedal: u8) -> bool {
        self.controller(pedal) >= 64.0
    }

    pub fn key(&self, key: u8) -> &Key {
        &self.keys[usize::from(key & 0x7f)]
    }

    /// Returns how far MIDI has tuned a key, which is given as it was played.
    pub fn tuning_cents(&self, key: u8) -> f32 {
        let own = if self.is_drum { 0.0 } else { self.key_cents[usize::from(key & 0x7f)] };
        self.fine_cents + self.coarse_cents + own
    }

    pub fn touch(&mut self) {
        self.version = self.version.wrapping_add(1);
    }

    pub fn set(&mut self, number: u8, value: u8) {
        self.controllers[usize::from(number)] = value.into();
        match number {
            cc::VOLUME => self.has_volume = true,
            cc::GLIDE_FROM => self.glide_from = Some(value),

            cc::RPN_LOW | cc::RPN_HIGH => self.entry = DataEntry::Registered,
            cc::NRPN_LOW | cc::NRPN_HIGH => {
                let is_ours = self.step(cc::NRPN_HIGH) == SOUNDFONT_NRPN;
                let number = usize::from(self.step(cc::NRPN_LOW));
                self.entry = if is_ours && number < generator::COUNT {
                    DataEntry::Generator(number)
                } else {
                    DataEntry::Nothing
                };
            }
            cc::DATA | cc::DATA_LOW => self.enter_data(number == cc::DATA),
            _ => {}
        }
    }

    fn enter_data(&mut self, is_high: bool) {
        // A registered parameter's high byte comes first and clears the low one; SoundFont's comes last.
        if is_high && self.entry == DataEntry::Registered {
            self.controllers[usize::from(cc::DATA_LOW)] = 0.0;
        }
        let high = self.controller(cc::DATA);
        let low = self.controller(cc::DATA_LOW);
        let centred = 128.0 * high + low - 8192.0;
        match (self.entry, self.step(cc::RPN_HIGH), self.step(cc::RPN_LOW)) {
            (DataEntry::Registered, 0, 0) => self.bend_semitones = high + low / 100.0,
            (DataEntry::Registered, 0, 1) => self.fine_cents = centred * (100.0 / 8192.0),
            (DataEntry::Registered, 0, 2) => self.coarse_cents = 100.0 * (high - 64.0),

            (DataEntry::Generator(number), ..) if is_high => {
                let offsets = self.generator_offsets.get_or_insert([0.0; generator::COUNT]);
                offsets[number] = centred * generator::nrpn_step(number);
            }
            _ => {}
        }
    }

    /// Follows Reset All Controllers. The mix (bank, volume, pan, sound and effect controllers) and the tuning stay.
    pub fn reset_controllers(&mut self, initial: &Self) {
        for number in (0..120)
            .filter(|number| !matches!(number, 0 | 7 | 8 | 10 | 32 | 39 | 40 | 42 | 70..=79 | 91..=95))
        {
            self.controllers[number] = initial.controllers[number];
        }
        self.keys.iter_mut().for_each(|key| key.pressure = 0);
        (self.bend, self.pressure, self.entry) = (0.0, 0, DataEntry::Nothing);
        (self.generator_offsets, self.glide_from) = (None, None);
    }
}
