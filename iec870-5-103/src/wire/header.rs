//! The six octets that start an ASDU, and the body after them as plain octets.

use iec870_5::field::{Field, Reader, Writer};
use iec870_5::wire::{Address, ParseError};

use super::codes::{Cause, TypeId};
use super::point::Point;
use crate::macros::record;

/// The structure qualifier of every standard type that is not a list.
pub(crate) const SINGLE: u8 = 0x81;

record! {
    /// The header of an ASDU, without the type and the qualifier, which follow from its body.
    #[derive(Eq, Hash)]
    Header {
        /// Why it is sent.
        cause: Cause,
        /// The station that it comes from or goes to.
        common_address: Address,
        /// The signal, command or service that it concerns.
        point: Point,
    }
}

impl Header {
    /// Writes a whole ASDU of a type that is not a list. Unlike [`Asdu::encode`], it links the code
    /// of one type only.
    #[inline]
    pub(crate) fn write_single<'a>(
        self,
        writer: &mut Writer<'_>,
        type_id: TypeId,
        body: &impl Field<'a>,
    ) {
        body.write(writer.put(&self.to_bytes(type_id, SINGLE)));
    }

    /// The six octets that start an ASDU.
    pub(crate) const fn to_bytes(self, type_id: TypeId, qualifier: u8) -> [u8; 6] {
        let Self { cause, common_address, point: Point { function, information } } = self;
        [
            type_id.get(),
            qualifier,
            cause.get(),
            common_address.get(),
            function.get(),
            information.get(),
        ]
    }
}

/// A body as it is on the wire: that of a private type, or of any that the caller reads itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct RawBody<'a> {
    /// The type.
    pub type_id: TypeId,
    /// The variable structure qualifier: `0x81` for one element, or the count of a list.
    #[doc(alias = "VSQ")]
    pub qualifier: u8,
    /// Everything after the information number.
    pub data: &'a [u8],
}

impl<'a> RawBody<'a> {
    /// The fields in their order on the wire.
    pub const fn new(type_id: TypeId, qualifier: u8, data: &'a [u8]) -> Self {
        Self { type_id, qualifier, data }
    }

    /// Parses the header of an ASDU, and leaves the body as it is whatever its type.
    ///
    /// # Errors
    ///
    /// [`ParseError::Header`] for fewer than six octets.
    #[inline]
    pub fn split(asdu: &'a [u8]) -> Result<(Header, Self), ParseError> {
        let Some((head, data)) = asdu.split_first_chunk::<6>() else {
            return Err(ParseError::Header { found: asdu.len() });
        };
        let mut reader = Reader::new(head);
        let body = Self::new(reader.get(), reader.get(), data);
        Ok((reader.get(), body))
    }

    /// Reads the data with `read`, which must use all of it.
    #[inline]
    pub(crate) fn read<T>(self, read: impl FnOnce(&mut Reader<'a>) -> T) -> Result<T, ParseError> {
        let mut reader = Reader::new(self.data);
        let body = read(&mut reader);
        if reader.is_at_end() {
            return Ok(body);
        }
        let (type_id, found) = (self.type_id.get(), self.data.len());
        Err(ParseError::Length { type_id, expected: reader.expected(found), found })
    }
}
