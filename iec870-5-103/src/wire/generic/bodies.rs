//! The bodies of ASDUs 10, 11 and 21.

use iec870_5::field::{Field, Reader, Writer, flag};

use super::codes::Attribute;
use super::data::Data;
use super::entry::{EntryId, Selector};
use crate::wire::{List, ReturnId};

/// The most elements in one ASDU 10 or 11.
pub const MAX_PER_ASDU: u8 = 63;

/// One attribute of one entry, with its data.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Item<'a> {
    /// The entry.
    pub id: EntryId,
    /// The attribute.
    pub attribute: Attribute,
    /// Its data.
    pub data: Data<'a>,
}

impl<'a> Item<'a> {
    /// The fields in their order on the wire.
    pub const fn new(id: EntryId, attribute: Attribute, data: Data<'a>) -> Self {
        Self { id, attribute, data }
    }
}

impl<'a> Field<'a> for Item<'a> {
    const SIZE: usize = 6;

    fn read(reader: &mut Reader<'a>) -> Self {
        Self::new(reader.get(), reader.get(), reader.get())
    }

    fn write(&self, writer: &mut Writer<'_>) {
        writer.put(&self.id).put(&self.attribute).put(&self.data);
    }
}

/// One attribute in a [`Directory`], with its data.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Description<'a> {
    /// The attribute.
    pub attribute: Attribute,
    /// Its data.
    pub data: Data<'a>,
}

impl<'a> Description<'a> {
    /// The fields in their order on the wire.
    pub const fn new(attribute: Attribute, data: Data<'a>) -> Self {
        Self { attribute, data }
    }
}

impl<'a> Field<'a> for Description<'a> {
    const SIZE: usize = 4;

    fn read(reader: &mut Reader<'a>) -> Self {
        Self::new(reader.get(), reader.get())
    }

    fn write(&self, writer: &mut Writer<'_>) {
        writer.put(&self.attribute).put(&self.data);
    }
}

/// The place of an ASDU among those that share a [`ReturnId`]. The default is for an ASDU that
/// stands alone.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Sequence {
    /// Toggles from one ASDU to the next.
    #[doc(alias = "COUNT")]
    pub toggle: bool,
    /// More ASDUs follow.
    #[doc(alias = "CONT")]
    pub more: bool,
}

impl Sequence {
    /// The two bits.
    pub const fn new(toggle: bool, more: bool) -> Self {
        Self { toggle, more }
    }

    fn read<'a, T: Field<'a>>(reader: &mut Reader<'a>) -> (Self, List<'a, T>) {
        let octet: u8 = reader.get();
        let sequence = Self::new(octet & 0x40 != 0, octet & 0x80 != 0);
        (sequence, List::read_generic(reader, octet & MAX_PER_ASDU))
    }

    pub(crate) fn write(self, writer: &mut Writer<'_>, count: usize) {
        writer.count(count, MAX_PER_ASDU, flag(self.toggle, 0x40) | flag(self.more, 0x80));
    }
}

/// Generic data: ASDU 10.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Items<'a> {
    /// Ties an answer to its request.
    pub return_id: ReturnId,
    /// Whether more ASDUs follow.
    pub sequence: Sequence,
    /// The data.
    #[doc(alias = "NGD")]
    pub items: List<'a, Item<'a>>,
}

impl<'a> Items<'a> {
    /// The fields in their order on the wire.
    pub const fn new(return_id: ReturnId, sequence: Sequence, items: List<'a, Item<'a>>) -> Self {
        Self { return_id, sequence, items }
    }
}

impl<'a> Field<'a> for Items<'a> {
    const SIZE: usize = 2;

    fn read(reader: &mut Reader<'a>) -> Self {
        let return_id = reader.get();
        let (sequence, items) = Sequence::read(reader);
        Self { return_id, sequence, items }
    }

    fn write(&self, writer: &mut Writer<'_>) {
        self.sequence.write(writer.put(&self.return_id), self.items.len());
        self.items.write(writer);
    }
}

/// The attributes of one entry: ASDU 11.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Directory<'a> {
    /// Ties the answer to its request.
    pub return_id: ReturnId,
    /// The entry.
    pub id: EntryId,
    /// Whether more ASDUs follow.
    pub sequence: Sequence,
    /// The attributes.
    #[doc(alias = "NDE")]
    pub descriptions: List<'a, Description<'a>>,
}

impl<'a> Directory<'a> {
    /// The fields in their order on the wire.
    pub const fn new(
        return_id: ReturnId,
        id: EntryId,
        sequence: Sequence,
        descriptions: List<'a, Description<'a>>,
    ) -> Self {
        Self { return_id, id, sequence, descriptions }
    }
}

impl<'a> Field<'a> for Directory<'a> {
    const SIZE: usize = 4;

    fn read(reader: &mut Reader<'a>) -> Self {
        let return_id = reader.get();
        let id = reader.get();
        let (sequence, descriptions) = Sequence::read(reader);
        Self { return_id, id, sequence, descriptions }
    }

    fn write(&self, writer: &mut Writer<'_>) {
        self.sequence.write(writer.put(&self.return_id).put(&self.id), self.descriptions.len());
        self.descriptions.write(writer);
    }
}

/// A generic read: ASDU 21. The information number says which service it is.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Query<'a> {
    /// Comes back in the answers.
    pub return_id: ReturnId,
    /// What to read.
    #[doc(alias = "NOG")]
    pub selectors: List<'a, Selector>,
}

impl<'a> Query<'a> {
    /// The fields in their order on the wire.
    pub const fn new(return_id: ReturnId, selectors: List<'a, Selector>) -> Self {
        Self { return_id, selectors }
    }
}

impl<'a> Field<'a> for Query<'a> {
    const SIZE: usize = 2;

    fn read(reader: &mut Reader<'a>) -> Self {
        let return_id = reader.get();
        let count = reader.get();
        Self { return_id, selectors: List::read(reader, count) }
    }

    fn write(&self, writer: &mut Writer<'_>) {
        self.selectors.write(writer.put(&self.return_id).count(self.selectors.len(), 255, 0));
    }
}
