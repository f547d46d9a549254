//! The ASDU: six octets of header and a body.

use iec870_5::field::Writer;
use iec870_5::wire::{EncodeError, MAX_ASDU_LEN, ParseError};

use super::body::Body;
use super::header::{Header, RawBody, SINGLE};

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
    /// If it is longer than `buffer` or than 253 octets, or a list has more elements than its
    /// count field can hold.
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
