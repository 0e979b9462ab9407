//! This file spreads audio work over threads, and flushes denormals on each of them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A thread that waits for another looks for work this long before it sleeps. Rayon alone would sleep at once, and
/// waking can take longer than a whole block, most of all in a virtual machine.
const PATIENCE: Duration = Duration::from_micros(300);

/// This says whether work may be handed to other threads. The sound never depends on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Threads {
    /// All work is done on the calling thread, with no lock or wait.
    One,
    /// Work is spread over rayon's current pool.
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
            Self::Pool => {
                // Whoever takes `b` stays for the next join, too.
                let a_is_done = AtomicBool::new(false);
                join_awake(
                    || (flushing_denormals(a), a_is_done.store(true, Ordering::Relaxed)).0,
                    || (flushing_denormals(b), help_until(&a_is_done)).0,
                )
            }
        }
    }

    /// Calls `work` for each worker, with the output that has the same index.
    pub fn zip<W: Send, O: Send>(
        self,
        workers: &mut [W],
        outputs: &mut [O],
        work: impl Fn(&mut W, &mut O) + Sync,
    ) {
        let work = |(worker, output): (&mut W, &mut O)| flushing_denormals(|| work(worker, output));
        match self {
            Self::One => workers.iter_mut().zip(outputs).for_each(work),
            Self::Pool => zip_in_halves(workers, outputs, &work),
        }
    }
}

fn join_awake<A: Send, B: Send>(a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    let b_is_done = AtomicBool::new(false);
    rayon::join(|| (a(), help_until(&b_is_done)).0, || (b(), b_is_done.store(true, Ordering::Relaxed)).0)
}

fn help_until(is_done: &AtomicBool) {
    let mut idle_since = None;
    while !is_done.load(Ordering::Relaxed) {
        if rayon::yield_now() == Some(rayon::Yield::Executed) {
            idle_since = None;
        } else if idle_since.get_or_insert_with(Instant::now).elapsed() < PATIENCE {
            std::thread::yield_now();
        } else {
            return;
        }
    }
}

fn zip_in_halves<W: Send, O: Send>(
    workers: &mut [W],
    outputs: &mut [O],
    work: &(dyn Fn((&mut W, &mut O)) + Sync),
) {
    match workers.len().min(outputs.len()) / 2 {
        0 => workers.iter_mut().zip(outputs).for_each(work),
        half => {
            let workers = workers.split_at_mut(half);
            let outputs = outputs.split_at_mut(half);
            join_awake(
                || zip_in_halves(workers.0, outputs.0, work),
                || zip_in_halves(workers.1, outputs.1, work),
            );
        }
    }
}

/// Runs `work` with denormal numbers flushed to zero. Decaying filters would otherwise spend their last seconds in
/// the processor's slow path for tiny numbers.
#[allow(unsafe_code)]
pub(crate) fn flushing_denormals<T>(work: impl FnOnce() -> T) -> T {
    // SAFETY: this sets the SIMD unit's flush-to-zero mode until `work` returns. The compiler assumes the
    // default mode, so results below 1e-38 may differ from folded constants; no index or branch that
    // guards memory depends on such a value.
    unsafe { no_denormals::no_denormals(work) }
}

/// Starts a thread. The system may allow no more of them, which is an error here, where `thread::spawn` would panic.
pub(crate) fn spawn<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> crate::Result<std::thread::JoinHandle<T>> {
    let failure = |cause| crate::Error::Device(format!("cannot start threads: {cause}"));
    std::thread::Builder::new().spawn(work).map_err(failure)
}
