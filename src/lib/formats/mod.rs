//! These modules turn bytes into plain data and back, with one folder for each family of files. Nothing here makes
//! sound.

pub(crate) mod aeolus;
pub(crate) mod bristol;
pub(crate) mod dls;
pub(crate) mod gig;
pub(crate) mod hauptwerk;
pub(crate) mod odf;
pub(crate) mod repairs;
mod riff;
pub(crate) mod setbfree;
pub(crate) mod sf2;
pub(crate) mod sfz;
pub(crate) mod versioned;
