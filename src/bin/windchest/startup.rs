//! This file sets up the process before any work begins: its threads, and what signals do to it.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use windchest::Error;

use crate::terminal;

/// More threads than this would only cost memory.
const MAX_THREADS: usize = 1024;
/// Work has this long to end by itself after a signal. Work that waits on a pipe never sees the request.
const GRACE: Duration = Duration::from_secs(3);

/// Starts the pool with `wanted` threads, or with one for each core.
///
/// A container may allow fewer threads than that, or none. The pool then has those that could be started, and the
/// output is the same.
pub fn start_pool(wanted: Option<usize>) -> anyhow::Result<()> {
    let from_environment =
        || std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok().filter(|&count| count > 0);
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    let wanted = wanted.or_else(from_environment).unwrap_or_else(cores).min(MAX_THREADS);
    // Rayon's pool cannot be set up a second time after a failure, so its threads are started beforehand.
    let start_thread = |_| {
        let (sender, receiver) = mpsc::channel::<rayon::ThreadBuilder>();
        thread::Builder::new()
            .spawn(move || receiver.recv().map(rayon::ThreadBuilder::run))
            .ok()
            .map(|_| sender)
    };
    let threads: Vec<_> = (0..wanted).map_while(start_thread).collect();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.len().max(1));
    if threads.is_empty() {
        return Ok(pool.use_current_thread().build_global()?);
    }
    let hand_over = |work: rayon::ThreadBuilder| {
        threads[work.index()].send(work).map_err(|_| std::io::Error::other("a thread has ended"))
    };
    Ok(pool.spawn_handler(hand_over).build_global()?)
}

fn stop() {
    windchest::interrupt();
    thread::sleep(GRACE);
    terminal::error(Error::Interrupted);
    std::process::exit(crate::INTERRUPTED.into());
}

/// Lets work end cleanly on Ctrl-C, SIGTERM or SIGHUP. A signal that was ignored at the start stays ignored, since
/// that is how `nohup` and a shell's `&` protect a program.
///
/// If no thread can be started to watch for them, the signals keep their usual effect.
#[cfg(unix)]
pub fn stop_on_signal() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    let (sender, receiver) = mpsc::channel::<signal_hook::iterator::Signals>();
    let watch = move || receiver.recv().map(|mut signals| signals.forever().for_each(|_| stop()));
    if thread::Builder::new().spawn(watch).is_ok() {
        let ignored = ignored_signals();
        let heeded = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0);
        let _ = signal_hook::iterator::Signals::new(heeded).map(|signals| sender.send(signals));
    }
    // With a handler, a write past `ulimit -f` is an error of its own job, and does not kill the batch.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
}

/// Lets work end cleanly on Ctrl-C.
#[cfg(not(unix))]
pub fn stop_on_signal() {
    let _ = ctrlc::set_handler(stop);
}

/// Returns a mask of the ignored signals, in which bit 0 is signal 1. Only Linux tells them this way.
#[cfg(unix)]
fn ignored_signals() -> u64 {
    let status = std::fs::read(std::path::Path::new("/proc/self/status")).unwrap_or_default();
    let status = String::from_utf8_lossy(&status);
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(0)
}
