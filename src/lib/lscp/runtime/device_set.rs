//! A device set is a runtime with real devices, together with what the server's command line adds to it: its
//! instruments, its MIDI files and inputs, and its recordings.

use std::sync::{Arc, Mutex, PoisonError};

use super::hardware::{ServerHardware, SharedRecorder};
use super::{ControlLink, Listener, RuntimeSetup, SamplerRuntime};
use crate::devices::input::MidiInputs;
use crate::devices::multiport::Backend;
use crate::devices::{MidiSender, Notice, Options};
use crate::dsp::DEFAULT_RATE;
use crate::engine::recorder::Recorder;
use crate::error::ParseError;
use crate::files::InputFiles;
use crate::instruments::InstrumentOptions;
use crate::lscp::protocol::{self, Answer, Command, Dialect, quoting};
use crate::lscp::state::{Access, Driver, SamplerState};
use crate::midi::{Message, Piece};
use crate::{Error, Result};

/// The devices close when the set is dropped.
pub(in crate::lscp) struct DeviceSet {
    pub runtime: Arc<SamplerRuntime>,
    options: Options,
    midi: MidiSender,
    /// The instruments of the command line play on this driver.
    driver: Driver,
    /// Under JACK, those instruments are connected to these ports.
    speakers: Vec<String>,
    inputs: Option<MidiInputs>,
    recorder: SharedRecorder,
}

impl DeviceSet {
    /// Starts with no device and no channel. Every instrument will have the tuning and room of `base`, and no
    /// recording may replace one of `inputs`.
    pub fn start(
        options: &Options,
        base: InstrumentOptions,
        access: Access,
        inputs: &InputFiles,
        listener: Listener,
    ) -> Result<Self> {
        options.validate()?;
        let backend = Backend::preferred(options)?;
        let driver = if backend == Backend::Alsa { Driver::Alsa } else { Driver::Jack };
        let speakers =
            if backend == Backend::Jack && !options.no_connect { backend.choices(true) } else { Vec::new() };
        let recorder = Arc::new(Mutex::new(Recorder::open(options, &options.input_files().and(inputs))?));
        let midi = MidiSender::default();
        let link = Arc::new(ControlLink::new(false));
        let hardware = ServerHardware::new(options, midi.clone(), link.clone(), recorder.clone());
        let recordings = options.record.iter().chain(&options.record_midi).cloned().collect();
        let setup = RuntimeSetup { base, seed: options.seed, listener, link, recordings };
        let sampler = SamplerState::new(options.rate.unwrap_or(DEFAULT_RATE), access);
        let runtime = SamplerRuntime::start(sampler, Box::new(hardware), Some(midi.connect()), setup)?;
        Ok(Self { runtime, options: options.clone(), midi, driver, speakers, inputs: None, recorder })
    }

    /// Runs a session's lines through `execute`, or gives any other instrument a channel of its own.
    pub fn load(&self, instrument: &InstrumentOptions, execute: impl Fn(&Command) -> Answer) -> Result<()> {
        if !protocol::is_session(&instrument.spec) {
            self.runtime.add_instrument(instrument, self.driver).map_err(Error::Device)?;
            for (port, speaker) in self.speakers.iter().take(2).enumerate() {
                let line = format!(
                    "SET AUDIO_OUTPUT_CHANNEL_PARAMETER 0 {port} JACK_BINDINGS={}",
                    quoting::quoted(speaker)
                );
                protocol::parse(line.as_bytes(), Dialect::Protocol)
                    .and_then(|command| execute(&command))
                    .map_err(Error::Device)?;
            }
            return Ok(());
        }
        // The user's own session may name any file. Only clients are confined.
        let path = &crate::names::text_to_path(&instrument.spec);
        let clients_access = self.runtime.access();
        self.runtime.set_access(Access::default().beside(path));
        for (line, command) in protocol::read_session(path)? {
            execute(&command).map_err(|cause| ParseError::at_line(line, cause).in_file(path))?;
        }
        self.runtime.settle().map_err(|cause| ParseError::whole(cause).in_file(path))?;
        self.runtime.set_access(clients_access);
        Ok(())
    }

    /// Begins the recordings, and lets the MIDI files and the `--midi` inputs of the options reach every channel.
    pub fn begin(&mut self, notices: &mut Vec<Notice>) -> Result<()> {
        let mut playlist = Vec::new();
        let mut start = 0.0;
        for path in &self.options.pieces {
            let piece = Piece::read(path)?;
            let piece = piece.shaped(&self.options.piece)?;
            playlist.extend(piece.events.iter().map(|event| (start + event.seconds, event.message)));
            start += piece.seconds;
            playlist.push((start, Message::End));
        }
        self.runtime.start_playlist(playlist.into());
        if !self.options.midi.is_empty() {
            self.inputs = Some(MidiInputs::open(&self.options, |_| false, self.midi.clone(), notices)?);
        }
        Ok(())
    }

    /// Watches the MIDI inputs and writes the recordings. It must be called many times a second.
    pub fn poll(&mut self, notices: &mut Vec<Notice>) -> Result<()> {
        self.inputs.iter_mut().for_each(|inputs| inputs.poll(notices));
        self.recorder.lock().unwrap_or_else(PoisonError::into_inner).as_mut().map_or(Ok(()), Recorder::drain)
    }

    /// Closes the devices, and completes the recordings.
    pub fn finish(self, notices: &mut Vec<Notice>) -> Result<()> {
        self.runtime.stop();
        match self.recorder.lock().unwrap_or_else(PoisonError::into_inner).take() {
            Some(recorder) if recorder.has_frames() => recorder.finish(),
            // An empty take must not replace an earlier one.
            Some(_) => {
                notices
                    .push(Notice::Warning("no audio output device ran, so nothing was recorded".to_owned()));
                Ok(())
            }
            None => Ok(()),
        }
    }
}

impl Drop for DeviceSet {
    fn drop(&mut self) {
        self.runtime.stop();
    }
}
