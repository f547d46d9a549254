//! The states of a server. The diagram is at the head of the module.

use super::event::Ending;
use crate::wire::Selection;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Idle,
    /// Idle, but in modes A and B a command may follow the readout.
    AfterReadout,
    /// A message waits for the reaction time.
    Queued(Next),
    Sending(Next),
    /// The application has a question to answer. It is announced once, by `Event::Question`.
    Asking {
        is_announced: bool,
    },
    /// The identification is sent, and the option select is awaited.
    Selecting,
    /// In programming mode, the client's next message is awaited.
    Programming(Sent),
    /// A readout after a fast wake-up waits for `B1`.
    AwaitingBreak,
    /// The exchange is over. The line is restored once our last byte has left.
    Closing(Ending),
    /// The line is the caller's, for HDLC.
    HandedOver,
}

impl Phase {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Idle => "Idle",
            Self::AfterReadout => "AfterReadout",
            Self::Queued(_) => "Queued",
            Self::Sending(_) => "Sending",
            Self::Asking { .. } => "Asking",
            Self::Selecting => "Selecting",
            Self::Programming(_) => "Programming",
            Self::AwaitingBreak => "AwaitingBreak",
            Self::Closing(_) => "Closing",
            Self::HandedOver => "HandedOver",
        }
    }

    pub(super) fn is_idle(self) -> bool {
        matches!(self, Self::Idle | Self::AfterReadout)
    }

    /// Whether input is read. While a reply is being made, the command must stay in the receiver.
    pub(super) fn is_listening(self) -> bool {
        !matches!(self, Self::Queued(_) | Self::Sending(_) | Self::Asking { .. } | Self::HandedOver)
    }
}

/// What follows a transmission.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Next {
    Idle,
    /// The wait for an option select.
    Select,
    /// The first item of a readout that no option select precedes.
    Readout,
    /// Another item of the same message.
    Item,
    /// The end of the exchange, or the wait for `B1`.
    AfterReadout,
    /// The wait for the client's next message in programming mode.
    Command(Sent),
    Close(Ending),
}

/// The last thing sent in programming mode, which says what ACK and NAK mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sent {
    /// A message that is still in the buffer, and is sent again at a NAK.
    Whole,
    /// A partial block. At an ACK the application is asked for the next, and at a NAK for the same.
    Block,
    /// The end of an answer that was sent item by item. At a NAK the application is asked again.
    LastBlock,
    /// Our NAK. A NAK that follows it is its echo.
    Nak,
}

/// What the application is asked about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Topic {
    Readout(Selection),
    Push,
    Read,
    Write,
    Execute,
    Password,
}
