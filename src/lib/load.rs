//! This module turns what `-i` names into a loaded instrument. It is the only one that knows both instruments and
//! LSCP sessions, so the engine needs to know neither.

use crate::Result;
use crate::engine::{Engine, EngineOptions, InstrumentSet};
use crate::instruments::{self, InstrumentOptions, Model, PrepareRequest, Setup};
use crate::lscp::{protocol, session};

/// Loads whatever `-i` can name: an instrument, or a session of instruments.
pub(crate) fn load_model(options: &InstrumentOptions, setup: Setup) -> Result<Box<dyn Model>> {
    if protocol::is_session(&options.spec) {
        session::load(options, setup)
    } else {
        instruments::load(options, setup)
    }
}

/// Loads each of `options`, or the built-in organ if there are none.
pub(crate) fn load_instruments(options: &[InstrumentOptions], setup: Setup) -> Result<InstrumentSet> {
    InstrumentSet::load(options, setup, load_model)
}

impl Engine {
    /// Loads `instruments`, or the built-in organ if there are none. Each is whatever `-i` can name.
    ///
    /// Every pipe is built and the start of every sample is read, so this can take seconds. Call it away from the
    /// audio thread, and move the engine there afterwards.
    pub fn new(instruments: &[InstrumentOptions], options: EngineOptions) -> Result<Self> {
        let instruments = load_instruments(instruments, options.setup()?)?;
        let request = PrepareRequest { waits_for_samples: !options.never_wait, ..PrepareRequest::live() };
        Self::prepare(&instruments, None, &request)
    }
}
