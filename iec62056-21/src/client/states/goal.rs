//! What a request is sent for.

use crate::wire::{BaudCharacter, OptionSelect, Procedure, Selection};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::client) enum Goal {
    /// Whatever this selection brings: a readout, programming mode, an error message or a break.
    Select(Selection),
    /// The handover to HDLC of mode E.
    Hdlc,
}

impl Goal {
    pub(super) fn is_programming_mode(self) -> bool {
        self == Self::Select(Selection::PROGRAMMING)
    }

    pub(super) fn option_select(self, baud: BaudCharacter) -> OptionSelect {
        match self {
            Self::Select(selection) => OptionSelect::new(Procedure::NORMAL, baud, selection),
            Self::Hdlc => OptionSelect::new(Procedure::HDLC, baud, Selection::BINARY),
        }
    }
}
