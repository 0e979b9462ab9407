//! This file narrows a piece to what one instrument or one stem plays: a port, some channels, or some tracks.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet};
use std::mem::discriminant;

use super::{Channels, Message, Piece, PieceEvent};

fn is_note(message: Message) -> bool {
    matches!(message, Message::NoteOn { .. } | Message::NoteOff { .. })
}

impl Piece {
    pub(crate) fn port_of(&self, track: u16) -> u8 {
        self.tracks.get(usize::from(track)).map_or(0, |track| track.port)
    }

    /// Returns the ports that have notes, muted ones included.
    pub(crate) fn ports(&self) -> BTreeSet<u8> {
        if self.tracks.iter().all(|track| track.port == 0) {
            return BTreeSet::from([0]);
        }
        let notes =
            self.events.iter().chain(&self.shape.muted_events).filter(|event| event.message.is_note_on());
        notes.map(|event| self.port_of(event.track)).collect()
    }

    /// Returns one piece for each port that has notes, and at least one.
    ///
    /// The tracks of a port without notes, such as a conductor's, belong to every piece.
    pub(crate) fn by_port(&self) -> impl Iterator<Item = Cow<'_, Self>> {
        let ports = self.ports();
        let own: Vec<u8> = if ports.len() > 1 { ports.iter().copied().collect() } else { Vec::new() };
        let whole = own.is_empty().then_some(Cow::Borrowed(self));
        whole.into_iter().chain(own.into_iter().map(move |port| {
            let is_other = |other: u8| other != port && ports.contains(&other);
            Cow::Owned(self.keeping(|event| !is_other(self.port_of(event.track))))
        }))
    }

    fn keeping(&self, is_kept: impl Fn(&PieceEvent) -> bool) -> Self {
        let mut piece = self.clone();
        for events in [&mut piece.events, &mut piece.shape.muted_events] {
            events.retain(&is_kept);
            events.shrink_to_fit();
        }
        piece
    }

    /// Returns the same piece without the messages of other channels.
    pub(crate) fn only(&self, channels: Channels) -> Self {
        let is_kept =
            |event: &PieceEvent| event.message.channel().is_none_or(|channel| channels.contains(channel));
        Self { channels, ..self.keeping(is_kept) }
    }

    /// Returns the same piece with the notes of some tracks only.
    ///
    /// What another track says on a channel still holds, unless one of these says the same kind of thing there. So a
    /// track keeps its own program, and one staff of a piano still gets the other's pedal.
    pub(crate) fn only_tracks(&self, is_own: impl Fn(u16) -> bool) -> Self {
        let kind = |event: &PieceEvent| {
            let number = if let Message::Controller { number, .. } = event.message { number } else { 0 };
            (self.port_of(event.track), event.message.channel(), discriminant(&event.message), number)
        };
        let of_channels = self.events.iter().filter(|event| event.message.channel().is_some());
        let with_notes: HashSet<u16> =
            of_channels.clone().filter(|event| event.message.is_note_on()).map(|event| event.track).collect();
        let is_player = |track: u16| is_own(track) && with_notes.contains(&track);
        let own_kinds: HashSet<_> = of_channels.filter(|event| is_player(event.track)).map(kind).collect();
        // A track without notes sets up the others, and is never overruled.
        let is_overruled =
            |event: &PieceEvent| with_notes.contains(&event.track) && own_kinds.contains(&kind(event));
        self.keeping(|event| is_own(event.track) || !is_note(event.message) && !is_overruled(event))
    }

    /// Returns the same piece with the notes of these tracks and channels muted, as `--mute` does.
    pub(crate) fn muting(
        &self,
        tracks: impl Iterator<Item = u16>,
        channels: impl Iterator<Item = u8>,
    ) -> Self {
        let mut piece = self.clone();
        let shape = &mut piece.shape;
        shape.muted.extend(tracks, channels);
        let is_muted = |event: &mut PieceEvent| {
            is_note(event.message)
                && event.message.channel().is_some_and(|channel| shape.muted.holds(event.track, channel))
        };
        let muted: Vec<_> = piece.events.extract_if(.., is_muted).collect();
        shape.muted_events.extend(muted);
        piece
    }
}
