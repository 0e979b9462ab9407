//! This module holds MIDI messages, and reads MIDI files into one timeline.

pub(crate) mod bass;
mod channels;
mod chords;
pub(crate) mod labels;
mod message;
mod narrowing;
pub(crate) mod notes;
mod overlaps;
pub(crate) mod parts;
mod piece;
pub(crate) mod retuning;
mod selection;
mod shaping;
mod smf;
mod stream;
pub(crate) mod system;
mod tempo;
mod tuning_standard;
pub(crate) mod voices;
mod write;

pub use channels::Channels;
pub(crate) use message::{Event, EventSpan, Message, controller};
pub use piece::Piece;
pub(crate) use piece::{EXTENSIONS, PieceEvent, holds_midi};
pub(crate) use selection::track_index;
pub use shaping::PieceOptions;
pub(crate) use smf::is_midi_file;
pub(crate) use stream::StreamParser;
pub(crate) use write::write_recording;

/// This is General MIDI's percussion channel, counted from 0.
pub(crate) const DRUM_CHANNEL: u8 = 9;
/// GrandOrgue's recorder begins its system-exclusive messages with these bytes.
pub(crate) const GRAND_ORGUE_PREFIX: [u8; 3] = [0x7D, b'G', b'O'];
