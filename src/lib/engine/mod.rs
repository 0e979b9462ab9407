//! The engine sends each MIDI channel to its instrument, runs the effects, and makes one mix.

mod convolution;
mod inserts;
mod instrument_set;
mod live_rack;
pub(crate) mod plugins;
mod rack;
mod stems;
mod tail;

pub(crate) use instrument_set::InstrumentSet;
pub(crate) use live_rack::LiveRack;
pub(crate) use rack::{Rack, mix_in};
pub(crate) use stems::Stem;
pub(crate) use tail::TailDetector;
