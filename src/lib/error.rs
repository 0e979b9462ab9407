//! These are the library's errors. Each names the file, the place in it and the cause.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

/// Every call of this library that can fail returns this.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// An error says why a call failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are spelled out by each message")]
pub enum Error {
    /// The system refused to read or write a file.
    #[error("{}: cannot {action}: {cause}", path.display())]
    #[non_exhaustive]
    Io { path: PathBuf, action: &'static str, cause: io::Error },
    /// A file breaks the rules of its format.
    #[error("{}{place}: {cause}", path.display())]
    #[non_exhaustive]
    Malformed { path: PathBuf, place: Place, cause: String },
    /// A file is of a kind that cannot be used here.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Unsupported { path: PathBuf, cause: String },
    /// A file is larger, longer or deeper than a stated limit.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    OverLimit { path: PathBuf, cause: String },
    /// A sound device, sound server or MIDI port is missing, busy or gone.
    #[error("{0}")]
    Device(String),
    /// An instrument or a sample that several jobs share failed to load, with this message.
    #[error("{0}")]
    Instrument(String),
    /// An option is wrong, whatever the input files hold.
    #[error("{0}")]
    Usage(String),
    /// The sink of [`Renderer::render_with`](crate::render::Renderer::render_with) failed for a reason of its own.
    #[error(transparent)]
    #[non_exhaustive]
    Sink { cause: Box<dyn std::error::Error + Send + Sync> },

    /// [`interrupt`](crate::interrupt()) was called, or the render's [`CancelToken`](crate::CancelToken) was cancelled.
    #[error("interrupted; nothing unfinished was kept")]
    Interrupted,
}

impl Error {
    /// Wraps a caller's own error, so that a sink can return it: `file.write_all(bytes).map_err(Error::sink)`.
    pub fn sink(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Sink { cause: cause.into() }
    }

    /// Returns a function for `map_err` that adds the path and the action: `File::open(path).map_err(Error::io(path,
    /// "read"))`.
    pub(crate) fn io<'a>(path: &'a Path, action: &'static str) -> impl Fn(io::Error) -> Self + 'a {
        move |cause| Self::Io { path: path.to_owned(), action, cause }
    }

    pub(crate) fn unsupported(path: &Path, cause: impl Into<String>) -> Self {
        Self::Unsupported { path: path.to_owned(), cause: cause.into() }
    }

    pub(crate) fn over_limit(path: &Path, cause: impl Into<String>) -> Self {
        Self::OverLimit { path: path.to_owned(), cause: cause.into() }
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }

    /// Returns the message with its cause before its path. LSCP's client library shows an error only up to its first
    /// colon.
    pub(crate) fn cause_first(&self) -> String {
        match self {
            Self::Io { path, action, cause } => format!("cannot {action} {} ({cause})", path.display()),
            Self::Malformed { path, place, cause } => format!("{cause}, in {}{place}", path.display()),
            Self::Unsupported { path, cause } | Self::OverLimit { path, cause } => {
                format!("{cause}, in {}", path.display())
            }
            other => other.to_string(),
        }
    }
}

/// Refuses an option's value outside `min..=max`.
pub(crate) fn check_option(option: &str, value: Option<f64>, min: f64, max: f64) -> Result<()> {
    match value.filter(|value| !(min..=max).contains(value)) {
        Some(value) => Err(Error::usage(format!("{option} must be from {min} to {max}, not {value}"))),
        None => Ok(()),
    }
}

/// A place says where in a file an error lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// The error concerns the file as a whole.
    Whole,
    /// The error lies on this line, counted from 1.
    Line(usize),
    /// The error lies at this byte offset, counted from 0.
    Byte(u64),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole => Ok(()),
            Self::Line(line) => write!(f, ":{line}"),
            Self::Byte(offset) => write!(f, ": byte {offset}"),
        }
    }
}

/// A parser reports this. It sees only bytes, so its caller adds the path with [`in_file`](Self::in_file).
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ParseError {
    pub place: Place,
    pub cause: String,
}

impl ParseError {
    pub fn whole(cause: impl Into<String>) -> Self {
        Self { place: Place::Whole, cause: cause.into() }
    }

    pub fn at_line(line: usize, cause: impl Into<String>) -> Self {
        Self { place: Place::Line(line), cause: cause.into() }
    }

    pub fn at_byte(offset: usize, cause: impl Into<String>) -> Self {
        Self { place: Place::Byte(offset as u64), cause: cause.into() }
    }

    pub fn in_file(self, path: &Path) -> Error {
        Error::Malformed { path: path.to_owned(), place: self.place, cause: self.cause }
    }
}
