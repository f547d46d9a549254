//! The one place that writes fields.

use meterwire_line::internal;

use super::error::{EncodeError, Field};

/// Appends to a caller's buffer, and fails as soon as that is full.
pub(crate) struct Writer<'a>(internal::Writer<'a>);

impl<'a> Writer<'a> {
    pub(crate) fn new(buffer: &'a mut [u8]) -> Self {
        Self(internal::Writer::new(buffer))
    }

    pub(crate) fn put(&mut self, bytes: &[u8]) -> Result<(), EncodeError> {
        self.0.bytes(bytes);
        match self.0.check_room() {
            Ok(_) => Ok(()),
            Err(overflow) => Err(EncodeError::BufferFull { capacity: overflow.capacity }),
        }
    }

    /// Writes `text` unless it holds a character that no field may hold, or one of `also_forbidden`.
    pub(super) fn field(
        &mut self,
        field: Field,
        text: &[u8],
        also_forbidden: &[u8],
    ) -> Result<(), EncodeError> {
        field.check(text, also_forbidden)?;
        self.put(text)
    }

    pub(crate) fn written(&self) -> &[u8] {
        self.0.written()
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }
}
