//! What a client reports.

use iec62056_21::Timestamp;

use crate::params::{Class, ClassError};
use crate::wire::{Billing, ErrorCode, Label, LogEntry, ProfileEntry, RadioReport, StatusWord};
use crate::xmodem;

/// What a [`Client`](super::Client) reports.
///
/// **Entries are provisional until the next [`Kept`](Self::Kept) or [`Dropped`](Self::Dropped).**
/// Everything in [`Finished`](Self::Finished) is verified.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// One period of the load profile. Provisional.
    Profile(ProfileEntry),
    /// One entry of the logbook. Provisional.
    Log(LogEntry),
    /// The entries since the last `Kept` or `Dropped` are good.
    Kept,
    /// They were damaged on the line: forget them. They come again, unless the exchange fails.
    Dropped,
    /// Call [`Client::supply`](super::Client::supply) with the firmware from `offset` on.
    FirmwareWanted {
        /// The bytes that the modem has acknowledged.
        offset: u32,
    },
    /// The exchange is over, and the client takes the next command. Each command gets exactly one.
    Finished(Result<Outcome<'a>, Error>),
    /// The session ended between commands, by the modem's break or by its timeout.
    SessionEnded,
}

/// How an exchange succeeded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Outcome<'a> {
    /// A command without an answer was carried out, or all entries have come, which may be none.
    Done,
    /// The modem with this identification has taken the password.
    SignedOn(Label),
    /// The billing data.
    Billing(&'a Billing),
    /// A class.
    Class(&'a Class),
    /// What the clock shows.
    Clock(Timestamp),
    /// The status word.
    Status(StatusWord),
    /// The checksum of the parameters. Its algorithm is not documented.
    Checksum(u16),
    /// Whether each pulse input is closed.
    Inputs([bool; 3]),
    /// The version of the firmware or of the radio module.
    Version(Label),
    /// The state of the radio module.
    Radio(&'a RadioReport),
    /// The pulses of the last period.
    Counts([u32; 3]),
}

/// Why an exchange failed. [`Client::is_signed_on`](super::Client::is_signed_on) says whether the
/// session goes on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The exchange itself failed. A wrong password gives
    /// [`Break`](iec62056_21::client::Error::Break).
    #[error(transparent)]
    Exchange(iec62056_21::client::Error),
    /// The modem sent an error number.
    #[error("the modem answered {0}")]
    Refused(ErrorCode),
    /// The modem had nothing to erase.
    #[error("there was nothing to erase")]
    Empty,
    /// The modem has no such interface.
    #[error("the modem cannot switch to that interface")]
    NoSuchInterface,
    /// The modem sent a class that is not valid.
    #[error("the modem sent an invalid class: {0}")]
    Class(ClassError),
    /// A verified answer is not in the manual's form. The entries that could be read were reported.
    #[error("the modem's answer is not in the expected form")]
    Malformed,
    /// The clock was set three times, and still shows another time.
    #[error("the clock does not show the time that was set")]
    ClockNotSet,
    /// The upload failed.
    #[error("the upload failed: {0}")]
    Upload(xmodem::Error),
    /// The whole file was sent, but the modem did not say that it is good.
    #[error("the modem did not accept the firmware")]
    FirmwareRejected,
}
