use crate::wire::{Block, Control, Damage, JoinError};
use crate::{Element, ElementError, Station, Text};

/// What a [`Decoder`](super::Decoder) has found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// A control sequence. In class B, `Enquiry` and `Nak` are the unit's receipts.
    Control(Control),
    /// The class B receipt ACK: the telegram was sent on.
    Forwarded,
    /// The class B receipt CAN: there is no such station.
    NoSuchStation,
    /// A frame of the class B login, other than the one with the password.
    Command(Text<'a>),
    /// The login's `I` with a password, which is not handed over.
    Password,
    /// A block, or a class B telegram. Its elements follow, unless it is a repeat or holds text.
    Block {
        /// The station that was selected or is named.
        target: Option<Station>,
        /// The header and the data.
        block: Block<'a>,
        /// Whether it had a check, which was good. Level 0 has none.
        is_checked: bool,
    },
    /// An element, which may have begun in the block before.
    Element(Element<'a>),
    /// An element that has a bad seal or cannot be read.
    Rejected {
        /// Why.
        error: ElementError,
        /// All its parts as they were sent, for display only.
        text: Text<'a>,
    },
    /// A block or a telegram with a bad check or a broken frame, or one that the end of the input
    /// has cut off.
    Damaged(Damage),
    /// A block that cannot be parsed, or does not continue its telegram.
    Malformed(JoinError),
    /// This sender's telegram ends before its last block.
    Unfinished(Station),
    /// This many characters were part of no frame and no control sequence. If they held part of a
    /// text, [`Damaged`](Self::Damaged) comes first; otherwise they were noise.
    Skipped(usize),
}
