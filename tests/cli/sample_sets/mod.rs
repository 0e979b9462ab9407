//! GrandOrgue's sample sets.

mod console;
mod packaged;
mod room;
mod set;
mod sound;
