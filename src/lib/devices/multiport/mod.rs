//! These devices are described port by port, as LSCP clients do. Each is an audio output or a MIDI input with any
//! number of named ports, and several can be open at once.

#[cfg(any(feature = "live", not(target_os = "linux")))]
mod alsa;
#[cfg(all(feature = "live", target_os = "linux"))]
mod jack;

use std::sync::Arc;

use super::output::null::NullDevice;
use super::{Callback, DEFAULT_BUFFER, Meters, MidiSender, Options};

/// A backend is the sound system that opens a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Backend {
    Null,
    Jack,
    /// This is ALSA on Linux, and the system's own elsewhere.
    Alsa,
}

impl Backend {
    /// Returns the backend that `--audio` names. Without that option, it is JACK if a server runs.
    pub fn preferred(options: &Options) -> crate::Result<Self> {
        if options.is_null() {
            return Ok(Self::Null);
        }
        #[cfg(all(target_os = "linux", not(feature = "live")))]
        return Err(crate::Error::Device(super::NOT_BUILT.to_owned()));
        #[cfg(any(feature = "live", not(target_os = "linux")))]
        match options.audio.as_deref().map(str::to_lowercase).as_deref() {
            Some("jack") => Ok(Self::Jack),
            #[cfg(all(feature = "live", target_os = "linux"))]
            None if super::jack::probe().is_ok() => Ok(Self::Jack),
            None | Some("alsa" | "coreaudio" | "wasapi") => Ok(Self::Alsa),
            Some(other) => Err(crate::Error::usage(format!(
                "--audio: there is no '{other}'; the choices are alsa, jack, null"
            ))),
        }
    }

    /// Lists the cards, or the other programs' ports, that an output or else an input can be connected to.
    #[cfg_attr(
        all(target_os = "linux", not(feature = "live")),
        allow(unused_variables, reason = "only real backends ask")
    )]
    pub fn choices(self, is_output: bool) -> Vec<String> {
        match self {
            #[cfg(all(feature = "live", target_os = "linux"))]
            Self::Jack => jack::choices(is_output),
            #[cfg(any(feature = "live", not(target_os = "linux")))]
            Self::Alsa => alsa::choices(is_output),
            _ => Vec::new(),
        }
    }

    #[cfg(not(all(feature = "live", target_os = "linux")))]
    fn missing(self) -> String {
        format!("this build has no {} driver", if self == Self::Jack { "JACK" } else { "ALSA" })
    }
}

#[cfg_attr(
    all(target_os = "linux", not(feature = "live")),
    allow(dead_code, reason = "only real backends ask")
)]
pub(crate) struct PortSpec<'a> {
    pub name: &'a str,
    /// The port is to be connected to these ports of other programs, and to no others.
    pub connections: &'a [String],
}

/// This describes a device that is to be opened. Each backend reads the fields that apply to it.
#[cfg_attr(
    all(target_os = "linux", not(feature = "live")),
    allow(dead_code, reason = "only real backends ask")
)]
pub(crate) struct DeviceSpec<'a> {
    pub backend: Backend,
    pub client_name: &'a str,
    /// A card is given by its numbers, as in `0,0`, or by its ALSA name.
    pub card: &'a str,
    /// JACK ignores the rate, because its server sets it.
    pub rate: u32,
    /// A card's whole buffer has this many frames.
    pub buffer_frames: u32,
    pub ports: Vec<PortSpec<'a>>,
}

/// An open device runs until it is dropped.
pub(crate) trait OpenDevice: Send {
    /// Changes the ports while the device runs. Returns `false` if the device must be opened anew for that.
    fn adjust(&mut self, _ports: &[PortSpec<'_>]) -> Result<bool, String> {
        Ok(false)
    }

    /// Returns what a port is connected to by now, if other programs can change that.
    fn connections(&self, _port: usize) -> Option<Vec<String>> {
        None
    }
}

/// This is a stream whose ports have neither names nor connections, so only their number matters.
struct FixedPorts<S> {
    _stream: S,
    count: usize,
}

impl<S: Send> OpenDevice for FixedPorts<S> {
    fn adjust(&mut self, ports: &[PortSpec<'_>]) -> Result<bool, String> {
        Ok(ports.len() == self.count)
    }
}

/// Opens an audio output. `callback` is given the rate at which the device will really run.
pub(crate) fn open_output(
    spec: &DeviceSpec<'_>,
    meters: Arc<Meters>,
    callback: impl FnOnce(u32) -> Box<dyn Callback>,
) -> Result<Box<dyn OpenDevice>, String> {
    let count = spec.ports.len();
    match spec.backend {
        Backend::Null => {
            let device = NullDevice { rate: spec.rate, buffer: DEFAULT_BUFFER, channels: count };
            Ok(Box::new(FixedPorts {
                _stream: device.play(callback(spec.rate), meters).map_err(|error| error.to_string())?,
                count,
            }))
        }
        #[cfg(all(feature = "live", target_os = "linux"))]
        Backend::Jack => jack::open_output(spec, meters, callback),
        #[cfg(any(feature = "live", not(target_os = "linux")))]
        Backend::Alsa => alsa::open_output(spec, meters, callback(spec.rate)),
        #[cfg(not(all(feature = "live", target_os = "linux")))]
        other => Err(other.missing()),
    }
}

/// Opens a MIDI input. Its messages go to `sender`, marked with the number `device` and with their port.
#[cfg_attr(
    not(all(feature = "live", target_os = "linux")),
    allow(unused_variables, reason = "only real backends ask")
)]
pub(crate) fn open_input(
    spec: &DeviceSpec<'_>,
    meters: Arc<Meters>,
    sender: &MidiSender,
    device: u32,
) -> Result<Box<dyn OpenDevice>, String> {
    match spec.backend {
        Backend::Null => Ok(Box::new(FixedPorts { _stream: (), count: spec.ports.len() })),
        #[cfg(all(feature = "live", target_os = "linux"))]
        Backend::Jack => jack::open_input(spec, meters, sender, device),
        #[cfg(any(feature = "live", not(target_os = "linux")))]
        Backend::Alsa => alsa::open_input(spec, sender, device),
        #[cfg(not(all(feature = "live", target_os = "linux")))]
        other => Err(other.missing()),
    }
}
