//! Reads and writes the fields of a message. A single field never fails: the reader and the writer
//! remember what went wrong, and are checked once at the end.

use meterwire_line::internal;

use crate::wire::error::EncodeError;

/// A value that can be read from and written to the wire.
pub trait Field<'a>: Copy {
    /// Its octets on the wire, or the fewest if that varies.
    const SIZE: usize;

    /// Takes one from `reader`.
    fn read(reader: &mut Reader<'a>) -> Self;

    /// Appends it to `writer`.
    fn write(&self, writer: &mut Writer<'_>);
}

/// Reads fields, and zeros once the octets run out.
#[derive(Debug, Clone, Copy)]
pub struct Reader<'a> {
    pub rest: &'a [u8],
    /// Octets that were wanted beyond the end.
    pub missing: usize,
    /// The bit strings of a generic array follow each other without padding.
    pub packed_bits: bool,
}

impl<'a> Reader<'a> {
    #[inline]
    pub const fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, missing: 0, packed_bits: false }
    }

    /// The field that fills `bytes` exactly.
    pub fn whole<T: Field<'a>>(bytes: &'a [u8]) -> Option<T> {
        let mut reader = Self::new(bytes);
        let field = reader.get();
        reader.is_at_end().then_some(field)
    }

    #[inline]
    pub fn get<T: Field<'a>>(&mut self) -> T {
        T::read(self)
    }

    #[inline]
    pub fn take(&mut self, len: usize) -> &'a [u8] {
        let Some((taken, rest)) = self.rest.split_at_checked(len) else {
            self.missing = self.missing.saturating_add(len - self.rest.len());
            self.rest = &[];
            return &[];
        };
        self.rest = rest;
        taken
    }

    /// A little-endian number of up to eight octets.
    pub fn unsigned(&mut self, len: usize) -> u64 {
        self.take(len).iter().rev().fold(0, |high, &octet| high << 8 | u64::from(octet))
    }

    #[inline]
    pub const fn is_at_end(&self) -> bool {
        self.rest.is_empty() && self.missing == 0
    }

    /// How long the input should have been, given that it was `found` octets long.
    pub const fn expected(&self, found: usize) -> usize {
        (found - self.rest.len()).saturating_add(self.missing)
    }
}

/// Writes fields, and only counts them once the buffer is full.
#[derive(Debug)]
pub struct Writer<'a>(internal::Writer<'a, EncodeError>);

impl<'a> Writer<'a> {
    pub const fn new(buffer: &'a mut [u8]) -> Self {
        Self::resume(buffer, 0)
    }

    /// Continues after the `len` octets that `buffer` already holds.
    pub const fn resume(buffer: &'a mut [u8], len: usize) -> Self {
        Self(internal::Writer::resume(buffer, len))
    }

    pub fn put<'f>(&mut self, field: &impl Field<'f>) -> &mut Self {
        field.write(self);
        self
    }

    // Kept out of line, which saves a fifth of the flash of the image `simeas_bus_client`.
    #[inline(never)]
    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.bytes(bytes);
        self
    }

    /// An octet with `number` in its low bits and `flags` above. It fails if `number` exceeds `most`.
    pub fn number_and_flags(&mut self, number: u8, most: u8, flags: u8) -> &mut Self {
        if number > most {
            self.fail(EncodeError::OutOfRange);
        }
        self.put(&(number | flags))
    }

    /// A little-endian number of `len` octets, which must hold it.
    pub fn unsigned(&mut self, value: u64, len: usize) -> &mut Self {
        let octets = value.to_le_bytes();
        match octets.split_at_checked(len) {
            Some((low, high)) if high.iter().all(|&octet| octet == 0) => self.bytes(low),
            _ => self.fail(EncodeError::OutOfRange),
        }
    }

    /// An octet that holds the length of a list, and `flags` above it.
    pub fn count(&mut self, found: usize, most: u8, flags: u8) -> &mut Self {
        match u8::try_from(found) {
            Ok(count) if count <= most => self.put(&(count | flags)),
            _ => self.fail(EncodeError::TooMany { found, most }),
        }
    }

    pub fn fail(&mut self, error: EncodeError) -> &mut Self {
        self.0.fail(error);
        self
    }

    /// The length written, if that is at most `most` and all went well.
    pub fn finish(&self, most: usize) -> Result<usize, EncodeError> {
        if self.0.error().is_none() && self.0.len() > most {
            return Err(EncodeError::TooLong { found: self.0.len(), most });
        }
        self.0.finish(|overflow| EncodeError::BufferTooSmall { needed: overflow.needed })
    }
}

impl<const N: usize> Field<'_> for [u8; N] {
    const SIZE: usize = N;

    #[inline]
    fn read(reader: &mut Reader<'_>) -> Self {
        reader.take(N).try_into().unwrap_or([0; N])
    }

    fn write(&self, writer: &mut Writer<'_>) {
        writer.bytes(self);
    }
}

macro_rules! little_endian {
    ($($number:ty),*) => {$(
        impl Field<'_> for $number {
            const SIZE: usize = size_of::<Self>();

            #[inline]
            fn read(reader: &mut Reader<'_>) -> Self {
                Self::from_le_bytes(reader.get())
            }

            fn write(&self, writer: &mut Writer<'_>) {
                writer.bytes(&self.to_le_bytes());
            }
        }
    )*};
}

little_endian!(u8, u16, i16, u32, i32, f32, f64);

/// `mask` if `condition` holds.
pub const fn flag(condition: bool, mask: u8) -> u8 {
    if condition { mask } else { 0 }
}
