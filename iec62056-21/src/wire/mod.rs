//! Every message of the protocol, parsed and encoded without a state machine.
//!
//! | Message | Bytes | Type |
//! |---|---|---|
//! | Request | `/?` address `!` CR LF | [`Address`] |
//! | Identification | `/XXXZ` text CR LF | [`Identification`] |
//! | Option select | ACK `VZY` CR LF | [`OptionSelect`] |
//! | Command, break | SOH `CD` STX data ETX BCC | [`Command`] to encode, [`ReceivedCommand`] to parse |
//! | Readout, answer, error, push | STX data ETX BCC and its kin | [`BlockEncoder`] to encode, [`Decoder`](crate::Decoder) to parse |
//!
//! ```
//! use iec62056_21::wire::{BlockCheck, Command};
//!
//! let mut buffer = [0; 8];
//! let len = Command::BREAK.encode(BlockCheck::Xor, &mut buffer)?;
//! assert_eq!(&buffer[..len], b"\x01B0\x03q");
//! # Ok::<(), iec62056_21::wire::EncodeError>(())
//! ```

mod address;
mod block;
mod check;
mod command;
mod field;
mod identification;
mod option_select;
mod text;

pub use address::{Address, Password};
pub use block::{BlockEncoder, Envelope, Item, Piece};
pub use check::{BlockCheck, CheckKind, crc16};
pub(crate) use check::{Checks, CrcChoice};
pub use command::{Command, CommandId, ReceivedCommand};
pub(crate) use field::Writer;
pub use field::{EncodeError, Field, ParseError};
pub use identification::{BaudCharacter, Identification, Mode};
pub use option_select::{OptionSelect, Procedure, Selection};
pub use text::Text;

/// Start of a command.
pub const SOH: u8 = 0x01;
/// Start of a block's data.
pub const STX: u8 = 0x02;
/// End of a message's last or only block.
pub const ETX: u8 = 0x03;
/// End of a block that more will follow.
pub const EOT: u8 = 0x04;
/// Acknowledgement.
pub const ACK: u8 = 0x06;
/// Request to repeat.
pub const NAK: u8 = 0x15;

const LINE_END: &[u8] = b"\r\n";

/// `line` without its CR LF, which a parser does not insist on.
fn without_line_end(line: &[u8]) -> &[u8] {
    let line = line.strip_suffix(b"\n").unwrap_or(line);
    line.strip_suffix(b"\r").unwrap_or(line)
}

pub(crate) const fn is_printable(byte: u8) -> bool {
    matches!(byte, b' '..=b'~')
}
