//! This module follows Aeolus's controllers. Each routed channel controls its keyboard's division, and changes stops.

use crate::instruments::organ::Change;
use crate::instruments::organ::console::Console;
use crate::midi::controller;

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
pub(super) struct Controls {
    bank: u8,
    group: usize,
    mode: ButtonMode,
}

impl Controls {
    pub fn program(&self, number: u8, console: &mut Console) {
        let layout = console.layout().clone();
        if let Some(preset) = layout.presets.iter().find(|preset| preset.program == Some((self.bank, number)))
        {
            console.draw_only(&preset.drawn);
        }
    }

    pub fn control(
        &mut self,
        number: u8,
        value: u8,
        keyboard: usize,
        console: &mut Console,
        emit: &mut impl FnMut(Change),
    ) {
        let own = &console.layout().keyboards[keyboard];
        let share = f32::from(value) / 127.0;
        let tremulants = own.tremulants.iter().copied();
        match number {
            TREMULANT_RATE => tremulants
                .for_each(|tremulant| emit(Change::TremulantRate { tremulant, hz: 2.0 + 6.0 * share })),
            TREMULANT_DEPTH => tremulants
                .for_each(|tremulant| emit(Change::TremulantDepth { tremulant, depth: 0.6 * share })),
            controller::BANK_LOW if value < 32 => self.bank = value,
            BUTTONS => self.work_buttons(value, console),
            _ => {}
        }
    }

    /// Follows a stop controller. The value `01mm0ggg` selects a mode and a group, and `000bbbbb` applies the mode to
    /// a button.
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
