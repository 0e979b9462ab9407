//! An ALSA output is a sound card, opened through cpal, and an ALSA input is a set of MIDI ports, opened through
//! midir. Elsewhere than on Linux, these are the system's own.

use std::sync::Arc;

use midir::MidiInputConnection;

use super::{DeviceSpec, FixedPorts, OpenDevice};
use crate::devices::input::ports;
use crate::devices::output::card::{self, Card};
use crate::devices::{Callback, Meters, MidiInput, MidiPort, MidiSender, Options};

impl OpenDevice for Vec<MidiInputConnection<()>> {}

pub(super) fn open_output(
    spec: &DeviceSpec<'_>,
    meters: Arc<Meters>,
    callback: Box<dyn Callback>,
) -> Result<Box<dyn OpenDevice>, String> {
    let is_numeric = spec.card.bytes().all(|byte| byte.is_ascii_digit() || byte == b',');
    let device = match spec.card.split_once(',').filter(|_| is_numeric) {
        Some((card, number)) => format!("plughw:CARD={card},DEV={number}"),
        None => spec.card.to_owned(),
    };
    // cpal always asks for two periods, so a period is half of the whole buffer.
    let buffer = Some(spec.buffer_frames / 2);
    let options = Options { device: Some(device), rate: Some(spec.rate), buffer, ..Options::default() };
    let count = spec.ports.len();
    let stream = Card::open(None, &options, count).and_then(|card| card.play(callback, meters));
    // liblscp cuts an error at its first colon.
    let stream = stream.map_err(|error| error.to_string().replace(": ", ", "))?;
    Ok(Box::new(FixedPorts { _stream: stream, count }))
}

pub(super) fn open_input(
    spec: &DeviceSpec<'_>,
    sender: &MidiSender,
    device: u32,
) -> Result<Box<dyn OpenDevice>, String> {
    let mut connections = Vec::new();
    for (number, port) in (0..).zip(&spec.ports) {
        let forward = || {
            let sender = sender.clone();
            let port = Some(MidiPort { device, port: number });
            ports::forward(move |message| sender.send(MidiInput { port, ..message.into() }))
        };
        if cfg!(unix) {
            connections.push(ports::open_virtual(spec.client_name, port.name, forward())?);
        }
        for address in port.connections {
            let client = ports::client(spec.client_name)?;
            let source =
                client.find_port_by_id(address).ok_or_else(|| format!("there is no MIDI port {address}"))?;
            connections
                .push(client.connect(&source, port.name, forward(), ()).map_err(|error| error.to_string())?);
        }
    }
    Ok(Box::new(connections))
}

pub(super) fn choices(is_output: bool) -> Vec<String> {
    if is_output {
        return card::ids();
    }
    ports::client("windchest")
        .map_or(Vec::new(), |client| client.ports().iter().map(|port| port.id()).collect())
}
