//! This module opens the one device that `play` sounds through.

#[cfg(any(feature = "live", not(target_os = "linux")))]
pub(super) mod card;
#[cfg(all(feature = "live", target_os = "linux"))]
mod jack;
pub(super) mod null;

use std::sync::Arc;
use std::time::Duration;

use super::{Callback, Listing, Meters, Notice, Options};
use crate::Result;
use crate::formats::setbfree::NamedPorts;

/// An audio device is open, so its rate is known and instruments can be loaded for it, but it does not yet play.
pub(crate) trait AudioDevice {
    fn rate(&self) -> u32;

    /// Returns whether the device brings the MIDI input of this name itself. `None` asks about the default input.
    fn carries_midi(&self, _name: Option<&str>) -> bool {
        false
    }

    /// Takes the ports that an instrument's files name, where the options name none. Returns whether it is a device
    /// with such ports.
    fn adopt(&mut self, _ports: &NamedPorts, _notices: &mut Vec<Notice>) -> bool {
        false
    }

    fn start(
        self: Box<Self>,
        callback: Box<dyn Callback>,
        meters: Arc<Meters>,
    ) -> Result<Box<dyn AudioStream>>;
}

/// An audio stream plays until it is dropped.
pub(crate) trait AudioStream {
    fn description(&self) -> &str;

    /// Returns how long it takes until the sound that was made last has been heard.
    fn latency(&self) -> Duration;

    /// Mends the stream's connections. It is called many times a second.
    fn poll(&mut self, _notices: &mut Vec<Notice>) {}
}

/// Returns the time of three periods: the one that is being made, and the two that a driver usually holds.
#[cfg(any(feature = "live", not(target_os = "linux")))]
fn latency(period_frames: u32, rate: u32) -> Duration {
    Duration::from_secs_f64(3.0 * f64::from(period_frames) / f64::from(rate))
}

/// Opens the device that `--audio` names. Without that option, it is JACK if a server runs, else the system's own.
pub(crate) fn open(options: &Options) -> Result<Box<dyn AudioDevice>> {
    if options.is_null() {
        let rate = options.rate.unwrap_or(crate::dsp::DEFAULT_RATE);
        let buffer = options.buffer.unwrap_or(super::DEFAULT_BUFFER);
        return Ok(Box::new(null::NullDevice { rate, buffer, channels: options.channels() }));
    }
    #[cfg(any(feature = "live", not(target_os = "linux")))]
    {
        let name = options.audio.as_deref().map(str::to_lowercase);
        #[cfg(target_os = "linux")]
        match (name.as_deref(), &options.device) {
            (Some("jack"), _) => return jack::open(options),
            (None, None) if super::jack::probe().is_ok() => return jack::open(options),
            _ => {}
        }
        Ok(Box::new(card::Card::open(name.as_deref(), options, options.channels())?))
    }
    #[cfg(all(target_os = "linux", not(feature = "live")))]
    Err(crate::Error::Device(super::NOT_BUILT.to_owned()))
}

/// Lists the sound devices of every system that this build has.
pub(crate) fn list() -> Vec<Listing> {
    let mut sections = vec![("--audio null".to_owned(), Err("keeps time without a device".to_owned()))];
    #[cfg(any(feature = "live", not(target_os = "linux")))]
    sections.extend(card::list());
    #[cfg(all(feature = "live", target_os = "linux"))]
    sections.extend(jack::list());
    #[cfg(all(target_os = "linux", not(feature = "live")))]
    sections.push(("Others".to_owned(), Err(super::NOT_BUILT.to_owned())));
    sections
}
