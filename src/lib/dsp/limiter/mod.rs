//! There are two limiters: a render can look ahead, and live playing cannot afford the delay.

pub(crate) mod instant;
pub(crate) mod look_ahead;
