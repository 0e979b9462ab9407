//! A station with real devices: what an LSCP server plays through.

use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use super::outputs::Devices;
use super::{Listener, MidiQueues, MidiSender, SamplerRuntime};
use crate::devices::input::MidiInputs;
use crate::devices::{Notice, Options};
use crate::error::ParseError;
use crate::instruments::InstrumentOptions;
use crate::live::link::Sender;
use crate::lscp::protocol as lscp;
use crate::lscp::protocol::{Answer, Command, Dialect, Side, quoting};
use crate::lscp::session;
use crate::lscp::state::{Access, Driver, Hardware, SamplerState};
use crate::midi::{Message, Piece};
use crate::{Error, Result};

pub(crate) struct DeviceSet {
    pub runtime: Arc<SamplerRuntime>,
    options: Options,
    inlets: MidiQueues,
    /// For the instruments of the command line.
    driver: Driver,
    speakers: Vec<String>,
    inputs: Option<MidiInputs>,
}

impl DeviceSet {
    /// With no device and no channel yet. Its instruments will have the tuning and room of `base`.
    pub fn start(
        options: &Options,
        base: InstrumentOptions,
        access: Access,
        listener: Listener,
    ) -> Result<Self> {
        options.validate()?;
        if options.record.is_some() || options.record_midi.is_some() {
            return Err(Error::usage(
                "a server has no single output to record; leave out --record, or --lscp",
            ));
        }
        let inlets = MidiQueues::default();
        let (devices, driver) = Devices::new(options, inlets.clone())?;
        let connects = driver == Driver::Jack && !options.no_connect;
        let speakers = if connects { devices.choices(Side::Audio, driver) } else { Vec::new() };
        let sampler = SamplerState::new(options.rate.unwrap_or(crate::devices::output::DEFAULT_RATE), access);
        let runtime =
            SamplerRuntime::start(sampler, Box::new(devices), inlets.clone(), (base, options.seed), listener);
        Ok(Self { runtime, options: options.clone(), inlets, driver, speakers, inputs: None })
    }

    /// Runs a session's lines through `execute`, or gives any other instrument a channel.
    pub fn load(&self, instrument: &InstrumentOptions, execute: impl Fn(&Command) -> Answer) -> Result<()> {
        if !session::is_session(&instrument.spec) {
            self.runtime.add_instrument(instrument, self.driver).map_err(Error::Device)?;
            for (port, speaker) in self.speakers.iter().take(2).enumerate() {
                let line = format!(
                    "SET AUDIO_OUTPUT_CHANNEL_PARAMETER 0 {port} JACK_BINDINGS={}",
                    quoting::quoted(speaker)
                );
                lscp::parse(line.as_bytes(), Dialect::Protocol)
                    .and_then(|command| execute(&command))
                    .map_err(Error::Device)?;
            }
            return Ok(());
        }
        // The user's own session may name any file; only clients are confined.
        let (path, access) = (Path::new(&instrument.spec), self.runtime.access());
        self.runtime.set_access(Access::default().beside(path));
        let run = |(line, command): (usize, Command)| {
            execute(&command).map(drop).map_err(|cause| ParseError::at_line(line, cause))
        };
        session::read(path)?.into_iter().try_for_each(run).map_err(|error| error.in_file(path))?;
        self.runtime.settle().map_err(|cause| ParseError::whole(cause).in_file(path))?;
        self.runtime.set_access(access);
        Ok(())
    }

    /// Lets the pieces and the `--midi` inputs of the options reach every channel.
    pub fn listen(&mut self, notices: &mut Vec<Notice>) -> Result<()> {
        let pieces: Vec<Piece> = self.options.pieces.iter().map(Piece::read).collect::<Result<_>>()?;
        if !self.options.midi.is_empty() {
            self.inputs = Some(MidiInputs::open(
                &self.options,
                |_| false,
                Sender::to_station(self.inlets.open()),
                notices,
            )?);
        }
        let mut inlet = self.inlets.open();
        thread::spawn(move || pieces.iter().for_each(|piece| play(piece, &mut inlet)));
        Ok(())
    }

    pub fn poll(&mut self, notices: &mut Vec<Notice>) {
        if let Some(inputs) = &mut self.inputs {
            inputs.poll(notices);
        }
    }
}

impl Drop for DeviceSet {
    fn drop(&mut self) {
        self.runtime.stop();
    }
}

fn play(piece: &Piece, inlet: &mut MidiSender) {
    let started = Instant::now();
    let events = piece.events.iter().map(|event| (event.seconds, event.message));
    for (seconds, message) in events.chain([(piece.seconds, Message::End)]) {
        thread::sleep(
            Duration::try_from_secs_f64(seconds).unwrap_or_default().saturating_sub(started.elapsed()),
        );
        inlet.send(None, message);
    }
}
