//! A MIDI map turns messages into moves of the console, as the program does that the organ comes from.

mod aeolus;
mod recorder;

use std::sync::Arc;

use super::Change;
use super::console::Console;
use super::layout::Layout;
use super::pistons::Piston;
use crate::midi::{Message, controller};
use recorder::Bindings;
pub(super) use recorder::{Control, Names, Recording};

/// With [`Programs::Generals`] or [`Programs::Divisionals`], the last program is the general cancel.
const CANCEL_PROGRAM: u8 = 127;

#[derive(Clone, Debug, Default)]
pub(super) enum Dialect {
    #[default]
    Aeolus,
    GrandOrgue {
        names: Arc<Names>,
        programs: Programs,
    },
}

/// This says which pistons a program change pushes on a sample set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Programs {
    Nothing,
    Generals,
    Divisionals,
}

#[derive(Clone)]
enum Controls {
    Aeolus(aeolus::Controls),
    GrandOrgue(Programs),
    Recording(Bindings),
}

#[derive(Clone)]
pub(super) struct MidiMap {
    /// This holds the keyboard of each channel.
    keyboards: [Option<usize>; 16],
    controls: Controls,
}

impl MidiMap {
    /// Makes a map. `routed` holds the keyboard of each channel, from channel 0.
    pub fn new(layout: &Layout, routed: Vec<usize>) -> Self {
        let controls = match layout.dialect {
            Dialect::Aeolus => Controls::Aeolus(aeolus::Controls::default()),
            Dialect::GrandOrgue { programs, .. } => Controls::GrandOrgue(programs),
        };
        Self { keyboards: std::array::from_fn(|channel| routed.get(channel).copied()), controls }
    }

    pub fn follows_recording(&self) -> bool {
        matches!(self.controls, Controls::Recording(_))
    }

    /// Returns the keyboard and the key that a note presses.
    pub fn key(&self, layout: &Layout, channel: u8, note: u8) -> Option<(usize, u8)> {
        let index = self.keyboards[usize::from(channel)]?;
        let keyboard = &layout.keyboards[index];
        let key = match self.controls {
            Controls::Aeolus(_) => return Some((index, note)),
            Controls::GrandOrgue(_) => keyboard.key_of(note),
            // The recorder writes the keys themselves.
            Controls::Recording(_) => note,
        };
        (keyboard.compass >> key & 1 == 1).then_some((index, key))
    }

    pub fn apply(&mut self, message: Message, console: &mut Console, emit: &mut impl FnMut(Change)) {
        let keyboard = message.channel().and_then(|channel| self.keyboards[usize::from(channel)]);
        let is_aeolus = matches!(self.controls, Controls::Aeolus(_));
        match (message, keyboard) {
            (Message::NoteOn { channel, key, .. } | Message::NoteOff { channel, key, .. }, _) => {
                let Some((keyboard, key)) = self.key(console.layout(), channel, key) else { return };
                let velocity = if let Message::NoteOn { velocity, .. } = message { velocity } else { 0 };
                console.press(keyboard, key, velocity);
            }
            (Message::Control { index, value, .. }, _) => {
                super::controls::Controls::set(console, index, value, emit)
            }
            (Message::End, _) => console.lift_every_key(),
            (Message::Controller { number: controller::ALL_SOUND_OFF, .. }, Some(_)) if is_aeolus => {
                console.lift_every_key();
            }
            (
                Message::Controller {
                    number: controller::ALL_SOUND_OFF | controller::ALL_NOTES_OFF.., ..
                },
                Some(own),
            ) => {
                console.lift_all(own);
            }
            (Message::Controller { number, value, .. }, Some(own))
                if number == controller::VOLUME || number == controller::EXPRESSION && !is_aeolus =>
            {
                let enclosures = console.layout().keyboards[own].enclosures.iter();
                return enclosures
                    .for_each(|&enclosure| emit(Change::Enclosure { enclosure, position: value }));
            }
            _ => self.control(message, keyboard, console, emit),
        }
        console.settle(emit);
    }

    fn control(
        &mut self,
        message: Message,
        keyboard: Option<usize>,
        console: &mut Console,
        emit: &mut impl FnMut(Change),
    ) {
        match (&mut self.controls, message, keyboard) {
            (Controls::Aeolus(controls), Message::Program { number, .. }, Some(_)) => {
                controls.program(number, console)
            }
            (Controls::Aeolus(controls), Message::Controller { number, value, .. }, Some(keyboard)) => {
                controls.control(number, value, keyboard, console, emit);
            }
            (Controls::GrandOrgue(programs), Message::Program { number, .. }, Some(keyboard)) => {
                match programs {
                    Programs::Nothing => {}
                    _ if number == CANCEL_PROGRAM => console.push(Piston::Cancel),
                    Programs::Generals => console.push(Piston::General(number.into())),
                    Programs::Divisionals => {
                        console.push(Piston::Divisional { keyboard, place: number.into() })
                    }
                }
            }
            (Controls::Recording(bindings), ..) => {
                bindings.apply(message, &mut self.keyboards, console, emit)
            }
            _ => {}
        }
    }
}
