//! A piece is every track of a MIDI file, merged into one timeline in seconds.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::path::{Path, PathBuf};

use super::smf::{self, Item, Smf};
use super::tempo::Clock;
use super::{Channels, Event, Message, StreamParser};
use crate::files::{self, MIB};
use crate::{Error, Result, memory};

const LARGEST_FILE: u64 = 256 * MIB;
/// Parsing takes at most this many bytes of memory for each byte of a file. An event can be two bytes long, and is
/// held in its track, whose list may be half empty, and again in the piece.
const PARSING_BYTES_PER_BYTE: usize = 3 * size_of::<PieceEvent>() / 2;
/// Arranging and playing take this many bytes for each event and instrument. It is the largest peak that was measured
/// on a piece of two million events, over each kind of instrument, with a quarter added.
const PLAYING_BYTES_PER_EVENT: usize = 160;

/// A search of a directory takes the files with these endings for MIDI files.
pub(crate) const EXTENSIONS: &[&str] = &["mid", "midi", "kar", "rmi", "rmid", "smf"];

/// Returns whether `path` is a regular file whose content is MIDI, whatever its name.
pub(crate) fn holds_midi(path: &Path) -> bool {
    const HEAD_BYTES: u64 = 8192;
    path.is_file() && files::read_head(path, HEAD_BYTES).is_ok_and(|head| smf::is_midi_file(&head))
}

