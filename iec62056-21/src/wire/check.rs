//! The two block checks and the two CRCs.

use core::fmt;

use crc::{CRC_16_ARC, CRC_16_IBM_SDLC, Crc, Digest};

/// The table takes 8 KiB on a host, and 512 bytes in firmware. Nothing else differs between them.
type Table = crc::Table<{ if cfg!(target_os = "none") { 1 } else { 16 } }>;

static CRC: Crc<u16, Table> = Crc::<u16, Table>::new(&CRC_16_ARC);
static CRC_X25: Crc<u16, Table> = Crc::<u16, Table>::new(&CRC_16_IBM_SDLC);

/// The CRC-16/ARC of a DSMR push, which covers the bytes from `/` through `!`.
pub fn crc16(bytes: &[u8]) -> u16 {
    CRC.checksum(bytes)
}

/// How the block check character is formed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias = "BCC")]
pub enum BlockCheck {
    /// The standard's: all bytes XORed.
    #[default]
    Xor,
    /// The sum modulo 128, as some Kamstrup and Energomera meters have it.
    Sum,
}

impl BlockCheck {
    /// The check of `covered`: the bytes after the first SOH or STX, through ETX or EOT.
    pub fn of(self, covered: &[u8]) -> u8 {
        let combine = |check: u8, &byte: &u8| match self {
            Self::Xor => check ^ byte,
            Self::Sum => check.wrapping_add(byte),
        };
        covered.iter().fold(0, combine) & 0x7F
    }
}

/// Any of the checks that can close a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum CheckKind {
    /// [`BlockCheck::Xor`].
    Xor,
    /// [`BlockCheck::Sum`].
    Sum,
    /// [`crc16`].
    Crc16,
    /// CRC-16/X-25 over the same bytes as [`crc16`], which some P1 meters send in its place. A
    /// decoder accepts it only where it is pinned.
    Crc16X25,
}

impl CheckKind {
    /// The block check that goes with this kind. Commands have no CRC, so that goes with XOR.
    pub const fn block_check(self) -> BlockCheck {
        match self {
            Self::Sum => BlockCheck::Sum,
            Self::Xor | Self::Crc16 | Self::Crc16X25 => BlockCheck::Xor,
        }
    }

    pub(crate) const fn is_crc(self) -> bool {
        matches!(self, Self::Crc16 | Self::Crc16X25)
    }
}

impl fmt::Display for CheckKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Xor => "XOR block check",
            Self::Sum => "additive block check",
            Self::Crc16 => "CRC-16",
            Self::Crc16X25 => "CRC-16/X-25",
        })
    }
}

/// The checks of a message so far. Only its end tells which one is wanted.
#[derive(Clone)]
pub(crate) struct Checks {
    xor: u8,
    sum: u8,
    crc: Digest<'static, u16, Table>,
}

/// One of the two CRCs at its start. Firmware links the table of X-25 only if it can pin a check.
#[derive(Clone)]
pub(crate) struct CrcChoice(Digest<'static, u16, Table>);

impl CrcChoice {
    /// The pinned CRC, or else DSMR's.
    pub(crate) const fn new(pinned: Option<CheckKind>) -> Self {
        match pinned {
            Some(CheckKind::Crc16X25) => Self(const { CRC_X25.digest() }),
            _ => Self(const { CRC.digest() }),
        }
    }
}

impl Checks {
    pub(crate) const fn new() -> Self {
        Self { xor: 0, sum: 0, crc: CRC.digest() }
    }

    pub(crate) fn restart_crc(&mut self, choice: &CrcChoice) {
        self.crc = choice.0.clone();
    }

    pub(crate) fn restart_block(&mut self) {
        self.xor = 0;
        self.sum = 0;
    }

    pub(crate) fn update(&mut self, bytes: &[u8]) {
        self.update_block(bytes);
        self.update_crc(bytes);
    }

    pub(crate) fn update_block(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.xor ^= byte;
            self.sum = self.sum.wrapping_add(byte);
        }
    }

    pub(crate) fn update_crc(&mut self, bytes: &[u8]) {
        self.crc.update(bytes);
    }

    /// The block check character, of seven bits.
    pub(crate) fn block(&self, check: BlockCheck) -> u8 {
        0x7F & match check {
            BlockCheck::Xor => self.xor,
            BlockCheck::Sum => self.sum,
        }
    }

    /// The XOR with bit 7, which tells whether that bit has changed in a character.
    pub(crate) fn xor_of_8_bits(&self) -> u8 {
        self.xor
    }

    #[inline(never)] // For the flash of the decoder: see its module.
    pub(crate) fn crc(&self) -> u16 {
        self.crc.clone().finalize()
    }
}

impl fmt::Debug for Checks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checks").finish_non_exhaustive()
    }
}
