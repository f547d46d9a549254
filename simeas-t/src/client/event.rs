use crate::Firmware;
use crate::settings::{Corrections, Rate, Settings};
use crate::wire::{Address, FieldError, ParseError, Reply};

/// What a [`Client`](super::Client) reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// The job has ended. Each has exactly one. After a failure, the commands before the one named
    /// have taken effect.
    Finished(Result<Outcome<'a>, Error>),
}

/// The result of a job.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Outcome<'a> {
    /// The reply to a [`request`](super::Client::request). It is never 'b'.
    Reply(&'a Reply),
    /// A discovery has found a transducer, and the client now talks to it.
    Found(Found),
    /// The whole configuration, as read.
    Settings(&'a Settings),
    /// The transducer has acknowledged all settings, or an output's corrections.
    Written,
    /// The inputs are calibrated. These are the corrections in the calibrated ranges.
    Calibrated(Corrections),
}

/// The transducer that a discovery has found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Found {
    /// The transducer's address.
    pub address: Address,
    /// Its firmware.
    pub firmware: Firmware,
    /// The rate at which it answered.
    pub rate: Rate,
    /// It acknowledged the switch out of the bus mode. It stays off the bus until it is sent
    /// [`SetInterface`](crate::wire::Command::SetInterface).
    pub was_on_bus: bool,
}

/// Why a job failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// No attempt got a reply. The command may have been carried out all the same.
    #[error("no reply to '{command}'")]
    NoReply {
        /// The command's code.
        command: char,
    },
    /// No attempt got a good reply, and at least one got a bad one.
    #[error("bad reply to '{command}': {cause}")]
    Damaged {
        /// The command's code.
        command: char,
        /// What was wrong with the last.
        cause: ParseError,
    },
    /// The reply was 'b'.
    #[error("the transducer refused '{command}'")]
    Refused {
        /// The command's code.
        command: char,
    },
    /// A value cannot be sent to this transducer. Nothing was changed.
    #[error(transparent)]
    Invalid(#[from] FieldError),
    /// A discovery got no answer.
    #[error("no transducer answers, at any rate or in either mode")]
    NotFound,
    /// A discovery has taken some transducer off the bus, and got no answer after that. With a
    /// configured address, that was probably another one. A discovery without an address finds it.
    #[error("a transducer has left the bus, but does not answer at this address")]
    LostOffBus,
}
