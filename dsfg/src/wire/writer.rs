//! Writing the fields of a telegram into a buffer.

use meterwire_line::internal;

use super::ascii::is_printable;

/// Why something could not be encoded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum EncodeError {
    /// The buffer is too small.
    #[error("{needed} bytes are needed, and there is room for {room}")]
    NoRoom {
        /// The length of the whole.
        needed: usize,
        /// The length of the buffer.
        room: usize,
    },
    /// A text has a control character, or one beyond ASCII.
    #[error("text may only have printable ASCII characters")]
    Unprintable,
    /// A text has too many characters, or a list too many entries.
    #[error("too long: the limit is {most}")]
    TooLong {
        /// The limit.
        most: usize,
    },
    /// A number has more digits than its type allows. It is never rounded.
    #[error("the number has more digits than its type allows")]
    OutOfRange,
    /// The telegram has no block of that number, or needs more than 32.
    #[error("a telegram has 1 to 32 blocks, and this is not one of them")]
    NoSuchBlock,
}

/// Appends to a buffer. It remembers the first error, and keeps counting when the buffer is full.
pub(crate) type Writer<'a> = internal::Writer<'a, EncodeError>;

/// What DSfG adds to a [`Writer`].
pub(crate) trait WriteFields {
    /// Appends a caller's text of up to `most` characters. A control character is an error, since
    /// it could end the field.
    fn text(&mut self, text: &[u8], most: usize);

    /// Appends a number without leading zeros.
    fn decimal(&mut self, number: u32);

    /// The length of what was written, or the first error.
    fn result(&self) -> Result<usize, EncodeError>;
}

impl WriteFields for Writer<'_> {
    fn text(&mut self, text: &[u8], most: usize) {
        if !is_printable(text) {
            self.fail(EncodeError::Unprintable);
        } else if text.len() > most {
            self.fail(EncodeError::TooLong { most });
        }
        self.bytes(text);
    }

    fn decimal(&mut self, number: u32) {
        self.digits(number, 10, 1);
    }

    fn result(&self) -> Result<usize, EncodeError> {
        self.finish(|overflow| EncodeError::NoRoom {
            needed: overflow.needed,
            room: overflow.capacity,
        })
    }
}
