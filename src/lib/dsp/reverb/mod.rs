//! Three reverbs stand here side by side, because each is the sound of another program: [`fdn`] is Aeolus's,
//! [`schroeder`] is setBfree's and [`comb`] is Bristol's. A [`diffuser`] makes early reflections.

pub(crate) mod comb;
pub(crate) mod diffuser;
pub(crate) mod fdn;
pub(crate) mod schroeder;
