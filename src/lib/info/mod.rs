//! This file tells what an instrument or a MIDI file holds, as text and as JSON.

mod media;

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use serde::Serialize;

use crate::dsp::TICK;
use crate::dsp::threads::Threads;
use crate::instruments::StopInfo;
use crate::instruments::organ::spell_feet;
use crate::instruments::settings::{Allowed, Value};
use crate::instruments::{BlockConfig, Description, InstrumentOptions, PrepareRequest, Setup};
use crate::load::load_instruments;
use crate::load::load_model;
use crate::midi::labels::PartLabel;
use crate::midi::voices::Voice;
use crate::midi::{self, Message, Piece};
use crate::names::{self, one_line};
use crate::text::{counted, shell_words};
use crate::{Result, files, tuning};

/// Nothing is played here, so the lowest rate is used, at which whatever has to be built is built cheaply.
const SETUP: Setup = Setup { rate: 8_000, seed: 0, ambisonic: false };

/// This is an answer of `windchest info`. It displays as text, and serializes to the documented JSON.
#[derive(Debug, Serialize)]
#[serde(transparent)]
pub struct Info(Subject);

#[derive(Debug, Serialize)]
#[serde(untagged)]
enum Subject {
    Instrument(Description),
    Midi(PieceSummary),
    Media(media::Media),
    Temperaments { kind: &'static str, names: Vec<&'static str> },
}

#[derive(Debug, Serialize)]
struct PieceSummary {
    kind: &'static str,
    name: String,
    format: u16,
    seconds: f64,
    tracks: usize,
    notes: usize,
    channels: Vec<ChannelSummary>,
    parts: Vec<PartSummary>,
    /// Each line gives the reason for one choice.
    reasons: Vec<String>,
    route: Option<serde_json::Map<String, serde_json::Value>>,
    options: String,
    warnings: Vec<String>,
}

/// This describes the notes of one track on one channel. Both count from 1.
#[derive(Debug, Serialize)]
struct PartSummary {
    track: u32,
    name: String,
    channel: u8,
    notes: usize,
    port: u32,
    /// These are the General MIDI programs that its notes are played with, counted from 0, and then their names.
    programs: Vec<u8>,
    program_names: Vec<&'static str>,
    /// This names the keyboards that play the part. It is empty if the instrument has none.
    role: String,
}

/// Lists the parts of a piece, each with what `route` does with it.
fn parts_of(piece: &Piece, route: Option<&[(String, String)]>) -> Vec<PartSummary> {
    let keyboards: BTreeMap<_, _> =
        route.unwrap_or_default().iter().map(|(source, keyboard)| (source, keyboard)).collect();
    let summary = |label: PartLabel| {
        let program_names = label.program_names().collect();
        let PartLabel { name, programs, notes, .. } = label;
        let track = u32::from(label.track) + 1;
        let channel = label.channel + 1;
        let own = keyboards.get(&format!("t{track}")).or(keyboards.get(&channel.to_string()));
        let voices = Voice::ALL.into_iter().filter_map(|voice| {
            let keyboard = keyboards.get(&format!("{channel}:{}", voice.name()))?;
            Some(format!("its {} on {keyboard}", voice.name()))
        });
        let voices = voices.collect::<Vec<_>>().join(" and ");
        let role = match (own, voices.is_empty()) {
            (Some(own), false) => format!("on {own}, with {voices}"),
            (Some(own), true) => format!("on {own}"),
            (None, false) => format!("only {voices}"),
            (None, true) => route.map(|_| "left out".to_owned()).unwrap_or_default(),
        };
        PartSummary {
            track,
            name,
            channel,
            notes,
            port: u32::from(label.port) + 1,
            programs,
            program_names,
            role,
        }
    };
    piece.labels().into_iter().map(summary).collect()
}

#[derive(Debug, Default, Serialize)]
struct ChannelSummary {
    channel: u8,
    notes: usize,
    lowest_key: u8,
    highest_key: u8,
    track_names: Vec<String>,
}

impl Info {
    /// Describes `subject`: a MIDI file, a sample, a picture, an instrument as `-i` names it, or the word `temperaments`.
    ///
    /// A MIDI file is routed for `instruments`. An instrument takes the options of the first of them.
    pub fn about(subject: &str, instruments: &[InstrumentOptions]) -> Result<Self> {
        let path = &names::text_to_path(subject);

        Ok(Self(if subject == "temperaments" {
            Subject::Temperaments {
                kind: "temperaments",
                names: tuning::temperament::temperament_names().collect(),
            }
        } else if subject == "-" || files::has_extension(path, midi::EXTENSIONS) || midi::holds_midi(path) {
            Subject::Midi(summarize(&Piece::read(path)?, instruments)?)
        } else if let Some(media) = media::Media::of(path)? {
            Subject::Media(media)
        } else {
            let options = InstrumentOptions {
                spec: subject.to_owned(),
                ..instruments.first().cloned().unwrap_or_default()
            };
            Subject::Instrument(load_model(&options, SETUP)?.describe())
        }))
    }
}

