//! Bytes to plain data and back, one folder for each family of files. Nothing here makes sound.

pub(crate) mod aeolus;
pub(crate) mod odf;
pub(crate) mod setbfree;
pub(crate) mod versioned;
