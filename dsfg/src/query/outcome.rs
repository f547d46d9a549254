//! The results of a query, and why one fails.

use crate::wire::EncodeError;
use crate::{Element, ElementError, Ordinal, Refusal};

/// What a [`Query`](super::Query) brings: any number of these, and then the machine's
/// `Event::Finished`.
///
/// An element is reported once its block has passed the check, so it stays good if the query
/// fails later. Only `Finished` with `Ok` says that none is missing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Reply<'a> {
    /// An element. The records of an archive come in ascending order, each once.
    Element(Element<'a>),
    /// An element that is not handed over, because its seal is bad or it cannot be read. A record
    /// is asked for a second time first.
    Rejected(ElementError),
    /// The station has not sent these records, though it sent earlier and later ones. Mostly its
    /// ring buffer has overwritten them during the read.
    Gap {
        /// The first that is missing.
        first: Ordinal,
        /// The last that is missing.
        last: Ordinal,
    },
}

/// Why a query or a telegram failed. After retries, it is the reason why the last try failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Error {
    /// The request was delivered, and no whole answer came.
    #[error("no answer came")]
    NoAnswer,
    /// The station sent an unscheduled answer.
    #[error("the station refused: {0}")]
    Refused(Refusal),
    /// A partial answer brought nothing new, so asking for the rest would never end.
    #[error("the station sends partial answers with nothing new in them")]
    Stalled,
    /// The station has stopped answering the master, or the modem unit does not know it.
    #[error("the station is not on the bus")]
    StationDown,
    /// The master did not give the right to send.
    #[error("the bus master does not poll this station")]
    NotPolled,
    /// The station kept saying that it is not ready to receive.
    #[error("the station is not ready to receive")]
    NotReady,
    /// The station did not acknowledge the telegram.
    #[error("the telegram could not be delivered")]
    Undelivered,
    /// The modem unit found the request malformed.
    #[error("the modem unit found the request malformed")]
    Malformed,
    /// The answer had a bad check or lacked a block, or a test telegram came back changed.
    #[error("the answer was damaged")]
    Damaged,
    /// The caller cancelled it, or the connection ended.
    #[error("the query was cancelled")]
    Cancelled,
}

/// Why a command was not taken. No event follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CommandError {
    /// An exchange is still running.
    #[error("an exchange is still running")]
    Busy,
    /// The class B login has not succeeded, or the connection has ended.
    #[error("the class B session is not logged in")]
    NotLoggedIn,
    /// The target is this station, or a broadcast cannot be answered.
    #[error("that station cannot be the target")]
    Target,
    /// The request cannot be encoded.
    #[error(transparent)]
    Encode(#[from] EncodeError),
}

impl From<meterwire_line::Busy> for CommandError {
    fn from(_: meterwire_line::Busy) -> Self {
        Self::Busy
    }
}
