//! Every message of the protocol, parsed and encoded without a state machine.
//!
//! | Message | Bytes | Type |
//! |---|---|---|
//! | Request | `/?` address `!` CR LF | [`Address`]; [`RequestKind`] for a maker's own |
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
mod control;
mod error;
mod identification;
mod option_select;
mod request;
mod text;
mod writer;

pub use address::{Address, Password};
pub use block::{BlockEncoder, Envelope, Item, Piece};
pub use check::{BlockCheck, CheckKind, crc16};
pub(crate) use check::{Checks, CrcChoice};
pub use command::{Command, CommandId, ReceivedCommand};
pub use control::{ACK, EOT, ETX, NAK, SOH, STX};
pub use error::{EncodeError, Field, ParseError};
pub use identification::{BaudCharacter, Identification, Mode};
pub use option_select::{OptionSelect, Procedure, Selection};
pub use request::RequestKind;
pub use text::Text;
pub(crate) use text::holds;
pub(crate) use text::is_printable;
pub(crate) use writer::Writer;
