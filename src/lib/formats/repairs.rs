//! Repairs collect the faults that a reader mends or steps over. A file may have thousands, so each kind is told
//! once.

use std::path::Path;

use crate::error::ParseError;

#[derive(Clone, Debug, Default)]
pub(crate) struct Repairs(Vec<(&'static str, String, usize)>);

impl Repairs {
    /// Notes one fault. `message` names the file and the place, and is made only for the first fault of its `kind`.
    pub fn note(&mut self, kind: &'static str, message: impl FnOnce() -> String) {
        match self.0.iter_mut().find(|(known, ..)| *known == kind) {
            Some((.., more)) => *more += 1,
            None => self.0.push((kind, message(), 0)),
        }
    }

    pub fn note_fault(&mut self, kind: &'static str, path: &Path, fault: ParseError) {
        self.note(kind, || fault.in_file(path).to_string());
    }

    pub fn warnings(&self) -> Vec<String> {
        let line = |(_, first, more): &(_, String, usize)| match more {
            0 => first.clone(),
            _ => format!("{first} (and {more} more like it)"),
        };
        self.0.iter().map(line).collect()
    }
}
