//! Aeolus's MIDI map. Each routed channel plays its keyboard, controls that keyboard's division, and changes stops.

use super::Change;
use super::console::Console;
use crate::midi::{Message, controller};

const TREMULANT_RATE: u8 = 12;
const TREMULANT_DEPTH: u8 = 13;
const BUTTONS: u8 = controller::NRPN_LOW;

#[derive(Clone, Copy, Default)]
enum ButtonMode {
    #[default]
    Inert,
    Off,
    On,
    Toggle,
}

#[derive(Clone, Default)]
pub(super) struct MidiMap {
    /// The keyboard of each channel, from channel 0.
    keyboards: Vec<usize>,
    bank: u8,
    group: usize,
    mode: ButtonMode,
}

impl MidiMap {
    pub fn new(keyboards: Vec<usize>) -> Self {
        Self { keyboards, ..Self::default() }
    }

    pub fn keyboard(&self, channel: u8) -> Option<usize> {
        self.keyboards.get(usize::from(channel)).copied()
    }

    pub fn apply(&mut self, message: Message, console: &mut Console, emit: &mut impl FnMut(Change)) {
        match (message, message.channel().and_then(|channel| self.keyboard(channel))) {
            (Message::NoteOn { key, velocity, .. }, Some(keyboard)) => console.press(keyboard, key, velocity),
            (Message::NoteOff { key, .. }, Some(keyboard)) => console.press(keyboard, key, 0),
            (Message::Program { number, .. }, Some(_)) => {
                let layout = console.layout().clone();
                if let Some(preset) =
                    layout.presets.iter().find(|preset| preset.program == Some((self.bank, number)))
                {
                    console.draw_only(&preset.drawn);
                }
            }
            (Message::End, _) | (Message::Controller { number: controller::ALL_SOUND_OFF, .. }, Some(_)) => {
                self.keyboards.iter().for_each(|&keyboard| console.lift_all(keyboard));
            }
            (Message::Controller { number, value, .. }, Some(keyboard)) => {
                self.control(number, value, keyboard, console, emit)
            }
            _ => return,
        }
        console.settle(emit);
    }

    fn control(
        &mut self,
        number: u8,
        value: u8,
        keyboard: usize,
        console: &mut Console,
        emit: &mut impl FnMut(Change),
    ) {
        let (own, share) = (&console.layout().keyboards[keyboard], f32::from(value) / 127.0);
        let tremulants = own.tremulants.iter().copied();
        match number {
            controller::VOLUME => {
                own.enclosures
                    .iter()
                    .for_each(|&enclosure| emit(Change::Enclosure { enclosure, position: value }));
            }
            TREMULANT_RATE => tremulants
                .for_each(|tremulant| emit(Change::TremulantRate { tremulant, hz: 2.0 + 6.0 * share })),
            TREMULANT_DEPTH => tremulants
                .for_each(|tremulant| emit(Change::TremulantDepth { tremulant, depth: 0.6 * share })),
            controller::BANK_LOW if value < 32 => self.bank = value,
            controller::ALL_NOTES_OFF => console.lift_all(keyboard),
            BUTTONS => self.work_buttons(value, console),
            _ => {}
        }
    }

    /// `01mm0ggg` selects a mode and a group; `000bbbbb` applies the mode to a button.
    fn work_buttons(&mut self, value: u8, console: &mut Console) {
        let selects = value & 0x40 != 0;
        if selects {
            self.group = usize::from(value & 7);
            self.mode = [ButtonMode::Inert, ButtonMode::Off, ButtonMode::On, ButtonMode::Toggle]
                [usize::from(value >> 4 & 3)];
        }
        let layout = console.layout().clone();
        let Some(group) = layout.groups.get(self.group) else { return };
        match (selects, self.mode, group.knobs.get(usize::from(value & 31))) {
            (true, ButtonMode::Inert, _) => group.knobs.iter().for_each(|&knob| console.set(knob, false)),
            (false, ButtonMode::Off, Some(&knob)) => console.set(knob, false),
            (false, ButtonMode::On, Some(&knob)) => console.set(knob, true),
            (false, ButtonMode::Toggle, Some(&knob)) => console.set(knob, !console.is_drawn(knob)),
            _ => {}
        }
    }
}
