use crate::class_b::Unit;
use crate::query::Error;
use crate::wire::{Block, Damage, ParseError};
use crate::{Attention, Reply, Station};

/// What a [`Client`](super::Client) reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// The end of the login. After a failure the client does nothing more.
    Login(Result<&'a Unit, LoginError>),
    /// A result of [`ask`](super::Client::ask).
    Reply(Reply<'a>),
    /// The query to this station is over, and the client takes another.
    Finished(Station, Result<(), Error>),
    /// An attention or time telegram.
    Attention(Attention<'a>),
    /// Any other telegram that was not awaited.
    Block(Block<'a>),
    /// A telegram was dropped because its check is bad or, at level 1, missing.
    Damaged(Damage),
    /// A telegram was dropped because its header is malformed.
    Malformed(ParseError),
    /// The modem has said `NO CARRIER`. The client does nothing more.
    Disconnected,
}

/// Why the login failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum LoginError {
    /// The modem did not connect, or lost the call.
    #[error("the modem did not connect")]
    NoConnection,
    /// The unit did not answer the command with this letter.
    #[error("the unit did not answer the command {}", char::from(*.0))]
    NoAnswer(u8),
    /// The unit did not take the password. Some hang up instead.
    #[error("the unit refused the password")]
    Password,
    /// The unit refused the command with this letter, or its answer cannot be read.
    #[error("the unit gave a wrong answer to the command {}", char::from(*.0))]
    Unexpected(u8),
}
