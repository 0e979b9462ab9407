//! The one table of keys: type, range, default, whether required, and since which release.
//!
//! Rows are grouped as sections share them. `sound` has what makes an organ play, and `look` its panels.

/// Declares each row as a static, and `ALL` as the rows in the order in which they are read.
macro_rules! groups {
    ($($group:ident { $($row:ident = $rule:expr;)* })*) => {$(
        pub(crate) mod $group {
            use super::*;
            $(pub static $row: Key = $rule;)*
            pub static ALL: &[&Key] = &[$(&$row),*];
        }
    )*};
}

mod rule;
mod sound;

pub(crate) use rule::{Ask, Bound, COUPLING_MANUALS, Key, Limit, Type};
pub(crate) use sound::*;
