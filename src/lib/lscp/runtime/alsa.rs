//! LSCP's ALSA devices: a sound card through cpal, and MIDI ports through midir. Elsewhere than on Linux they
//! are the system's own.

use std::sync::atomic::Ordering::Relaxed;

use midir::MidiInputConnection;

use super::outputs::{Open, Wires};
use crate::devices::Options;
use crate::devices::input::ports;
use crate::devices::output::card::{self, Card};
use crate::lscp::protocol::Side;
use crate::lscp::state::DeviceConfig;

impl Open for card::Playing {
    fn adjust(&mut self, device: &DeviceConfig) -> Result<bool, String> {
        Ok(device.ports.len() == self.channels_wanted)
    }
}

impl Open for Vec<MidiInputConnection<()>> {}

pub(super) fn open(device: &mut DeviceConfig, wires: &mut Wires<'_>) -> Result<Box<dyn Open>, String> {
    match device.side {
        // liblscp cuts an error at its first colon.
        Side::Audio => open_card(device, wires).map_err(|error| error.to_string().replace(": ", ", ")),
        Side::Midi => open_ports(device, wires),
    }
}

fn open_card(device: &DeviceConfig, wires: &mut Wires<'_>) -> crate::Result<Box<dyn Open>> {
    let (settings, name) = (&device.settings, device.settings.text("CARD"));
    let numbers =
        name.split_once(',').filter(|_| name.bytes().all(|byte| byte.is_ascii_digit() || byte == b','));
    let options = Options {
        device: Some(
            numbers
                .map_or_else(|| name.to_owned(), |(card, number)| format!("plughw:CARD={card},DEV={number}")),
        ),
        rate: Some(device.rate()),
        // cpal always asks for two periods, so the whole buffer is halved.
        buffer: Some(settings.whole("FRAGMENTS") * settings.whole("FRAGMENTSIZE") / 2),
        ..Options::default()
    };
    let (card, meters) = (Card::open(None, &options, device.ports.len())?, wires.meters.clone());
    let output = wires.output(device.rate());
    let fill = move |samples: &mut [f32], count: usize| {
        output.fill(samples.len() / count, |offset, channels, range| {
            for (number, tick) in channels.iter().enumerate() {
                let places = samples[offset * count + number % count..].iter_mut().step_by(count);
                places.zip(&tick[range.clone()]).for_each(|(sum, sample)| *sum += sample);
            }
        });
        meters.callbacks.fetch_add(1, Relaxed);
    };
    Ok(Box::new(card.play(Box::new(fill), wires.meters.clone())?))
}

fn open_ports(device: &DeviceConfig, wires: &Wires<'_>) -> Result<Box<dyn Open>, String> {
    let (name, mut connections) = (device.settings.text("NAME"), Vec::new());
    for (number, port) in (0..).zip(&device.ports) {
        let forward = || {
            let (mut inlet, from) = (wires.inlets.open(), Some((wires.id, number)));
            ports::forward(move |message| inlet.send(from, message))
        };
        if cfg!(unix) {
            connections.push(ports::open_virtual(name, port.text("NAME"), forward())?);
        }
        for address in port.bindings() {
            let client = ports::client(name)?;
            let source =
                client.find_port_by_id(address).ok_or_else(|| format!("there is no MIDI port {address}"))?;
            connections.push(
                client
                    .connect(&source, port.text("NAME"), forward(), ())
                    .map_err(|error| error.to_string())?,
            );
        }
    }
    Ok(Box::new(connections))
}

pub(super) fn choices(side: Side) -> Vec<String> {
    match side {
        Side::Audio => card::ids(),
        Side::Midi => ports::client("windchest")
            .map_or(Vec::new(), |client| client.ports().iter().map(|port| port.id()).collect()),
    }
}
