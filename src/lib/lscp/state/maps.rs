//! A MIDI instrument map leads from a bank and a program to an instrument.

use std::collections::BTreeMap;
use std::fmt;

use super::{EngineKind, IdTable, InstrumentSource, SamplerState};
use crate::lscp::protocol::{Answer, Command, MapOp, Reply, ReplyFields, Topic, quoting};

/// A MIDI bank number has 14 bits.
const MAX_BANK: u32 = 16_383;
const ON_DEMAND: &str = "ON_DEMAND";

#[derive(Clone)]
pub(super) struct MapEntry {
    pub source: InstrumentSource,
    pub volume: f32,
    mode: &'static str,
    name: String,
    /// The name is empty until the instrument has been loaded.
    instrument_name: String,
}

#[derive(Clone)]
pub(super) struct Map {
    name: String,
    pub entries: BTreeMap<(u32, u32), MapEntry>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MapChoice {
    None,
    Default,
    Map(u32),
}

impl fmt::Display for MapChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("NONE"),
            Self::Default => f.write_str("DEFAULT"),
            Self::Map(id) => id.fmt(f),
        }
    }
}

impl MapChoice {
    pub fn among(self, maps: &IdTable<Map>) -> Option<&Map> {
        match self {
            Self::None => None,
            Self::Default => maps.values().next(),
            Self::Map(id) => maps.get(id).ok(),
        }
    }
}

impl SamplerState {
    /// Returns the instrument that a `MAP MIDI_INSTRUMENT` command names.
    pub(in crate::lscp) fn mapped_source(&self, command: &Command) -> Result<InstrumentSource, String> {
        self.maps.get(command.whole("map"))?;
        let engine = EngineKind::named(command.word("engine"))?;
        InstrumentSource::new(engine, &command.file("file"), command.whole("index"), &self.access)
    }

    /// Returns whether a map entry wants this instrument kept in memory.
    pub(in crate::lscp) fn holds(&self, source: &InstrumentSource) -> bool {
        let mut entries = self.maps.values().flat_map(|map| map.entries.values());
        entries.any(|entry| entry.mode != ON_DEMAND && entry.source == *source)
    }

    pub(in crate::lscp) fn learn_name(&mut self, source: &InstrumentSource, name: &str) {
        let entries = self.maps.iter_mut().flat_map(|(_, map)| map.entries.values_mut());
        entries
            .filter(|entry| entry.source == *source)
            .for_each(|entry| name.clone_into(&mut entry.instrument_name));
    }

    pub(super) fn map_command(&mut self, op: MapOp, command: &Command) -> Answer {
        let id = command.whole("map");
        let bank = command.whole("bank");
        let program = command.whole("program");
        let chosen: Vec<u32> = self.maps.ids().filter(|&map| command.has("ALL") || map == id).collect();
        match op {
            MapOp::Add => {
                let id = self.maps.add(Map { name: command.text("name"), entries: BTreeMap::new() })?;
                self.notify(Topic::MapCount, self.maps.count());
                Ok(Reply::Created(id))
            }
            MapOp::Remove => {
                for map in chosen {
                    self.maps.remove(map)?;
                    for (id, channel) in
                        self.channels.iter_mut().filter(|(_, channel)| channel.map == MapChoice::Map(map))
                    {
                        channel.map = MapChoice::None;
                        self.notifications.push(Topic::ChannelInfo.with(id));
                    }
                }
                self.done(Topic::MapCount, self.maps.count())
            }
            MapOp::All => Reply::count_or_list(command, self.maps.ids()),
            MapOp::Info => ReplyFields::default()
                .text("NAME", &self.maps.get(id)?.name)
                .with("DEFAULT", self.maps.ids().next() == Some(id))
                .answer(),
            MapOp::Rename => {
                self.maps.get_mut(id)?.name = command.text("name");
                self.done(Topic::MapInfo, id)
            }
            MapOp::Enter => self.enter(id, command),
            MapOp::Unmap | MapOp::Clear => {
                for id in chosen {
                    let entries = &mut self.maps.get_mut(id)?.entries;
                    entries.retain(|place, _| op == MapOp::Unmap && *place != (bank, program));
                    self.notifications.push(Topic::EntryCount.with(format!("{id} {}", entries.len())));
                }
                Ok(Reply::Done)
            }
            MapOp::Entries => {
                command.optional("map").map(|id| self.maps.get(id)).transpose()?;
                let maps = self.maps.iter().filter(|(id, _)| chosen.contains(id));
                let places = maps.flat_map(|(id, map)| map.entries.keys().map(move |place| (id, place)));
                Reply::count_or_list(
                    command,
                    places.map(|(id, (bank, program))| format!("{{{id},{bank},{program}}}")),
                )
            }
            MapOp::EntryInfo => {
                let entry = self.maps.get(id)?.entries.get(&(bank, program));
                let entry = entry
                    .ok_or_else(|| format!("the map has no entry for bank {bank}, program {program}"))?;
                ReplyFields::default()
                    .text("NAME", &entry.name)
                    .with("ENGINE_NAME", entry.source.engine)
                    .with("INSTRUMENT_FILE", quoting::path(&entry.source.file))
                    .with("INSTRUMENT_NR", entry.source.index)
                    .text("INSTRUMENT_NAME", &entry.instrument_name)
                    .with("LOAD_MODE", entry.mode)
                    .decimal("VOLUME", entry.volume)
                    .answer()
            }
        }
    }

    fn enter(&mut self, id: u32, command: &Command) -> Answer {
        let entry = MapEntry {
            source: self.mapped_source(command)?,
            volume: command.factor("volume")?,
            mode: ["ON_DEMAND_HOLD", "PERSISTENT"]
                .into_iter()
                .find(|mode| command.has(mode))
                .unwrap_or(ON_DEMAND),
            name: command.text("name"),
            instrument_name: String::new(),
        };
        let bank = command.at_most("bank", MAX_BANK)?;
        let program = command.at_most("program", 127)?;
        let entries = &mut self.maps.get_mut(id)?.entries;
        match (entries.insert((bank, program), entry), entries.len()) {
            (Some(_), _) => self.done(Topic::EntryInfo, format!("{id} {bank} {program}")),
            (None, count) => self.done(Topic::EntryCount, format!("{id} {count}")),
        }
    }
}
