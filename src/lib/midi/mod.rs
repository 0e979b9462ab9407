//! This module holds MIDI messages, and reads MIDI files into one timeline.

mod channels;
mod message;
pub(crate) mod parts;
mod piece;
mod smf;
mod stream;
mod tempo;
mod write;

pub use channels::Channels;
pub(crate) use message::{Event, EventSpan, Message, controller};
pub use piece::Piece;
pub(crate) use piece::{EXTENSIONS, PieceEvent, holds_midi};
pub(crate) use smf::is_midi_file;
pub(crate) use stream::StreamParser;
pub(crate) use write::write_recording;

/// This is General MIDI's percussion channel, counted from 0.
pub(crate) const DRUM_CHANNEL: u8 = 9;