fn summarize(piece: &Piece, instruments: &[InstrumentOptions]) -> Result<PieceSummary> {
    let mut channels: BTreeMap<u8, ChannelSummary> = BTreeMap::new();
    let mut listed_names = std::collections::HashSet::new();
    for event in &piece.events {
        let Message::NoteOn { channel, key, .. } = event.message else { continue };
        let new = || ChannelSummary { channel: channel + 1, lowest_key: key, ..ChannelSummary::default() };
        let summary = channels.entry(channel).or_insert_with(new);
        summary.notes += 1;
        (summary.lowest_key, summary.highest_key) =
            (summary.lowest_key.min(key), summary.highest_key.max(key));
        let track = &piece.tracks[usize::from(event.track)];
        let name = if track.name.is_empty() { &track.instrument } else { &track.name };
        if !name.is_empty() && listed_names.insert((channel, name)) {
            summary.track_names.push(name.clone());
        }
    }
    let block_config = BlockConfig { block_frames: TICK, threads: Threads::available() };
    let instruments = load_instruments(instruments, SETUP)?;
    let fitted = instruments.fit_piece(piece, &Default::default())?;
    let (_, play_report) = instruments.prepare(Some(&fitted), &PrepareRequest::new(block_config))?;
    Ok(PieceSummary {
        kind: "midi",
        name: names::path_to_text(&piece.name),
        format: piece.format,
        seconds: piece.seconds,
        tracks: piece.tracks.len(),
        notes: channels.values().map(|channel| channel.notes).sum(),
        channels: channels.into_values().collect(),
        parts: parts_of(piece, play_report.route.as_deref()),
        reasons: play_report.reasons,
        route: play_report
            .route
            .map(|route| route.into_iter().map(|(source, keyboard)| (source, keyboard.into())).collect()),
        options: shell_words(&play_report.options),
        warnings: play_report.warnings,
    })
}

impl fmt::Display for Info {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Subject::Instrument(description) => write_instrument(f, description),
            Subject::Media(media) => media.fmt(f),
            Subject::Midi(summary) => write_piece(f, summary),
            Subject::Temperaments { names, .. } => names.iter().try_for_each(|name| writeln!(f, "{name}")),
        }
    }
}

/// Names a key by its note, where key 60 is C4.
fn key_name(key: u8) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    format!("{}{}", NAMES[usize::from(key % 12)], i32::from(key / 12) - 1)
}

fn key_range(first: u8, last: u8) -> String {
    format!("{first}-{last} ({}-{})", key_name(first), key_name(last))
}

/// Writes a heading and aligned columns, or nothing if there are no rows.
fn write_table<const N: usize>(
    out: &mut impl Write,
    heading: &str,
    rows: impl Iterator<Item = [String; N]>,
) -> fmt::Result {
    let rows: Vec<_> = rows.collect();
    if rows.is_empty() {
        return Ok(());
    }
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(60)
    });
    writeln!(out, "\n{}", one_line(heading))?;
    for row in rows {
        let cells = row.iter().zip(widths).filter(|(_, width)| *width > 0);
        let line = cells.fold(String::new(), |line, (cell, width)| format!("{line}  {cell:width$}"));
        writeln!(out, "{}", one_line(line.trim_end()))?;
    }
    Ok(())
}

fn about_stop(stop: &StopInfo) -> String {
    let feet = stop.feet.map(|feet| format!(" {}", spell_feet(feet))).unwrap_or_default();
    let half = stop.other_half.map(|number| format!(", one stop with #{number}")).unwrap_or_default();
    format!("{}{feet}{half}{}", stop.family, if stop.transposes { ", transposes" } else { "" })
}

