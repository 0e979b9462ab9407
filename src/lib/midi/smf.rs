//! This file parses standard MIDI files. A defect that loses no music is mended with a warning, and a file that is
//! cut short is an error.
//!
//! The parser is our own. The `midly` crate either refuses such defects or drops the rest of the track in silence,
//! and it tells no offset.

use super::tempo::Division;
use super::{Message, StreamParser};
use crate::error::ParseError;
use crate::text;

/// RMID and MacBinary put a header of their own first, so MIDI's is looked for within this many bytes.
const LONGEST_WRAPPER: usize = 4096;
const END_OF_TRACK: [u8; 3] = [0xFF, 0x2F, 0x00];

pub(super) struct Smf {
    pub format: u16,
    pub division: Division,
    pub tracks: Vec<Track>,
    pub warnings: Vec<String>,
}

#[derive(Default)]
pub(super) struct Track {
    pub name: String,
    pub instrument: String,
    pub items: Vec<(u64, Item)>,
    /// The first port that a track names holds for all of it, since programs write their set-up before the port.
    pub port: Option<u8>,
    pub end_tick: u64,
    /// These are the texts of the track's markers and cue points.
    pub markers: Vec<String>,
    /// A karaoke file gives its title in the first text that begins with `@T`.
    pub karaoke_title: Option<String>,
}

#[derive(Clone, Copy)]
pub(super) enum Item {
    Message(Message),
    Tempo {
        microseconds_per_beat: u32,
    },
    /// This is an index into the track's markers.
    Marker(u32),
}

pub(crate) fn is_midi_file(head: &[u8]) -> bool {
    find_header(head).is_some()
}

fn find_header(bytes: &[u8]) -> Option<usize> {
    bytes.windows(7).take(LONGEST_WRAPPER).position(|window| window == b"MThd\0\0\0")
}

fn find_track(bytes: &[u8], from: usize) -> Option<usize> {
    Some(from + bytes.get(from..)?.windows(4).position(|window| window == b"MTrk")?)
}

/// Returns the name of the chunk at `at`, and the offset at which it says that it ends.
fn chunk_at(bytes: &[u8], at: usize) -> Option<(&[u8], usize)> {
    let [name @ .., a, b, c, d] = bytes.get(at..)?.first_chunk::<8>()?;
    Some((name, (at + 8).saturating_add(u32::from_be_bytes([*a, *b, *c, *d]) as usize)))
}

pub(super) fn parse(bytes: &[u8]) -> Result<Smf, ParseError> {
    let start = find_header(bytes).ok_or_else(|| not_midi(bytes))?;
    let Some(header) = bytes[start..].first_chunk::<14>() else {
        return Err(ParseError::at_byte(bytes.len(), "the file is truncated inside its header"));
    };
    let word = |at: usize| u16::from_be_bytes([header[at], header[at + 1]]);
    let format = word(8);
    let declared = usize::from(word(10));
    if format > 2 {
        return Err(ParseError::at_byte(
            start + 8,
            format!("MIDI file type {format} is not one of 0, 1 and 2"),
        ));
    }
    let division = Division::parse(word(12))
        .ok_or_else(|| ParseError::at_byte(start + 12, "the time division is 0 ticks"))?;
    let mut smf = Smf { format, division, tracks: Vec::new(), warnings: Vec::new() };
    let mut at = start + 8 + usize::from(word(6)).max(6);
    while let Some(track_start) = next_track(bytes, at) {
        if smf.tracks.len() == usize::from(u16::MAX) {
            return Err(ParseError::at_byte(track_start, "more than 65535 tracks"));
        }
        let number = smf.tracks.len() + 1;
        match read_track(bytes, track_start, number, &mut smf.warnings) {
            Ok((track, end)) => {
                smf.tracks.push(track);
                at = end;
            }
            // What follows the announced tracks is often the remains of a longer, older file.
            Err(_) if declared > 0 && number > declared => break,
            Err(fault) => return Err(fault),
        }
    }
    let found = smf.tracks.len();
    if found < declared {
        let counts =
            format!("the header announces {}, the file holds {found}", text::counted(declared, "track"));
        let has_notes = |track: &Track| {
            track.items.iter().any(|(_, item)| matches!(item, Item::Message(message) if message.is_note_on()))
        };
        if at != bytes.len() || !smf.tracks.iter().any(has_notes) {
            return Err(ParseError::at_byte(bytes.len(), format!("the file is truncated: {counts}")));
        }
        smf.warnings.push(format!("the file may be truncated: {counts}"));
    }
    Ok(smf)
}

