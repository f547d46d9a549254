//! The envelope of what a role keeps over a power cut: a kind, a version, fields and a CRC-32.

use crc::{CRC_32_ISCSI, Crc, NoTable};

use crate::line::internal::Writer;

static CRC: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISCSI);
const VERSION: u8 = 1;

/// The bytes of a record that are not fields.
pub(crate) const ENVELOPE_LEN: usize = 6;

/// Why a record cannot be taken back. The station is then as it was before.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum RestoreError {
    /// It is cut short, erased or changed.
    #[error("the record is damaged")]
    Damaged,
    /// A later release wrote it.
    #[error("the record has version {found}, and only version {VERSION} is known")]
    Version {
        /// The version that it has.
        found: u8,
    },
    /// It is of the other role, or has another serial number, network or channel.
    #[error("the record is another station's")]
    Foreign,
    /// The table has fewer entries than the record.
    #[error("the record needs a table of {needed} entries")]
    TableTooSmall {
        /// The entries in the record.
        needed: usize,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Device = b'D' as isize,
    Concentrator = b'C' as isize,
}

/// A checksum by which a device recognises a frame again without keeping its data. `kind` is the
/// frame's function code or buffer number.
pub(crate) fn fingerprint(kind: u8, data: &[u8]) -> u32 {
    let mut digest = CRC.digest();
    digest.update(&[kind]);
    digest.update(data);
    digest.finalize()
}

/// Writes the envelope around what `fields` writes. `record` must have exactly the record's length.
pub(crate) fn write(kind: Kind, record: &mut [u8], fields: impl FnOnce(&mut Writer<'_>)) {
    let mut writer = Writer::new(record);
    writer.bytes(&[kind as u8, VERSION]);
    fields(&mut writer);
    writer.bytes(&CRC.checksum(writer.written()).to_le_bytes());
}

/// The fields of a record whose envelope is good.
pub(crate) struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    pub(crate) fn open(kind: Kind, record: &'a [u8]) -> Result<Self, RestoreError> {
        let (fields, &crc) = record.split_last_chunk().ok_or(RestoreError::Damaged)?;
        if CRC.checksum(fields) != u32::from_le_bytes(crc) {
            return Err(RestoreError::Damaged);
        }
        let mut reader = Self(fields);
        match reader.take()? {
            [found, _] if found != kind as u8 => Err(RestoreError::Foreign),
            [_, VERSION] => Ok(reader),
            [_, found] => Err(RestoreError::Version { found }),
        }
    }

    pub(crate) fn take<const LEN: usize>(&mut self) -> Result<[u8; LEN], RestoreError> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(RestoreError::Damaged)?;
        self.0 = rest;
        Ok(*bytes)
    }

    /// Takes the bytes that say whose record this is, and fails unless they are `own`.
    pub(crate) fn expect_owner<const LEN: usize>(
        &mut self,
        own: [u8; LEN],
    ) -> Result<(), RestoreError> {
        if self.take()? == own { Ok(()) } else { Err(RestoreError::Foreign) }
    }

    pub(crate) fn rest(self) -> &'a [u8] {
        self.0
    }
}
