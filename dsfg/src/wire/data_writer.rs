use super::{EncodeError, GS, US, WriteFields, Writer};
use crate::data::{Address, Ordinal, Record, Timestamp, Value};

/// Writes the data part of a telegram. If an element fails, those before it are kept.
pub struct DataWriter<'a> {
    buffer: &'a mut [u8],
    len: usize,
    count: u16,
}

debug_without_secrets!([] DataWriter<'_> { len, count });

impl<'a> DataWriter<'a> {
    /// An empty data part in `buffer`.
    pub const fn new(buffer: &'a mut [u8]) -> Self {
        Self { buffer, len: 0, count: 0 }
    }

    /// The elements so far.
    pub fn data(&self) -> &[u8] {
        self.buffer.get(..self.len).unwrap_or_default()
    }

    /// How many there are.
    pub const fn count(&self) -> u16 {
        self.count
    }

    /// An address alone, as in a query, or in an answer that has no value for it.
    ///
    /// # Errors
    ///
    /// [`EncodeError::NoRoom`] if the buffer is too small.
    pub fn push_address(&mut self, address: Address) -> Result<(), EncodeError> {
        self.push(address, &|_| {})
    }

    /// An address and its value. For an empty text, only the address is written.
    ///
    /// # Errors
    ///
    /// The buffer is full, or the value exceeds what its type can hold.
    pub fn push_value(&mut self, address: Address, value: &Value<'_>) -> Result<(), EncodeError> {
        self.push(address, &|out| {
            if !matches!(value, Value::Text(text) if text.is_empty()) {
                out.byte(US);
                value.write(out);
            }
        })
    }

    /// A record of the archive at `address`, with its seal if it has one.
    ///
    /// # Errors
    ///
    /// The buffer is full, or the value exceeds what its type can hold.
    pub fn push_record(
        &mut self,
        address: Address,
        record: &Record<'_>,
    ) -> Result<(), EncodeError> {
        self.push(address, &|out| record.write(out.len() - address.as_bytes().len(), out))
    }

    /// One end of a query by ordinal.
    ///
    /// # Errors
    ///
    /// [`EncodeError::NoRoom`] if the buffer is too small.
    pub fn push_ordinal(&mut self, address: Address, ordinal: Ordinal) -> Result<(), EncodeError> {
        self.push(address, &|out| {
            out.bytes(&[US; 3]);
            out.decimal(ordinal.get());
        })
    }

    /// One end of a query by time.
    ///
    /// # Errors
    ///
    /// [`EncodeError::NoRoom`] if the buffer is too small.
    pub fn push_time(&mut self, address: Address, time: Timestamp) -> Result<(), EncodeError> {
        self.push(address, &|out| {
            out.bytes(&[US; 2]);
            time.write(out);
        })
    }

    fn push(
        &mut self,
        address: Address,
        parts: &dyn Fn(&mut Writer<'_>),
    ) -> Result<(), EncodeError> {
        let mut out = Writer::resume(self.buffer, self.len);
        if self.count > 0 {
            out.byte(GS);
        }
        out.bytes(address.as_bytes());
        parts(&mut out);
        self.len = out.result()?;
        self.count = self.count.saturating_add(1);
        Ok(())
    }
}
