//! This file connects to the system's MIDI ports, through midir. They are looked over every second, so that a
//! keyboard may be plugged in again.

use std::time::{Duration, Instant};

use midir::{Ignore, MidiInput, MidiInputConnection};

use crate::devices::MidiSender;
use crate::devices::Notice;
use crate::midi::{Message, StreamParser};
use crate::{Error, Result, text};

const LOOK_EVERY: Duration = Duration::from_secs(1);

pub(in crate::devices) fn client(name: &str) -> Result<MidiInput, String> {
    let mut client = MidiInput::new(name)
        .map_err(|error| format!("the system's MIDI service is not available ({error})"))?;
    client.ignore(Ignore::TimeAndActiveSense);
    Ok(client)
}

fn names(client: &MidiInput) -> Vec<String> {
    client.ports().iter().filter_map(|port| client.port_name(port).ok()).collect()
}

pub(super) fn list() -> Result<Vec<String>, String> {
    client("windchest").map(|client| names(&client))
}

type Callback = Box<dyn FnMut(u64, &[u8], &mut ()) + Send>;

pub(in crate::devices) fn forward(mut take: impl FnMut(Message) + Send + 'static) -> Callback {
    let mut parser = StreamParser::default();
    Box::new(move |_, bytes, ()| bytes.iter().for_each(|&byte| parser.push(byte, &mut take)))
}

fn forward_to(sender: MidiSender) -> Callback {
    forward(move |message| sender.send(message))
}

/// Returns whether a port's name fits `wanted`. The word `all` leaves out ALSA's loop-back port, through which a note
/// could arrive twice.
fn matches(port: &str, wanted: &str) -> bool {
    if wanted == "all" {
        !port.contains("Midi Through")
    } else {
        text::fold(port).contains(&text::fold(wanted))
    }
}

pub(super) struct Ports {
    name: String,
    watcher: MidiInput,
    wanted: Vec<String>,
    /// This lists each port that was seen, with its connection unless that was refused.
    connections: Vec<(String, Option<MidiInputConnection<()>>)>,
    _virtual_port: Option<MidiInputConnection<()>>,
    sender: MidiSender,
    next_look: Instant,
}

impl Ports {
    pub fn open(name: &str, wanted: &[&str], sender: MidiSender, notices: &mut Vec<Notice>) -> Result<Self> {
        let failed = |cause: String| Error::Device(format!("MIDI input: {cause}"));
        let watcher = client(name).map_err(failed)?;
        let present = names(&watcher);
        let is_absent = |wanted: &&&str| {
            !["all", "virtual"].contains(wanted) && !present.iter().any(|port| matches(port, wanted))
        };
        if let Some(absent) = wanted.iter().find(is_absent) {
            return Err(failed(format!(
                "no port has '{absent}' in its name{}",
                text::suggestion(absent, &present)
            )));
        }
        let mut virtual_port = None;
        if wanted.contains(&"virtual") {
            match open_virtual(name, "midi_in", forward_to(sender.clone())) {
                Ok(port) => virtual_port = Some(port),
                Err(cause) if wanted.len() == 1 => return Err(failed(cause)),
                Err(cause) => notices.push(Notice::Warning(cause)),
            }
        }
        Ok(Self {
            name: name.to_owned(),
            watcher,
            wanted: wanted.iter().filter(|name| **name != "virtual").map(|&name| name.to_owned()).collect(),
            connections: Vec::new(),
            _virtual_port: virtual_port,
            sender,
            next_look: Instant::now(),
        })
    }

    pub fn poll(&mut self, notices: &mut Vec<Notice>) {
        if Instant::now() < self.next_look {
            return;
        }
        self.next_look = Instant::now() + LOOK_EVERY;
        let present = names(&self.watcher);
        for (gone, _) in self.connections.extract_if(.., |(name, _)| !present.contains(name)) {
            // Its keys will never rise now.
            self.sender.panic();
            notices.push(Notice::Warning(format!("{gone} was unplugged; waiting for it to come back")));
        }
        for port in self.watcher.ports() {
            let Ok(name) = self.watcher.port_name(&port) else { continue };
            if self.connections.iter().any(|(known, _)| *known == name)
                || !self.wanted.iter().any(|wanted| matches(&name, wanted))
            {
                continue;
            }
            let connection = client(&self.name).and_then(|client| {
                client
                    .connect(&port, "in", forward_to(self.sender.clone()), ())
                    .map_err(|error| error.to_string())
            });
            notices.push(match &connection {
                Ok(_) => Notice::Status(format!("MIDI from {name}")),
                Err(cause) => Notice::Warning(format!("{name}: {cause}")),
            });
            self.connections.push((name, connection.ok()));
        }
    }
}

#[cfg(unix)]
pub(in crate::devices) fn open_virtual(
    name: &str,
    port: &str,
    callback: Callback,
) -> Result<MidiInputConnection<()>, String> {
    use midir::os::unix::VirtualInput;
    client(name)?
        .create_virtual(port, callback, ())
        .map_err(|error| format!("cannot make a virtual port: {error}"))
}

#[cfg(not(unix))]
pub(in crate::devices) fn open_virtual(
    _: &str,
    _: &str,
    _: Callback,
) -> Result<MidiInputConnection<()>, String> {
    Err("this system has no virtual MIDI ports".to_owned())
}
