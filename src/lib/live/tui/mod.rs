//! This module is the console in the terminal. It knows only a [`Panel`], and so has no code for any one instrument.

mod manual;
mod state;
mod view;

use std::io::{self, stdout};
use std::path::Path;
use std::time::{Duration, Instant};

use ratatui::DefaultTerminal;
use ratatui::crossterm::event::{
    self, Event, KeyboardEnhancementFlags, PopKeyboardEnhancementFlags, PushKeyboardEnhancementFlags,
};
use ratatui::crossterm::execute;

use super::panel::Panel;
use super::presets::UserPresets;
use crate::devices::Notice;
use crate::devices::{Meters, MidiSender};
use crate::{Error, Result};
use state::{Parts, UiState};

pub(super) enum Request {
    Quit,
    Instrument(String),
    /// This asks to save the patch of the instrument that has this knob.
    SavePatch {
        knob: usize,
        name: String,
    },
}

pub(super) struct Status<'a> {
    pub device: &'a str,
    pub piece: Option<&'a str>,
    pub seconds: u64,
    pub is_recording: bool,
    pub meters: &'a Meters,
}

/// The console restores the terminal when it is dropped, and ratatui does so on a panic.
pub(super) struct Tui {
    terminal: DefaultTerminal,
    ui: UiState,
}

fn failed(cause: io::Error) -> Error {
    Error::io(Path::new("the terminal"), "be used")(cause)
}

impl Tui {
    pub fn open() -> Result<Self> {
        let terminal = ratatui::try_init().map_err(failed)?;
        // Terminals that know this report when a key rises; the others ignore it.
        let releases = KeyboardEnhancementFlags::DISAMBIGUATE_ESCAPE_CODES
            | KeyboardEnhancementFlags::REPORT_EVENT_TYPES;
        let _ = execute!(stdout(), PushKeyboardEnhancementFlags(releases));
        Ok(Self { terminal, ui: UiState::default() })
    }

    pub fn show(&mut self, notice: Notice) {
        self.ui.notice = Some(notice);
    }

    /// Draws once, and then takes keys for `duration`.
    pub fn step(
        &mut self,
        duration: Duration,
        panel: &Panel,
        presets: &mut UserPresets,
        sender: &MidiSender,
        status: &Status<'_>,
    ) -> Result<Option<Request>> {
        let until = Instant::now() + duration;
        self.ui.follow(panel, sender, status.meters);
        self.terminal
            .draw(|frame| view::draw(frame, &mut self.ui, panel, presets, status))
            .map_err(failed)?;
        while Instant::now() < until
            && event::poll(until.saturating_duration_since(Instant::now())).map_err(failed)?
        {
            if let Event::Key(key) = event::read().map_err(failed)?
                && let Some(request) = self.ui.key(key, &mut Parts { panel, presets, sender })
            {
                return Ok(Some(request));
            }
        }
        Ok(None)
    }
}

impl Drop for Tui {
    fn drop(&mut self) {
        let _ = execute!(stdout(), PopKeyboardEnhancementFlags);
        let _ = ratatui::try_restore();
    }
}
