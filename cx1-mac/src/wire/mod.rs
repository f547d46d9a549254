//! Frames and messages, usable without a state machine.
//!
//! The modem carries a *data field* in one of 16 modes. [`Frame`] is that field with its CRCs
//! checked, and [`Message`] is what the frame's function code and data mean.
//!
//! ```
//! use cx1_mac::phy::Mode;
//! use cx1_mac::wire::{CrcForm, Frame, LinkAddress, Message, Request};
//!
//! let field = [0xCF, 0x34, 0x12, 0x07, 0x05, 0x00, 0x00, 0x22, 0x67, 0x2C];
//! let frame = Frame::parse(Mode::BASE, &field, CrcForm::Reflected)?;
//! assert_eq!(frame.header.address, LinkAddress::new(5));
//! assert_eq!(frame.message()?, Message::Request(Request::Poll));
//! # Ok::<(), cx1_mac::wire::ParseError>(())
//! ```

mod airtime;
mod assumed;
mod control;
mod crc;
mod error;
mod frame;
mod ids;
mod join;
mod lengths;
mod number;
mod reply;
mod request;
mod sets;
mod timestamp;

pub use airtime::airtime;
pub(crate) use airtime::period;
pub use control::{Control, FunctionCode};
pub use crc::CrcForm;
pub use error::{EncodeError, ParseError};
pub use frame::{Frame, Header, Message, Repeats, field_len};
pub use ids::{ChannelId, LinkAddress, NetworkId, SerialNumber, TemporaryAddress};
pub use lengths::{HEADER_LEN, MAX_DATA_LEN, MAX_FIELD_LEN};
pub use reply::{Identity, Phase, Reason, Reply};
pub use request::{AssignStep, MAX_BROADCAST_LEN, Request};
pub use sets::{Buffer, BufferSet, Class, ClassSet};
pub use timestamp::Timestamp;
