use super::layout::{MAX_FIELD_LEN, MIN_FIELD_LEN};

/// Why no frame can be made.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum EncodeError {
    /// The data field is too short or too long.
    #[error("a data field has {MIN_FIELD_LEN} to {MAX_FIELD_LEN} bytes, not {found}")]
    FieldLength {
        /// The length that was given, in bytes.
        found: usize,
    },
}