fn write_instrument(out: &mut impl Write, instrument: &Description) -> fmt::Result {
    write!(out, "{}: {}", one_line(&instrument.name), instrument.kind.replace('-', " "))?;
    instrument.pitch_hz.iter().try_for_each(|pitch| write!(out, ", a' = {pitch} Hz"))?;
    instrument.temperament.iter().try_for_each(|name| write!(out, ", temperament {}", one_line(name)))?;
    writeln!(out)?;
    instrument.cmb.iter().try_for_each(|file| writeln!(out, "Voiced by {}", one_line(file)))?;
    let about = instrument.about.iter().map(|(fact, text)| [fact.replace('_', " "), text.clone()]);
    write_table(out, "About", about)?;
    let organs = instrument.organs.iter().map(|organ| [organ.path.clone(), organ.name.clone()]);
    write_table(out, "Organs of this package (-i)", organs)?;
    let panels =
        instrument.panels.iter().enumerate().map(|(number, name)| [number.to_string(), name.clone()]);
    write_table(out, "Panels (--panel)", panels)?;
    let keyboards = instrument.keyboards.iter();
    write_table(
        out,
        "Keyboards (--route)",
        keyboards
            .map(|k| [k.name.clone(), key_range(k.first_key, k.last_key), k.role.unwrap_or("").to_owned()]),
    )?;
    for division in &instrument.divisions {
        let rows = division.stops.iter().map(|button| {
            let kind = if button.kind == "stop" { "" } else { button.kind };
            let about = button.stop.as_ref().map_or_else(|| kind.to_owned(), about_stop);
            [format!("#{}", button.number), button.name.clone(), about]
        });
        write_table(out, &format!("Division {} (--stops)", division.name), rows)?;
    }
    let presets = instrument.presets.iter().map(|preset| {
        [
            preset.number.map(|number| number.to_string()).unwrap_or_default(),
            preset.name.clone(),
            preset.detail.clone(),
        ]
    });
    write_table(out, if instrument.kind == "session" { "Channels" } else { "Presets (--preset)" }, presets)?;
    let settings = instrument.settings.iter().map(|setting| {
        let value = match &setting.value {
            Value::Number(number) => number.to_string(),
            Value::Word(word) => word.clone(),
        };
        let allowed = match &setting.allowed {
            Allowed::Range { min, max } => format!("{min} to {max}"),
            Allowed::Choices { choices } => choices.join("|"),
            Allowed::Text { form } => form.clone(),
        };
        [format!("{}={value}", setting.key), allowed, setting.help.clone()]
    });
    write_table(out, "Settings (--set)", settings)?;
    write_table(
        out,
        "Read and saved, but not acted on",
        instrument.unused.chunks(5).map(|names| [names.join(", ")]),
    )?;
    let controllers = instrument.controllers.iter().map(|controller| {
        let numbers = controller.numbers.iter().map(|mapped| {
            format!("{} {}{}", mapped.keyboard, mapped.number, if mapped.inverted { " inverted" } else { "" })
        });
        [controller.function.to_owned(), numbers.collect::<Vec<_>>().join(", ")]
    });
    write_table(out, "Controllers", controllers)?;
    write_table(out, "Warnings", instrument.warnings.iter().map(|warning| [warning.clone()]))
}

fn write_piece(out: &mut impl Write, piece: &PieceSummary) -> fmt::Result {
    let tenths = (piece.seconds * 10.0).round() as u64;
    let length = format!("{}:{:02}.{}", tenths / 600, tenths / 10 % 60, tenths % 10);
    let tracks = counted(piece.tracks, "track");
    let notes = counted(piece.notes, "note");
    writeln!(out, "{}: MIDI type {}, {length}, {tracks}, {notes}", one_line(&piece.name), piece.format)?;
    let rows = piece.channels.iter().map(|channel| {
        let number = channel.channel.to_string();
        let keyboard = piece.route.as_ref().and_then(|route| route.get(&number)?.as_str());
        let keyboard = keyboard.map(|name| format!("on {name}")).unwrap_or_default();
        let range = key_range(channel.lowest_key, channel.highest_key);
        [number, counted(channel.notes, "note"), range, keyboard, channel.track_names.join(", ")]
    });
    write_table(out, "Channels", rows)?;
    let has_ports = piece.parts.windows(2).any(|pair| pair[0].port != pair[1].port);
    let parts = piece.parts.iter().map(|part| {
        let port = if has_ports { format!("port {}, ", part.port) } else { String::new() };
        [
            format!("t{}", part.track),
            part.name.clone(),
            format!("{port}channel {}", part.channel),
            part.program_names.join(", "),
            counted(part.notes, "note"),
            part.role.clone(),
        ]
    });
    write_table(out, "Tracks", parts)?;
    write_table(out, "Choices", piece.reasons.iter().map(|reason| [reason.clone()]))?;
    if !piece.options.is_empty() {
        writeln!(out, "\nWould be played with: {}", one_line(&piece.options))?;
    }
    write_table(out, "Warnings", piece.warnings.iter().map(|warning| [warning.clone()]))
}
