//! Where the sound goes.

#[cfg(any(feature = "live", not(target_os = "linux")))]
pub(crate) mod card;
#[cfg(all(feature = "live", target_os = "linux"))]
pub(crate) mod jack;
pub(crate) mod null;

use std::sync::Arc;
use std::time::Duration;

use super::{Notice, Options};
use crate::Result;
use crate::live::engine::Engine;
use crate::live::link::Meters;

pub(crate) const DEFAULT_RATE: u32 = 48_000;
pub(crate) const DEFAULT_BUFFER: u32 = 256;

/// Open, so that its rate is known, but not yet playing.
pub(crate) trait AudioDevice {
    fn rate(&self) -> u32;

    /// Whether it brings the MIDI input of this name itself; `None` asks about the default input.
    fn carries_midi(&self, _name: Option<&str>) -> bool {
        false
    }

    fn start(self: Box<Self>, engine: Engine, meters: Arc<Meters>) -> Result<Box<dyn AudioStream>>;
}

/// Plays until it is dropped.
pub(crate) trait AudioStream {
    fn description(&self) -> &str;

    /// How long until what was made last has been heard.
    fn latency(&self) -> Duration;

    /// Called often, to mend connections.
    fn poll(&mut self, _notices: &mut Vec<Notice>) {}
}

/// Without `--audio`: JACK if a server runs, else the system's own.
pub(crate) fn open(options: &Options) -> Result<Box<dyn AudioDevice>> {
    let name = options.audio.as_deref().map(str::to_lowercase);
    if name.as_deref() == Some("null") {
        return Ok(Box::new(null::Null::new(options)));
    }
    #[cfg(all(feature = "live", target_os = "linux"))]
    match (name.as_deref(), &options.device) {
        (Some("jack"), _) => return jack::open(options),
        (None, None) if jack::is_running() => return jack::open(options),
        _ => {}
    }
    #[cfg(any(feature = "live", not(target_os = "linux")))]
    return Ok(Box::new(card::Card::open(name.as_deref(), options, 2)?));
    #[cfg(all(target_os = "linux", not(feature = "live")))]
    Err(crate::Error::Device(super::NOT_BUILT.to_owned()))
}

/// Headings, each with its names or with why there are none.
pub(crate) fn list() -> Vec<(String, Result<Vec<String>, String>)> {
    let mut sections = vec![("--audio null".to_owned(), Err("keeps time without a device".to_owned()))];
    #[cfg(any(feature = "live", not(target_os = "linux")))]
    sections.extend(card::list());
    #[cfg(all(feature = "live", target_os = "linux"))]
    sections.extend(jack::list());
    #[cfg(all(target_os = "linux", not(feature = "live")))]
    sections.push(("Others".to_owned(), Err(super::NOT_BUILT.to_owned())));
    sections
}
