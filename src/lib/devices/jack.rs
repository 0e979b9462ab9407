//! This is the JACK client that `play` and the LSCP server both use. It is our own, because cpal's JACK host can
//! neither name its ports nor take MIDI.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use jack::{
    AsyncClient, AudioOut, Client, ClientOptions, Control, MidiIn, Port, PortFlags, ProcessScope, Unowned,
};

use super::callback::fill_channels;
use super::{Callback, Meters};
use crate::midi::StreamParser;
use crate::text;

/// JACK allows a client's name 63 bytes, and adds three to one that is taken.
const LONGEST_NAME: usize = 60;

/// These are the two kinds of other programs' ports that ours can be connected to.
#[derive(Clone, Copy)]
pub(super) enum Peer {
    Speaker,
    Keyboard,
}

/// Opens a client of a server that is already running.
pub(super) fn connect(name: &str) -> Result<Client, String> {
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

/// Opens a client that only looks at the server.
pub(super) fn probe() -> Result<Client, String> {
    connect("windchest-probe")
}

/// Lists the ports whose name or alias contains `wanted`. The word `all` gives every port, and `None` the hardware's.
pub(super) fn ports(client: &Client, peer: Peer, wanted: Option<&str>) -> Vec<String> {
    let (kind, direction) = peer.kind_and_direction();
    let flags = if wanted.is_some() { direction } else { direction | PortFlags::IS_PHYSICAL };
    let mut names = client.ports(None, Some(kind), flags);
    if let Some(wanted) = wanted.filter(|wanted| *wanted != "all").map(text::fold) {
        let aliases =
            |name: &str| client.port_by_name(name).and_then(|port| port.aliases().ok()).unwrap_or_default();
        names
            .retain(|name| aliases(name).iter().chain([name]).any(|name| text::fold(name).contains(&wanted)));
    }
    names
}

/// Returns the ports whose names match a regular expression, as JACK itself reads one.
pub(super) fn ports_matching(client: &Client, peer: Peer, pattern: &str) -> Vec<String> {
    let (kind, direction) = peer.kind_and_direction();
    client.ports(Some(&pattern.replace('\0', "")), Some(kind), direction)
}

impl Peer {
    fn kind_and_direction(self) -> (&'static str, PortFlags) {
        match self {
            Self::Speaker => ("audio", PortFlags::IS_INPUT),
            Self::Keyboard => ("midi", PortFlags::IS_OUTPUT),
        }
    }
}

/// This client runs its callback until it is dropped.
pub(super) struct RunningClient {
    client: AsyncClient<DropoutCounter, Process>,
    /// The audio outputs come first, and the MIDI inputs after them.
    pub ports: Vec<Port<Unowned>>,
}

impl RunningClient {
    /// Registers audio outputs and MIDI inputs with these names, and starts to drive `callback`.
    pub fn start(
        client: Client,
        outputs: &[&str],
        inputs: &[&str],
        callback: Box<dyn Callback>,
        meters: Arc<Meters>,
    ) -> Result<Self, jack::Error> {
        let outputs: Vec<Port<AudioOut>> = register(&client, outputs)?;
        let inputs: Vec<Port<MidiIn>> = register(&client, inputs)?;
        let ports =
            outputs.iter().map(Port::clone_unowned).chain(inputs.iter().map(Port::clone_unowned)).collect();
        let process = Process { callback, outputs, inputs, meters: meters.clone() };
        Ok(Self { client: client.activate_async(DropoutCounter(meters), process)?, ports })
    }

    pub fn client(&self) -> &Client {
        self.client.as_client()
    }
}

fn register<S: jack::PortSpec + Default>(
    client: &Client,
    names: &[&str],
) -> Result<Vec<Port<S>>, jack::Error> {
    names.iter().map(|name| client.register_port(name, S::default())).collect()
}

struct Process {
    callback: Box<dyn Callback>,
    outputs: Vec<Port<AudioOut>>,
    inputs: Vec<Port<MidiIn>>,
    meters: Arc<Meters>,
}

impl jack::ProcessHandler for Process {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        self.callback.start_period(scope.last_frame_time(), scope.n_frames() as usize);
        for (number, port) in self.inputs.iter().enumerate() {
            for event in port.iter(scope) {
                // JACK promises one whole message in each event, so no state is kept between them.
                let mut parser = StreamParser::default();
                for &byte in event.bytes {
                    parser.push(byte, |message| self.callback.midi(number, event.time as usize, message));
                }
            }
        }
        fill_channels(&mut *self.callback, self.outputs.iter_mut().map(|port| port.as_mut_slice(scope)));
        self.meters.callbacks.fetch_add(1, Relaxed);
        Control::Continue
    }
}

/// This handler only counts dropouts. A server that dies is noticed elsewhere, when the callbacks stop.
struct DropoutCounter(Arc<Meters>);

impl jack::NotificationHandler for DropoutCounter {
    fn xrun(&mut self, _: &Client) -> Control {
        self.0.dropouts.fetch_add(1, Relaxed);
        Control::Continue
    }
}
