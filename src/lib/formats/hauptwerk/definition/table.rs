//! This file defines rows and their cells, and looks rows up by their ids.

use hashbrown::HashMap;

use crate::text;

/// An id is unique within one table only. As a reference, 0 means none.
pub(crate) type Id = u32;

/// A value is what a cell can hold.
pub(super) trait Value: Sized {
    /// Parses a cell's text, which is trimmed and not empty.
    fn parse(text: &[u8]) -> Option<Self>;
}

impl Value for f64 {
    fn parse(text: &[u8]) -> Option<Self> {
        if text.len() <= 9 && text.iter().all(u8::is_ascii_digit) {
            return Some(text.iter().fold(0_u32, |sum, digit| sum * 10 + u32::from(digit - b'0')).into());
        }
        str::from_utf8(text).ok()?.parse().ok().filter(|number: &f64| number.is_finite())
    }
}

/// Whole numbers too may be written as `1.27e+2`.
impl Value for i32 {
    fn parse(text: &[u8]) -> Option<Self> {
        // The bound is far beyond any note, time or position, and small enough to be added up freely.
        const LIMIT: f64 = 1e7;
        f64::parse(text).map(|number| number.round().clamp(-LIMIT, LIMIT) as i32)
    }
}

impl Value for Id {
    fn parse(text: &[u8]) -> Option<Self> {
        f64::parse(text).filter(|&number| number <= Id::MAX.into()).map(|number| number.round() as Id)
    }
}

impl Value for bool {
    fn parse(text: &[u8]) -> Option<Self> {
        match text[0] {
            b'Y' | b'y' => Some(true),
            b'N' | b'n' => Some(false),
            _ => None,
        }
    }
}

/// A name is text on one line, with single spaces.
#[derive(Clone, Debug, Default)]
pub(crate) struct Name(pub String);

impl Value for Name {
    fn parse(text: &[u8]) -> Option<Self> {
        Some(Self(text::decode_name(text).split_whitespace().collect::<Vec<_>>().join(" ")))
    }
}

impl Value for String {
    fn parse(text: &[u8]) -> Option<Self> {
        Some(text::decode_name(text).into_owned())
    }
}

pub(super) trait Row: Default {
    /// Fills a cell, and returns `false` if the text does not suit it. Unknown cells are ignored.
    fn set(&mut self, tag: &[u8], text: &[u8]) -> bool;
}

/// This trait stands for a table of any kind while it is read.
pub(super) trait Rows {
    fn begin(&mut self);
    /// Fills a cell of the last row, and returns `false` if the text does not suit it.
    fn set(&mut self, tag: &[u8], text: &[u8]) -> bool;
    fn discard(&mut self);
}

impl<T: Row> Rows for Vec<T> {
    fn begin(&mut self) {
        self.push(T::default());
    }

    fn set(&mut self, tag: &[u8], text: &[u8]) -> bool {
        let text = text.trim_ascii();
        text.is_empty() || self.last_mut().is_some_and(|row| row.set(tag, text))
    }

    fn discard(&mut self) {
        self.pop();
    }
}

/// This takes takes the rows of a table that is of no use here.
pub(super) struct Ignored;

impl Rows for Ignored {
    fn begin(&mut self) {}

    fn set(&mut self, _: &[u8], _: &[u8]) -> bool {
        true
    }

    fn discard(&mut self) {}
}

/// Declares `Tables` and a struct for the rows of each. A cell lists its tags, then any default but zero.
macro_rules! tables {
    ($($table:ident: $row:ident = $name:literal {
        $($cell:ident: $type:ty = $($tag:literal)|+ $(=> $default:expr)?;)*
    })*) => {
        $(
            pub(crate) struct $row {
                $(pub $cell: $type,)*
            }

            #[allow(clippy::derivable_impls, reason = "some tables have no defaults of their own")]
            impl Default for $row {
                fn default() -> Self {
                    Self { $($cell: tables!(@default $($default)?),)* }
                }
            }

            impl Row for $row {
                fn set(&mut self, tag: &[u8], text: &[u8]) -> bool {
                    match tag {
                        $($($tag)|+ => Value::parse(text).map(|value| self.$cell = value).is_some(),)*
                        _ => true,
                    }
                }
            }
        )*

        #[derive(Default)]
        pub(crate) struct Tables {
            $(pub $table: Vec<$row>,)*
        }

        impl Tables {
            pub(super) fn named(&mut self, name: &str) -> Option<&mut dyn Rows> {
                $(if name.eq_ignore_ascii_case($name) {
                    return Some(&mut self.$table);
                })*
                None
            }
        }
    };
    (@default) => { Default::default() };
    (@default $default:expr) => { $default };
}
pub(super) use tables;

/// An index holds the rows of a table, grouped by one of their cells and otherwise in the table's order.
pub(crate) struct Index<'a, T> {
    rows: Vec<&'a T>,
    spans: HashMap<Id, (usize, usize)>,
}

impl<'a, T> Index<'a, T> {
    pub fn new(table: &'a [T], key: impl Fn(&T) -> Id) -> Self {
        let mut rows: Vec<&T> = table.iter().filter(|row| key(row) != 0).collect();
        rows.sort_by_key(|row| key(row));
        let mut spans = HashMap::with_capacity(rows.len());
        let mut start = 0;
        for group in rows.chunk_by(|a, b| key(a) == key(b)) {
            spans.insert(key(group[0]), (start, start + group.len()));
            start += group.len();
        }
        Self { rows, spans }
    }

    pub fn all(&self, key: Id) -> &[&'a T] {
        self.spans.get(&key).map_or(&[], |&(start, end)| &self.rows[start..end])
    }

    pub fn get(&self, key: Id) -> Option<&'a T> {
        self.all(key).first().copied()
    }
}
