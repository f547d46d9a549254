//! What the meterwire protocol crates share: time, line settings, the [`Machine`] trait that
//! drives every one of their state machines, and ready-made loops around it.
//!
//! A machine does no I/O and reads no clock. This is the whole run loop:
//!
//! ```
//! use meterwire_line::{Instant, LineSettings, Machine, Output};
//! # trait Uart {
//! #     fn now(&self) -> Instant;
//! #     fn write(&mut self, bytes: &[u8]);
//! #     fn flush(&mut self);
//! #     fn configure(&mut self, settings: LineSettings);
//! #     fn received(&self) -> &[u8];
//! #     fn consume(&mut self, count: usize);
//! #     fn wait_for_input(&mut self, deadline: Option<Instant>) -> bool;
//! # }
//!
//! fn run<M: Machine>(machine: &mut M, uart: &mut impl Uart, on_event: fn(M::Event<'_>)) {
//!     let mut tx = [0; 32];
//!     loop {
//!         let output = machine.poll(uart.now(), &mut tx).map_event(on_event);
//!         match output {
//!             Output::Transmit { len, last } => {
//!                 uart.write(&tx[..len]);
//!                 if last {
//!                     uart.flush();
//!                     machine.handle_tx_done(uart.now());
//!                 }
//!             }
//!             Output::SetLine(settings) => uart.configure(settings),
//!             Output::Event(()) => {}
//!             Output::Wait(deadline) if uart.wait_for_input(deadline) => {
//!                 let taken = machine.handle_input(uart.now(), uart.received());
//!                 uart.consume(taken);
//!             }
//!             Output::Wait(_) => machine.handle_timeout(uart.now()),
//!         }
//!     }
//! }
//! ```
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `embedded-io` | `driver::blocking`: that loop over a blocking port |
//! | `embedded-io-async` | `driver::asynch`: that loop over an async port |
//! | `sim` | `sim`: a seeded, faulty serial line on virtual time, for tests. Needs an allocator |
//! | `defmt`, `serde` | Their traits on the plain data types |

#![no_std]
#![warn(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]

#[cfg(feature = "sim")]
extern crate alloc;

#[cfg(any(feature = "embedded-io", feature = "embedded-io-async"))]
pub mod driver;
#[doc(hidden)]
pub mod internal;
mod machine;
mod parity;
mod settings;
#[cfg(feature = "sim")]
pub mod sim;
mod time;
mod tx_timer;

pub use machine::{Busy, LineError, Machine, Output};
pub use parity::{add_even_parity, strip_even_parity};
pub use settings::{Baud, DataBits, Framing, LineSettings, Parity, StopBits};
pub use time::{Duration, Instant};
pub use tx_timer::TxTimer;
