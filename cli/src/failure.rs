//! How a command ends, and the exit status that says so.

use std::fmt::Display;
use std::io;

use meterwire_line::driver;

pub(crate) type Result<T = ()> = std::result::Result<T, Failure>;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    /// Status 1: the data or the peer was faulty.
    #[error("{0}")]
    Faulty(String),
    /// Status 2: an argument was wrong, or named a file that cannot be used.
    #[error("{0}")]
    Usage(String),
    /// Status 3: a command went out, and the peer may or may not have acted on it.
    #[error("{0}")]
    OutcomeUnknown(String),
    /// The reader of standard output has seen enough, as `head` does. Not an error.
    #[error("standard output was closed")]
    OutputClosed,
}

impl Failure {
    pub(crate) fn faulty(message: impl Display) -> Self {
        Self::Faulty(message.to_string())
    }

    pub(crate) fn usage(message: impl Display) -> Self {
        Self::Usage(message.to_string())
    }

    /// For a failed write to standard output.
    pub(crate) fn output(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::OutputClosed,
            _ => Self::Faulty(format!("cannot write the output: {error}")),
        }
    }
}

impl From<driver::Error<io::Error>> for Failure {
    fn from(error: driver::Error<io::Error>) -> Self {
        Self::Faulty(format!("lost the port: {error}"))
    }
}
