//! Each JACK device is a client of its own, whose ports can be renamed and connected while it runs.

use std::sync::Arc;

use jack::Port;

use super::{DeviceSpec, OpenDevice, PortSpec};
use crate::devices::jack::{Peer, RunningClient, connect, ports, probe};
use crate::devices::{Callback, Meters, MidiInput, MidiPort, MidiSender};
use crate::midi::Message;

/// The message has no colon, because liblscp cuts an error at the first one.
fn failed(cause: impl std::fmt::Display) -> String {
    format!("JACK failed, {cause}")
}

fn port_names<'a>(spec: &DeviceSpec<'a>) -> Vec<&'a str> {
    spec.ports.iter().map(|port| port.name).collect()
}

pub(super) fn open_output(
    spec: &DeviceSpec<'_>,
    meters: Arc<Meters>,
    callback: impl FnOnce(u32) -> Box<dyn Callback>,
) -> Result<Box<dyn OpenDevice>, String> {
    let client = connect(spec.client_name).map_err(failed)?;
    let callback = callback(client.sample_rate());
    let running = RunningClient::start(client, &port_names(spec), &[], callback, meters).map_err(failed)?;
    JackDevice { running, is_output: true }.connected(spec)
}

pub(super) fn open_input(
    spec: &DeviceSpec<'_>,
    meters: Arc<Meters>,
    sender: &MidiSender,
    device: u32,
) -> Result<Box<dyn OpenDevice>, String> {
    let client = connect(spec.client_name).map_err(failed)?;
    let callback = Box::new(Forwarder { sender: sender.clone(), device, next_period: 0 });
    let running = RunningClient::start(client, &[], &port_names(spec), callback, meters).map_err(failed)?;
    JackDevice { running, is_output: false }.connected(spec)
}

/// This callback makes no sound. It sends each message on to the audio devices, with the frame at which it is due.
struct Forwarder {
    sender: MidiSender,
    device: u32,
    /// The server may run an audio device before or after this client. A message is therefore due at its own frame
    /// of the next period, which begins at this count, and its timing does not depend on that order.
    next_period: u32,
}

impl Callback for Forwarder {
    fn start_period(&mut self, server_frame: u32, frames: usize) {
        self.next_period = server_frame.wrapping_add(frames as u32);
    }

    fn midi(&mut self, port: usize, frame: usize, message: Message) {
        self.sender.send_now(MidiInput {
            port: Some(MidiPort { device: self.device, port: port as u32 }),
            server_frame: Some(self.next_period.wrapping_add(frame as u32)),
            message,
        });
    }

    fn fill(&mut self, _: &mut [&mut [f32]]) {}
}

struct JackDevice {
    running: RunningClient,
    is_output: bool,
}

impl JackDevice {
    fn connected(mut self, spec: &DeviceSpec<'_>) -> Result<Box<dyn OpenDevice>, String> {
        self.adjust(&spec.ports)?;
        Ok(Box::new(self))
    }
}

impl OpenDevice for JackDevice {
    fn adjust(&mut self, wanted: &[PortSpec<'_>]) -> Result<bool, String> {
        if self.running.ports.len() != wanted.len() {
            return Ok(false);
        }
        for (port, wanted) in self.running.ports.iter_mut().zip(wanted) {
            if port.short_name().map_err(failed)? != wanted.name {
                port.set_name(wanted.name).map_err(failed)?;
            }
        }
        let client = self.running.client();
        for (port, wanted) in self.running.ports.iter().zip(wanted) {
            let own = port.name().map_err(failed)?;
            let present = port.get_connections();
            let ends = |other: &String| {
                if self.is_output { [own.clone(), other.clone()] } else { [other.clone(), own.clone()] }
            };
            for other in wanted.connections.iter().filter(|other| !present.contains(other)) {
                let [from, to] = ends(other);
                client
                    .connect_ports_by_name(&from, &to)
                    .map_err(|_| failed(format!("it cannot connect to {other}")))?;
            }
            for [from, to] in present.iter().filter(|other| !wanted.connections.contains(other)).map(ends) {
                client.disconnect_ports_by_name(&from, &to).map_err(failed)?;
            }
        }
        Ok(true)
    }

    fn connections(&self, port: usize) -> Option<Vec<String>> {
        self.running.ports.get(port).map(Port::get_connections)
    }
}

/// Lists the ports that ours can be connected to, with the hardware's first.
pub(super) fn choices(is_output: bool) -> Vec<String> {
    let peer = if is_output { Peer::Speaker } else { Peer::Keyboard };
    let Ok(client) = probe() else { return Vec::new() };
    let hardware = ports(&client, peer, None);
    let mut others = ports(&client, peer, Some("all"));
    others.retain(|name| !hardware.contains(name));
    [hardware, others].concat()
}
