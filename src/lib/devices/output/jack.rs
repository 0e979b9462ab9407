//! A JACK client. cpal's JACK host can neither name its ports nor take MIDI, so this one is our own.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use jack::{AudioOut, Client, ClientOptions, Control, MidiIn, Port, PortFlags, ProcessScope};

use super::{AudioDevice, AudioStream};
use crate::devices::{Notice, Options};
use crate::live::engine::Engine;
use crate::live::link::Meters;
use crate::midi::{Message, StreamParser};
use crate::{Error, Result, text};

pub(crate) const AUDIO: &str = "audio";
pub(crate) const MIDI: &str = "midi";
const LONGEST_NAME: usize = 60;
const RECONNECT_EVERY: Duration = Duration::from_secs(1);

pub(crate) fn connect(name: &str) -> Result<Client, String> {
    jack::jack_sys::library().map_err(|_| "its library is not installed".to_owned())?;
    jack::set_logger(jack::LoggerType::None);
    if name.is_empty() || name.len() > LONGEST_NAME {
        return Err(format!("a client's name has 1 to {LONGEST_NAME} bytes"));
    }
    match Client::new(name, ClientOptions::NO_START_SERVER) {
        Ok((client, _)) => Ok(client),
        Err(jack::Error::ClientError(status)) if status.contains(jack::ClientStatus::SERVER_FAILED) => {
            Err("no server is running".to_owned())
        }
        Err(error) => Err(error.to_string()),
    }
}

pub(crate) fn is_running() -> bool {
    connect("windchest-probe").is_ok()
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::Device(format!("JACK: {cause}"))
}

/// The ports of a kind and direction whose name or alias contains `wanted`; `None` is the hardware's.
pub(crate) fn ports(client: &Client, kind: &str, direction: PortFlags, wanted: Option<&str>) -> Vec<String> {
    let mut names = client.ports(
        None,
        Some(kind),
        if wanted.is_some() { direction } else { direction | PortFlags::IS_PHYSICAL },
    );
    if let Some(wanted) = wanted.filter(|wanted| *wanted != "all").map(text::fold) {
        let aliases =
            |name: &str| client.port_by_name(name).and_then(|port| port.aliases().ok()).unwrap_or_default();
        names
            .retain(|name| aliases(name).iter().chain([name]).any(|name| text::fold(name).contains(&wanted)));
    }
    names
}

pub(crate) fn open(options: &Options) -> Result<Box<dyn AudioDevice>> {
    let client = connect(options.client_name()).map_err(failed)?;
    for (option, asked, given) in
        [("--rate", options.rate, client.sample_rate()), ("--buffer", options.buffer, client.buffer_size())]
    {
        if asked.is_some_and(|asked| asked != given) {
            return Err(failed(format!("the server sets {option}, and it runs at {given}")));
        }
    }
    let speakers = ports(&client, AUDIO, PortFlags::IS_INPUT, options.device.as_deref());
    if let Some(device) = options.device.as_ref().filter(|_| speakers.is_empty()) {
        return Err(failed(format!("no audio port has '{device}' in its name")));
    }
    Ok(Box::new(Jack { client, speakers, options: options.clone() }))
}

struct Jack {
    client: Client,
    speakers: Vec<String>,
    options: Options,
}

impl AudioDevice for Jack {
    fn rate(&self) -> u32 {
        self.client.sample_rate()
    }

    fn carries_midi(&self, name: Option<&str>) -> bool {
        name.is_none_or(|name| !ports(&self.client, MIDI, PortFlags::IS_OUTPUT, Some(name)).is_empty())
    }

