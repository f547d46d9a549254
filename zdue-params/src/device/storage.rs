//! The caller's non-volatile memory.

/// Memory that outlasts a power cut and can be written byte by byte: FRAM, EEPROM, battery-backed
/// RAM, or flash behind a translation layer. Any byte array or slice is one.
///
/// It may hold anything at first. A write that a power cut interrupts may leave anything in the
/// bytes that it was to write, and must leave the others alone.
pub trait Storage {
    /// Its size in bytes. It must not change as long as its contents are to be kept.
    fn capacity(&self) -> usize;

    /// Fills `buffer` with the bytes from `offset` on.
    ///
    /// # Errors
    ///
    /// The memory fails, or the bytes lie beyond its end.
    fn read(&mut self, offset: usize, buffer: &mut [u8]) -> Result<(), StorageError>;

    /// Stores `bytes` at `offset`, after all earlier writes.
    ///
    /// # Errors
    ///
    /// The memory fails, or the bytes lie beyond its end.
    fn write(&mut self, offset: usize, bytes: &[u8]) -> Result<(), StorageError>;
}

/// A [`Storage`] could not be read or written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[error("the storage could not be read or written")]
pub struct StorageError;

impl<T: AsRef<[u8]> + AsMut<[u8]>> Storage for T {
    fn capacity(&self) -> usize {
        self.as_ref().len()
    }

    fn read(&mut self, offset: usize, buffer: &mut [u8]) -> Result<(), StorageError> {
        let stored = self.as_ref().get(offset..).and_then(|rest| rest.get(..buffer.len()));
        buffer.copy_from_slice(stored.ok_or(StorageError)?);
        Ok(())
    }

    fn write(&mut self, offset: usize, bytes: &[u8]) -> Result<(), StorageError> {
        let place = self.as_mut().get_mut(offset..).and_then(|rest| rest.get_mut(..bytes.len()));
        place.ok_or(StorageError)?.copy_from_slice(bytes);
        Ok(())
    }
}