fn not_midi(bytes: &[u8]) -> ParseError {
    ParseError::whole(match bytes {
        [] => "not a MIDI file: it is empty",
        _ if b"MThd\0\0".starts_with(bytes) => "the file is truncated inside its header",
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'A', b'V', b'E', ..] => {
            "not a MIDI file: it is WAV audio"
        }
        [b'P', b'K', 3, 4, ..] | [0x1F, 0x8B, ..] => "not a MIDI file: it is an archive; unpack it first",
        [b'<', ..] => "not a MIDI file: it is HTML or XML",
        _ => "not a MIDI file: it has no 'MThd' header",
    })
}

/// Finds the next track. It steps over foreign chunks, and over stray bytes between chunks.
fn next_track(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        match chunk_at(bytes, at)? {
            (b"MTrk", _) => return Some(at),
            // Two files joined end to end: the second has its own tempo and is not part of this piece.
            (b"MThd", _) => return None,
            (name, end) if end <= bytes.len() && name.iter().all(|byte| (b' '..=b'~').contains(byte)) => {
                at = end
            }
            _ => return find_track(bytes, at),
        }
    }
}

/// Reads the track at `start`, and returns it with the offset after it.
fn read_track(
    bytes: &[u8],
    start: usize,
    number: usize,
    warnings: &mut Vec<String>,
) -> Result<(Track, usize), ParseError> {
    let Some((_, declared_end)) = chunk_at(bytes, start) else {
        return Err(ParseError::at_byte(
            bytes.len(),
            format!("the file is truncated at the start of track {number}"),
        ));
    };
    let length_is_sure =
        declared_end == bytes.len() || chunk_at(bytes, declared_end).is_some_and(|(name, _)| name == b"MTrk");
    let limit = if length_is_sure { declared_end } else { bytes.len() };
    let mut reader = TrackReader { bytes: &bytes[..limit], at: start + 8, ..TrackReader::default() };
    let mut whole_until = reader.at;
    let stop = loop {
        match reader.read_event() {
            Ok(()) => whole_until = reader.at,
            Err(stop) => break stop,
        }
    };
    let mut warn = |what: &str| warnings.push(format!("track {number}: {what}"));
    if reader.clamped > 0 {
        warn(&format!("{} above 127 read as 127", text::counted(reader.clamped, "data byte")));
    }
    let end = match stop {
        Stop::EndOfTrack if length_is_sure => declared_end,
        Stop::EndOfTrack => reader.at,
        Stop::Invalid(at, cause) => return Err(ParseError::at_byte(at, format!("track {number}: {cause}"))),
        Stop::OutOfBytes if declared_end > bytes.len() + END_OF_TRACK.len() + 1 => {
            let missing = text::counted(declared_end - bytes.len(), "byte");
            let cause = format!("the file is truncated: track {number} lacks its last {missing}");
            return Err(ParseError::at_byte(bytes.len(), cause));
        }
        Stop::OutOfBytes => {
            warn(if whole_until == limit { "it has no end marker" } else { "its last event is incomplete" });
            limit
        }
    };
    Ok((reader.track, end))
}

enum Stop {
    EndOfTrack,
    OutOfBytes,
    Invalid(usize, &'static str),
}

#[derive(Default)]
struct TrackReader<'a> {
    bytes: &'a [u8],
    at: usize,
    /// The status is kept across meta and system-exclusive events. The standard says otherwise, but files rely on it.
    running_status: Option<u8>,
    /// This is the start of a system-exclusive message whose further packets are still to come.
    unfinished: Option<Vec<u8>>,
    clamped: usize,
    track: Track,
}

