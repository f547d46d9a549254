//! What a decoder reports.

use crate::value::{Obis, Value, ValueError};
use crate::wire::{CheckKind, CommandId, Identification, OptionSelect, Piece, Text};

/// Something that a [`Decoder`](super::Decoder) has found.
///
/// **Data are provisional until the next [`End`](Self::End)**, which says whether their check held.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
// A `repr` is part of the released API.
#[repr(usize)]
pub enum Event<'a> {
    /// A request, with its address. It is empty if the request is for any meter.
    Request(Text<'a>),
    /// A meter names itself.
    Identification(Identification<'a>),
    /// The answer to an identification.
    OptionSelect(OptionSelect),
    /// An ACK.
    Ack,
    /// A NAK.
    Nak,
    /// A command starts. Its data, which may be a password, and an `End` follow.
    Command(CommandId),
    /// Part of a message's data. Provisional.
    Data(Data<'a>),
    /// A message or a partial block is over.
    End(End),
}

/// Part of a message's data. **Provisional until the verdict of its message.**
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Data<'a> {
    /// A value in brackets, with its code.
    Set(DataSet<'a>),
    /// A piece of a value that is longer than the buffer.
    Fragment(Fragment<'a>),
    /// A line without brackets, such as a dated profile row.
    Line(Text<'a>),
    /// Something that is none of these. It also ends a run of fragments, whose value is then void.
    Malformed(Malformed<'a>),
}

/// One pair of brackets, and the code that it belongs to.
///
/// `1.6.0(02.468*kW)(2603100930)` is two data sets with the code `1.6.0`, and the indexes 0 and 1.
///
/// Brackets within brackets are part of the value: `0.2.0((ER11))` has the value `(ER11)`. A value
/// may go on over several lines, whose line ends are left out. If its lines hold data sets, as in a
/// billing history, each line is one value of the outer code, such as `1.8.0(001000.000*kWh)`. So a
/// nested set never comes under its own code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct DataSet<'a> {
    /// The last code that was sent, perhaps on an earlier line. Empty if the block has had none, or
    /// if it was lost with something malformed.
    pub code: Text<'a>,
    /// How many values of that code came before this one.
    pub index: u32,
    /// What stands in the brackets.
    pub value: Value<'a>,
    /// Whether it is the first on its line.
    pub starts_line: bool,
}

impl DataSet<'_> {
    /// The code, decoded.
    #[inline]
    pub fn obis(&self) -> Result<Obis, ValueError> {
        Obis::parse(self.code.as_bytes())
    }
}

/// A piece of a long value. Joined, the pieces are what stood in the brackets, unit and all.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Fragment<'a> {
    /// As in a [`DataSet`].
    pub code: Text<'a>,
    /// As in a [`DataSet`].
    pub index: u32,
    /// The characters.
    pub text: Text<'a>,
    /// Where they stand in the value.
    pub piece: Piece,
}

/// Characters that could not be read as data. They cost nothing but themselves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Malformed<'a> {
    /// As many of them as fit the buffer. A character that the UART lost shows as 0x1A.
    pub text: Text<'a>,
    /// What is wrong.
    pub fault: Fault,
}

/// What is wrong with something [`Malformed`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Fault {
    /// A character is damaged, or is not text.
    #[error("a character is damaged or is not text")]
    Character,
    /// A bracket has no partner.
    #[error("a bracket is missing")]
    Bracket,
    /// A code is longer than half the buffer, or a line without brackets longer than all of it.
    #[error("a code or a line is too long for the buffer")]
    TooLong,
}

/// The end of a message, or of a partial block.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct End {
    /// Whether the data since the last end may be believed.
    pub verdict: Verdict,
    /// Whether it was a partial block that another will follow.
    pub more_blocks: bool,
    /// Whether it had the form of a push: an empty line after the identification, and no STX.
    pub is_push: bool,
    /// How often [`Data::Malformed`] was reported, up to 65,535.
    pub malformed: u16,
    /// Bytes since the last end that belonged to nothing, line ends aside.
    pub skipped: u32,
    /// The block check failed, but the other kind of block check would hold. Either the data are
    /// damaged, or the meter uses that kind: read it again, and a second message that agrees is
    /// verified. See [`Decoder`](super::Decoder#checks).
    #[cfg_attr(feature = "serde", serde(default))]
    pub fits_other_check: bool,
}

impl End {
    pub(super) const NONE: Self = Self {
        verdict: Verdict::Truncated,
        more_blocks: false,
        is_push: false,
        malformed: 0,
        skipped: 0,
        fits_other_check: false,
    };
}

/// What a message's check says.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Verdict {
    /// This check held.
    #[error("the {0} holds")]
    Verified(CheckKind),
    /// The message is whole and sound, in a form that has no check.
    #[error("the message has no check")]
    Absent,
    /// The data are whole and sound, but the check is missing that their STX announced, that
    /// the caller pinned, or that this meter has sent before.
    #[error("the check is missing")]
    CheckMissing,
    /// The check is wrong.
    #[error("the {kind} is {sent:#04X}, but the data give {computed:#04X}")]
    Mismatch {
        /// The pinned kind, or else the one that this meter is taken to use.
        kind: CheckKind,
        /// The check in the message.
        sent: u16,
        /// The check of its data.
        computed: u16,
    },
    /// The UART reported an error, or the message has damage that its check cannot see, or it has
    /// no check and held something malformed.
    #[error("characters were damaged on the line")]
    Damaged,
    /// The start or the end is missing.
    #[error("the message is cut short")]
    Truncated,
}

impl Verdict {
    /// Whether a check held. Bill on this, and on [`End::malformed`] being 0 if no value may be missing.
    pub const fn is_verified(self) -> bool {
        matches!(self, Self::Verified(_))
    }

    /// Whether a check held, or the message is sound and has none.
    pub const fn is_good(self) -> bool {
        matches!(self, Self::Verified(_) | Self::Absent)
    }
}
