//! The ASCII protocol of the basic mode, parsed and encoded without a state machine.
//!
//! A telegram is STX, two digits of address, a code letter, an output's number or `0`, three
//! digits of length, the data, three digits of checksum, and ETX. A
//! [`Decoder`](crate::Decoder) finds [`Frame`]s in a stream, and each is a [`Command`] or a [`Reply`].
//!
//! ```
//! use simeas_t::settings::Method;
//! use simeas_t::wire::{Address, Command, Frame};
//! use simeas_t::Firmware;
//!
//! let command = Command::SetMethod(Method::FourWire);
//! let mut buffer = [0; 16];
//! let len = command.encode(Address::new(26), Firmware::V02_02_00, &mut buffer)?;
//! assert_eq!(&buffer[..len], b"\x021AF00013172\x03");
//! assert_eq!(Command::parse(&Frame::parse(&buffer[..len])?, Firmware::V02_02_00)?, command);
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```

mod command;
mod cursor;
mod error;
mod firmware;
mod frame;
mod layout;
mod number;
mod reply;

pub use command::Command;
pub(crate) use cursor::{Cursor, FieldResult};
pub use error::{EncodeError, FieldError, ParseError};
pub use frame::{Address, Frame};
pub(crate) use layout::{ETX, STX};
pub use layout::{MAX_COMMAND_LEN, MAX_TELEGRAM_LEN};
pub(crate) use number::Format;
pub use reply::{Parameters, Reply};
