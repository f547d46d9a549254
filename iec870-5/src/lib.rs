//! IEC 60870-5 telecontrol, without I/O, clock or heap: stations and control centres for -104 (TCP)
//! and -101 (serial), with their ASDUs and a queue that outlasts a dead connection.
//!
//! To report a counter reading to a control centre over -104:
//!
//! ```
//! use iec870_5::iec104::{Config, Station};
//! use iec870_5::line::{Instant, Machine, Output};
//! use iec870_5::telecontrol::{Cause, Counter, Layout, Message, PointAddress, Queue, Value};
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let mut memory = [0; 1024];
//!     let mut station = Station::new(Config::new(), Queue::new(Layout::IEC104, &mut memory));
//!     let reading = Value::Counter(Counter::new(4711));
//!     let message = Message::new(Cause::SPONTANEOUS, PointAddress::new(1, 100), reading, None);
//!     station.queue_mut().push(&message)?;
//!
//!     // A centre connects and sends STARTDT. On a real socket, a driver of `line` runs this loop.
//!     let now = Instant::ZERO;
//!     let mut connection = station.accept(now);
//!     let mut machine = station.serve(&mut connection);
//!     let mut received = &[0x68, 4, 0x07, 0, 0, 0][..];
//!     let mut sent = Vec::new();
//!     let mut tx = [0; 64];
//!     loop {
//!         match machine.poll(now, &mut tx) {
//!             Output::Transmit { len, .. } => sent.push(tx[..len].to_vec()),
//!             Output::Wait(_) if received.is_empty() => break,
//!             Output::Wait(_) => received = &received[machine.handle_input(now, received)..],
//!             Output::SetLine(_) | Output::Event(_) => {}
//!         }
//!     }
//!     assert_eq!(sent[0], [0x68, 4, 0x0B, 0, 0, 0]);
//!     assert_eq!(sent[1], [0x68, 18, 0, 0, 0, 0, 15, 1, 3, 0, 1, 0, 100, 0, 0, 0x67, 0x12, 0, 0, 0]);
//!     assert!(!station.queue().is_empty(), "the reading stays until it is acknowledged");
//!     Ok(())
//! }
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Serve a control centre, or be one, over TCP | [`iec104`] |
//! | The same on a serial line | [`iec101`] |
//! | Keep ASDUs until they are acknowledged, and across a restart | [`telecontrol::Queue`] |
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
pub mod iec101;
pub mod iec104;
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
