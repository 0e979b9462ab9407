//! A sampler channel plays one instrument, from its MIDI inputs to two channels of an audio device.

use std::path::Path;
use std::sync::Arc;

use super::maps::MapChoice;
use super::playing::BankSelect;
use super::sends::{FxSend, MAX_SENDS};
use super::{Driver, EngineKind, Hardware, IdTable, InstrumentSource, LoadSpec, SamplerState};
use crate::devices::MidiPort;
use crate::instruments::{InstrumentOptions, sampler};
use crate::lscp::protocol::{Answer, ChannelOp, Command, Reply, ReplyFields, Side, Topic, joined, quoting};
use crate::midi::Message;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum LoadStatus {
    Loading,
    /// The instrument is loaded, and has this name.
    Ready(String),
    Failed,
}

#[derive(Clone)]
pub(crate) struct SamplerChannel {
    pub engine: Option<EngineKind>,
    pub source: Option<InstrumentSource>,
    /// This counts counts the commands to load, so that loading a file again reads it again.
    pub requests: u64,
    pub status: LoadStatus,
    pub device: Option<u32>,
    pub(super) routing: [u32; 2],
    pub(super) inputs: Vec<MidiPort>,
    /// The channel listens to this MIDI channel, or with `None` to all of them.
    pub midi_channel: Option<u8>,
    pub(super) volume: f32,
    pub is_muted: bool,
    pub is_solo: bool,
    pub(super) map: MapChoice,
    pub(super) bank: BankSelect,
    pub(super) sends: IdTable<FxSend>,
    pub voices: usize,
    /// This says how full each disk stream's buffer is, in percent.
    pub stream_fills: Vec<u8>,
}

impl SamplerChannel {
    fn new() -> Self {
        Self {
            engine: None,
            source: None,
            requests: 0,
            status: LoadStatus::Loading,
            device: None,
            routing: [0, 1],
            inputs: Vec::new(),
            midi_channel: None,
            volume: 1.0,
            is_muted: false,
            is_solo: false,
            map: MapChoice::None,
            bank: BankSelect::default(),
            sends: IdTable::new("FX send", MAX_SENDS),
            voices: 0,
            stream_fills: Vec::new(),
        }
    }

    pub(super) fn choose(&mut self, source: InstrumentSource) {
        self.engine = Some(source.engine);
        self.source = Some(source);
        self.status = LoadStatus::Loading;
    }

    /// Returns the highest audio channel or MIDI port of a device that this sampler channel uses.
    pub(super) fn highest_port(&self, side: Side, device: u32) -> Option<u32> {
        let sent = self.sends.values().filter(|send| send.effect.is_none()).flat_map(|send| send.routing);
        match side {
            Side::Audio => sent.chain(self.routing).max().filter(|_| self.device == Some(device)),
            Side::Midi => {
                self.inputs.iter().filter(|input| input.device == device).map(|input| input.port).max()
            }
        }
    }

    pub fn buffer_fill(&self, in_bytes: bool) -> String {
        joined(self.stream_fills.iter().enumerate().map(|(stream, &percent)| match in_bytes {
            true => format!("[{stream}]{}", sampler::STREAM_BUFFER_BYTES * usize::from(percent) / 100),
            false => format!("[{stream}]{percent}%"),
        }))
    }

    fn info(&self, has_solo: bool) -> Answer {
        let or_none = |text: Option<String>| text.unwrap_or_else(|| "NONE".to_owned());
        let number = |number: Option<u32>| number.map_or(-1, i64::from);
        let (status, name) = match (&self.source, &self.status) {
            (None, _) => (-1, None),
            (_, LoadStatus::Failed) => (-2, None),
            (_, LoadStatus::Loading) => (0, None),
            (_, LoadStatus::Ready(name)) => (100, Some(quoting::text(name))),
        };
        let outputs = if self.engine.is_some() { &self.routing[..] } else { &[] };
        let mute = if self.is_muted {
            "true"
        } else if has_solo && !self.is_solo {
            "MUTED_BY_SOLO"
        } else {
            "false"
        };
        ReplyFields::default()
            .with("ENGINE_NAME", or_none(self.engine.map(|engine| engine.to_string())))
            .decimal("VOLUME", self.volume)
            .with("AUDIO_OUTPUT_DEVICE", number(self.device))
            .with("AUDIO_OUTPUT_CHANNELS", outputs.len())
            .with("AUDIO_OUTPUT_ROUTING", joined(outputs))
            .with("MIDI_INPUT_DEVICE", number(self.inputs.first().map(|input| input.device)))
            .with("MIDI_INPUT_PORT", self.inputs.first().map_or(0, |input| input.port))
            .with(
                "MIDI_INPUT_CHANNEL",
                self.midi_channel.map_or("ALL".to_owned(), |channel| channel.to_string()),
            )
            .with("INSTRUMENT_FILE", or_none(self.source.as_ref().map(|source| quoting::path(&source.file))))
            .with("INSTRUMENT_NR", number(self.source.as_ref().map(|source| source.index)))
            .with("INSTRUMENT_NAME", or_none(name))
            .with("INSTRUMENT_STATUS", status)
            .with("MUTE", mute)
            .with("SOLO", self.is_solo)
            .with("MIDI_INSTRUMENT_MAP", self.map)
            .answer()
    }
}

