//! Events without their borrowed details.

use super::event::Fault;

/// An event whose details are still in the decoder, so that a client can keep it until `poll`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Token {
    Request,
    Identification,
    OptionSelect,
    Ack,
    Nak,
    Command,
    End,
    Set,
    SetOnNewLine,
    FirstPiece,
    MiddlePiece,
    LastPiece,
    Line,
    Malformed(Fault),
}

impl Token {
    pub(crate) fn is_set(self) -> bool {
        matches!(self, Self::Set | Self::SetOnNewLine)
    }

    pub(crate) fn is_data(self) -> bool {
        self.is_set()
            || matches!(
                self,
                Self::FirstPiece
                    | Self::MiddlePiece
                    | Self::LastPiece
                    | Self::Line
                    | Self::Malformed(_)
            )
    }
}
