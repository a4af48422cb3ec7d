//! Why a command ends early, and with which exit status.

use std::fmt;
use std::io;
use std::path::PathBuf;

use crate::input::wording::printable;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// The exit status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Status {
    #[default]
    Success = 0,
    /// A run failed, or a check disagreed.
    Failure = 1,
    BadInput = 2,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    /// A file or an option is at fault.
    #[error("{place}: {cause}{}", .place.excerpt())]
    Input { place: Box<Place>, cause: String },
    /// A failed run, or bad input that is yet to be given its place.
    #[error("{}", printable(&.0.to_string()))]
    Core(#[from] ipa_core::Error),
    #[error("cannot write {}: {source}", .path.display())]
    Output { path: PathBuf, source: io::Error },
}

impl Error {
    /// Bad input in a whole file or in an option such as `--set`.
    pub(crate) fn input(source: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Place::whole(source).error(cause)
    }

    pub(crate) fn status(&self) -> Status {
        match self {
            Self::Input { .. } | Self::Core(ipa_core::Error::Input { .. }) => Status::BadInput,
            Self::Core(_) | Self::Output { .. } => Status::Failure,
        }
    }
}

/// Where bad input stands.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    /// A file's path, or an option.
    pub(crate) source: String,
    pub(crate) line: Option<Line>,
    /// The full key, such as `system.inflow.levels[1]`, or nothing.
    pub(crate) key: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub(crate) number: usize,
    pub(crate) text: String,
}

impl Place {
    pub(crate) fn whole(source: impl fmt::Display) -> Self {
        Self { source: source.to_string(), line: None, key: String::new() }
    }

    pub(crate) fn error(self, cause: impl fmt::Display) -> Error {
        Error::Input { place: Box::new(self), cause: cause.to_string() }
    }

    fn excerpt(&self) -> String {
        let show = |line: &Line| format!("\n  line {} | {}", line.number, line.text);
        self.line.as_ref().map(show).unwrap_or_default()
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source)?;
        if let Some(line) = &self.line {
            write!(f, ":{}", line.number)?;
        }
        if !self.key.is_empty() {
            write!(f, ": {}", self.key)?;
        }
        Ok(())
    }
}
