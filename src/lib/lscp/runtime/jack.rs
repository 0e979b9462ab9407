//! LSCP's JACK devices: a client each, with any number of ports.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use jack::{AsyncClient, AudioOut, Client, Control, MidiIn, Port, PortFlags, ProcessScope, Unowned};

use super::outputs::{Open, Wires};
use super::{MidiSender, Output};
use crate::devices::output::jack::{AUDIO, MIDI, connect, messages, ports};
use crate::live::link::Meters;
use crate::lscp::protocol::Side;
use crate::lscp::state::DeviceConfig;

enum Work {
    Sound(Output, Vec<Port<AudioOut>>),
    Listen(MidiSender, u32, Vec<Port<MidiIn>>),
}

struct Process(Work, Arc<Meters>);

impl jack::ProcessHandler for Process {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        match &mut self.0 {
            Work::Sound(output, ports) => {
                ports.iter_mut().for_each(|port| port.as_mut_slice(scope).fill(0.0));
                output.fill(scope.n_frames() as usize, |offset, channels, range| {
                    for (port, tick) in ports.iter_mut().zip(channels) {
                        port.as_mut_slice(scope)[offset..][..range.len()]
                            .copy_from_slice(&tick[range.clone()]);
                    }
                });
            }
            Work::Listen(inlet, device, ports) => {
                for (number, port) in (0..).zip(ports) {
                    messages(port, scope)
                        .for_each(|(_, message)| inlet.send(Some((*device, number)), message));
                }
            }
        }
        self.1.callbacks.fetch_add(1, Relaxed);
        Control::Continue
    }
}

struct JackDevice {
    client: AsyncClient<(), Process>,
    ports: Vec<Port<Unowned>>,
}

fn failed(cause: impl std::fmt::Display) -> String {
    format!("JACK failed, {cause}")
}

fn register<S: jack::PortSpec + Default>(
    client: &Client,
    device: &DeviceConfig,
) -> Result<Vec<Port<S>>, String> {
    device
        .ports
        .iter()
        .map(|port| client.register_port(port.text("NAME"), S::default()).map_err(failed))
        .collect()
}

pub(super) fn open(device: &mut DeviceConfig, wires: &mut Wires<'_>) -> Result<Box<dyn Open>, String> {
    let client = connect(device.settings.text("NAME")).map_err(failed)?;
    device.set_rate(client.sample_rate());
    let work = match device.side {
        Side::Audio => Work::Sound(wires.output(device.rate()), register(&client, device)?),
        Side::Midi => Work::Listen(wires.inlets.open(), wires.id, register(&client, device)?),
    };
    let ports = match &work {
        Work::Sound(_, ports) => ports.iter().map(Port::clone_unowned).collect(),
        Work::Listen(.., ports) => ports.iter().map(Port::clone_unowned).collect(),
    };
    let client = client.activate_async((), Process(work, wires.meters.clone())).map_err(failed)?;
    let mut opened = JackDevice { client, ports };
    opened.adjust(device)?;
    Ok(Box::new(opened))
}

impl Open for JackDevice {
    fn adjust(&mut self, device: &DeviceConfig) -> Result<bool, String> {
        if self.ports.len() != device.ports.len() {
            return Ok(false);
        }
        let client = self.client.as_client();
        for (port, wanted) in self.ports.iter_mut().zip(&device.ports) {
            if port.short_name().map_err(failed)? != wanted.text("NAME") {
                port.set_name(wanted.text("NAME")).map_err(failed)?;
            }
            let (own, present) = (port.name().map_err(failed)?, port.get_connections());
            let ends = |other: &String| {
                if device.side == Side::Audio {
                    [own.clone(), other.clone()]
                } else {
                    [other.clone(), own.clone()]
                }
            };
            for other in wanted.bindings().iter().filter(|other| !present.contains(other)) {
                let [from, to] = ends(other);
                client
                    .connect_ports_by_name(&from, &to)
                    .map_err(|_| failed(format!("it cannot connect to {other}")))?;
            }
            for [from, to] in present.iter().filter(|other| !wanted.bindings().contains(other)).map(ends) {
                client.disconnect_ports_by_name(&from, &to).map_err(failed)?;
            }
        }
        Ok(true)
    }

    fn bindings(&self, port: usize) -> Option<Vec<String>> {
        self.ports.get(port).map(Port::get_connections)
    }
}

/// The hardware's ports come first.
pub(super) fn choices(side: Side) -> Vec<String> {
    let (kind, direction) =
        if side == Side::Audio { (AUDIO, PortFlags::IS_INPUT) } else { (MIDI, PortFlags::IS_OUTPUT) };
    let Ok(client) = connect("windchest-probe") else { return Vec::new() };
    let mut names = ports(&client, kind, direction, None);
    let others: Vec<String> = ports(&client, kind, direction, Some("all"))
        .into_iter()
        .filter(|name| !names.contains(name))
        .collect();
    names.extend(others);
    names
}
