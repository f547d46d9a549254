/// Why a transfer failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Error {
    /// The other end never began.
    #[error("the other end did not start XMODEM with CRC")]
    NotStarted,
    /// One block failed ten times.
    #[error("the block at offset {offset} failed 10 times")]
    TooManyTries {
        /// Where in the file.
        offset: u32,
    },
    /// A block was skipped.
    #[error("expected block {expected}, found block {found}")]
    OutOfSequence {
        /// The number that was due.
        expected: u8,
        /// The number that came.
        found: u8,
    },
    /// The sender ended the file without repeating a block that was damaged.
    #[error("the file ends without its block at offset {offset}")]
    Incomplete {
        /// Where in the file.
        offset: u32,
    },
    /// The other end gave up.
    #[error("the other end cancelled the transfer")]
    Cancelled,
    /// This end gave up: by `cancel`, because no data were supplied, or at 4 GiB.
    #[error("the transfer was aborted")]
    Aborted,
}
