//! The events of a slave, without what they borrow.

use crate::link::Reset;
use crate::wire::generic::WriteStep;
use crate::wire::{Command, DateTime, FaultNumber, ParseError, Point, ReturnId};

/// Stands for the `Event` of the same name. The slave keeps it while the caller has the event, and
/// then acts on the caller's answer.
#[derive(Debug, Clone, Copy)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum Notice {
    Reset { kind: Reset, discarded: usize },
    TimeSet(DateTime),
    BadTime(DateTime),
    Measurands,
    Interrogation,
    Command(Point, Command),
    Read,
    Write(WriteStep, ReturnId),
    Upload,
    Uploaded { fault: FaultNumber, received: bool },
    Other,
    Malformed(ParseError),
}

/// What comes of an ASDU from the master: an event, none, or the reason why it cannot be read.
pub(super) type Received = Result<Option<Notice>, ParseError>;
