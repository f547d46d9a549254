//! XMODEM-1K with CRC-16, in both directions, as machines of their own.
//!
//! [`Client`](crate::Client) and [`Device`](crate::Device) use them for firmware. XMODEM does not
//! carry a length: the last block is filled with [`PADDING`], and the receiver cannot tell that
//! from data.
//!
//! | Timer | Length |
//! |---|---|
//! | The receiver's `C` | After 250 ms, then every 4 s, 10 times |
//! | The sender's wait for it | 60 s |
//! | Silence within a block, or before a NAK | 3 s, 1 s |
//! | The receiver's wait for a block, the sender's for a reply | 10 s, 15 s; 10 tries |

mod error;
mod frame;
mod outbox;
mod receiver;
mod sender;

pub use error::Error;
pub use frame::{BLOCK_LEN, PADDING};
pub(crate) use frame::{crc16, crc16_digest};
pub use receiver::{Receiver, ReceiverEvent};
pub use sender::{Sender, SenderEvent};
