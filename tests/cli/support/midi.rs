//! This module writes MIDI files from times in seconds. Channels count from 1.

#[derive(Clone, Default)]
pub struct Midi(Vec<(u32, Vec<u8>)>);

impl Midi {
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds any event, as its bytes in the file.
    pub fn event(mut self, seconds: f64, bytes: &[u8]) -> Self {
        self.0.push(((seconds * 1000.0).round() as u32, bytes.to_vec()));
        self
    }

    pub fn note(self, channel: u8, key: u8, start: f64, end: f64) -> Self {
        self.event(start, &[0x8F + channel, key, 90]).event(end, &[0x7F + channel, key, 0])
    }

    pub fn control(self, channel: u8, number: u8, value: u8, seconds: f64) -> Self {
        self.event(seconds, &[0xAF + channel, number, value])
    }

    pub fn program(self, channel: u8, number: u8, seconds: f64) -> Self {
        self.event(seconds, &[0xBF + channel, number])
    }

    /// Returns three lines on three channels, the lowest for the pedal, at four chords a second.
    pub fn chorale(seconds: u32) -> Self {
        let beats =
            (0..4 * seconds).flat_map(|beat| [(1, 70, 5), (2, 53, 3), (3, 36, 7)].map(|line| (beat, line)));
        beats.fold(Self::new(), |midi, (beat, (channel, lowest, leap))| {
            let start = f64::from(beat) / 4.0;
            midi.note(channel, lowest + (beat * leap % 11) as u8, start, start + 0.24)
        })
    }

    /// Returns a file of type 0, with one tick a millisecond.
    pub fn bytes(&self) -> Vec<u8> {
        let mut events = self.0.clone();
        events.sort_by_key(|(tick, _)| *tick);
        let (mut track, mut now) = (Vec::new(), 0);
        for (tick, bytes) in events {
            let delta = tick - std::mem::replace(&mut now, tick);
            track.extend(
                [21, 14, 7]
                    .into_iter()
                    .filter(|shift| delta >> shift > 0)
                    .map(|shift| (delta >> shift) as u8 | 0x80),
            );
            track.push(delta as u8 & 0x7F);
            track.extend(bytes);
        }
        track.extend([0, 0xFF, 0x2F, 0]);
        [b"MThd\0\0\0\x06\0\0\0\x01\x01\xF4MTrk".as_slice(), &(track.len() as u32).to_be_bytes(), &track]
            .concat()
    }
}
