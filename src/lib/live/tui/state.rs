//! This file holds the console's state, and says what each key does to it.

use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use super::Request;
use super::manual::Manual;
use crate::Result;
use crate::devices::Notice;
use crate::devices::{Meters, MidiSender};
use crate::instruments::ControlKind;
use crate::live::panel::{Knob, Panel, Target};
use crate::live::presets::UserPresets;

/// A meter keeps this share of its reading from one drawing to the next.
const METER_FALL: f32 = 0.9;

pub(super) struct Parts<'a> {
    pub panel: &'a Panel,
    pub presets: &'a mut UserPresets,
    pub sender: &'a MidiSender,
}

/// A prompt says what the console is waiting for the user to type.
#[derive(Default, PartialEq)]
pub(super) enum Prompt {
    #[default]
    None,
    Store,
    /// It waits for a MIDI message, or for the number of a stored preset to learn in place of the chosen control.
    Learn,
    Instrument(String),
    PatchFile(String),
}

#[derive(Default)]
pub(super) struct UiState {
    /// Each column lists the knobs of one group, by their index in the panel.
    pub columns: Vec<Vec<usize>>,
    pub column: usize,
    pub row: usize,
    pub first_column: usize,
    /// The computer's keys play the keyboard with this index in the panel.
    pub keyboard: usize,
    pub manual: Manual,
    pub prompt: Prompt,
    pub notice: Option<Notice>,
    pub peaks: [f32; 2],
    pub load: f32,
    /// This knob and value were sent and may not show yet. Quick presses build on it.
    sent: Option<(usize, u8)>,
}

/// Returns what has been typed at a prompt, after one more key.
fn edited(mut typed: String, code: KeyCode) -> String {
    if code == KeyCode::Backspace {
        typed.pop();
    }
    typed.extend(code.as_char());
    typed
}

impl UiState {
    /// Catches up with the panel, which may be another one by now, and with the meters.
    pub fn follow(&mut self, panel: &Panel, sender: &MidiSender, meters: &Meters) {
        self.columns.clear();
        for (index, knob) in panel.knobs.iter().enumerate() {
            match self
                .columns
                .iter_mut()
                .find(|column| panel.knobs[column[0]].control.group == knob.control.group)
            {
                Some(column) => column.push(index),
                None => self.columns.push(vec![index]),
            }
        }
        self.move_to(self.column, self.row);
        self.keyboard %= panel.keyboards.len().max(1);
        self.sent = None;
        if self.prompt == Prompt::Learn && !panel.is_learning() {
            self.prompt = Prompt::None;
        }
        self.manual.expire(sender);
        self.peaks =
            [0, 1].map(|channel| Meters::take(&meters.peaks[channel]).max(self.peaks[channel] * METER_FALL));
        self.load = Meters::take(&meters.load).max(self.load * METER_FALL);
    }

    pub fn chosen(&self) -> Option<usize> {
        self.columns.get(self.column)?.get(self.row).copied()
    }

    fn move_to(&mut self, column: usize, row: usize) {
        self.column = column.min(self.columns.len().saturating_sub(1));
        self.row = row.min(self.columns.get(self.column).map_or(0, |knobs| knobs.len() - 1));
    }

    pub fn key(&mut self, key: KeyEvent, parts: &mut Parts<'_>) -> Option<Request> {
        if key.kind == KeyEventKind::Release {
            key.code.as_char().into_iter().for_each(|letter| self.manual.release(letter, parts.sender));
            return None;
        }
        let code = match key.code {
            KeyCode::Char('c') if key.modifiers.contains(KeyModifiers::CONTROL) => {
                return Some(Request::Quit);
            }
            KeyCode::Char(letter) if key.modifiers.contains(KeyModifiers::SHIFT) => {
                KeyCode::Char(letter.to_ascii_uppercase())
            }
            code => code,
        };
        let number = code.as_char().and_then(|digit| digit.to_digit(10)).map(|number| number as u8);
        match (std::mem::take(&mut self.prompt), code, number) {
            (Prompt::None, KeyCode::Char('Q' | 'q'), _) => return Some(Request::Quit),
            (Prompt::None, ..) => self.command(code, number, parts),
            (Prompt::Store, _, Some(number)) => {
                self.tell(parts.presets.store(number, parts.panel), format!("stored as {number}"))
            }
            (Prompt::Learn, _, Some(number)) => self.learn(Target::Stored(number), parts.panel),
            (Prompt::Learn, ..) => parts.panel.learn(None),
            (Prompt::Instrument(spec), KeyCode::Enter, _) if !spec.is_empty() => {
                return Some(Request::Instrument(spec));
            }
            (Prompt::PatchFile(name), KeyCode::Enter, _) if !name.is_empty() => {
                return Some(Request::SavePatch { knob: self.chosen().unwrap_or(0), name });
            }
            (Prompt::Store, ..) | (Prompt::Instrument(_) | Prompt::PatchFile(_), KeyCode::Esc, _) => {}
            (Prompt::Instrument(spec), ..) => self.prompt = Prompt::Instrument(edited(spec, code)),
            (Prompt::PatchFile(name), ..) => self.prompt = Prompt::PatchFile(edited(name, code)),
        }
        None
    }

