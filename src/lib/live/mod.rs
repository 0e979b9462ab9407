//! This module plays in real time, with a sound device, MIDI inputs, a console in the terminal, and recordings.

// The audio callback talks to the other threads only through lock-free queues and atomics. Everything that may wait,
// such as loading, drawing and writing files, belongs to the `session`.
mod bench;
mod callback;
mod graph;
mod panel;
mod patch;
mod presets;

mod session;
#[cfg(test)]
mod tests;
mod tui;

pub use crate::devices::{Notice, Options};
use crate::devices::{input, output};
use crate::instruments::InstrumentOptions;
use crate::{Error, Result};
pub use bench::{CallbackTimes, bench};

/// Plays until the pieces end, the player quits, or [`interrupt`](crate::interrupt()) is called, which is no error here.
///
/// Recordings are completed however it ends.
pub fn play(instruments: &[InstrumentOptions], options: &Options, tell: impl Fn(Notice)) -> Result<()> {
    options.validate()?;
    match session::run(instruments, options, &tell) {
        Err(Error::Interrupted) => Ok(()),
        other => other,
    }
}

/// Lists the sound devices and MIDI ports at hand, as text.
pub fn list() -> String {
    let section = |(heading, names): (String, Result<Vec<String>, String>)| match names {
        Ok(names) if names.is_empty() => format!("{heading}: none\n"),
        Ok(names) => format!("{heading}:\n  {}\n", names.join("\n  ")),
        Err(why) => format!("{heading}: {why}\n"),
    };
    output::list().into_iter().chain(input::list()).map(section).collect()
}
