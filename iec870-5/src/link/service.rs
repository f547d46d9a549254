//! What a master can ask of a slave's link.

use crate::wire::{LinkAddress, LinkFrame, PrimaryFunction};

/// What a master wants of a slave's link.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Service<'a> {
    /// A reset. Default: acknowledged.
    Reset(Reset),
    /// The link status. Default: that status, even before the first reset.
    Status,
    /// Data of a class. Default: no data.
    Poll(Class),
    /// An ASDU to confirm. Default: acknowledged.
    Data(&'a [u8]),
    /// An ASDU by send/no reply, to this station or to all. Default: silence.
    Unconfirmed(&'a [u8]),
    /// An unknown function, a function in the wrong kind of frame, or any other broadcast. Default:
    /// "not implemented", but silence for a broadcast and before the first reset.
    Other(LinkFrame<'a>),
}

impl<'a> Service<'a> {
    pub(super) fn of(function: PrimaryFunction, frame: LinkFrame<'a>) -> Self {
        match (function, frame) {
            (PrimaryFunction::SEND_NO_REPLY, _) => Self::Unconfirmed(frame.asdu()),
            _ if frame.address().is_some_and(LinkAddress::is_broadcast) => Self::Other(frame),
            (PrimaryFunction::SEND_CONFIRM, _) => Self::Data(frame.asdu()),
            (_, LinkFrame::Variable { .. }) => Self::Other(frame),
            (PrimaryFunction::RESET_UNIT, _) => Self::Reset(Reset::Unit),
            (PrimaryFunction::RESET_FCB, _) => Self::Reset(Reset::FrameCount),
            (PrimaryFunction::REQUEST_STATUS, _) => Self::Status,
            (PrimaryFunction::REQUEST_CLASS_1, _) => Self::Poll(Class::One),
            (PrimaryFunction::REQUEST_CLASS_2, _) => Self::Poll(Class::Two),
            _ => Self::Other(frame),
        }
    }
}

/// The two ways to start a link afresh.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Reset {
    /// Function 0, reset of the communication unit: the slave also empties its queues.
    #[doc(alias = "CU")]
    Unit,
    /// Function 7, which only -103 has: the slave keeps its queues.
    #[doc(alias = "FCB")]
    FrameCount,
}

impl From<Reset> for PrimaryFunction {
    fn from(reset: Reset) -> Self {
        match reset {
            Reset::Unit => Self::RESET_UNIT,
            Reset::FrameCount => Self::RESET_FCB,
        }
    }
}

/// The two kinds of data that a master polls for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Class {
    /// Events and answers. The slave announces them with ACD.
    One,
    /// Cyclic measurands.
    Two,
}

impl From<Class> for PrimaryFunction {
    fn from(class: Class) -> Self {
        match class {
            Class::One => Self::REQUEST_CLASS_1,
            Class::Two => Self::REQUEST_CLASS_2,
        }
    }
}
