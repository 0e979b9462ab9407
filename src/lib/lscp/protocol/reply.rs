//! These types hold what a command is answered with.

use std::fmt::{Display, Write};

use super::{Command, quoting};

/// An answer is a reply, or the cause of an error.
pub(crate) type Answer = Result<Reply, String>;

#[derive(Debug, PartialEq)]
pub(crate) enum Reply {
    Done,
    Created(u32),
    Line(String),
    Fields(ReplyFields),
}

/// This builds a reply of `KEY: value` lines.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct ReplyFields(String);

impl ReplyFields {
    /// Adds a line. `value` must be a number, a word of ours, or already escaped.
    pub fn with(mut self, key: &str, value: impl Display) -> Self {
        let _ = write!(self.0, "{key}: {value}\r\n");
        self
    }

    pub fn text(self, key: &str, text: &str) -> Self {
        self.with(key, quoting::text(text))
    }

    pub fn decimal(self, key: &str, number: f32) -> Self {
        // More than the usual three places only where a saved session would otherwise lose something.
        let usual = format!("{number:.3}");
        if usual.parse() == Ok(number) { self.with(key, usual) } else { self.with(key, number) }
    }

    pub fn with_any(self, key: &str, value: Option<impl Display>) -> Self {
        match value {
            Some(value) => self.with(key, value),
            None => self,
        }
    }

    pub fn answer(self) -> Answer {
        Ok(Reply::Fields(self))
    }
}

pub(crate) fn joined(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(",")
}

impl Reply {
    pub fn line(value: impl Display) -> Answer {
        Ok(Self::Line(value.to_string()))
    }

    /// Answers `LIST` with the items, and `GET` with their number.
    pub fn count_or_list(command: &Command, items: impl IntoIterator<Item = impl Display>) -> Answer {
        if command.has("GET") { Self::line(items.into_iter().count()) } else { Self::line(joined(items)) }
    }

    /// Returns an answer as it is sent to a client.
    pub fn encode(answer: Answer) -> String {
        match answer {
            Ok(Self::Done) => "OK\r\n".to_owned(),
            Ok(Self::Created(id)) => format!("OK[{id}]\r\n"),
            Ok(Self::Line(line)) => line + "\r\n",
            Ok(Self::Fields(ReplyFields(lines))) => lines + ".\r\n",
            Err(cause) => format!("ERR:0:{}\r\n", cause.replace(char::is_control, " ")),
        }
    }
}
