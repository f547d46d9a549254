//! Generic data: a description of three octets, and the octets that it describes.

use core::fmt;

use iec870_5::field::{Field, Reader, Writer, flag};

use super::codes::{DataType, ReplyCode};
use crate::wire::EncodeError;

/// The longest value that is neither text, bits nor a structure.
pub(super) const INLINE: usize = 12;
const MAX_COUNT: u8 = 127;

/// An array of values of one type and size. Most arrays hold one value.
///
/// ```
/// use iec870_5_103::wire::generic::{Data, Value};
///
/// let setting = Data::new(Value::Float(63.5)).expect("a float fits");
/// assert_eq!(setting.bytes(), [0x00, 0x00, 0x7E, 0x42]);
///
/// let mut buffer = [0; 6];
/// let values = [0, 900, 5].map(Value::Unsigned);
/// let range = Data::array(&values, 2, &mut buffer).expect("each fits two octets");
/// assert_eq!(range.values().nth(1), Some(Value::Unsigned(900)));
/// ```
#[derive(Clone, Copy)]
#[doc(alias("GDD", "GID"))]
pub struct Data<'a> {
    data_type: DataType,
    size: u8,
    count: u8,
    continues: bool,
    octets: Octets<'a>,
}

/// A small value is held in place, so that a live reading needs no buffer of the caller's.
#[derive(Clone, Copy)]
pub(super) enum Octets<'a> {
    Borrowed(&'a [u8]),
    Inline([u8; INLINE]),
}

impl<'a> Data<'a> {
    pub(super) const fn single(data_type: DataType, size: u8, octets: Octets<'a>) -> Self {
        Self { data_type, size, count: 1, continues: false, octets }
    }

    /// `count` values of any type that are encoded already.
    ///
    /// # Errors
    ///
    /// If `count` is above 127, or `bytes` has another length than the description gives.
    pub fn from_bytes(
        data_type: DataType,
        size: u8,
        count: usize,
        bytes: &'a [u8],
    ) -> Result<Self, EncodeError> {
        let too_many = EncodeError::TooMany { found: count, most: MAX_COUNT };
        let count = u8::try_from(count).ok().filter(|&count| count <= MAX_COUNT).ok_or(too_many)?;
        if ![false, true]
            .map(|packed| total_len(data_type, size, count, packed))
            .contains(&bytes.len())
        {
            return Err(EncodeError::OutOfRange);
        }
        Ok(Self { data_type, size, count, continues: false, octets: Octets::Borrowed(bytes) })
    }

    /// Says that the next item of the same entry carries on this data.
    #[must_use]
    pub const fn with_continuation(self, continues: bool) -> Self {
        Self { continues, ..self }
    }

    /// The type of the values.
    #[doc(alias = "DATATYPE")]
    pub const fn data_type(&self) -> DataType {
        self.data_type
    }

    /// The octets of each value, or the bits of each bit string.
    #[doc(alias = "DATASIZE")]
    pub const fn size(&self) -> u8 {
        self.size
    }

    /// How many values there are.
    #[doc(alias = "NUMBER")]
    pub const fn count(&self) -> u8 {
        self.count
    }

    /// Whether the next item of the same entry carries on this data.
    pub const fn continues(&self) -> bool {
        self.continues
    }

    /// The octets of all values.
    pub fn bytes(&self) -> &[u8] {
        match &self.octets {
            Octets::Borrowed(bytes) => bytes,
            Octets::Inline(octets) => octets.get(..self.size.into()).unwrap_or_default(),
        }
    }
}

impl From<ReplyCode> for Data<'_> {
    fn from(code: ReplyCode) -> Self {
        Self::single(DataType::REPLY, 1, Octets::Inline([code.get(); INLINE]))
    }
}

/// The octets of one value. The size of a bit string is given in bits.
pub(super) const fn element_len(data_type: DataType, size: u8) -> usize {
    if matches!(data_type, DataType::BITS) { size.div_ceil(8) as usize } else { size as usize }
}

/// The octets of `count` values. With `packed_bits`, bit strings follow each other without padding.
pub(super) const fn total_len(
    data_type: DataType,
    size: u8,
    count: u8,
    packed_bits: bool,
) -> usize {
    if packed_bits && matches!(data_type, DataType::BITS) {
        (size as usize * count as usize).div_ceil(8)
    } else {
        element_len(data_type, size) * count as usize
    }
}

impl<'a> Field<'a> for Data<'a> {
    const SIZE: usize = 3;

    #[inline]
    fn read(reader: &mut Reader<'a>) -> Self {
        let [data_type, size, number] = reader.get();
        let data_type = DataType::new(data_type);
        let count = number & MAX_COUNT;
        let bytes = reader.take(total_len(data_type, size, count, reader.packed_bits));
        Self {
            data_type,
            size,
            count,
            continues: number > MAX_COUNT,
            octets: Octets::Borrowed(bytes),
        }
    }

    fn write(&self, writer: &mut Writer<'_>) {
        let number = self.count | flag(self.continues, 0x80);
        writer.put(&[self.data_type.get(), self.size, number]).bytes(self.bytes());
    }
}

impl PartialEq for Data<'_> {
    fn eq(&self, other: &Self) -> bool {
        let description = |data: &Self| (data.data_type, data.size, data.count, data.continues);
        description(self) == description(other) && self.bytes() == other.bytes()
    }
}

/// Leaves out the octets, which may hold a password.
impl fmt::Debug for Data<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Data")
            .field("data_type", &self.data_type)
            .field("size", &self.size)
            .field("count", &self.count)
            .field("continues", &self.continues)
            .finish_non_exhaustive()
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Data<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Data({}, {} of size {})", self.data_type, self.count, self.size);
    }
}
