//! This file writes what was played as a MIDI file.

use super::Event;

const LONGEST_DELTA: u64 = 0x0FFF_FFFF;

fn push_number(bytes: &mut Vec<u8>, number: u64) {
    bytes.extend(
        [21, 14, 7]
            .into_iter()
            .filter(|shift| number >> shift > 0)
            .map(|shift| (number >> shift) as u8 | 0x80),
    );
    bytes.push(number as u8 & 0x7F);
}

/// Returns a MIDI file of type 0 that lasts `frames`. At the usual rates a tick is a frame, so a render finds every
/// event where it was played.
pub(crate) fn write_recording(events: &[Event], frames: u64, rate: u32) -> Vec<u8> {
    let rate = u64::from(rate);
    let beats_a_second =
        [2, 4, 5, 8, 10, 16].into_iter().find(|beats| rate % beats == 0 && rate / beats < 0x8000);
    let (beats_a_second, division) = beats_a_second.map_or((2, 24_000), |beats| (beats, rate / beats));
    let tempo = (1_000_000 / beats_a_second as u32).to_be_bytes();
    let mut track = [[0, 0xFF, 0x51, 3].as_slice(), &tempo[1..]].concat();
    let timed = events
        .iter()
        .map(|event| (event.frame, event.message.to_bytes()))
        .filter(|(_, bytes)| !bytes.is_empty());
    let mut now = 0;
    for (frame, bytes) in timed.chain([(frames, vec![0xFF, 0x2F, 0])]) {
        let tick = (frame * division * beats_a_second / rate).max(now);
        while tick - now > LONGEST_DELTA {
            push_number(&mut track, LONGEST_DELTA);
            track.extend([0xFF, 0x01, 0]);
            now += LONGEST_DELTA;
        }
        push_number(&mut track, tick - std::mem::replace(&mut now, tick));
        track.push(bytes[0]);
        if bytes[0] == 0xF0 {
            push_number(&mut track, bytes.len() as u64 - 1);
        }
        track.extend(&bytes[1..]);
    }
    let division = (division as u16).to_be_bytes();
    let length = (track.len() as u32).to_be_bytes();
    [b"MThd\0\0\0\x06\0\0\0\x01".as_slice(), &division, b"MTrk", &length, &track].concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::midi::{Message, Piece};

    #[test]
    fn events_come_back_at_their_exact_frames_even_hours_apart() {
        let events = [
            Event { frame: 12_345, message: Message::Control { channel: 0, index: 7, value: 1 } },
            Event { frame: 900_000_001, message: Message::NoteOn { channel: 3, key: 60, velocity: 1 } },
        ];
        for rate in [44_100, 48_000, 192_000] {
            let piece = Piece::parse(&write_recording(&events, 1_000_000_000, rate), "x").unwrap();
            assert!(piece.events.iter().map(|event| event.at_rate(rate)).eq(events));
        }
    }
}
