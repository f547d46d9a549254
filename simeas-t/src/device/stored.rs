//! What a device keeps in non-volatile memory.

use crc::{CRC_16_IBM_SDLC, Crc, NoTable};

use crate::Firmware;
use crate::settings::{Calibration, Settings};
use crate::wire::{Cursor, FieldError, FieldResult};

const VERSION: u8 = 1;
const CRC: Crc<u16, NoTable> = Crc::<u16, NoTable>::new(&CRC_16_IBM_SDLC);

/// A device's settings and calibration, and their form in an EEPROM.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Stored {
    /// What the PC program sets.
    pub settings: Settings,
    /// What the factory sets.
    pub calibration: Calibration,
}

/// Why stored bytes cannot be used.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum RestoreError {
    /// They were never written, or written only in part.
    #[error("the stored state is damaged")]
    Checksum,
    /// A later release of this crate wrote them.
    #[error("the stored state has the unknown version {0}")]
    Version(u8),
    /// They hold an impossible value.
    #[error(transparent)]
    Field(#[from] FieldError),
}

impl Stored {
    /// The length of the stored form: a version, the values as text, and a CRC.
    pub const LEN: usize = 445;

    /// The stored form.
    ///
    /// # Errors
    ///
    /// Only for a value that no device would hold.
    pub fn to_bytes(&self) -> Result<[u8; Self::LEN], FieldError> {
        let mut bytes = [VERSION; Self::LEN];
        let [content @ .., low, high] = &mut bytes;
        let [_, text @ ..] = content;
        self.clone().fields(&mut Cursor::for_writing(text, Firmware::V02_02_00))?;
        [*low, *high] = CRC.checksum(content).to_le_bytes();
        Ok(bytes)
    }

    /// Reads the stored form. More may follow it, such as the rest of an EEPROM's page.
    ///
    /// # Errors
    ///
    /// If the bytes are blank, damaged, or of a later release.
    pub fn parse(bytes: &[u8]) -> Result<Self, RestoreError> {
        // Only the length of this version is known. For another, the CRC is sought at the end.
        let bytes =
            bytes.get(..Self::LEN).filter(|own| own.starts_with(&[VERSION])).unwrap_or(bytes);
        let [content @ .., low, high] = bytes else { return Err(RestoreError::Checksum) };
        let is_intact = CRC.checksum(content).to_le_bytes() == [*low, *high];
        let (&version, text) =
            content.split_first().filter(|_| is_intact).ok_or(RestoreError::Checksum)?;
        if version != VERSION {
            return Err(RestoreError::Version(version));
        }
        let mut stored = Self::default();
        let mut cursor = Cursor::for_command(text, Firmware::V02_02_00);
        stored.fields(&mut cursor)?;
        cursor.finish()?;
        Ok(stored)
    }

    pub(super) fn check(&self, firmware: Firmware) -> FieldResult {
        self.settings.check(firmware)?;
        self.calibration.clone().fields(&mut Cursor::for_writing(&mut [], firmware))
    }

    /// The settings are stored as the data of the commands that would set them.
    fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        for index in 0.. {
            let Some(mut command) = self.settings.command(index) else { break };
            command.fields(cursor)?;
            self.settings.apply(&command);
        }
        self.calibration.fields(cursor)
    }
}