/// Returns the MIDI channel that a command names, or `None` for `ALL`. The number 16 is another way to say `ALL`.
fn midi_channel(command: &Command) -> Result<Option<u8>, String> {
    let number = command.at_most("midi-channel", 16)? as u8;
    Ok(Some(number).filter(|&number| number < 16 && !command.has("ALL")))
}

impl SamplerState {
    pub(super) fn has_solo(&self) -> bool {
        self.channels.values().any(|channel| channel.is_solo)
    }

    /// Returns what must be loaded for `source` to play on a channel that goes to `device`.
    pub(in crate::lscp) fn load_spec(&self, source: InstrumentSource, device: Option<u32>) -> LoadSpec {
        let rate = device.and_then(|id| self.audio.get(id).ok()).map_or(self.rate, |device| device.rate());
        let is_sampler = source.engine.built_in().is_none() && source.options.is_none();
        LoadSpec { source, rate, limits: is_sampler.then_some((self.voices, self.streams)) }
    }

    /// Gives an instrument of the command line a channel of its own, on the first devices of `driver`.
    pub(in crate::lscp) fn add_instrument(
        &mut self,
        options: &InstrumentOptions,
        driver: Driver,
        hardware: &mut dyn Hardware,
    ) -> Result<u32, String> {
        let id = self.channels.add(SamplerChannel::new())?;
        let engine = EngineKind::for_spec(&options.spec);
        self.notify(Topic::ChannelCount, self.channels.count());
        let file = crate::names::text_to_path(&options.spec);
        self.channels.get_mut(id)?.choose(InstrumentSource {
            engine,
            file,
            index: 0,
            options: Some(Arc::new(options.clone())),
        });
        self.use_driver(id, Side::Audio, driver, hardware)?;
        if let Err(cause) = self.use_driver(id, Side::Midi, driver, hardware) {
            self.notify(Topic::Miscellaneous, quoting::text(&cause));
        }
        Ok(id)
    }

    pub(super) fn channel_command(
        &mut self,
        op: ChannelOp,
        command: &Command,
        hardware: &mut dyn Hardware,
    ) -> Answer {
        let id = command.whole("channel");
        let channel = self.channels.get(id);
        match op {
            ChannelOp::Add => {
                let id = self.channels.add(SamplerChannel::new())?;
                self.notify(Topic::ChannelCount, self.channels.count());
                Ok(Reply::Created(id))
            }
            ChannelOp::Remove => {
                self.outbox.retain(|(channel, _)| *channel != id);
                self.channels
                    .remove(id)
                    .map_or(Ok(Reply::Done), |_| self.done(Topic::ChannelCount, self.channels.count()))
            }
            ChannelOp::All => Reply::count_or_list(command, self.channels.ids()),
            ChannelOp::Info => channel?.info(self.has_solo()),
            ChannelOp::Inputs => Reply::line(joined(
                channel?.inputs.iter().map(|MidiPort { device, port }| format!("{{{device},{port}}}")),
            )),
            ChannelOp::Voices => Reply::line(channel?.voices),
            ChannelOp::Streams => Reply::line(channel?.stream_fills.len()),
            ChannelOp::BufferFill => Reply::line(channel?.buffer_fill(command.has("BYTES"))),
            ChannelOp::Edit => channel.and(Err("there is no instrument editor".to_owned())),
            ChannelOp::Send => {
                let kind = if command.has("CC") {
                    0xB0
                } else if command.has("NOTE_ON") {
                    0x90
                } else {
                    0x80
                };
                let status = kind | channel?.midi_channel.unwrap_or(0);
                self.play(id, Message::from_bytes(status, command.byte("number")?, command.byte("data")?));
                Ok(Reply::Done)
            }
            ChannelOp::Reset => self.silence(id).map(|()| Reply::Done),
            _ => {
                channel?;
                self.change_channel(id, op, command, hardware)?;
                self.done(Topic::ChannelInfo, id)
            }
        }
    }

