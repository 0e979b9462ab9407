//! This file turns a MIDI file's ticks into seconds. It counts in whole numbers, so that thousands of tempo changes
//! add no drift.

/// The division is the unit of time that the file's header states.
#[derive(Clone, Copy)]
pub(super) enum Division {
    TicksPerBeat(u16),
    /// This is SMPTE time, which tempo changes do not touch.
    TicksPerSecond(f64),
}

impl Division {
    pub fn parse(word: u16) -> Option<Self> {
        let [high, ticks_per_frame] = word.to_be_bytes();
        if high < 0x80 {
            return (word > 0).then_some(Self::TicksPerBeat(word));
        }
        let frames_per_second = match high.wrapping_neg() {
            29 => 30_000.0 / 1001.0,
            whole => f64::from(whole),
        };
        (ticks_per_frame > 0).then(|| Self::TicksPerSecond(frames_per_second * f64::from(ticks_per_frame)))
    }
}

/// A clock gives the time of each tick. It must be asked about ticks in rising order.
pub(super) struct Clock {
    division: Division,
    microseconds_per_beat: u32,
    last_change: u64,
    /// This is the time up to `last_change`, in microseconds times ticks per beat.
    elapsed: u128,
}

impl Clock {
    pub fn new(division: Division) -> Self {
        Self { division, microseconds_per_beat: 500_000, last_change: 0, elapsed: 0 }
    }

    pub fn set_tempo(&mut self, tick: u64, microseconds_per_beat: u32) {
        self.elapsed = self.elapsed_at(tick);
        (self.last_change, self.microseconds_per_beat) = (tick, microseconds_per_beat);
    }

    pub fn seconds_at(&self, tick: u64) -> f64 {
        match self.division {
            Division::TicksPerBeat(ticks) => self.elapsed_at(tick) as f64 / (1e6 * f64::from(ticks)),
            Division::TicksPerSecond(ticks) => tick as f64 / ticks,
        }
    }

    fn elapsed_at(&self, tick: u64) -> u128 {
        self.elapsed + u128::from(tick - self.last_change) * u128::from(self.microseconds_per_beat)
    }
}
