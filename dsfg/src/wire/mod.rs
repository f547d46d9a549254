//! Control sequences, blocks, telegrams and data elements, parsed and encoded without a state
//! machine. Below, `|` stands for US.
//!
//! | Layer | Bytes | Type |
//! |---|---|---|
//! | Control sequence | `a` ENQ, DLE `1`, EOT, ... | [`Control`] |
//! | Block on the bus | STX text ETX check | [`frame_block`] to encode, [`Decoder`](crate::Decoder) to parse |
//! | Text of a block | header, and a piece of the data part | [`Block`]; [`Joiner`] and [`Stream`] join them |
//! | Telegram | `\|DID\|TID\|...` elements FS | [`Telegram`], [`Header`] |
//! | Data element | `address\|value\|time\|ordinal\|status\|seal` | [`DataWriter`] to encode, [`Element`](crate::Element) to parse |
//!
//! ```
//! use dsfg::wire::{DataWriter, Header, MessageType, Reference, Selection, Telegram};
//! use dsfg::{Station, address};
//!
//! let mut data = [0; 16];
//! let mut list = DataWriter::new(&mut data);
//! list.push_address(address!("baaa"))?;
//! let header = Header::new(Station::MASTER, Reference::FIRST, MessageType::Query, Selection::List)
//!     .with_count(list.count());
//! let mut text = [0; 64];
//! let len = Telegram::new(header, list.data()).encode(&mut text)?;
//! assert_eq!(&text[..len], b"\x1f255\x1f1\x1f1\x1f1\x1f_\x1fA\x1fJ\x1fM\x1f1\x1fbaaa\x1c");
//! # Ok::<(), dsfg::wire::EncodeError>(())
//! ```

mod ascii;
mod codes;
mod control;
mod data_writer;
mod framer;
mod header;
mod join;
mod limits;
mod station;
mod stream;
mod telegram;
mod text;
mod writer;

pub(crate) use ascii::{
    ACK, CAN, DLE, ENQ, EOT, ETB, ETX, FS, GS, NAK, SOH, STX, US, is_printable, parse_number,
    take_until,
};
pub use codes::{AttentionKind, MessageType, Reference, Refusal, Selection};
pub use control::{Control, block_check, frame_block, frame_class_b};
pub use data_writer::DataWriter;
pub use framer::Damage;
pub(crate) use framer::{Dialect, Framer, Token};
pub use header::{Field, Header, ParseError};
pub(crate) use join::Assembly;
pub use join::{JoinError, Joiner};
pub use limits::{MAX_BLOCK, MAX_BLOCKS, MAX_ELEMENT, MAX_TELEGRAM};
pub use station::{Station, StationSet};
pub use stream::Stream;
pub(crate) use telegram::data_that_fits;
pub use telegram::{Block, Telegram};
pub use text::Text;
pub use writer::EncodeError;
pub(crate) use writer::{WriteFields, Writer};
