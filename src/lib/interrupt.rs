//! Long work can be stopped cleanly, so that its unfinished outputs are discarded. [`interrupt`] stops the whole
//! process's work, and a [`CancelToken`] stops only the renders that were given it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// Makes all running and later work of this process end with [`Error::Interrupted`].
///
/// It is meant for a signal handler. To stop one render and go on with others, use a [`CancelToken`].
pub fn interrupt() {
    REQUESTED.store(true, Ordering::Relaxed);
}

/// Fails once [`interrupt`] has been called. Long loops call it between their steps.
pub(crate) fn check() -> Result<()> {
    if REQUESTED.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
}

/// A cancel token stops one render from any thread. Its clones share one state.
///
/// A render that was given the token through [`Renderer::with_cancel`](crate::render::Renderer::with_cancel) ends
/// with [`Error::Interrupted`] soon after [`cancel`](Self::cancel), and leaves no unfinished file.
///
/// ```
/// use windchest::render::{OutputOptions, Renderer};
/// use windchest::{CancelToken, Error, Piece};
///
/// let piece = Piece::from_events([(0.0, [0x90, 60, 100]), (5.0, [0x80, 60, 0])])?;
/// let renderer = Renderer::new(&[], OutputOptions::default())?;
///
/// let token = CancelToken::new();
/// let stopped = renderer.with_cancel(&token).render_with(&piece, |_samples| {
///     token.cancel();
///     Ok(())
/// });
/// assert!(matches!(stopped, Err(Error::Interrupted)));
///
/// // The renderer itself is not affected.
/// assert!(renderer.render_with(&piece, |_samples| Ok(()))?.seconds > 5.0);
/// # Ok::<(), windchest::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// Makes a token that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops every render that has this token, now or later. It cannot be undone.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Returns whether [`cancel`](Self::cancel) has been called on this token or on a clone of it.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
