//! Under JACK, `play` is one client with two outputs and a MIDI input, which connects itself to the hardware.

use std::sync::Arc;
use std::time::{Duration, Instant};

use jack::Client;

use super::{AudioDevice, AudioStream, latency};
use crate::devices::jack::{Peer, RunningClient, connect, ports, probe};
use crate::devices::{Callback, Listing, Meters, Notice, Options};
use crate::{Error, Result};

const OUTPUTS: [&str; 2] = ["out_1", "out_2"];
const INPUT: &str = "midi_in";
const RECONNECT_EVERY: Duration = Duration::from_secs(1);

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::Device(format!("JACK: {cause}"))
}

pub(super) fn open(options: &Options) -> Result<Box<dyn AudioDevice>> {
    let client = connect(options.client_name()).map_err(failed)?;
    for (option, asked, given) in
        [("--rate", options.rate, client.sample_rate()), ("--buffer", options.buffer, client.buffer_size())]
    {
        if asked.is_some_and(|asked| asked != given) {
            return Err(failed(format!("the server sets {option}, and it runs at {given}")));
        }
    }
    let speakers = ports(&client, Peer::Speaker, options.device.as_deref());
    if let Some(device) = options.device.as_ref().filter(|_| speakers.is_empty()) {
        return Err(failed(format!("no audio port has '{device}' in its name")));
    }
    Ok(Box::new(JackDevice { client, speakers, options: options.clone() }))
}

struct JackDevice {
    client: Client,
    speakers: Vec<String>,
    options: Options,
}

impl AudioDevice for JackDevice {
    fn rate(&self) -> u32 {
        self.client.sample_rate()
    }

    fn carries_midi(&self, name: Option<&str>) -> bool {
        name.is_none_or(|name| !ports(&self.client, Peer::Keyboard, Some(name)).is_empty())
    }

    fn start(
        self: Box<Self>,
        callback: Box<dyn Callback>,
        meters: Arc<Meters>,
    ) -> Result<Box<dyn AudioStream>> {
        let Self { client, speakers, options } = *self;
        let name = client.name().to_owned();
        let rate = client.sample_rate();
        let frames = client.buffer_size();
        let running = RunningClient::start(client, &OUTPUTS, &[INPUT], callback, meters).map_err(failed)?;
        let mut keyboards: Vec<Option<String>> = options.midi.iter().cloned().map(Some).collect();
        if !options.no_connect {
            // A single speaker gets both outputs.
            for (output, speaker) in OUTPUTS.iter().zip(speakers.iter().cycle()) {
                running
                    .client()
                    .connect_ports_by_name(&format!("{name}:{output}"), speaker)
                    .map_err(failed)?;
            }
            keyboards.extend((keyboards.is_empty() && options.has_player()).then_some(None));
        }
        Ok(Box::new(JackStream {
            running,
            description: format!("JACK as '{name}', {rate} Hz, {frames} frames"),
            latency: latency(frames, rate),
            keyboards,
            connected: Vec::new(),
            next_look: Instant::now(),
        }))
    }
}

struct JackStream {
    running: RunningClient,
    description: String,
    latency: Duration,
    /// The ports that match these names are connected to our MIDI input. `None` stands for the hardware's ports.
    keyboards: Vec<Option<String>>,
    connected: Vec<String>,
    next_look: Instant,
}

impl AudioStream for JackStream {
    fn description(&self) -> &str {
        &self.description
    }

    fn latency(&self) -> Duration {
        self.latency
    }

    /// Connects ports as they appear, and only then, so that one which the user has disconnected stays so.
    fn poll(&mut self, notices: &mut Vec<Notice>) {
        if Instant::now() < self.next_look {
            return;
        }
        self.next_look = Instant::now() + RECONNECT_EVERY;
        let client = self.running.client();
        let wanted = |name: &Option<String>| ports(client, Peer::Keyboard, name.as_deref());
        let present: Vec<String> = self.keyboards.iter().flat_map(wanted).collect();
        for port in present.iter().filter(|port| !self.connected.contains(port)) {
            if client.connect_ports_by_name(port, &format!("{}:{INPUT}", client.name())).is_ok() {
                notices.push(Notice::Status(format!("MIDI from {port}")));
            }
        }
        self.connected = present;
    }
}

pub(super) fn list() -> Vec<Listing> {
    let client = probe();
    let section = |option: &str, peer| {
        let names = client.as_ref().map(|client| ports(client, peer, Some("all")));
        (format!("--audio jack {option}"), names.map_err(String::clone))
    };
    vec![section("--device", Peer::Speaker), section("--midi", Peer::Keyboard)]
}
