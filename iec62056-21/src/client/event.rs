//! What a client reports.

use meterwire_line::{Busy, LineSettings};

use crate::decoder::{Data, DataSet, End, Verdict};
use crate::value::Value;
use crate::wire::{EncodeError, Identification};

/// What a [`Client`](super::Client) reports.
///
/// **Data are provisional until the next [`End`](Self::End).** If its verdict is bad, drop what came
/// since the `End` before: in programming mode the client asks for that block again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// The meter names itself.
    Identification(Identification<'a>),
    /// The operand with which the meter opens programming mode, for a `P2` password. Provisional.
    Operand(Value<'a>),
    /// Part of a readout, a push or an answer. Provisional.
    Data(Data<'a>),
    /// The meter's error message. Provisional.
    ///
    /// Any data in answer to a password or a write are one. So is an answer that starts with a value
    /// `ERROR…`, or without a code and with `ERR…`, `ER` and a digit, or `#` and a digit.
    ///
    /// Some meters refuse a read with a bare number, such as `(01)`, which from others is a value. Up
    /// to four letters or digits without a code count as a refusal if the meter is known to repeat
    /// the code in good answers: by its maker's letters (`TPC`), or because in this session it has
    /// answered the same read command with a code and has sent no longer value without one.
    /// [`Config::with_repeated_code`](super::Config::with_repeated_code) settles it either way.
    Refusal(DataSet<'a>),
    /// A message or a partial block is over, and this is its verdict.
    End(End),
    /// The exchange is over, and the client takes the next command. Each command gets exactly one.
    Finished(Result<Outcome, Error>),
    /// Programming mode ended between commands, by the meter's break or for lack of use.
    SessionEnded,
}

/// How an exchange succeeded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Outcome {
    /// All data have come, with this verdict. It is [`Absent`](Verdict::Absent) only for a readout
    /// or a push, and only if no check is pinned.
    Data(Verdict),
    /// The meter is in programming mode.
    SignedOn,
    /// The meter answered ACK. Some answer a read like this if they do not know it.
    Acknowledged,
    /// The break is sent.
    SignedOff,
    /// The meter has confirmed mode E. The line has these settings, and is the caller's for HDLC.
    Hdlc(LineSettings),
}

/// Why an exchange failed.
///
/// After [`Refused`](Self::Refused) to a command the session goes on. After any other error the
/// client has signed off, and the line is as it opened.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Error {
    /// Nothing came in time.
    #[error("the meter did not answer")]
    NoAnswer,
    /// Bytes came, but no message.
    #[error("only noise came: is the rate wrong?")]
    Garbled,
    /// The port runs 8N1. Use [`ParityMode::Software`](crate::ParityMode::Software).
    #[error("the answer has its parity in bit 7: set the port to 7E1, or use software parity")]
    ParityInBit7,
    /// A message had a bad verdict, also after any repeats.
    #[error("{0}")]
    Message(Verdict),
    /// The meter answered NAK to the command and to each repeat.
    #[error("the meter answered NAK to every try")]
    NotAccepted,
    /// The meter sent an error message, which was reported as [`Event::Refusal`].
    #[error("the meter refused the command")]
    Refused,
    /// The meter sent a break, as it does for a wrong or missing password.
    #[error("the meter ended the session, as it does for a wrong or missing password")]
    Break,
    /// A good readout came in place of programming mode or HDLC. Its data were reported.
    #[error("the meter sent its readout instead")]
    ReadoutInstead,
    /// The identification has no `\2`.
    #[error("the meter does not offer HDLC")]
    HdlcNotOffered,
    /// A sound message came that does not answer the one sent.
    #[error("the meter's answer does not fit the question")]
    UnexpectedAnswer,
    /// More came than [`Config::with_max_bytes`](super::Config::with_max_bytes) allows.
    #[error("the meter sent more than the limit")]
    TooLong,
    /// The caller gave up.
    #[error("the exchange was aborted")]
    Aborted,
}

/// Why a command was not started. Nothing is sent, and no event follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CommandError {
    /// Wait for [`Event::Finished`].
    #[error(transparent)]
    Busy(#[from] Busy),
    /// The command needs programming mode.
    #[error("the client is not signed on")]
    NotSignedOn,
    /// The command opens an exchange, so sign off first.
    #[error("the client is still signed on")]
    SignedOn,
    /// A field is not allowed, or the command is longer than the buffer.
    #[error(transparent)]
    Encode(#[from] EncodeError),
}