/// A piece is the music of one MIDI file, or of a list of events.
#[derive(Clone, Debug)]
pub struct Piece {
    pub(crate) name: PathBuf,
    /// This is the file's type: 0, 1 or 2.
    pub(crate) format: u16,
    pub(crate) tracks: Vec<TrackNames>,
    pub(crate) events: Vec<PieceEvent>,
    pub(crate) seconds: f64,
    /// The events have been narrowed to these channels.
    pub(crate) channels: Channels,
    /// Each warning tells of a defect in the file that was mended.
    pub(crate) warnings: Vec<String>,
    /// These are the file's markers, each with its time in seconds.
    pub(crate) markers: Vec<(f64, String)>,
    pub(crate) karaoke_title: Option<String>,
    pub(crate) shape: super::shaping::Shape,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct TrackNames {
    pub name: String,
    pub instrument: String,
    /// Each port has sixteen channels of its own.
    pub port: u8,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PieceEvent {
    pub seconds: f64,
    /// Tracks are counted from 0.
    pub track: u16,
    pub message: Message,
}

impl PieceEvent {
    pub fn at_rate(&self, rate: u32) -> Event {
        Event { frame: (self.seconds * f64::from(rate)).round() as u64, message: self.message }
    }
}

impl Piece {
    /// Reads a MIDI file of type 0, 1 or 2, plain or in an RMID wrapper. The path `-` is standard input.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let (bytes, name) = Self::read_bytes(path.as_ref())?;
        Self::parse(&bytes, name)
    }

    /// Reads a MIDI file without parsing it. Returns the bytes, and the name that messages should use.
    pub(crate) fn read_bytes(path: &Path) -> Result<(Vec<u8>, &Path)> {
        files::read_or_stdin(path, LARGEST_FILE)
    }

    /// Parses a MIDI file from memory, as [`Piece::read`] does from a path. `name` appears in errors.
    pub fn parse(bytes: &[u8], name: impl AsRef<Path>) -> Result<Self> {
        let name = name.as_ref();
        let _claim =
            memory::claim(bytes.len(), PARSING_BYTES_PER_BYTE).map_err(|error| error.in_file(name))?;
        smf::parse(bytes).map(|smf| Self::merge(smf, name)).map_err(|error| error.in_file(name))
    }

    /// Makes a piece of one track from pairs of a time in seconds and MIDI bytes. It ends with its last event.
    ///
    /// The events may come in any order, and those of one time keep theirs. Each holds one or more whole messages,
    /// and begins with a status byte. A time that is negative or not finite, or a message that is cut short, is an
    /// [`Error::Usage`] that names the event.
    ///
    /// ```
    /// use windchest::Piece;
    ///
    /// let piece = Piece::from_events([(0.0, [0x90, 69, 100]), (1.5, [0x80, 69, 0])])?;
    /// assert_eq!(piece.seconds(), 1.5);
    /// assert!(Piece::from_events([(0.0, [0x90, 69])]).is_err());
    /// # Ok::<(), windchest::Error>(())
    /// ```
    pub fn from_events<B: AsRef<[u8]>>(events: impl IntoIterator<Item = (f64, B)>) -> Result<Self> {
        let mut messages = Vec::new();
        let mut end_seconds = 0.0_f64;
        for (index, (seconds, bytes)) in events.into_iter().enumerate() {
            let bytes = bytes.as_ref();
            if !(seconds.is_finite() && seconds >= 0.0) {
                return Err(Error::usage(format!(
                    "event {index}: its time must be 0 s or later, not {seconds}"
                )));
            }
            let parsed = StreamParser::parse_whole(bytes).ok_or_else(|| {
                Error::usage(format!("event {index}: {bytes:02X?} is not a whole MIDI message"))
            })?;
            // Adding 0 turns -0 into 0, which would otherwise sort before it.
            messages.extend(parsed.into_iter().map(|message| (seconds + 0.0, message)));
            end_seconds = end_seconds.max(seconds);
        }
        Ok(Self { seconds: end_seconds, ..Self::from_messages("events", messages) })
    }

    /// Returns the time of the last event, which may be the end of the last track.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// Returns the name of the piece, which by the MIDI standard is that of its first track.
    pub(crate) fn title(&self) -> Option<String> {
        /// A tag must fit the headers of every format, and no real title is longer.
        const MAX_CHARS: usize = 500;
        /// Programs write these where the user gave no title.
        const STAND_INS: [&str; 6] =
            ["controltrack", "tempotrack", "tempo", "conductor", "untitled", "track"];
        let name = self.karaoke_title.as_ref().or(self.tracks.first().map(|track| &track.name))?;
        let plain = crate::text::fold(name);
        let is_real = !plain.is_empty()
            && !name.starts_with('@')
            && !STAND_INS.contains(&plain.trim_end_matches(char::is_numeric));
        is_real.then(|| name.chars().take(MAX_CHARS).map(|c| if c.is_control() { ' ' } else { c }).collect())
    }

    /// Returns whether the file says by itself which keyboard each channel plays, as a recording of an organ does.
    pub(crate) fn is_recording(&self) -> bool {
        let mut opening = self.events.iter().take_while(|event| !event.message.is_note_on());
        opening.any(|event| match event.message {
            Message::Route { .. } | Message::Control { .. } => true,
            Message::SysEx(bytes) => bytes.starts_with(&super::GRAND_ORGUE_PREFIX),
            _ => false,
        })
    }

    /// Claims the memory that this many instruments need to play the piece.
    pub(crate) fn claim_memory_to_play(&self, instruments: usize) -> Result<memory::Claim> {
        // Each further instrument keeps only its own events, once it has been prepared.
        let bytes_each = PLAYING_BYTES_PER_EVENT + instruments.saturating_sub(1) * size_of::<Event>();
        memory::claim(self.events.len(), bytes_each).map_err(|error| error.in_file(&self.name))
    }

    /// Makes a piece of one track from messages and their times in seconds.
    pub(crate) fn from_messages(name: &str, messages: impl IntoIterator<Item = (f64, Message)>) -> Self {
        let mut events: Vec<_> = messages
            .into_iter()
            .map(|(seconds, message)| PieceEvent { seconds, track: 0, message })
            .collect();
        events.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let seconds = events.last().map_or(0.0, |event| event.seconds);
        Self { events, seconds, tracks: vec![TrackNames::default()], ..Self::empty(Path::new(name)) }
    }

    fn empty(name: &Path) -> Self {
        Self {
            name: name.to_owned(),
            format: 0,
            tracks: Vec::new(),
            events: Vec::new(),
            seconds: 0.0,
            channels: Channels::ALL,
            warnings: Vec::new(),
            markers: Vec::new(),
            karaoke_title: None,
            shape: Default::default(),
        }
    }

    fn merge(smf: Smf, name: &Path) -> Self {
        let mut piece = Self { format: smf.format, warnings: smf.warnings, ..Self::empty(name) };
        piece.events.reserve(smf.tracks.iter().map(|track| track.items.len()).sum());
        // The tracks of type 2 are separate pieces, played one after another.
        let together = if smf.format == 2 { 1 } else { smf.tracks.len().max(1) };
        for (group, tracks) in smf.tracks.chunks(together).enumerate() {
            let mut clock = Clock::new(smf.division);
            let start = piece.seconds;
            for (tick, index, item) in in_time_order(tracks) {
                let track = (group + index) as u16;
                match item {
                    Item::Tempo { microseconds_per_beat } => clock.set_tempo(tick, microseconds_per_beat),
                    Item::Marker(marker) => {
                        piece.markers.push((
                            start + clock.seconds_at(tick),
                            tracks[index].markers[marker as usize].clone(),
                        ));
                    }
                    Item::Message(message) => {
                        piece.events.push(PieceEvent {
                            seconds: start + clock.seconds_at(tick),
                            track,
                            message,
                        });
                    }
                }
            }
            piece.seconds += clock.seconds_at(tracks.iter().map(|track| track.end_tick).max().unwrap_or(0));
        }
        piece.karaoke_title = smf.tracks.iter().find_map(|track| track.karaoke_title.clone());
        let names = |track: smf::Track| TrackNames {
            name: track.name,
            instrument: track.instrument,
            port: track.port.unwrap_or(0),
        };
        piece.tracks = smf.tracks.into_iter().map(names).collect();
        piece
    }
}

/// Merges the tracks' items, and gives each with its tick and the index of its track. At one tick, earlier tracks
/// come first.
fn in_time_order(tracks: &[smf::Track]) -> impl Iterator<Item = (u64, usize, Item)> {
    let head = |track: usize, place: usize| Some(Reverse((tracks[track].items.get(place)?.0, track, place)));
    let mut heads: BinaryHeap<_> = (0..tracks.len()).filter_map(|track| head(track, 0)).collect();
    std::iter::from_fn(move || {
        let Reverse((tick, track, place)) = heads.pop()?;
        heads.extend(head(track, place + 1));
        Some((tick, track, tracks[track].items[place].1))
    })
}

#[cfg(test)]
mod tests;
