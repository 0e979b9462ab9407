//! The devices of a station, each opened by its driver.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::{DeviceOutputs, Feed, Master, MidiQueues, Output};
use crate::Result;
use crate::devices::Options;
use crate::devices::output::{DEFAULT_BUFFER, null};
use crate::dsp::units::db_to_gain;
use crate::live::link::Meters;
use crate::lscp::protocol::Side;
use crate::lscp::runtime;
use crate::lscp::state::{DeviceConfig, Driver, Hardware};

/// An open device; dropping it closes it.
pub(super) trait Open: Send {
    /// Follows the description as far as it can while it runs. `false` asks to be opened anew.
    fn adjust(&mut self, _device: &DeviceConfig) -> Result<bool, String> {
        Ok(false)
    }

    fn bindings(&self, _port: usize) -> Option<Vec<String>> {
        None
    }
}

impl Open for null::NullClock {
    fn adjust(&mut self, _: &DeviceConfig) -> Result<bool, String> {
        Ok(true)
    }
}

/// A MIDI device without hardware.
impl Open for () {}

/// What a driver needs to open a device.
#[cfg_attr(
    all(target_os = "linux", not(feature = "live")),
    allow(dead_code, reason = "only real drivers ask")
)]
pub(super) struct Wires<'a> {
    pub id: u32,
    pub inlets: &'a MidiQueues,
    pub meters: Arc<Meters>,
    master: Master,
    feed: Option<Feed>,
}

impl Wires<'_> {
    /// Once the driver knows the rate.
    pub fn output(&mut self, rate: u32) -> Output {
        let (feed, output) = runtime::output(self.master, rate);
        self.feed = Some(feed);
        output
    }
}

struct Running {
    open: Box<dyn Open>,
    feed: Option<Feed>,
    meters: Arc<Meters>,
    /// The number of callbacks at the last look.
    callbacks: Option<u64>,
}

pub(super) struct Devices {
    running: BTreeMap<(Side, u32), Running>,
    inlets: MidiQueues,
    master: Master,
    is_null: bool,
}

impl Devices {
    /// With the driver to use where none is named.
    pub fn new(options: &Options, inlets: MidiQueues) -> Result<(Self, Driver)> {
        let name = options.audio.as_deref().map(str::to_lowercase);
        let driver = match name.as_deref() {
            Some("null") => Driver::Jack,
            _ => preferred(name.as_deref())?,
        };
        let master = Master { gain: db_to_gain(options.gain_db) as f32, limits: !options.no_limiter };
        Ok((
            Self { running: BTreeMap::new(), inlets, master, is_null: name.as_deref() == Some("null") },
            driver,
        ))
    }
}

#[cfg(all(target_os = "linux", not(feature = "live")))]
fn preferred(_: Option<&str>) -> Result<Driver> {
    Err(crate::Error::Device(crate::devices::NOT_BUILT.to_owned()))
}

#[cfg(any(feature = "live", not(target_os = "linux")))]
fn preferred(name: Option<&str>) -> Result<Driver> {
    match name {
        Some("jack") => Ok(Driver::Jack),
        #[cfg(target_os = "linux")]
        None if crate::devices::output::jack::is_running() => Ok(Driver::Jack),
        None | Some("alsa" | "coreaudio" | "wasapi") => Ok(Driver::Alsa),
        Some(other) => Err(crate::Error::usage(format!(
            "--audio: there is no '{other}'; the choices are alsa, jack, null"
        ))),
    }
}

fn open(is_null: bool, device: &mut DeviceConfig, wires: &mut Wires<'_>) -> Result<Box<dyn Open>, String> {
    match (device.side, device.driver) {
        (Side::Midi, _) if is_null => Ok(Box::new(())),
        (Side::Audio, _) if is_null => {
            let (output, meters) = (wires.output(device.rate()), wires.meters.clone());
            let fill = move |frames| {
                output.fill(frames, |_, _, _| {});
                meters.callbacks.fetch_add(1, Relaxed);
            };
            Ok(Box::new(null::NullClock::start(device.rate(), DEFAULT_BUFFER, wires.meters.clone(), fill)))
        }
        #[cfg(all(feature = "live", target_os = "linux"))]
        (_, Driver::Jack) => super::jack::open(device, wires),
        #[cfg(any(feature = "live", not(target_os = "linux")))]
        (_, Driver::Alsa) => super::alsa::open(device, wires),
        #[cfg(not(all(feature = "live", target_os = "linux")))]
        (_, driver) => Err(format!("this build has no {driver} driver")),
    }
}

impl Hardware for Devices {
    fn connect(&mut self, id: u32, device: &mut DeviceConfig) -> Result<(), String> {
        let key = (device.side, id);
        if let Some(running) = self.running.get_mut(&key).filter(|_| device.is_active())
            && running.open.adjust(device)?
        {
            return Ok(());
        }
        self.running.remove(&key);
        if device.is_active() {
            let mut wires =
                Wires { id, inlets: &self.inlets, meters: Arc::default(), master: self.master, feed: None };
            let open = open(self.is_null, device, &mut wires)?;
            self.running
                .insert(key, Running { open, feed: wires.feed, meters: wires.meters, callbacks: None });
        }
        Ok(())
    }

    fn disconnect(&mut self, side: Side, id: u32) {
        self.running.remove(&(side, id));
    }

    #[cfg(any(feature = "live", not(target_os = "linux")))]
    fn choices(&self, side: Side, driver: Driver) -> Vec<String> {
        match driver {
            Driver::Alsa if !self.is_null => super::alsa::choices(side),
            #[cfg(target_os = "linux")]
            Driver::Jack if !self.is_null => super::jack::choices(side),
            _ => Vec::new(),
        }
    }

    fn bindings(&self, side: Side, id: u32, port: usize) -> Option<Vec<String>> {
        self.running.get(&(side, id))?.open.bindings(port)
    }
}

impl DeviceOutputs for Devices {
    fn feed(&mut self, device: u32) -> Option<&mut Feed> {
        self.running.get_mut(&(Side::Audio, device))?.feed.as_mut()
    }

    fn troubles(&mut self) -> Vec<String> {
        let has_stopped = |_: &(Side, u32), running: &mut Running| {
            let now =
                Some(running.meters.callbacks.load(Relaxed)).filter(|&count| count > 0 && !self.is_null);
            running.meters.failure.get().is_some()
                || now.is_some() && std::mem::replace(&mut running.callbacks, now) == now
        };
        let tell = |((side, id), running): ((Side, u32), Running)| {
            let cause =
                running.meters.failure.get().map_or("its callbacks have ended", String::as_str).to_owned();
            // Closing a device that has gone can wait for ever.
            std::thread::spawn(move || drop(running));
            format!("{side} device {id} has stopped ({cause}); setting its ACTIVE to true opens it again")
        };
        self.running.extract_if(.., has_stopped).map(tell).collect()
    }
}
