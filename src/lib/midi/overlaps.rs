//! This file mends notes that overlap on one key, for an instrument that lifts a key at its first note-off.

use super::notes::{silenced_channel, slot, unreleased};
use super::{Message, Piece, PieceEvent};

impl Piece {
    /// Returns the events with each key kept down until the last of its whole notes ends.
    ///
    /// Where one note ends just as the next begins, the note-off comes first, so the key is struck afresh.
    pub(crate) fn events_without_overlaps(&self) -> Vec<PieceEvent> {
        let mut lost = unreleased(&self.events).into_iter().peekable();
        // For each key, this counts the whole notes that hold it, and has the place of the latest one's start.
        let mut keys = vec![(0_u32, 0); 16 * 128];
        let mut kept: Vec<(usize, PieceEvent)> = Vec::with_capacity(self.events.len());
        for (index, &event) in self.events.iter().enumerate() {
            // The odd places keep the file's order, and the even ones lie just before them.
            let mut place = 2 * index + 1;
            match event.message {
                Message::NoteOn { channel, key, .. } if lost.next_if_eq(&index).is_none() => {
                    let (notes, latest) = &mut keys[slot(channel, key)];
                    (*notes, *latest) = (*notes + 1, index);
                }
                Message::NoteOff { channel, key, .. } => {
                    let (notes, latest) = &mut keys[slot(channel, key)];
                    *notes = notes.saturating_sub(1);
                    match (*notes, self.events[*latest].seconds == event.seconds) {
                        (0, _) => {}
                        (1, true) => place = 2 * *latest,
                        _ => continue,
                    }
                }
                message => {
                    if let Some(channel) = silenced_channel(message) {
                        keys[slot(channel, 0)..=slot(channel, 127)].fill((0, 0));
                    }
                }
            }
            kept.push((place, event));
        }
        kept.sort_by_key(|(place, _)| *place);
        kept.into_iter().map(|(_, event)| event).collect()
    }
}
