//! Why data do not make a row.

/// Why data do not make a row. Rows go on with the next header, or the next row that bears its own time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum ProfileError {
    /// The header's number of channels is not a number up to 255.
    #[error("the header does not say how many channels there are")]
    ChannelCount,
    /// A row does not have as many values as its header says or, without a header, as the first row has.
    #[error("a row does not have as many values as its header says")]
    RowLength,
    /// Something malformed came within a profile, so the times of later rows are not known.
    #[error("a profile holds something malformed")]
    Malformed,
    /// A header and one row do not fit the reader's buffer.
    #[error("a header and its row are longer than {capacity} bytes")]
    TooLong {
        /// The size of the buffer.
        capacity: usize,
    },
    /// A line starts with a date, but its columns are not a time, numbers and status letters.
    #[error("a dated row has a column that is neither a number nor a status")]
    Column,
}
