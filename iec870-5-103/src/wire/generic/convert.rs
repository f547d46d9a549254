//! Conversions between generic data and the values in it.

use iec870_5::field::{Reader, Writer};
use iec870_5::wire::EncodeError;

use super::data::{Data, INLINE, Octets, element_len, total_len};
use super::value::Value;

impl<'a> Data<'a> {
    /// One value. An integer takes 4 octets, or 8 if it needs them, and a fraction 2; for other sizes
    /// use [`array`](Self::array). A structure made from a slice needs that too.
    ///
    /// # Errors
    ///
    /// If the value is longer than 255 octets, or outside the range of its type.
    pub fn new(value: Value<'a>) -> Result<Self, EncodeError> {
        let data_type = value.data_type();
        let size = value.natural_size()?;
        let octets = match value.borrowed() {
            Some(bytes) if bytes.len() == element_len(data_type, size) => Octets::Borrowed(bytes),
            Some(_) => return Err(EncodeError::OutOfRange),
            None => {
                let mut octets = [0; INLINE];
                let mut writer = Writer::new(&mut octets);
                value.write(&mut writer, size);
                writer.finish(usize::MAX)?;
                Octets::Inline(octets)
            }
        };
        Ok(Self::single(data_type, size, octets))
    }

    /// Up to 127 values of one type, each of `size` octets (bits, for bit strings), encoded into
    /// `buffer`.
    ///
    /// # Errors
    ///
    /// If there are no values or too many, if their types differ, if one does not fit `size`, or if
    /// `buffer` is too small.
    pub fn array(
        values: &[Value<'_>],
        size: u8,
        buffer: &'a mut [u8],
    ) -> Result<Self, EncodeError> {
        let data_type = values.first().ok_or(EncodeError::NoCommonType)?.data_type();
        let mut writer = Writer::new(buffer);
        let mut len = 0;
        for value in values {
            if value.data_type() != data_type {
                return Err(EncodeError::NoCommonType);
            }
            value.write(&mut writer, size);
            len += element_len(data_type, size);
            if writer.finish(usize::MAX)? != len {
                return Err(EncodeError::OutOfRange);
            }
        }
        Self::from_bytes(data_type, size, values.len(), buffer.get(..len).unwrap_or_default())
    }

    /// The values. Bit strings that a device has packed without padding come as one [`Value::Raw`].
    pub fn values(&self) -> impl Iterator<Item = Value<'_>> {
        let data_type = self.data_type();
        let bytes = self.bytes();
        let is_packed = bytes.len() != total_len(data_type, self.size(), self.count(), false);
        let mut reader = Reader::new(bytes);
        (0..if is_packed { 1 } else { self.count() }).map(move |_| {
            let value = Value::parse(
                data_type,
                self.size(),
                reader.take(element_len(data_type, self.size())),
            );
            if is_packed { Value::Raw(data_type, bytes) } else { value }
        })
    }

    /// The value, if there is exactly one.
    pub fn value(&self) -> Option<Value<'_>> {
        self.values().next().filter(|_| self.count() == 1)
    }
}
