//! The ASDU: six octets of header and a body.

use super::{Address, Body, Cause, EncodeError, MAX_ASDU_LEN, ParseError, Point, TypeId};
use crate::macros::record;
use iec870_5::field::{Field, Reader, Writer};

/// The structure qualifier of every standard type that is not a list.
pub(crate) const SINGLE: u8 = 0x81;

record! {
    /// The part of an ASDU's header that does not follow from its body.
    #[derive(Eq, Hash)]
    Header {
        /// Why it is sent.
        cause: Cause,
        /// Whose it is.
        common_address: Address,
        /// What it speaks of.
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

/// An application service data unit: what a variable frame carries.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Asdu<'a> {
    /// Cause, common address, function type and information number.
    pub header: Header,
    /// The type and its elements.
    pub body: Body<'a>,
}

impl<'a> Asdu<'a> {
    /// An ASDU to encode.
    pub const fn new(header: Header, body: Body<'a>) -> Self {
        Self { header, body }
    }

    /// Parses exactly one ASDU. A type that is not standard comes as [`Body::Raw`].
    ///
    /// # Errors
    ///
    /// Only the length is checked. So lists may be longer than the standard says, and the SQ bit and
    /// unused octets may have any value.
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Result<Self, ParseError> {
        let (header, raw) = RawBody::split(bytes)?;
        Ok(Self { header, body: Body::parse(raw)? })
    }

    /// Writes the ASDU to the start of `buffer` and returns its length.
    ///
    /// # Errors
    ///
    /// If it is longer than `buffer` or than 253 octets, or a list is longer than its count can
    /// say.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let mut writer = Writer::new(buffer);
        self.write(&mut writer);
        writer.finish(MAX_ASDU_LEN)
    }

    pub(crate) fn write(&self, writer: &mut Writer<'_>) {
        writer.put(&self.body.type_id());
        match self.body {
            Body::Measurands1(list) | Body::Measurands2(list) => writer.count(list.len(), 127, 0),
            Body::DisturbanceList(list) => writer.count(list.len(), 127, 0),
            Body::Raw(raw) => writer.put(&raw.qualifier),
            _ => writer.put(&SINGLE),
        };
        self.body.write(writer.put(&self.header));
    }
}
