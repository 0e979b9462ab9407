//! This file writes a server's state as a session. It learns that state through queries alone, so that it works on
//! any server.
//!
//! After `RESET` everything is numbered from 0 again, so each thing is written with its place in its list.

use super::client::Client;
use crate::Result;

struct Info(Vec<(String, String)>);

impl Info {
    fn get(&self, key: &str) -> &str {
        self.0.iter().find(|(known, _)| known == key).map_or("", |(_, value)| value)
    }

    /// Returns a field's value in quotes. It needs no more escaping, because a reply has the same escapes as a
    /// command.
    fn quoted(&self, key: &str) -> String {
        format!("'{}'", self.get(key))
    }
}

fn place(ids: &[String], id: &str) -> Option<usize> {
    ids.iter().position(|known| known == id)
}

struct Export<'a> {
    client: &'a mut Client,
    lines: Vec<String>,
    audio: Vec<String>,
    midi: Vec<String>,
    maps: Vec<String>,
    /// These are the numbers of the effect chains of each audio device.
    chains: Vec<Vec<String>>,
}

pub(super) fn session(client: &mut Client) -> Result<String> {
    let lines = vec!["# An LSCP 1.7 session, exported by windchest".to_owned(), "RESET".to_owned()];
    let mut export =
        Export { client, lines, audio: Vec::new(), midi: Vec::new(), maps: Vec::new(), chains: Vec::new() };
    for setting in ["VOLUME", "VOICES", "STREAMS"] {
        let value = export.value(&format!("GET {setting}"))?;
        export.lines.push(format!("SET {setting} {value}"));
    }
    export.audio = export.devices("AUDIO_OUTPUT", "CHANNEL")?;
    export.midi = export.devices("MIDI_INPUT", "PORT")?;
    export.effects()?;
    export.maps()?;
    for (number, id) in export.list("LIST CHANNELS")?.iter().enumerate() {
        export.channel(number, id)?;
    }
    Ok(export.lines.join("\n") + "\n")
}