    fn change_channel(
        &mut self,
        id: u32,
        op: ChannelOp,
        command: &Command,
        hardware: &mut dyn Hardware,
    ) -> Result<(), String> {
        let channel = self.channels.get_mut(id)?;
        let device = command.optional("device");
        let port = command.optional("port");
        match op {
            ChannelOp::LoadEngine => {
                let engine = EngineKind::named(command.word("engine"))?;
                if channel.engine.replace(engine) != Some(engine) {
                    channel.source = None;
                    if let Some(name) = engine.built_in() {
                        channel.choose(InstrumentSource::new(engine, Path::new(name), 0, &self.access)?);
                    }
                }
            }
            ChannelOp::LoadInstrument => {
                let engine =
                    channel.engine.ok_or("the channel has no engine yet; LOAD ENGINE gives it one")?;
                channel.choose(InstrumentSource::new(
                    engine,
                    &command.file("file"),
                    command.whole("index"),
                    &self.access,
                )?);
                channel.requests += 1;
            }
            ChannelOp::SetOutputDevice => self.use_output(id, command.whole("device"))?,
            ChannelOp::SetOutput => {
                let device = channel.device.ok_or("the channel has no audio output device yet")?;
                self.audio.get(device)?.port(command.whole("port"))?;
                channel.routing[command.at_most("output", 1)? as usize] = command.whole("port");
            }
            ChannelOp::AddInput => {
                let input = MidiPort { device: command.whole("device"), port: command.whole("port") };
                self.midi.get(input.device)?.port(input.port)?;
                channel.inputs.extend(Some(input).filter(|input| !channel.inputs.contains(input)));
            }
            ChannelOp::RemoveInput => {
                device.map(|device| self.midi.get(device)).transpose()?;
                let differs = |given: Option<u32>, own| given.is_some_and(|given| given != own);
                channel.inputs.retain(|input| differs(device, input.device) || differs(port, input.port));
            }
            ChannelOp::SetInput => {
                let old = channel.inputs.first().copied();
                let id =
                    device.or(old.map(|old| old.device)).ok_or("the channel has no MIDI input device yet")?;
                let device = self.midi.get(id)?;
                let port =
                    port.or(old.map(|old| old.port).filter(|&port| device.port(port).is_ok())).unwrap_or(0);
                device.port(port)?;
                if command.has("MIDI_INPUT") {
                    channel.midi_channel = midi_channel(command)?;
                }
                channel.inputs = vec![MidiPort { device: id, port }];
            }
            ChannelOp::SetMidiChannel => channel.midi_channel = midi_channel(command)?,
            ChannelOp::SetDriver => {
                self.use_driver(id, command.side(), Driver::named(command.word("driver"))?, hardware)?
            }
            ChannelOp::SetVolume => channel.volume = command.factor("volume")?,
            ChannelOp::SetSwitch if command.has("MUTE") => channel.is_muted = command.is_on(),
            ChannelOp::SetSwitch => channel.is_solo = command.is_on(),
            _ => {
                channel.map = match command.optional("map") {
                    Some(map) => self.maps.get(map).map(|_| MapChoice::Map(map))?,
                    None if command.has("DEFAULT") => MapChoice::Default,
                    None => MapChoice::None,
                };
            }
        }
        Ok(())
    }

    fn use_output(&mut self, id: u32, device: u32) -> Result<(), String> {
        let last = self.audio.get(device)?.ports.len() as u32 - 1;
        let channel = self.channels.get_mut(id)?;
        if channel.device.replace(device) != Some(device) {
            channel.routing = [0, last.min(1)];
            // Routings and chains belong to a device.
            for (send, settings) in channel.sends.iter_mut() {
                settings.routing = [last.saturating_sub(1), last];
                settings.effect = None;
                self.notifications.push(Topic::SendInfo.with(format!("{id} {send}")));
            }
        }
        Ok(())
    }

    fn use_driver(
        &mut self,
        id: u32,
        side: Side,
        driver: Driver,
        hardware: &mut dyn Hardware,
    ) -> Result<(), String> {
        let first = self.devices(side).iter().find(|(_, device)| device.driver == driver).map(|(id, _)| id);
        let device = first.map_or_else(|| self.create_device((side, driver), &[], hardware), Ok)?;
        match side {
            Side::Audio => self.use_output(id, device),
            Side::Midi => {
                self.channels.get_mut(id).map(|channel| channel.inputs = vec![MidiPort { device, port: 0 }])
            }
        }
    }
}
