/// Why the text of a value cannot be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ParseError {
    /// It is not a valid [`ErrorCode`](super::ErrorCode).
    #[error("expected ERROR and two digits")]
    ErrorCode,
    /// It is not a valid [`Signal`](super::Signal).
    #[error("expected a signal strength from -255 to -1 dBm")]
    Signal,
    /// It is not a valid [`StatusWord`](super::StatusWord).
    #[error("expected sixteen binary digits")]
    StatusWord,
}
