//! FT1.2 frames and time tags, parsed and encoded without a state machine.
//!
//! A [`LinkFrame`] has an address of 0, 1 or 2 octets, as -101 allows. A [`Frame`] is the usual case
//! of one octet, which is the only one in -103.
//!
//! ```
//! use iec870_5::wire::{AddressSize, LinkAddress, LinkFrame};
//!
//! let frame = LinkFrame::parse(&[0x10, 0x49, 0x34, 0x12, 0x8F, 0x16], AddressSize::Two);
//! assert_eq!(frame.map(|frame| frame.address()), Ok(Some(LinkAddress::Two(0x1234))));
//! ```

pub(crate) mod address;
pub(crate) mod control;
pub(crate) mod error;
pub(crate) mod frame;
pub(crate) mod link_frame;
pub(crate) mod time;

pub use address::{Address, AddressSize, LinkAddress};
pub use control::{Control, PrimaryFunction, SecondaryFunction};
pub use error::{EncodeError, ParseError};
pub use frame::{Frame, MAX_ASDU_LEN};
pub use link_frame::{LinkFrame, MAX_FRAME_LEN, checksum};
pub use time::{DateTime, TimeOfDay};
