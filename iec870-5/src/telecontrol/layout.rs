//! The widths of an ASDU's fields, which are a setting of the system.

use super::codes::{Cause, CommonAddress, ObjectAddress};
use super::header::Header;
use crate::field::{Reader, Writer, flag};
use crate::wire::{EncodeError, MAX_ASDU_LEN};

/// The longest ASDU of -104.
pub(crate) const MAX_IEC104_LEN: usize = 249;

// The first octet of the cause of transmission.
const CAUSE: u8 = 0x3F;
pub(super) const NEGATIVE: u8 = 0x40;
const TEST: u8 = 0x80;

/// How many octets the cause, the common address and the object address have. The default is the
/// layout of -104.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Layout {
    cause: u8,
    common_address: u8,
    object_address: u8,
}

impl Default for Layout {
    fn default() -> Self {
        Self::IEC104
    }
}

impl Layout {
    /// A cause of 2 octets, a common address of 2 and an object address of 3.
    pub const IEC104: Self = Self { cause: 2, common_address: 2, object_address: 3 };

    /// A layout of -101. `None` unless the cause and the common address have 1 or 2 octets each, and
    /// the object address 1 to 3.
    pub const fn new(cause: u8, common_address: u8, object_address: u8) -> Option<Self> {
        match (cause, common_address, object_address) {
            (1..=2, 1..=2, 1..=3) => Some(Self { cause, common_address, object_address }),
            _ => None,
        }
    }

    /// The highest common address of a single station.
    pub(super) const fn max_common_address(self) -> CommonAddress {
        CommonAddress::new(self.global_address() - 1)
    }

    /// The highest object address.
    pub(super) const fn max_object_address(self) -> ObjectAddress {
        ObjectAddress::new(u32::MAX >> (32 - 8 * self.object_address))
    }

    /// The longest ASDU that is encoded: 249 octets in the layout of -104, and 253 in any other.
    pub const fn max_len(self) -> usize {
        if matches!(self, Self::IEC104) { MAX_IEC104_LEN } else { MAX_ASDU_LEN }
    }

    /// The octets of the cause, the common address and the object address.
    pub(super) const fn sizes(self) -> [u8; 3] {
        [self.cause, self.common_address, self.object_address]
    }

    /// The octets of an ASDU before its first object.
    pub(super) const fn header_len(self) -> usize {
        2 + self.cause as usize + self.common_address as usize
    }

    const fn global_address(self) -> u16 {
        u16::MAX >> (16 - 8 * self.common_address)
    }

    pub(super) fn read_header(self, reader: &mut Reader<'_>) -> Header {
        let octet: u8 = reader.get();
        let originator = if self.cause == 2 { reader.get() } else { 0 };
        let common_address = match reader.unsigned(self.common_address.into()) as u16 {
            address if address == self.global_address() => CommonAddress::GLOBAL,
            address => CommonAddress::new(address),
        };
        Header::new(Cause::new(octet & CAUSE), common_address)
            .with_negative(octet & NEGATIVE != 0)
            .with_test(octet & TEST != 0)
            .with_originator(originator)
    }

    pub(super) fn write_header(self, writer: &mut Writer<'_>, header: Header) {
        let flags = flag(header.negative, NEGATIVE) | flag(header.test, TEST);
        writer.number_and_flags(header.cause.get(), CAUSE, flags);
        if self.cause == 2 {
            writer.put(&header.originator);
        }
        let len = self.common_address.into();
        match header.common_address {
            CommonAddress::GLOBAL => writer.unsigned(self.global_address().into(), len),
            address if address > self.max_common_address() => writer.fail(EncodeError::OutOfRange),
            address => writer.unsigned(address.get().into(), len),
        };
    }

    pub(super) fn read_object_address(self, reader: &mut Reader<'_>) -> ObjectAddress {
        ObjectAddress::new(reader.unsigned(self.object_address.into()) as u32)
    }

    pub(super) fn write_object_address(self, writer: &mut Writer<'_>, address: ObjectAddress) {
        writer.unsigned(address.get().into(), self.object_address.into());
    }
}