impl<'a> TrackReader<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], Stop> {
        let taken = self.bytes.get(self.at..).and_then(|rest| rest.get(..count)).ok_or(Stop::OutOfBytes)?;
        self.at += count;
        Ok(taken)
    }

    fn byte(&mut self) -> Result<u8, Stop> {
        Ok(self.take(1)?[0])
    }

    fn data_byte(&mut self) -> Result<u8, Stop> {
        let byte = self.byte()?;
        self.clamped += usize::from(byte > 127);
        Ok(byte.min(127))
    }

    fn variable_number(&mut self) -> Result<u32, Stop> {
        let start = self.at;
        let mut number = 0;
        for _ in 0..4 {
            let byte = self.byte()?;
            number = number << 7 | u32::from(byte & 0x7F);
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(Stop::Invalid(start, "a time or length runs past four bytes; the file is damaged"))
    }

    fn counted_bytes(&mut self) -> Result<&'a [u8], Stop> {
        let count = self.variable_number()?;
        self.take(count as usize)
    }

    fn push(&mut self, item: Item) {
        self.track.items.push((self.track.end_tick, item));
    }

    fn read_event(&mut self) -> Result<(), Stop> {
        let delay = self.variable_number()?;
        // A message without its F7 belongs at its own time, unless a further packet follows.
        if self.bytes.get(self.at) != Some(&0xF7) {
            self.finish_sysex();
        }
        self.track.end_tick += u64::from(delay);
        let status = match self.byte()? {
            0..0x80 => {
                self.at -= 1;
                self.running_status.ok_or(Stop::Invalid(self.at, "an event has no status byte"))?
            }
            status => status,
        };
        match status {
            0xFF => self.read_meta()?,
            0xF0 => {
                self.unfinished = Some(Vec::new());
                self.read_packet()?
            }
            0xF7 => self.read_packet()?,
            // Live-only messages, which some recorders leave in.
            0xF1 | 0xF3 => drop(self.take(1)?),
            0xF2 => drop(self.take(2)?),
            0xF4.. => {}
            _ => {
                self.running_status = Some(status);
                let first = self.data_byte()?;
                let second = if Message::data_length(status) == 2 { self.data_byte()? } else { 0 };
                self.push(Item::Message(Message::from_bytes(status, first, second)));
            }
        }
        Ok(())
    }

    /// Reads a packet of a system-exclusive message. Outside one, it is an escape that holds any MIDI bytes.
    fn read_packet(&mut self) -> Result<(), Stop> {
        let data = self.counted_bytes()?;
        match &mut self.unfinished {
            Some(unfinished) => unfinished.extend(data.strip_suffix(&[0xF7]).unwrap_or(data)),
            None => {
                let messages = StreamParser::parse_whole(data).into_iter().flatten();
                messages.for_each(|message| self.push(Item::Message(message)));
            }
        }
        if data.ends_with(&[0xF7]) {
            self.finish_sysex();
        }
        Ok(())
    }

    fn finish_sysex(&mut self) {
        if let Some(data) = self.unfinished.take() {
            Message::from_sysex(&data, |message| self.push(Item::Message(message)));
        }
    }

    fn read_meta(&mut self) -> Result<(), Stop> {
        let kind = self.byte()?;
        if kind == END_OF_TRACK[1] {
            self.at = (self.at + 1).min(self.bytes.len());
            return Err(Stop::EndOfTrack);
        }
        let name = |data| text::decode_field(data).trim().to_owned();
        match (kind, self.counted_bytes()?) {
            (0x03, data) if self.track.name.is_empty() => self.track.name = name(data),
            (0x04, data) if self.track.instrument.is_empty() => self.track.instrument = name(data),
            (0x01, [b'@', b'T', title @ ..]) if self.track.karaoke_title.is_none() => {
                self.track.karaoke_title = Some(name(title))
            }
            (0x21, &[port, ..]) => self.track.port = self.track.port.or(Some(port)),
            (0x06 | 0x07, data) => {
                self.push(Item::Marker(self.track.markers.len() as u32));
                self.track.markers.push(name(data));
            }
            (0x51, &[a, b, c, ..]) if a | b | c != 0 => {
                self.push(Item::Tempo { microseconds_per_beat: u32::from_be_bytes([0, a, b, c]) });
            }
            _ => {}
        }
        Ok(())
    }
}
