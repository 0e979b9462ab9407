//! The devices are sound cards, JACK and MIDI ports. They know no instrument: each drives a [`Callback`], and hands
//! MIDI to a [`MidiSender`].
//!
//! `play` opens one stereo device through [`output`], and its keyboards through [`input`]. An LSCP client describes
//! its devices port by port, and those open through [`multiport`].

mod callback;
pub(crate) mod input;
#[cfg(all(feature = "live", target_os = "linux"))]
mod jack;
mod meters;
pub(crate) mod multiport;
mod options;
pub(crate) mod output;
mod sender;

pub(crate) use callback::{Callback, MAX_DEVICE_CHANNELS};
pub(crate) use meters::Meters;
pub use options::Options;
pub(crate) use sender::{MidiInput, MidiPort, MidiReceiver, MidiSender};

/// A period has this many frames unless the user or the device says otherwise.
const DEFAULT_BUFFER: u32 = 256;

/// A Linux build without the `live` feature says this of anything that needs the feature.
#[cfg(all(target_os = "linux", not(feature = "live")))]
const NOT_BUILT: &str = "this build has no sound cards or MIDI ports: it was made without the 'live' feature. \
                         Run scripts/install, or use --audio null";

/// A notice is something that the player should know. While the console is open, it shows the notices itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Notice {
    /// All is well.
    Status(String),
    /// Playing goes on, but not quite as asked.
    Warning(String),
    /// An instrument is being loaded. It is ready when `done` reaches `total`.
    #[non_exhaustive]
    Loading {
        /// This many pipes or samples are loaded.
        done: usize,
        /// This many are needed.
        total: usize,
    },
}

/// A listing is a heading for `play --list`, with its names or with the reason why there are none.
pub(crate) type Listing = (String, Result<Vec<String>, String>);
