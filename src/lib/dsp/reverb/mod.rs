//! Three reverbs stand here side by side, because each is the sound of another program: [`fdn`] is Aeolus's,
//! [`schroeder`] is setBfree's and [`comb`] is Bristol's. A [`diffuser`] makes early reflections, and
//! [`plain`] the reverb that follows them.

pub(crate) mod comb;
pub(crate) mod diffuser;
pub(crate) mod fdn;
pub(crate) mod plain;
pub(crate) mod schroeder;
