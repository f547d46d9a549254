//! What a master's link reports.

use crate::wire::{EncodeError, SecondaryFunction};

/// What a [`Primary`](super::Primary) reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// The exchange has ended. A send/no reply has no answer.
    Finished(Result<Option<Answer<'a>>, Error>),
}

/// Why an exchange of the link has failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// No good answer came, even to the repeats. The slave may have acted. Reset its link next.
    #[error("the station does not answer")]
    NoAnswer,
}

/// A slave's answer. A single character is given as what it stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Answer<'a> {
    /// The function.
    pub function: SecondaryFunction,
    /// ACD: class 1 data is waiting.
    pub access_demand: bool,
    /// DFC: the slave can take no more user data.
    pub full: bool,
    /// The user data, if any.
    pub asdu: &'a [u8],
}

/// Why an exchange was not started. Nothing was sent, and no event follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CommandError {
    /// The last exchange has not ended. Try again after its final event.
    #[error("an exchange is still running")]
    Busy,
    /// The ASDU does not fit a frame.
    #[error(transparent)]
    Encode(#[from] EncodeError),
}
