//! Spreading audio work over threads, with denormals flushed on each.

use rayon::prelude::*;

/// Whether work may be handed to other threads. The sound never depends on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Threads {
    /// All on the calling thread, with no lock or wait.
    One,
    /// On rayon's current pool.
    Pool,
}

impl Threads {
    pub fn available() -> Self {
        if rayon::current_num_threads() > 1 { Self::Pool } else { Self::One }
    }

    pub fn join<A: Send, B: Send>(
        self,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        match self {
            Self::One => (flushing_denormals(a), flushing_denormals(b)),
            Self::Pool => rayon::join(|| flushing_denormals(a), || flushing_denormals(b)),
        }
    }

    /// Gives each worker the output at its own index.
    pub fn zip<W: Send, O: Send>(
        self,
        workers: &mut [W],
        outputs: &mut [O],
        work: impl Fn(&mut W, &mut O) + Sync,
    ) {
        let work = |(worker, output)| flushing_denormals(|| work(worker, output));
        match self {
            Self::One => workers.iter_mut().zip(outputs).for_each(work),
            Self::Pool => workers.par_iter_mut().zip(outputs).with_max_len(1).for_each(work),
        }
    }
}

/// Decaying filters would otherwise spend their last seconds in the processor's slow path for tiny numbers.
#[allow(unsafe_code)]
pub(crate) fn flushing_denormals<T>(work: impl FnOnce() -> T) -> T {
    // SAFETY: this sets the SIMD unit's flush-to-zero mode until `work` returns. The compiler assumes the
    // default mode, so results below 1e-38 may differ from folded constants; no index or branch that
    // guards memory depends on such a value.
    unsafe { no_denormals::no_denormals(work) }
}
