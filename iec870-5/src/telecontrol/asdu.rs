//! Parses and encodes whole ASDUs.

use super::codes::{ObjectAddress, TypeId};
use super::header::Header;
use super::layout::Layout;
use super::object::Object;
use crate::field::{Reader, Writer};
use crate::wire::{EncodeError, ParseError};

/// The SQ bit of the qualifier: only the first object has an address, and the others count up from it.
pub(super) const SEQUENCE: u8 = 0x80;
/// The other bits of the qualifier count the objects.
pub(super) const MAX_OBJECTS: u8 = 127;

impl Layout {
    /// Parses the header of an ASDU of any type.
    ///
    /// # Errors
    ///
    /// It is shorter than a header.
    pub fn parse(self, bytes: &[u8]) -> Result<Asdu<'_>, ParseError> {
        let mut reader = Reader::new(bytes);
        let type_id = reader.get();
        let qualifier = reader.get();
        let header = self.read_header(&mut reader);
        if reader.missing > 0 {
            return Err(ParseError::Header { found: bytes.len() });
        }
        Ok(Asdu::new(self, type_id, qualifier, header, reader.rest))
    }

    /// Writes an ASDU of 1 to 127 objects of one type, each with its address, to the start of
    /// `buffer`, and returns its length.
    ///
    /// # Errors
    ///
    /// The objects have no common type, a field is out of range, or the ASDU is too long for the
    /// layout or the buffer.
    pub fn encode(
        self,
        header: Header,
        objects: &[Object],
        buffer: &mut [u8],
    ) -> Result<usize, EncodeError> {
        let type_id = objects.first().and_then(Object::type_id).ok_or(EncodeError::NoCommonType)?;
        let mut writer = Writer::new(buffer);
        writer.put(&type_id).count(objects.len(), MAX_OBJECTS, 0);
        self.write_header(&mut writer, header);
        for object in objects {
            if object.type_id() != Some(type_id) {
                return Err(EncodeError::NoCommonType);
            }
            self.write_object_address(&mut writer, object.address);
            object.write(&mut writer);
        }
        writer.finish(self.max_len())
    }
}

/// An ASDU of any type, with its objects as they are on the wire.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Asdu<'a> {
    /// The type.
    pub type_id: TypeId,
    /// The number of objects, with the SQ bit above it.
    #[doc(alias = "VSQ")]
    pub qualifier: u8,
    /// The cause and the common address.
    pub header: Header,
    /// The objects.
    pub data: &'a [u8],
    pub(super) layout: Layout,
}

impl<'a> Asdu<'a> {
    /// An ASDU whose objects are encoded already, as those of a private type are.
    pub const fn new(
        layout: Layout,
        type_id: TypeId,
        qualifier: u8,
        header: Header,
        data: &'a [u8],
    ) -> Self {
        Self { type_id, qualifier, header, data, layout }
    }

    /// The same objects under another header. That is how a command is confirmed or refused.
    #[must_use]
    pub const fn with_header(self, header: Header) -> Self {
        Self { header, ..self }
    }

    /// The objects. Those of a sequence (SQ = 1) get their successive addresses.
    ///
    /// # Errors
    ///
    /// The type is not known, the length does not match, or a sequence runs past the last address.
    pub fn objects(&self) -> Result<impl Iterator<Item = Object> + Clone + use<'a>, ParseError> {
        let objects = Objects {
            reader: Reader::new(self.data),
            layout: self.layout,
            type_id: self.type_id,
            is_sequence: self.qualifier & SEQUENCE != 0,
            left: self.qualifier & MAX_OBJECTS,
            previous: None,
        };
        let type_id = self.type_id.get();
        objects.clone().read_object().ok_or(ParseError::UnknownType { type_id })?;

        // A trial run finds every fault, so that the caller's iterator cannot fail.
        let mut trial = objects.clone();
        trial.by_ref().for_each(drop);
        if !trial.reader.is_at_end() {
            let found = self.data.len();
            let expected = trial.reader.expected(found);
            return Err(ParseError::Length { type_id, expected, found });
        }
        if trial.previous > Some(self.layout.max_object_address()) {
            return Err(ParseError::AddressOverflow);
        }
        Ok(objects)
    }

    /// Writes the ASDU to the start of `buffer` and returns its length.
    ///
    /// # Errors
    ///
    /// A field of the header is out of range, or the ASDU is too long for the layout or the buffer.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        self.encode_at_most(self.layout.max_len(), buffer)
    }

    /// Like `encode`, for a link or queue that takes no more than `most` octets.
    pub(crate) fn encode_at_most(
        &self,
        most: usize,
        buffer: &mut [u8],
    ) -> Result<usize, EncodeError> {
        let mut writer = Writer::new(buffer);
        writer.put(&self.type_id).put(&self.qualifier);
        self.layout.write_header(&mut writer, self.header);
        writer.bytes(self.data).finish(most)
    }
}

/// Reads the objects of an ASDU one by one.
#[derive(Clone)]
struct Objects<'a> {
    reader: Reader<'a>,
    layout: Layout,
    type_id: TypeId,
    is_sequence: bool,
    left: u8,
    /// The address of the object that was read last.
    previous: Option<ObjectAddress>,
}

impl Objects<'_> {
    /// `None` if the type is not known.
    fn read_object(&mut self) -> Option<Object> {
        let address = match self.previous {
            Some(previous) if self.is_sequence => ObjectAddress::new(previous.get() + 1),
            _ => self.layout.read_object_address(&mut self.reader),
        };
        self.previous = Some(address);
        Object::read(&mut self.reader, self.type_id, address)
    }
}

impl Iterator for Objects<'_> {
    type Item = Object;

    fn next(&mut self) -> Option<Object> {
        self.left = self.left.checked_sub(1)?;
        self.read_object()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left.into(), Some(self.left.into()))
    }
}
