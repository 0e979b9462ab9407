//! This is the one table of an organ file's keys. Each row gives a key's type, range and default, whether it is
//! required, and since which release it exists.
//!
//! Rows are grouped as sections share them. `sound` has what makes an organ play, and `look` its panels.

/// Declares each row as a static, and `ALL` as the rows in the order in which they are read.
macro_rules! groups {
    ($($group:ident { $($row:ident = $rule:expr;)* })*) => {$(
        pub(crate) mod $group {
            use super::*;
            $(pub static $row: Key = $rule;)*
            #[allow(dead_code, reason = "some groups are only ever read row by row")]
            pub static ALL: &[&Key] = &[$(&$row),*];
        }
    )*};
}

mod look;
mod rule;
mod sections;
mod sound;

pub(crate) use look::*;
pub(crate) use rule::{Ask, Bound, COUPLING_MANUALS, Key, Limit, Type};
pub(crate) use sections::{Groups, OWN_PIPE_KEYS, PIPE_KEYS, Pattern, SECTION_KINDS, SectionKind};
pub(crate) use sound::*;
