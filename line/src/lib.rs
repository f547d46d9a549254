//! Run a meterwire protocol on your UART. Every role of every protocol crate is a [`Machine`],
//! which does no I/O and reads no clock. So one loop drives them all:
//!
//! ```
//! use meterwire_line::{Instant, LineSettings, Machine, Output};
//!
//! /// What your board provides.
//! trait Uart {
//!     fn now(&self) -> Instant;
//!     fn write(&mut self, bytes: &[u8]);
//!     fn flush(&mut self);
//!     fn configure(&mut self, settings: LineSettings);
//!     /// `false` if the deadline passes with no input.
//!     fn wait_for_input(&mut self, deadline: Option<Instant>) -> bool;
//!     fn received(&self) -> &[u8];
//!     fn consume(&mut self, count: usize);
//! }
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
//! The protocol crates re-export this one as `line`. It also holds the types of time and of line
//! settings, and that loop ready-made for `embedded-io` ports.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `embedded-io` | `driver::blocking`: that loop over a blocking port |
//! | `embedded-io-async` | `driver::asynch`: that loop over an async port |
//! | `sim` | `sim`: a seeded, faulty serial line on virtual time, for tests. Needs an allocator |
//! | `defmt`, `serde` | Their traits on the plain data types |
//! | `log`, `defmt` | The drivers trace line errors, and input that holds up a timer, at the level `debug` |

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
