//! A note, and the voice that plays it.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Note {
    pub channel: u8,
    pub key: u8,
    /// Semitones added by the arpeggiator or the chord memory.
    pub interval: i8,
    pub velocity: f32,
    pub starts_phrase: bool,
    /// Counts the keys pressed, and tells a key struck again from one still held.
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
    /// When its gate last opened or closed; 0 if it never has.
    pub changed_at: u64,
    pub target_hz: f32,
    glide_octaves: f32,
    glide_ticks: f32,
}

impl Voice {
    /// A glide takes the same time whatever its interval.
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
