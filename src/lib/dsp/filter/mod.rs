//! The filters, from one pole to the synthesisers' ladders.

pub(crate) mod biquad;
pub(crate) mod cascade;
pub(crate) mod dc_blocker;
pub(crate) mod one_pole;
pub(crate) mod sections;
pub(crate) mod solo_ladder;
pub(crate) mod voice_filter;
