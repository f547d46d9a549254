//! IEC 60870-5 telecontrol, without I/O, clock or heap: the ASDUs of -101 and -104, and the frames,
//! time tags and unbalanced link that -101 shares with -103.
//!
//! To report a counter reading to a control centre, and to read it there:
//!
//! ```
//! use iec870_5::telecontrol::{Cause, Counter, Layout, Message, PointAddress, Value};
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let reading = Value::Counter(Counter::new(4711));
//!     let message = Message::new(Cause::SPONTANEOUS, PointAddress::new(1, 100), reading, None);
//!
//!     let mut buffer = [0; Message::MAX_LEN];
//!     let len = message.encode(Layout::IEC104, &mut buffer)?;
//!     assert_eq!(buffer[..len], [15, 1, 3, 0, 1, 0, 100, 0, 0, 0x67, 0x12, 0, 0, 0]);
//!
//!     let received = Layout::IEC104.parse(&buffer[..len])?;
//!     assert!(received.objects()?.eq([message.object]));
//!     Ok(())
//! }
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Parse and encode the ASDUs of -101 and -104, or answer an interrogation | [`telecontrol`] |
//! | Parse and encode FT1.2 frames and time tags | [`wire`] |
//! | Exchange FT1.2 frames, with timeouts and repeats | [`link::Primary`], [`link::Secondary`] |
//! | Find frames with one-octet addresses in a trace | [`Decoder`] |
//! | Talk to protection relays | The crate `iec870-5-103` |
//!
//! The crate is built from vendors' manuals and other implementations, without the text of the
//! standards, and has not met a real device.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `embedded-io`, `embedded-io-async` | The drivers in [`line`](mod@line) |
//! | `sim` | Its simulated line, for tests on a host. It needs an allocator |
//! | `defmt`, `serde` | Their traits, for the plain data types |
//! | `log`, `defmt` | Traces of each change of state, timeout and dropped frame, without the user data |

#![no_std]
#![warn(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]

pub mod decoder;
mod framer;
pub mod link;
pub mod telecontrol;
pub mod wire;

// Hidden items, here and elsewhere, serve `iec870-5-103` and are no part of the API.
#[doc(hidden)]
pub mod clock;
#[doc(hidden)]
pub mod field;
mod macros;

#[doc(no_inline)]
pub use decoder::Decoder;
pub use meterwire_line as line;
pub use time;
