//! The devices are sound cards, JACK and MIDI ports.

pub(crate) mod input;
mod options;
pub(crate) mod output;

pub use options::Options;

/// Said by a Linux build without the `live` feature, of anything that needs it.
#[cfg(all(target_os = "linux", not(feature = "live")))]
pub(crate) const NOT_BUILT: &str = "this build has no sound cards or MIDI ports: it was made without the 'live' feature. \
                         Run scripts/install, or use --audio null";

/// Something that the player should know. While the console is open, it shows these itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Notice {
    /// All is well.
    Status(String),
    /// Playing goes on, but not quite as asked.
    Warning(String),
}
