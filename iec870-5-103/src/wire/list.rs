//! Lists within ASDUs.

use core::fmt;

use iec870_5::field::{Field, Reader, Writer};

/// The elements of an ASDU. A parsed list decodes them as they are read; to encode one, convert a
/// slice or an array with `into()`.
#[derive(Clone, Copy)]
pub struct List<'a, T>(Source<'a, T>);

#[derive(Debug, Clone, Copy)]
enum Source<'a, T> {
    Wire { bytes: &'a [u8], count: u8, packed_bits: bool },
    Values(&'a [T]),
}

impl<'a, T: Field<'a>> List<'a, T> {
    /// The elements that fill `bytes`, as in the body of a private ASDU. `None` if octets are left
    /// over or missing, or if there are more than 255 elements.
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let mut reader = Reader::new(bytes);
        let mut count = 0_u8;
        while !reader.rest.is_empty() {
            reader.get::<T>();
            count = count.checked_add(1)?;
        }
        reader.is_at_end().then_some(Self(Source::Wire { bytes, count, packed_bits: false }))
    }

    /// Writes the elements to the start of `buffer`, as for the body of a private ASDU, and returns
    /// their length.
    ///
    /// # Errors
    ///
    /// If they are longer than `buffer` or than 253 octets.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, super::EncodeError> {
        let mut writer = Writer::new(buffer);
        self.write(&mut writer);
        writer.finish(super::MAX_ASDU_LEN)
    }

    /// Takes `count` elements of a fixed size.
    #[inline]
    pub(crate) fn read(reader: &mut Reader<'a>, count: u8) -> Self {
        let bytes = reader.take(usize::from(count) * T::SIZE);
        Self(Source::Wire { bytes, count, packed_bits: false })
    }

    /// Takes `count` generic elements, which must end the ASDU.
    pub(crate) fn read_generic(reader: &mut Reader<'a>, count: u8) -> Self {
        let bytes = reader.rest;
        let walk = |packed_bits| {
            let mut reader = Reader { packed_bits, ..*reader };
            (0..count).for_each(|_| _ = reader.get::<T>());
            reader
        };
        // Devices differ on the padding of bit strings. If both readings fit, padded wins.
        let padded = walk(false);
        let packed = (!padded.is_at_end()).then(|| walk(true)).filter(Reader::is_at_end);
        *reader = packed.unwrap_or(padded);
        Self(Source::Wire { bytes, count, packed_bits: reader.packed_bits })
    }

    pub(crate) fn write(&self, writer: &mut Writer<'_>) {
        match self.0 {
            Source::Wire { bytes, .. } => _ = writer.bytes(bytes),
            Source::Values(values) => values.iter().for_each(|value| value.write(writer)),
        }
    }

    /// The octets of a parsed list.
    pub(crate) const fn wire(&self) -> Option<&'a [u8]> {
        match self.0 {
            Source::Wire { bytes, .. } => Some(bytes),
            Source::Values(_) => None,
        }
    }

    /// The elements.
    pub const fn iter(&self) -> Iter<'a, T> {
        Iter(*self)
    }

    /// How many elements there are.
    pub const fn len(&self) -> usize {
        match self.0 {
            Source::Wire { count, .. } => count as usize,
            Source::Values(values) => values.len(),
        }
    }

    /// Whether there are none.
    pub const fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl<T> Default for List<'_, T> {
    fn default() -> Self {
        Self(Source::Values(&[]))
    }
}

impl<'a, T> From<&'a [T]> for List<'a, T> {
    fn from(values: &'a [T]) -> Self {
        Self(Source::Values(values))
    }
}

impl<'a, T, const N: usize> From<&'a [T; N]> for List<'a, T> {
    fn from(values: &'a [T; N]) -> Self {
        Self(Source::Values(values))
    }
}

impl<'a, T: Field<'a>> IntoIterator for List<'a, T> {
    type Item = T;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}

impl<'a, T: Field<'a> + PartialEq> PartialEq for List<'a, T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<'a, T: Field<'a> + fmt::Debug> fmt::Debug for List<'a, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

#[cfg(feature = "defmt")]
impl<'a, T: Field<'a> + defmt::Format> defmt::Format for List<'a, T> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "[");
        self.iter().for_each(|element| defmt::write!(f, "{}, ", element));
        defmt::write!(f, "]");
    }
}

/// The elements of a [`List`].
#[derive(Clone)]
pub struct Iter<'a, T>(List<'a, T>);

impl<'a, T: Field<'a>> Iterator for Iter<'a, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        match &mut self.0.0 {
            Source::Wire { bytes, count, packed_bits } => {
                *count = count.checked_sub(1)?;
                let mut reader = Reader { packed_bits: *packed_bits, ..Reader::new(bytes) };
                let element = reader.get();
                *bytes = reader.rest;
                Some(element)
            }
            Source::Values(values) => values.split_off_first().copied(),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len(), Some(self.0.len()))
    }
}

impl<'a, T: Field<'a>> ExactSizeIterator for Iter<'a, T> {}

impl<'a, T: Field<'a> + fmt::Debug> fmt::Debug for Iter<'a, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