    fn command(&mut self, code: KeyCode, number: Option<u8>, parts: &mut Parts<'_>) {
        let Parts { panel, sender, .. } = *parts;
        match code {
            KeyCode::Left => self.move_to(self.column.saturating_sub(1), self.row),
            KeyCode::Right => self.move_to(self.column + 1, self.row),
            KeyCode::Up => self.move_to(self.column, self.row.saturating_sub(1)),
            KeyCode::Down => self.move_to(self.column, self.row + 1),
            KeyCode::Char('S') => self.prompt = Prompt::Store,
            KeyCode::Char('M') => self.prompt = Prompt::PatchFile(String::new()),
            _ if panel.keyboards.is_empty() => {
                self.notice = Some(Notice::Warning(
                    "the file plays as it renders; to join in, start with --interactive".into(),
                ));
            }
            KeyCode::Char(' ') | KeyCode::Enter => self.turn(parts, |value, knob| match knob.control.kind {
                ControlKind::Trigger => 1,
                ControlKind::Slider { top } => {
                    if value > 0 {
                        0
                    } else {
                        top
                    }
                }
                _ => (value + 1) % (knob.control.top() + 1),
            }),
            KeyCode::Char('+' | '=') => self.turn(parts, |value, _| value + 1),
            KeyCode::Char('-') => self.turn(parts, |value, _| value.saturating_sub(1)),
            KeyCode::PageUp => self.turn(parts, |value, knob| value + knob.control.top().div_ceil(8)),
            KeyCode::PageDown => {
                self.turn(parts, |value, knob| value.saturating_sub(knob.control.top().div_ceil(8)))
            }
            KeyCode::Tab => self.keyboard = (self.keyboard + 1) % panel.keyboards.len(),
            KeyCode::Char('z') => self.manual.shift(-1),
            KeyCode::Char('x') => self.manual.shift(1),
            KeyCode::Esc => {
                sender.panic();
                self.notice = Some(Notice::Status("all keys lifted".into()));
            }
            KeyCode::Char('I') => self.prompt = Prompt::Instrument(String::new()),
            KeyCode::Char('L') => {
                self.chosen().into_iter().for_each(|knob| self.learn(Target::Knob(knob), panel))
            }
            KeyCode::Char('U') => {
                let bound =
                    panel.bindings().filter(|(_, target)| Some(*target) == self.chosen().map(Target::Knob));
                bound.for_each(|(source, _)| panel.bind(source, None));
                self.tell(parts.presets.keep_bindings(panel), "unlearned".into());
            }
            KeyCode::Char(letter) => {
                match number.map(|number| (number, parts.presets.recall(number, panel))) {
                    Some((number, Some(messages))) => {
                        messages.into_iter().for_each(|message| sender.send(message));
                        self.notice = Some(Notice::Status(format!("recalled {number}")));
                    }
                    Some((number, None)) => {
                        self.notice =
                            Some(Notice::Warning(format!("nothing is stored as {number}; S stores")))
                    }
                    None => self.manual.press(letter, panel.keyboards[self.keyboard].channel, sender),
                }
            }
            _ => {}
        }
    }

    fn turn(&mut self, parts: &Parts<'_>, new_value: impl Fn(u8, &Knob) -> u8) {
        let Some(index) = self.chosen() else { return };
        let knob = &parts.panel.knobs[index];
        let now = self.sent.filter(|(sent, _)| *sent == index).map_or(knob.value(), |(_, value)| value);
        let value = new_value(now, knob).min(knob.control.top());
        parts.sender.send(knob.set_to(value));
        self.sent = Some((index, value));
        self.notice = None;
    }

    fn learn(&mut self, target: Target, panel: &Panel) {
        panel.learn(Some(target));
        self.prompt = Prompt::Learn;
    }

    fn tell(&mut self, result: Result<()>, success: String) {
        self.notice = Some(
            result.map_or_else(|error| Notice::Warning(error.to_string()), |()| Notice::Status(success)),
        );
    }
}
