use crate::Firmware;

/// What is wrong with one value of a telegram or of the settings.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum FieldError {
    /// The characters are no number.
    #[error("{field}, at character {position} of the data, is no number")]
    Malformed {
        /// The value's name.
        field: &'static str,
        /// Where it starts in the data, from 0.
        position: usize,
    },
    /// The number is too small or too large.
    #[error("{field} is {found}, but must be from {min} to {max}")]
    OutOfRange {
        /// The value's name.
        field: &'static str,
        /// The value.
        found: i32,
        /// The least that is allowed.
        min: i32,
        /// The most that is allowed.
        max: i32,
    },
    /// A [`Decimal`](crate::settings::Decimal) has more digits than its field.
    #[error("{field} has too many digits: without its exponent it must be from {min} to {max}")]
    TooPrecise {
        /// The value's name.
        field: &'static str,
        /// The least mantissa.
        min: i32,
        /// The largest mantissa.
        max: i32,
    },
    /// The data has none of the lengths that its code allows.
    #[error("no form of this telegram has {found} characters of data")]
    Length {
        /// The length.
        found: usize,
    },
    /// The firmware is too old for this.
    #[error("{feature} needs firmware {since} or newer")]
    NeedsFirmware {
        /// What was asked for.
        feature: &'static str,
        /// The first version that has it.
        since: Firmware,
    },
    /// Some other rule is broken.
    #[error("{rule}")]
    Invalid {
        /// The rule.
        rule: &'static str,
    },
}

impl Firmware {
    /// Fails if `feature` came only with the version `since`.
    pub(crate) fn require(self, since: Self, feature: &'static str) -> Result<(), FieldError> {
        if self >= since { Ok(()) } else { Err(FieldError::NeedsFirmware { feature, since }) }
    }
}

/// Why bytes are no telegram.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ParseError {
    /// STX or ETX is missing, or there is too little between them.
    #[error("the telegram is incomplete")]
    Incomplete,
    /// There is more data than any telegram has.
    #[error("the telegram is longer than {} bytes", super::MAX_TELEGRAM_LEN)]
    TooLong,
    /// A character is not printable, or not the digit that its place needs.
    #[error("unexpected byte {found:#04x} at position {position}")]
    Character {
        /// Where it is, with STX at 0.
        position: usize,
        /// The byte.
        found: u8,
    },
    /// The length in the header is not that of the data.
    #[error("the header announces {expected} characters of data, but there are {found}")]
    Length {
        /// The length in the header.
        expected: u16,
        /// The length of the data.
        found: u16,
    },
    /// The checksum is wrong.
    #[error("the checksum is {found:03}, but should be {expected:03}")]
    Checksum {
        /// The sum of the characters.
        expected: u8,
        /// The sum that was sent.
        found: u16,
    },
    /// The code letter names no telegram of this direction, or not the reply that is due.
    #[error("unexpected telegram code '{}'", char::from(*.0))]
    UnknownCode(u8),
    /// The frame is good, and its content is not.
    #[error(transparent)]
    Field(#[from] FieldError),
}

/// Why a telegram could not be written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum EncodeError {
    /// The buffer is too small.
    #[error("the buffer must hold {needed} bytes")]
    BufferTooSmall {
        /// The size that would do.
        needed: usize,
    },
    /// A value cannot be sent.
    #[error(transparent)]
    Field(#[from] FieldError),
}
