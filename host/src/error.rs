use std::io;

/// Why a trace or a text file cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The source failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file is in an encoding that is not supported.
    #[error("it is UTF-32; save it as UTF-8")]
    Utf32,
    /// A line of a hex dump, or of text with names, is over the limit.
    #[error("line {number} is longer than 1 MiB")]
    LineTooLong {
        /// The line, counted from 1.
        number: u64,
    },
    /// A text file is over the limit.
    #[error("it is larger than 1 MiB")]
    FileTooLong,
}
