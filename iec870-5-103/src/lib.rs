//! Be a protection relay, or poll such relays, by IEC 60870-5-103: without I/O, clock or heap.
//!
//! A relay that has one signal and one current, and takes one command:
//!
//! ```
//! use iec870_5_103::slave::{Config, Event, Signal, Slave};
//! use iec870_5_103::wire::{DoublePoint, FunctionType, InformationNumber, Measurand, Point, Scale};
//! use iec870_5_103::line::{Instant, Machine, Output};
//!
//! const ACTIVE: Point = Point::new(FunctionType::OVERCURRENT, InformationNumber::PROTECTION);
//!
//! fn on_event(event: Event<'_>) {
//!     match event {
//!         Event::Interrogation(scan) => scan.answer([Signal::new(ACTIVE, DoublePoint::On)]),
//!         Event::Measurands(poll) => {
//!             let current = Measurand::from_rated(200, 400, Scale::X1_2);
//!             poll.send(InformationNumber::MEASURAND_I, &[current]).expect("one value fits");
//!         }
//!         Event::Command(command) if command.point().information == InformationNumber::LED_RESET => {
//!             command.accept();
//!         }
//!         _ => {}
//!     }
//! }
//!
//! // From the master: a reset, then a poll for measurands.
//! let mut received: &[u8] = &[0x10, 0x40, 1, 0x41, 0x16, 0x10, 0x7B, 1, 0x7C, 0x16];
//! let mut slave = Slave::new(Config::default());
//! let mut now = Instant::ZERO;
//! let mut tx = [0; 32];
//! let mut sent = Vec::new();
//! loop {
//!     match slave.poll(now, &mut tx).map_event(on_event) {
//!         Output::Transmit { len, .. } => sent.extend_from_slice(&tx[..len]),
//!         Output::SetLine(_) | Output::Event(()) => {}
//!         Output::Wait(_) if !received.is_empty() => {
//!             received = &received[slave.handle_input(now, received)..];
//!         }
//!         Output::Wait(Some(deadline)) => {
//!             now = deadline;
//!             slave.handle_timeout(now);
//!         }
//!         Output::Wait(None) => break,
//!     }
//! }
//! // The acknowledgement of the reset, and the ASDU with the current.
//! assert_eq!(sent[..5], [0x10, 0x20, 1, 0x21, 0x16]);
//! assert_eq!(sent[11..19], [3, 1, 2, 1, 160, 144, 0x58, 0x35]);
//! ```
//!
//! On a real port, a driver of [`line`](mod@line) is that loop.
//!
//! # Roles
//!
//! | To | Use | RAM, on a 32-bit target |
//! |---|---|---|
//! | Be a relay | [`Slave`] | 1.3 KiB with the default queue |
//! | Poll relays | [`Master`] | 1 KiB, and 200 octets a station |
//! | Put an uploaded disturbance record together | [`record::Assembler`] | the caller's slices |
//! | Run procedures of your own | [`link::Secondary`], [`link::Primary`] | 0.6 KiB each |
//! | Listen to a line or read a trace | [`Decoder`] | 0.3 KiB |
//! | Parse and encode | [`wire`] | none |
//!
//! # Timers
//!
//! | Timer | Default | Set by |
//! |---|---|---|
//! | Reply timeout, then up to 3 retries | 50 ms | [`link::Config`] |
//! | Reaction time, the pause before sending | 33 bits | [`link::Config`] |
//! | Idle time after a fault | off, or 33 bits | [`link::Config`] |
//! | Class 2 poll; attempt to reach an offline station | 200 ms; 5 s | [`master::Config`] |
//! | Time synchronisation; general interrogation | 1 min; 15 min | [`master::Config`] |
//! | A procedure without progress | 30 s | [`master::Config`] |
//! | A slave's clock counts as synchronised | 23 h | fixed |
//!
//! # Limits
//!
//! A frame has at most 261 octets and an ASDU 253. A slave lists 8 disturbance records, and takes
//! generic reads of up to 16 entries. Records and directories of any size are streamed.
//!
//! The crate is built from vendors' manuals and other implementations, without the text of the
//! standard, and has not met a real device.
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

mod error;
pub mod link;
mod macros;
pub mod master;
pub mod record;
pub mod slave;
pub mod wire;

#[doc(no_inline)]
pub use decoder::Decoder;
pub use error::CommandError;
pub use iec870_5::{self, decoder, telecontrol};
#[doc(no_inline)]
pub use master::Master;
pub use meterwire_line as line;
#[doc(no_inline)]
pub use slave::Slave;
pub use time;
