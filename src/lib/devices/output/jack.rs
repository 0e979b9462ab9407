//! Under JACK, `play` is one client with its outputs and a MIDI input, which connects itself to the hardware.

use std::sync::Arc;
use std::time::{Duration, Instant};

use jack::Client;

use super::{AudioDevice, AudioStream, latency};
use crate::devices::jack::{Peer, RunningClient, connect, ports, ports_matching, probe};
use crate::devices::{Callback, Listing, Meters, Notice, Options};
use crate::formats::setbfree::NamedPorts;
use crate::{Error, Result};

const STEREO_OUTPUTS: &[&str] = &["out_1", "out_2"];
const AMBISONIC_OUTPUTS: &[&str] = &["W", "X", "Y", "Z"];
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
    let outputs = if options.ambisonic { AMBISONIC_OUTPUTS } else { STEREO_OUTPUTS };
    let speakers = match (options.ambisonic, &options.device) {
        _ if options.no_connect => Vec::new(),
        // B-format belongs in a decoder, and never straight in the loudspeakers.
        (true, None) => Vec::new(),
        (true, Some(device)) if speakers.len() < outputs.len() => {
            return Err(failed(format!(
                "--ambisonic needs four ports, and '{device}' has {}",
                speakers.len()
            )));
        }
        // A single speaker gets both outputs.
        _ => speakers.into_iter().cycle().take(outputs.len()).map(Some).collect(),
    };
    Ok(Box::new(JackDevice { client, outputs, speakers, keyboard_pattern: None, options: options.clone() }))
}

struct JackDevice {
    client: Client,
    outputs: &'static [&'static str],
    /// Each output is connected to the port in its place.
    speakers: Vec<Option<String>>,
    /// The MIDI ports that match this regular expression take the place of the hardware's.
    keyboard_pattern: Option<String>,
    options: Options,
}

impl AudioDevice for JackDevice {
    fn rate(&self) -> u32 {
        self.client.sample_rate()
    }

    fn carries_midi(&self, name: Option<&str>) -> bool {
        name.is_none_or(|name| !ports(&self.client, Peer::Keyboard, Some(name)).is_empty())
    }

    fn adopt(&mut self, named: &NamedPorts, notices: &mut Vec<Notice>) -> bool {
        self.keyboard_pattern =
            named.midi.clone().filter(|_| self.options.midi.is_empty() && !named.prefers_alsa);
        if self.options.device.is_some() || self.options.no_connect {
            return true;
        }
        let mut warn = |key: &str, name: &str| {
            notices.push(Notice::Warning(format!("{key}={name}: JACK has no such audio port")));
        };
        if named.outputs.iter().any(Option::is_some) {
            let present = ports(&self.client, Peer::Speaker, Some("all"));
            self.speakers = named.outputs.to_vec();
            for (key, speaker) in ["jack.out.left", "jack.out.right"].into_iter().zip(&mut self.speakers) {
                speaker.take_if(|name| !present.contains(name)).inspect(|name| warn(key, name));
            }
        } else if let Some(pattern) = &named.speakers {
            let found = ports_matching(&self.client, Peer::Speaker, pattern);
            if found.is_empty() {
                warn("jack.connect", pattern);
            } else {
                self.speakers = found.into_iter().cycle().take(self.outputs.len()).map(Some).collect();
            }
        }
        true
    }

    fn start(
        self: Box<Self>,
        callback: Box<dyn Callback>,
        meters: Arc<Meters>,
    ) -> Result<Box<dyn AudioStream>> {
        let Self { client, outputs, speakers, keyboard_pattern, options } = *self;
        let name = client.name().to_owned();
        let rate = client.sample_rate();
        let frames = client.buffer_size();
        let running = RunningClient::start(client, outputs, &[INPUT], callback, meters).map_err(failed)?;
        let mut keyboards: Vec<Option<String>> = options.midi.iter().cloned().map(Some).collect();
        for (output, speaker) in outputs.iter().zip(speakers) {
            if let Some(speaker) = speaker {
                running
                    .client()
                    .connect_ports_by_name(&format!("{name}:{output}"), &speaker)
                    .map_err(failed)?;
            }
        }
        if !options.no_connect && keyboard_pattern.is_none() {
            keyboards.extend((keyboards.is_empty() && options.has_player()).then_some(None));
        }
        Ok(Box::new(JackStream {
            running,
            description: format!("JACK as '{name}', {rate} Hz, {frames} frames"),
            latency: latency(frames, rate),
            keyboards,
            keyboard_pattern: keyboard_pattern.filter(|_| options.has_player()),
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
    keyboard_pattern: Option<String>,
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
        let matching = self.keyboard_pattern.iter().flat_map(|it| ports_matching(client, Peer::Keyboard, it));
        let present: Vec<String> = self.keyboards.iter().flat_map(wanted).chain(matching).collect();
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
