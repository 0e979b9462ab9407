//! Meters carry figures from a device's real-time threads to the threads that watch and show them.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};

/// The device's driver writes `dropouts`, `callbacks` and `failure`, and the audio callback writes the rest.
#[derive(Default)]
pub(crate) struct Meters {
    /// These are the bits of the highest left and right sample since each was last [taken](Self::take).
    pub peaks: [AtomicU32; 2],
    /// These are the bits of the largest share of a period that a callback has used since it was last taken.
    pub load: AtomicU32,
    pub voices: AtomicUsize,
    pub dropouts: AtomicU64,
    /// This count stands still when a device has gone without a word.
    pub callbacks: AtomicU64,
    /// This many frames have been played, not counting the silence between pieces.
    pub frames: AtomicU64,
    /// Once the device has stopped, this says why.
    pub failure: OnceLock<String>,
}

impl Meters {
    /// Raises a meter to `value` if that is higher. This works because positive floats are ordered like their bits.
    pub fn raise(meter: &AtomicU32, value: f32) {
        meter.fetch_max(value.to_bits(), Relaxed);
    }

    /// Reads a meter, and sets it back to 0.
    pub fn take(meter: &AtomicU32) -> f32 {
        f32::from_bits(meter.swap(0, Relaxed))
    }
}