    fn start(self: Box<Self>, engine: Engine, meters: Arc<Meters>) -> Result<Box<dyn AudioStream>> {
        let Self { client, speakers, options } = *self;
        let output = |name| client.register_port(name, AudioOut::default()).map_err(failed);
        let midi = client.register_port("midi_in", MidiIn::default()).map_err(failed)?;
        let process = Process { engine, left: output("out_1")?, right: output("out_2")?, midi };
        let (name, rate, frames) = (client.name().to_owned(), client.sample_rate(), client.buffer_size());
        let client = client.activate_async(Watcher(meters), process).map_err(failed)?;
        let mut keyboards: Vec<Option<String>> = options.midi.iter().cloned().map(Some).collect();
        if !options.no_connect {
            for (number, speaker) in (1..=2).zip(speakers.iter().cycle()) {
                client
                    .as_client()
                    .connect_ports_by_name(&format!("{name}:out_{number}"), speaker)
                    .map_err(failed)?;
            }
            keyboards.extend((keyboards.is_empty() && options.has_player()).then_some(None));
        }
        Ok(Box::new(Playing {
            client,
            description: format!("JACK as '{name}', {rate} Hz, {frames} frames"),
            latency: Duration::from_secs_f64(3.0 * f64::from(frames) / f64::from(rate)),
            keyboards,
            connected: Vec::new(),
            next_look: Instant::now(),
        }))
    }
}

/// Each with its frame in the period.
pub(crate) fn messages<'a>(
    port: &'a Port<MidiIn>,
    scope: &'a ProcessScope,
) -> impl Iterator<Item = (usize, Message)> + 'a {
    port.iter(scope).filter_map(|event| {
        let mut parser = StreamParser::default();
        Some((event.time as usize, event.bytes.iter().find_map(|&byte| parser.push(byte))?))
    })
}

struct Process {
    engine: Engine,
    left: Port<AudioOut>,
    right: Port<AudioOut>,
    midi: Port<MidiIn>,
}

impl jack::ProcessHandler for Process {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        messages(&self.midi, scope).for_each(|(offset, message)| self.engine.receive(offset, message));
        let (left, right) = (self.left.as_mut_slice(scope), self.right.as_mut_slice(scope));
        self.engine.fill(left.len(), |offset, frames| {
            for ((left, right), frame) in left[offset..].iter_mut().zip(&mut right[offset..]).zip(frames) {
                [*left, *right] = *frame;
            }
        });
        Control::Continue
    }
}

/// A server that dies is noticed by the session, when the callbacks stop.
struct Watcher(Arc<Meters>);

impl jack::NotificationHandler for Watcher {
    fn xrun(&mut self, _: &Client) -> Control {
        self.0.dropouts.fetch_add(1, Relaxed);
        Control::Continue
    }
}

struct Playing {
    client: jack::AsyncClient<Watcher, Process>,
    description: String,
    latency: Duration,
    /// What to connect to `midi_in`, as [`ports`] takes it.
    keyboards: Vec<Option<String>>,
    connected: Vec<String>,
    next_look: Instant,
}

impl AudioStream for Playing {
    fn description(&self) -> &str {
        &self.description
    }

    fn latency(&self) -> Duration {
        self.latency
    }

    /// Connects ports as they appear, and only then: one that the user has disconnected stays so.
    fn poll(&mut self, notices: &mut Vec<Notice>) {
        if Instant::now() < self.next_look {
            return;
        }
        self.next_look = Instant::now() + RECONNECT_EVERY;
        let client = self.client.as_client();
        let wanted = |name: &Option<String>| ports(client, MIDI, PortFlags::IS_OUTPUT, name.as_deref());
        let present: Vec<String> = self.keyboards.iter().flat_map(wanted).collect();
        for port in present.iter().filter(|port| !self.connected.contains(port)) {
            if client.connect_ports_by_name(port, &format!("{}:midi_in", client.name())).is_ok() {
                notices.push(Notice::Status(format!("MIDI from {port}")));
            }
        }
        self.connected = present;
    }
}

pub(crate) fn list() -> Vec<(String, Result<Vec<String>, String>)> {
    let client = connect("windchest-probe");
    let section = |option: &str, kind, direction| {
        let names = client.as_ref().map(|client| ports(client, kind, direction, Some("all")));
        (format!("--audio jack {option}"), names.map_err(String::clone))
    };
    vec![section("--device", AUDIO, PortFlags::IS_INPUT), section("--midi", MIDI, PortFlags::IS_OUTPUT)]
}
