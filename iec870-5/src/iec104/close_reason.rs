//! Why a connection ends.

use super::apdu::{Function, ParseError, SequenceNumber};

/// Why the caller must close a connection.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CloseReason {
    /// The peer sent octets that are no frame. Frames have no checksum, so the next cannot be found
    /// with certainty.
    #[error(transparent)]
    Frame(#[from] ParseError),
    /// An I frame is missing or came twice.
    #[error("expected the I frame number {expected}, found {found}")]
    Sequence {
        /// The number that was due.
        expected: SequenceNumber,
        /// Its N(S).
        found: SequenceNumber,
    },
    /// The peer acknowledged a frame that was not sent, or took an acknowledgement back.
    #[error("expected an acknowledgement from {oldest} to {next}, found {found}")]
    Acknowledgement {
        /// The oldest unacknowledged number.
        oldest: SequenceNumber,
        /// The number of the next frame to send.
        next: SequenceNumber,
        /// Its N(R).
        found: SequenceNumber,
    },
    /// An ASDU was not acknowledged within t1.
    #[error("the I frame number {0} was not acknowledged within t1")]
    NoAcknowledgement(SequenceNumber),
    /// This request was not confirmed within t1.
    #[error("{0} was not confirmed within t1")]
    NoConfirmation(Function),
    /// An I frame came before STARTDT or after STOPDT.
    #[error("an I frame came while the data transfer was stopped")]
    NotStarted,
    /// Another connection of the redundancy group was started while this one was.
    #[error("another connection was started")]
    Replaced,
    /// The caller reported that received octets were lost.
    #[error("received octets were lost")]
    InputLost,
}
