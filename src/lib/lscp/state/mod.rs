//! This module holds what LSCP describes, as plain state: devices, sampler channels, maps, sends and effects.
//!
//! A [`SamplerState`] answers commands and follows MIDI, but loads and sounds nothing. A
//! [`SamplerRuntime`](super::runtime::SamplerRuntime) plays one in real time, and a [`session`](super::session) plays
//! one offline.

mod access;
mod channels;
mod devices;
mod drivers;
mod effects;
mod engines;
mod maps;
mod mixer;
mod playing;
mod sends;
mod table;

use std::collections::BTreeSet;

use super::protocol::{Answer, Command, GlobalOp, Notification, Op, Reply, ReplyFields, Side, Topic};
use crate::midi::Message;
pub(crate) use access::Access;
pub(super) use channels::{LoadStatus, SamplerChannel};
pub(crate) use devices::{DeviceConfig, Hardware};
pub(crate) use drivers::Driver;

pub(crate) use engines::EngineKind;
pub(super) use engines::{InstrumentSource, LoadSpec, LoadedInstrument};
pub(super) use mixer::{BusRoute, DeviceMixer, SharedPlugin};
pub(super) use sends::MAX_SENDS;
use table::IdTable;

const MAX_VOICES: u32 = 4096;
/// These are the settings with which LinuxSampler starts, as its replies to `GET VOLUME`, `GET VOICES` and
/// `GET STREAMS` show. Sessions that set none rely on them.
const INITIAL_VOLUME: f32 = 0.35;
const INITIAL_VOICES: u32 = 64;
const INITIAL_STREAMS: u32 = 90;
/// These limits keep a client from using up the server's memory. Devices are counted for audio and MIDI apart.
const MAX_DEVICES: usize = 32;
const MAX_CHANNELS: usize = 512;
const MAX_MAPS: usize = 256;
const MAX_EFFECT_INSTANCES: usize = 256;

#[derive(Clone)]
pub(crate) struct SamplerState {
    pub(super) access: Access,
    /// This is the sample rate of a channel that has no device yet, and of a device that names none.
    pub(super) rate: u32,
    volume: f32,
    voices: u32,
    streams: u32,
    pub(super) audio: IdTable<DeviceConfig>,
    midi: IdTable<DeviceConfig>,
    pub(super) channels: IdTable<SamplerChannel>,
    maps: IdTable<maps::Map>,
    instances: IdTable<effects::Instance>,
    /// Subscribers have yet to be told of these events.
    pub(super) notifications: Vec<Notification>,
    /// The channels' instruments have yet to get these messages. Each comes with the number of its sampler channel.
    pub(super) outbox: Vec<(u32, Message)>,
}

impl SamplerState {
    pub fn new(rate: u32, access: Access) -> Self {
        Self {
            access,
            rate,
            volume: INITIAL_VOLUME,
            voices: INITIAL_VOICES,
            streams: INITIAL_STREAMS,
            audio: IdTable::new("audio output device", MAX_DEVICES),
            midi: IdTable::new("MIDI input device", MAX_DEVICES),
            channels: IdTable::new("sampler channel", MAX_CHANNELS),
            maps: IdTable::new("MIDI instrument map", MAX_MAPS),
            instances: IdTable::new("effect instance", MAX_EFFECT_INSTANCES),
            notifications: Vec::new(),
            outbox: Vec::new(),
        }
    }

    /// Runs one command. A command that fails changes nothing.
    pub(super) fn apply(&mut self, command: &Command, hardware: &mut dyn Hardware) -> Answer {
        let muted_by_solo = |sampler: &Self| -> BTreeSet<u32> {
            let silenced =
                sampler.channels.iter().filter(|(_, channel)| !channel.is_solo && !channel.is_muted);
            if sampler.has_solo() { silenced.map(|(id, _)| id).collect() } else { BTreeSet::new() }
        };
        let before = if command.is_query() { None } else { Some(muted_by_solo(self)) };
        let answer = match command.op {
            Op::Global(op) => self.global(op, command, hardware),
            Op::Device(op) => self.device_command(op, command, hardware),
            Op::Channel(op) => self.channel_command(op, command, hardware),
            Op::Map(op) => self.map_command(op, command),
            Op::Send(op) => self.send_command(op, command),
            Op::Effect(op) => self.effect_command(op, command),
            Op::File(_) | Op::Connection(_) | Op::Database(_) | Op::Shell(_) => {
                Err("only a server takes this command".to_owned())
            }
        };
        for id in before.map(|before| &before ^ &muted_by_solo(self)).unwrap_or_default() {
            if self.channels.contains(id) {
                self.notify(Topic::ChannelInfo, id);
            }
        }
        answer
    }

