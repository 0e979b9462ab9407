//! The console in the terminal. It knows only a [`Panel`], and so has no code for any one instrument.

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

use super::link::{Meters, Sender};
use super::panel::Panel;
use super::presets::Memory;
use crate::devices::Notice;
use crate::{Error, Result};
use state::{Desk, Parts};

pub(super) enum Request {
    Quit,
    Instrument(String),
}

pub(super) struct Status<'a> {
    pub device: &'a str,
    pub piece: Option<&'a str>,
    pub seconds: u64,
    pub is_recording: bool,
    pub meters: &'a Meters,
}

/// Restores the terminal when dropped; ratatui does so on a panic.
pub(super) struct Console {
    terminal: DefaultTerminal,
    desk: Desk,
}

fn failed(cause: io::Error) -> Error {
    Error::io(Path::new("the terminal"), "be used")(cause)
}

impl Console {
    pub fn open() -> Result<Self> {
        let terminal = ratatui::try_init().map_err(failed)?;
        // Terminals that know this report when a key rises; the others ignore it.
        let releases = KeyboardEnhancementFlags::DISAMBIGUATE_ESCAPE_CODES
            | KeyboardEnhancementFlags::REPORT_EVENT_TYPES;
        let _ = execute!(stdout(), PushKeyboardEnhancementFlags(releases));
        Ok(Self { terminal, desk: Desk::default() })
    }

    pub fn show(&mut self, notice: Notice) {
        self.desk.notice = Some(notice);
    }

    /// Draws once, and then takes keys for `duration`.
    pub fn step(
        &mut self,
        duration: Duration,
        panel: &Panel,
        memory: &mut Memory,
        sender: &Sender,
        status: &Status<'_>,
    ) -> Result<Option<Request>> {
        let until = Instant::now() + duration;
        self.desk.follow(panel, sender, status.meters);
        self.terminal
            .draw(|frame| view::draw(frame, &mut self.desk, panel, memory, status))
            .map_err(failed)?;
        while Instant::now() < until
            && event::poll(until.saturating_duration_since(Instant::now())).map_err(failed)?
        {
            if let Event::Key(key) = event::read().map_err(failed)?
                && let Some(request) = self.desk.key(key, &mut Parts { panel, memory, sender })
            {
                return Ok(Some(request));
            }
        }
        Ok(None)
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        let _ = execute!(stdout(), PopKeyboardEnhancementFlags);
        let _ = ratatui::try_restore();
    }
}
