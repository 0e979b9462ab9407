//! The tail detector decides where a piece's sound ends: after a given tail, or once the sound has died away.

use crate::dsp::TICK;
use crate::dsp::block::Block;
use crate::dsp::mix::peak;

/// Sound under this level counts as silence. It is -96 dBFS, which is half a step at 16 bits.
const SILENCE: f32 = 1.0 / 65_536.0;
/// Silence must last this long, which is longer than any gap between a sound and its first reflection.
const SILENT_SECONDS: f64 = 0.25;
/// A sound that never dies is faded out this long after the last event.
const LONGEST_TAIL_SECONDS: f64 = 30.0;
const FADE_SECONDS: f64 = 0.2;

pub(crate) struct TailDetector {
    last_event: u64,
    silent_frames: u64,
    /// The fade lasts this long. It is 0 with a fixed tail, which is cut where it was asked to be.
    fade_frames: u64,
    latest: u64,
    frames: Option<u64>,
    seen: u64,
    loud_until: u64,
}

impl TailDetector {
    pub fn new(last_event: u64, tail_seconds: Option<f64>, rate: u32) -> Self {
        let frames_in = |seconds: f64| (seconds * f64::from(rate)).round() as u64;
        Self {
            last_event,
            silent_frames: frames_in(SILENT_SECONDS),
            fade_frames: if tail_seconds.is_some() { 0 } else { frames_in(FADE_SECONDS) },
            latest: last_event.saturating_add(frames_in(LONGEST_TAIL_SECONDS)),
            frames: tail_seconds.map(|tail| last_event.saturating_add(frames_in(tail))),
            seen: 0,
            loud_until: last_event,
        }
    }

    /// Returns a detector that ends the sound exactly at `frame`.
    pub fn at(frame: u64) -> Self {
        Self::new(frame, Some(0.0), 0)
    }

    /// Returns a detector for playing that is ended at frame `now`. It has seen none of the blocks before.
    pub fn from_now(now: u64, tail_seconds: Option<f64>, rate: u32) -> Self {
        Self { seen: now, ..Self::new(now, tail_seconds, rate) }
    }

    /// Returns the whole length of the sound, once that is known.
    pub fn frames(&self) -> Option<u64> {
        self.frames
    }

    /// Looks at the next block. The end is settled at least a fade's length before it comes.
    pub fn observe(&mut self, block: &Block, gain: f32) {
        for tick in 0..block.frames() / TICK {
            self.seen += TICK as u64;
            if self.frames.is_some() || self.seen <= self.last_event {
                continue;
            }
            // A lower gain does not shorten the tail, so that such renders stay comparable.
            if block.iter().any(|channel| peak(&channel.ticks()[tick]) * gain.max(1.0) > SILENCE) {
                self.loud_until = self.seen;
            }
            if self.seen >= self.latest.min(self.loud_until + self.silent_frames) {
                self.frames = Some(self.seen + self.fade_frames);
            }
        }
    }

    /// Applies the closing fade to those of `samples` that lie in it. They are interleaved frames, from frame `start`
    /// on.
    pub fn fade(&self, start: u64, samples: &mut [f32], channels: usize) {
        let Some(end) = self.frames.filter(|_| self.fade_frames > 0) else { return };
        for (frame, samples) in (start..).zip(samples.chunks_exact_mut(channels)) {
            let left = end.saturating_sub(frame + 1);
            if left < self.fade_frames {
                let gain = (left as f32 / self.fade_frames as f32).powi(4);
                samples.iter_mut().for_each(|sample| *sample *= gain);
            }
        }
    }
}
