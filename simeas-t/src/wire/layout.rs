//! The delimiters and lengths of a telegram.

pub(crate) const STX: u8 = 0x02;
pub(crate) const ETX: u8 = 0x03;

/// STX, the address, the code, the output's number and the length.
pub(super) const HEADER_LEN: usize = 8;
/// Everything but the data: the header, the checksum and ETX.
pub(super) const OVERHEAD: usize = HEADER_LEN + 4;

/// The length of the longest telegram, the reply 'e'.
pub const MAX_TELEGRAM_LEN: usize = 215 + OVERHEAD;

/// The length of the longest command, 'U'.
pub const MAX_COMMAND_LEN: usize = 43 + OVERHEAD;
