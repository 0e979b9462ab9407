//! These types are a note, and the voice that plays it.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Note {
    pub channel: u8,
    pub key: u8,
    /// The arpeggiator or the chord memory adds this many semitones.
    pub interval: i8,
    pub velocity: f32,
    pub starts_phrase: bool,
    /// This counts the keys pressed, and so tells a key that is struck again from one that is still held.
    pub serial: u64,
}

impl Note {
    pub fn is_on(&self, channel: u8, key: u8) -> bool {
        (self.channel, self.key) == (channel, key)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Voice {
    pub note: Note,
    pub hz: f32,
    pub velocity: f32,
    pub pressure: f32,
    pub is_open: bool,
    pub is_struck: bool,
    pub is_odd_phrase: bool,
    /// The gate last opened or closed at this time. It is 0 if the gate never has.
    pub changed_at: u64,
    pub target_hz: f32,
    glide_octaves: f32,
    glide_ticks: f32,
}

impl Voice {
    /// Starts a glide from `from_hz` to `hz`. It takes the same time whatever its interval.
    pub fn tune(&mut self, hz: f32, from_hz: f32, ticks: f32) {
        (self.target_hz, self.glide_ticks) = (hz, ticks.floor());
        self.hz = if self.glide_ticks > 0.0 { from_hz } else { hz };
        self.glide_octaves = (self.hz / hz).log2() / self.glide_ticks.max(1.0);
    }

    pub fn advance(&mut self) {
        self.is_struck = false;
        if self.glide_ticks > 0.0 {
            self.glide_ticks -= 1.0;
            self.hz = self.target_hz * (self.glide_octaves * self.glide_ticks).exp2();
        }
    }
}
