use iec870_5_103::wire::Identification;

use super::{Measurands, ParseError};
use crate::Results;

/// What a bus [`Client`](super::Client) reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event {
    /// The link has been started, and this is who answered.
    Identified(Identification),
    /// The job has ended. Each has exactly one.
    Finished(Result<Outcome, Error>),
}

/// The result of a job on the bus.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Outcome {
    /// The cyclic measurands.
    Measurands(Measurands),
    /// The file. Read it with [`Scale::read`](crate::Scale::read), which knows what is absent.
    Results(Results),
    /// The general interrogation has ended.
    Interrogated {
        /// Whether the transducer signals a fault, if it has said.
        fault: Option<bool>,
    },
}

/// Why a job on the bus failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// No good answer came, even after a reset of the link.
    #[error("no answer on the bus")]
    NoAnswer,
    /// The request was answered with "no data".
    #[error("the transducer refused the request")]
    Refused,
    /// 300 polls did not bring what was asked for.
    #[error("the transducer answers, but has no data")]
    NoData,
    /// The file ended with a part missing.
    #[error("the file is incomplete")]
    IncompleteFile,
    /// An ASDU cannot be read.
    #[error(transparent)]
    Message(#[from] ParseError),
}
