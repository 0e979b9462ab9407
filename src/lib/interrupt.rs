//! Stopping long work cleanly, so that unfinished outputs are discarded.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// Makes all running and later work of this process end with [`Error::Interrupted`].
///
/// Meant for a signal handler.
pub fn interrupt() {
    REQUESTED.store(true, Ordering::Relaxed);
}

/// Long loops call this between steps.
pub(crate) fn check() -> Result<()> {
    if REQUESTED.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
}
