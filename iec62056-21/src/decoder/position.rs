//! Where the decoder stands within a line.

/// Stands in for a character that the UART lost. It is ASCII's SUB.
pub(super) const LOST: u8 = 0x1A;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// Where a code or a bracket may start.
    Between,
    /// In a code, or in a line without brackets.
    Text,
    /// Between brackets.
    Value,
    /// After a `/` that may start a request or an identification. Brackets mean nothing here.
    Header,
    /// After a line that holds only a code. Its brackets may be on the next line.
    AfterCodeLine,
    /// After a line that has ended between brackets. The value may go on in the next line.
    AfterOpenLine,
    /// After a line of a group, which has been reported.
    AfterGroupLine,
    /// A value has lost its `)`, and the line after it waits behind it in the buffer.
    AfterUnclosedValue,
    /// After SOH. The buffer holds the command's letter and digit.
    Command,
    /// On the line of the `!`. The buffer holds the CRC's digits.
    Trailer,
    /// After that line, where ETX may come.
    AfterTrailer,
    /// After ETX or EOT, where the block check comes.
    Check,
    /// After a block check that is believed only if no more data follow it.
    AfterEarlyCheck,
}

impl Position {
    /// Whether the buffer holds text that no event has reported yet.
    pub(super) fn is_in_text(self) -> bool {
        matches!(self, Self::Text | Self::Value | Self::Header)
    }

    /// Whether a set bit 7 may be meant here, as in the unit `°C`, and so is no sign of parity.
    pub(super) fn may_hold_8_bits(self) -> bool {
        matches!(self, Self::Value | Self::Check)
    }
}

/// What is known of the value in the buffer.
#[derive(Debug, Clone, Copy)]
pub(super) struct OpenValue {
    /// Brackets within the value that are still open.
    pub(super) depth: u8,
    /// It holds data sets. Each of its lines is reported as a value.
    pub(super) is_group: bool,
    pub(super) overflow: Overflow,
    pub(super) unit: UnitMark,
    /// Where its present line starts in the buffer. Zero on its first line, and once that start has
    /// gone out in a fragment.
    pub(super) line_start: usize,
}

impl OpenValue {
    pub(super) const NEW: Self = Self {
        depth: 0,
        is_group: false,
        overflow: Overflow::None,
        unit: UnitMark::Absent,
        line_start: 0,
    };
}

/// The `*` that parts a value from its unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum UnitMark {
    Absent,
    /// At this place in the buffer.
    At(usize),
    /// The value has several, or has brackets, so all of it is text.
    Void,
}

/// How far a value has outgrown the buffer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Overflow {
    None,
    /// A fragment has been reported, and is still in the buffer.
    Reported,
    /// Its start has been removed from the buffer.
    Removed,
}

/// What became of a character.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Taken,
    /// It is offered again. This is how one character causes several events.
    Again,
}
