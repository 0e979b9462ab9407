//! This file opens the devices that LSCP commands describe, and gives each audio device its callback.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};

use super::{ControlLink, DeviceGraph, DeviceOutputs, PatchSender};
use crate::devices::multiport::{self, Backend, DeviceSpec, OpenDevice, PortSpec};
use crate::devices::{Meters, MidiSender, Options};
use crate::engine::realtime::{CallbackLinks, RealtimeCallback};
use crate::engine::recorder::{Recorder, SharedTap};
use crate::lscp::protocol::Side;
use crate::lscp::state::{DeviceConfig, Driver, Hardware};

/// The server's main thread drains the recorder, and whichever thread opens a device taps it.
pub(super) type SharedRecorder = Arc<Mutex<Option<Recorder>>>;

struct RunningDevice {
    device: Box<dyn OpenDevice>,
    /// Only an audio device has a graph to send patches to.
    patch_sender: Option<PatchSender>,
    is_recorded: bool,
    meters: Arc<Meters>,
    /// This was the count of callbacks at the last look. If it has not moved since, the device has stopped.
    callbacks: Option<u64>,
}

/// These are the real devices of a server, by their side and number.
pub(super) struct ServerHardware {
    running: BTreeMap<(Side, u32), RunningDevice>,
    options: Options,
    midi: MidiSender,
    link: Arc<ControlLink>,
    recorder: SharedRecorder,
    troubles: Vec<String>,
}

fn port_specs(device: &DeviceConfig) -> Vec<PortSpec<'_>> {
    device
        .ports
        .iter()
        .map(|port| PortSpec { name: port.text("NAME"), connections: port.bindings() })
        .collect()
}

impl ServerHardware {
    pub fn new(
        options: &Options,
        midi: MidiSender,
        link: Arc<ControlLink>,
        recorder: SharedRecorder,
    ) -> Self {
        Self {
            running: BTreeMap::new(),
            options: options.clone(),
            midi,
            link,
            recorder,
            troubles: Vec::new(),
        }
    }

    /// Under `--audio null`, devices keep the driver that they name but touch no hardware.
    fn backend(&self, driver: Driver) -> Backend {
        match driver {
            _ if self.options.is_null() => Backend::Null,
            Driver::Alsa => Backend::Alsa,
            Driver::Jack => Backend::Jack,
        }
    }

    /// Returns the recording's tap for an audio device that is opening, unless another device is being recorded.
    fn tap_for(&mut self, id: u32, rate: u32) -> Option<SharedTap> {
        let mut recorder = self.recorder.lock().unwrap_or_else(PoisonError::into_inner);
        let recorder = recorder.as_mut()?;
        let tap = match self.running.iter().find(|(_, running)| running.is_recorded) {
            Some(((_, other), _)) => Err(format!("only device {other} is")),
            None => recorder.tap(rate).map_err(|error| error.to_string()),
        };
        tap.map_err(|cause| self.troubles.push(format!("audio output device {id} is not recorded ({cause})")))
            .ok()
    }

    fn open(&mut self, id: u32, config: &mut DeviceConfig) -> Result<RunningDevice, String> {
        let spec = DeviceSpec {
            backend: self.backend(config.driver),
            client_name: config.settings.text("NAME"),
            card: config.settings.text("CARD"),
            rate: config.rate(),
            buffer_frames: config.settings.whole("FRAGMENTS") * config.settings.whole("FRAGMENTSIZE"),
            ports: port_specs(config),
        };
        let meters = Arc::new(Meters::default());
        let mut patch_sender = None;
        let mut is_recorded = false;
        let mut real_rate = spec.rate;
        let device = match config.side {
            Side::Midi => multiport::open_input(&spec, meters.clone(), &self.midi, id)?,
            Side::Audio => multiport::open_output(&spec, meters.clone(), |rate| {
                let (graph, sender) = DeviceGraph::new(self.link.clone(), rate);
                let links = CallbackLinks {
                    midi: self.midi.connect(),
                    meters: meters.clone(),
                    tap: self.tap_for(id, rate),
                };
                patch_sender = Some(sender);
                is_recorded = links.tap.is_some();
                real_rate = rate;
                Box::new(RealtimeCallback::new(graph, links, &self.options, rate, spec.ports.len()))
            })?,
        };
        config.set_rate(real_rate);
        Ok(RunningDevice { device, patch_sender, is_recorded, meters, callbacks: None })
    }
}

impl Hardware for ServerHardware {
    fn connect(&mut self, id: u32, config: &mut DeviceConfig) -> Result<(), String> {
        let key = (config.side, id);
        if let Some(running) = self.running.get_mut(&key).filter(|_| config.is_active())
            && running.device.adjust(&port_specs(config))?
        {
            return Ok(());
        }
        self.running.remove(&key);
        if config.is_active() {
            let running = self.open(id, config)?;
            self.running.insert(key, running);
        }
        Ok(())
    }

    fn disconnect(&mut self, side: Side, id: u32) {
        self.running.remove(&(side, id));
    }

    fn choices(&self, side: Side, driver: Driver) -> Vec<String> {
        self.backend(driver).choices(side == Side::Audio)
    }

    fn bindings(&self, side: Side, id: u32, port: usize) -> Option<Vec<String>> {
        self.running.get(&(side, id))?.device.connections(port)
    }
}

impl DeviceOutputs for ServerHardware {
    fn patch_sender(&mut self, device: u32) -> Option<&mut PatchSender> {
        self.running.get_mut(&(Side::Audio, device))?.patch_sender.as_mut()
    }

    fn troubles(&mut self) -> Vec<String> {
        // A null device cannot go away, and a MIDI port of ALSA has no callbacks to count.
        let has_stopped = |_: &(Side, u32), running: &mut RunningDevice| {
            let now = Some(running.meters.callbacks.load(Relaxed))
                .filter(|&count| count > 0 && !self.options.is_null());
            running.meters.failure.get().is_some()
                || now.is_some() && std::mem::replace(&mut running.callbacks, now) == now
        };
        let tell = |((side, id), running): ((Side, u32), RunningDevice)| {
            let cause =
                running.meters.failure.get().map_or("its callbacks have ended", String::as_str).to_owned();
            // Closing a device that has gone can wait for ever.
            // Without a thread to close it on, it is left open.
            let running = std::mem::ManuallyDrop::new(running);
            let _ = crate::dsp::threads::spawn(move || drop(std::mem::ManuallyDrop::into_inner(running)));
            format!("{side} device {id} has stopped ({cause}); setting its ACTIVE to true opens it again")
        };
        self.troubles.drain(..).chain(self.running.extract_if(.., has_stopped).map(tell)).collect()
    }
}
