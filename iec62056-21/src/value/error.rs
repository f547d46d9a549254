//! Why a text cannot be decoded.

/// Why a code or a value is not what it was asked to be. Its text is still there as sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum ValueError {
    /// There is no text.
    #[error("the value is empty")]
    Empty,
    /// A character does not belong there.
    #[error("unexpected character at offset {position}")]
    Unexpected {
        /// Its offset in the text. The text's length means that more was expected.
        position: usize,
    },
    /// A number has too many digits.
    #[error("the number is too large")]
    Overflow,
    /// The unit is not a [`Unit`](super::Unit), so its multiplier is not known.
    #[error("unknown unit")]
    UnknownUnit,
    /// The text has none of the forms of a date or time.
    #[error("not in the form of a date or time")]
    TimeForm,
    /// There is no such date or time. Meters send these for "never".
    #[error("no such date or time")]
    NoSuchTime,
}
