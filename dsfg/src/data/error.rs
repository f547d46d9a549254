/// Why a text is not what was expected.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ValueError {
    /// It is not a decimal number.
    #[error("expected a decimal number")]
    Number,
    /// It has more digits than its type allows.
    #[error("the number has more digits than its type allows")]
    OutOfRange,
    /// It is not a text of type 1.
    #[error("expected up to 40 printable ASCII characters")]
    Text,
    /// It is not a truth value.
    #[error("expected 0 or 1")]
    Boolean,
    /// It is not a hexadecimal number.
    #[error("expected up to 8 hexadecimal digits")]
    Hex,
    /// It is not a date and time, or one that DSfG cannot express.
    #[error("expected a date and time from 1970 on")]
    Time,
    /// It is not an element address.
    #[error("expected an address of one to five small letters")]
    Address,
    /// It is not a station.
    #[error("expected a station: a letter from A to _, or a number from 1 to 31")]
    Station,
}