    pub(super) fn notify(&mut self, topic: Topic, data: impl std::fmt::Display) {
        self.notifications.push(topic.with(data));
    }

    fn done(&mut self, topic: Topic, data: impl std::fmt::Display) -> Answer {
        self.notify(topic, data);
        Ok(Reply::Done)
    }

    fn global(&mut self, op: GlobalOp, command: &Command, hardware: &mut dyn Hardware) -> Answer {
        let version = env!("CARGO_PKG_VERSION");
        match op {
            GlobalOp::ServerInfo => ReplyFields::default()
                .with("DESCRIPTION", "windchest - organs, samplers and vintage keyboards")
                .with("VERSION", version)
                .with("PROTOCOL_VERSION", "1.7")
                .with("INSTRUMENTS_DB_SUPPORT", "yes")
                .answer(),
            GlobalOp::Reset => self.reset(hardware),
            GlobalOp::Volume => Reply::line(self.volume),
            GlobalOp::SetVolume => {
                self.volume = command.factor("volume")?;
                self.done(Topic::GlobalInfo, format!("VOLUME {}", self.volume))
            }
            GlobalOp::Voices => Reply::line(self.voices),
            GlobalOp::SetVoices => {
                let voices = Some(command.at_most("count", MAX_VOICES)?).filter(|&voices| voices > 0);
                self.voices = voices.ok_or("there must be at least one voice")?;
                self.done(Topic::GlobalInfo, format!("VOICES {}", self.voices))
            }
            GlobalOp::Streams => Reply::line(self.streams),
            GlobalOp::SetStreams => {
                self.streams = command.at_most("count", MAX_VOICES)?;
                self.done(Topic::GlobalInfo, format!("STREAMS {}", self.streams))
            }
            GlobalOp::TotalVoices => Reply::line(self.total_voices()),
            GlobalOp::MostVoices => {
                let engines = self.channels.values().filter(|channel| channel.engine.is_some()).count();
                Reply::line((engines * self.voices as usize).max(self.total_voices()))
            }
            GlobalOp::TotalStreams => Reply::line(self.total_streams()),
            GlobalOp::Engines => {
                Reply::count_or_list(command, EngineKind::ALL.map(|engine| format!("'{engine}'")))
            }
            GlobalOp::EngineInfo => ReplyFields::default()
                .with("DESCRIPTION", EngineKind::named(command.word("engine"))?.description())
                .with("VERSION", version)
                .answer(),
        }
    }

    pub(super) fn total_voices(&self) -> usize {
        self.channels.values().map(|channel| channel.voices).sum()
    }

    pub(super) fn total_streams(&self) -> usize {
        self.channels.values().map(|channel| channel.stream_fills.len()).sum()
    }

    pub(super) fn reset(&mut self, hardware: &mut dyn Hardware) -> Answer {
        self.audio.ids().for_each(|id| hardware.disconnect(Side::Audio, id));
        self.midi.ids().for_each(|id| hardware.disconnect(Side::Midi, id));
        self.outbox.clear();
        for (topic, was_used) in [
            (Topic::ChannelCount, self.channels.clear()),
            (Topic::AudioDeviceCount, self.audio.clear()),
            (Topic::MidiDeviceCount, self.midi.clear()),
            (Topic::MapCount, self.maps.clear()),
            (Topic::EffectInstanceCount, self.instances.clear()),
        ] {
            self.notifications.extend(was_used.then(|| topic.with(0)));
        }
        Ok(Reply::Done)
    }
}
