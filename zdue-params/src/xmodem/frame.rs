//! The sizes, control characters and CRC of XMODEM.

/// The data bytes in a block.
pub const BLOCK_LEN: usize = 1024;
/// What fills the last block.
pub const PADDING: u8 = 0x1A;

/// Some senders end with blocks of this length.
pub(super) const SHORT_BLOCK_LEN: usize = 128;
/// The start, the number and its complement.
pub(super) const HEADER_LEN: usize = 3;
pub(super) const FRAME_LEN: usize = HEADER_LEN + BLOCK_LEN + 2;
pub(super) const TRIES: u8 = 10;
pub(super) const CAN: u8 = 0x18;
pub(super) const CANCEL: &[u8] = &[CAN; 3];
pub(super) const WANT_CRC: u8 = b'C';

static CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_XMODEM);

pub(crate) fn crc16(bytes: &[u8]) -> u16 {
    CRC.checksum(bytes)
}

pub(crate) fn crc16_digest() -> crc::Digest<'static, u16> {
    CRC.digest()
}