impl Export<'_> {
    fn value(&mut self, query: &str) -> Result<String> {
        Ok(self.client.query(query)?.swap_remove(0))
    }

    /// Sends a query, and returns the numbers in its reply without their braces.
    fn list(&mut self, query: &str) -> Result<Vec<String>> {
        Ok(self
            .value(query)?
            .split([',', '{', '}'])
            .filter(|item| !item.is_empty())
            .map(String::from)
            .collect())
    }

    fn info(&mut self, query: &str) -> Result<Info> {
        let field = |line: &String| {
            line.split_once(':')
                .map(|(key, value)| (key.to_owned(), value.strip_prefix(' ').unwrap_or(value).to_owned()))
        };
        Ok(Info(self.client.query(query)?.iter().filter_map(field).collect()))
    }

    fn devices(&mut self, side: &str, part: &str) -> Result<Vec<String>> {
        let ids = self.list(&format!("LIST {side}_DEVICES"))?;
        let settable = |info: &Info| -> Vec<String> {
            let fields = info
                .0
                .iter()
                .filter(|(key, value)| key != "DRIVER" && !key.contains("MIX_CHANNEL") && !value.is_empty());
            fields.map(|(key, value)| format!("{key}={value}")).collect()
        };
        for (number, id) in ids.iter().enumerate() {
            let device = self.info(&format!("GET {side}_DEVICE INFO {id}"))?;
            self.lines.push(format!(
                "\nCREATE {side}_DEVICE {} {}",
                device.get("DRIVER"),
                settable(&device).join(" ")
            ));
            for port in 0..device.get(&format!("{part}S")).parse().unwrap_or(0) {
                let settings = settable(&self.info(&format!("GET {side}_{part} INFO {id} {port}"))?);
                self.lines.extend(
                    settings
                        .iter()
                        .map(|setting| format!("SET {side}_{part}_PARAMETER {number} {port} {setting}")),
                );
            }
        }
        Ok(ids)
    }

    fn effects(&mut self) -> Result<()> {
        let instances = self.list("LIST EFFECT_INSTANCES")?;
        for (number, id) in instances.iter().enumerate() {
            let effect = self.info(&format!("GET EFFECT_INSTANCE INFO {id}"))?;
            self.lines.push(format!(
                "\nCREATE EFFECT_INSTANCE {} {} {}",
                effect.get("SYSTEM"),
                effect.quoted("MODULE"),
                effect.quoted("NAME")
            ));
            for control in 0..effect.get("INPUT_CONTROLS").parse().unwrap_or(0) {
                let info = self.info(&format!("GET EFFECT_INSTANCE_INPUT_CONTROL INFO {id} {control}"))?;
                self.lines.push(format!(
                    "SET EFFECT_INSTANCE_INPUT_CONTROL VALUE {number} {control} {}",
                    info.get("VALUE")
                ));
            }
        }
        for (device, device_id) in self.audio.clone().iter().enumerate() {
            let chains = self.list(&format!("LIST SEND_EFFECT_CHAINS {device_id}"))?;
            for (chain, id) in chains.iter().enumerate() {
                self.lines.push(format!("\nADD SEND_EFFECT_CHAIN {device}"));
                let info = self.info(&format!("GET SEND_EFFECT_CHAIN INFO {device_id} {id}"))?;
                let members = info.get("EFFECT_SEQUENCE").split(',').filter_map(|id| place(&instances, id));
                self.lines.extend(
                    members.map(|instance| {
                        format!("APPEND SEND_EFFECT_CHAIN EFFECT {device} {chain} {instance}")
                    }),
                );
            }
            self.chains.push(chains);
        }
        Ok(())
    }

    fn maps(&mut self) -> Result<()> {
        self.maps = self.list("LIST MIDI_INSTRUMENT_MAPS")?;
        for (number, id) in self.maps.clone().iter().enumerate() {
            let map = self.info(&format!("GET MIDI_INSTRUMENT_MAP INFO {id}"))?;
            self.lines.push(format!("\nADD MIDI_INSTRUMENT_MAP{}", optional_name(&map)));
            for [_, bank, program] in self.list(&format!("LIST MIDI_INSTRUMENTS {id}"))?.as_chunks().0 {
                let entry = self.info(&format!("GET MIDI_INSTRUMENT INFO {id} {bank} {program}"))?;
                let [engine, index, volume, mode] =
                    ["ENGINE_NAME", "INSTRUMENT_NR", "VOLUME", "LOAD_MODE"].map(|key| entry.get(key));
                let file = entry.quoted("INSTRUMENT_FILE");
                let name = optional_name(&entry);
                self.lines.push(format!("MAP MIDI_INSTRUMENT {number} {bank} {program} {engine} {file} {index} {volume} {mode}{name}"));
            }
        }
        Ok(())
    }

    fn channel(&mut self, number: usize, id: &str) -> Result<()> {
        let info = self.info(&format!("GET CHANNEL INFO {id}"))?;
        let device = place(&self.audio, info.get("AUDIO_OUTPUT_DEVICE"));
        let set = |what: &str, value: &dyn std::fmt::Display| format!("SET CHANNEL {what} {number} {value}");
        self.lines.push("\nADD CHANNEL".to_owned());
        self.lines.extend(device.map(|device| set("AUDIO_OUTPUT_DEVICE", &device)));
        for [device, port] in self.list(&format!("LIST CHANNEL MIDI_INPUTS {id}"))?.as_chunks().0 {
            self.lines.extend(
                place(&self.midi, device)
                    .map(|device| format!("ADD CHANNEL MIDI_INPUT {number} {device} {port}")),
            );
        }
        self.lines.push(set("MIDI_INPUT_CHANNEL", &info.get("MIDI_INPUT_CHANNEL")));
        if info.get("ENGINE_NAME") == "NONE" {
            return Ok(());
        }
        self.lines.push(format!("LOAD ENGINE {} {number}", info.get("ENGINE_NAME")));
        for (output, port) in
            info.get("AUDIO_OUTPUT_ROUTING").split(',').enumerate().filter(|_| device.is_some())
        {
            self.lines.push(set("AUDIO_OUTPUT_CHANNEL", &format!("{output} {port}")));
        }
        self.lines.push(set("VOLUME", &info.get("VOLUME")));
        self.lines.extend(
            ["MUTE", "SOLO"].into_iter().filter(|key| info.get(key) == "true").map(|key| set(key, &1)),
        );
        let map = info.get("MIDI_INSTRUMENT_MAP");
        self.lines.push(set(
            "MIDI_INSTRUMENT_MAP",
            &place(&self.maps, map).map_or(map.to_owned(), |map| map.to_string()),
        ));
        if info.get("INSTRUMENT_FILE") != "NONE" {
            self.lines.push(format!(
                "LOAD INSTRUMENT NON_MODAL {} {} {number}",
                info.quoted("INSTRUMENT_FILE"),
                info.get("INSTRUMENT_NR")
            ));
        }
        self.sends(number, id, device)
    }

    fn sends(&mut self, channel: usize, channel_id: &str, device: Option<usize>) -> Result<()> {
        for (number, id) in self.list(&format!("LIST FX_SENDS {channel_id}"))?.iter().enumerate() {
            let send = self.info(&format!("GET FX_SEND INFO {channel_id} {id}"))?;
            self.lines.push(format!(
                "CREATE FX_SEND {channel} {}{}",
                send.get("MIDI_CONTROLLER"),
                optional_name(&send)
            ));
            self.lines.push(format!("SET FX_SEND LEVEL {channel} {number} {}", send.get("LEVEL")));
            let Some(device) = device else { continue };
            for (output, port) in send.get("AUDIO_OUTPUT_ROUTING").split(',').enumerate() {
                self.lines
                    .push(format!("SET FX_SEND AUDIO_OUTPUT_CHANNEL {channel} {number} {output} {port}"));
            }
            let effect = send
                .get("EFFECT")
                .split_once(',')
                .and_then(|(chain, at)| Some((place(&self.chains[device], chain)?, at)));
            self.lines.extend(effect.map(|(chain, position)| {
                format!("SET FX_SEND EFFECT {channel} {number} {chain} {position}")
            }));
        }
        Ok(())
    }
}

/// Returns a name as the last argument of a command, or nothing if it is empty, since LinuxSampler refuses an empty
/// one.
fn optional_name(info: &Info) -> String {
    if info.get("NAME").is_empty() { String::new() } else { format!(" {}", info.quoted("NAME")) }
}
