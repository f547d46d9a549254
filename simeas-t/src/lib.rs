//! Read and configure a Siemens SIMEAS T transducer (7KG6000), or build one: sans-IO, `no_std`, no
//! heap.
//!
//! This reads the voltage of L1 over a blocking port (feature `embedded-io`). Results come in the
//! transducer's own unit, points, so it first reads the settings that say what a point is worth:
//!
//! ```
//! use core::ops::ControlFlow::{Break, Continue};
//! use simeas_t::client::{Client, Config, Event, Outcome};
//! use simeas_t::line::driver::blocking::{Driver, Port};
//! use simeas_t::wire::{Command, Reply};
//! use simeas_t::{Quantity, Scale};
//!
//! fn read_volts(port: impl Port) -> Option<f64> {
//!     let mut driver = Driver::new(port);
//!     let mut client = Client::new(Config::default()); // any address, at 2400 Bd
//!
//!     client.read_settings().ok()?;
//!     let scale = driver.run(&mut client, |event| match event {
//!         Event::Finished(Ok(Outcome::Settings(settings))) => Break(Some(Scale::primary(settings))),
//!         Event::Finished(_) => Break(None), // its error says why
//!         _ => Continue(()),
//!     });
//!     let scale = scale.ok()??;
//!
//!     client.request(Command::ReadResults).ok()?;
//!     let reading = driver.run(&mut client, |event| match event {
//!         Event::Finished(Ok(Outcome::Reply(Reply::Results(results)))) => {
//!             Break(scale.read(results, Quantity::VoltageL1))
//!         }
//!         Event::Finished(_) => Break(None),
//!         _ => Continue(()),
//!     });
//!     Some(reading.ok()??.value)
//! }
//! ```
//!
//! A transducer speaks either the *basic mode*, an ASCII protocol for settings and results, or
//! IEC 60870-5-103, here called the *bus*. If its mode, rate or address is not known, start with
//! [`Client::discover`].
//!
//! **This crate has never met a real SIMEAS T.** It follows the vendor's functional description
//! (V10, 1997), and numbers such as 4.3.1 are its clauses. What it assumes where that is silent
//! is listed in the project's `docs/simeas-t.md`.
//!
//! # Roles
//!
//! | To | Use | State on a 32-bit target |
//! |---|---|--:|
//! | Find, configure, calibrate and read a transducer in the basic mode | [`Client`] | 1.1 KiB |
//! | Read one on the IEC 60870-5-103 bus | [`bus::Client`] | 0.7 KiB |
//! | Be one, in both modes | [`Device`] | 3.1 KiB |
//! | Only measure | [`measuring::Core`] | 1.6 KiB |
//! | Listen to the basic mode | [`Decoder`] | 0.2 KiB |
//! | Listen to both modes, or read a trace | [`monitor::Decoder`] | 0.9 KiB |
//! | Parse and encode | [`wire`], [`bus::Message`] | |
//! | Turn points into units | [`Scale`] | |
//! | Calculate the settings of an output | [`plan`] | |
//!
//! The first three are [`Machine`](meterwire_line::Machine)s. Only [`Scale`], [`plan`] and a few
//! conversions in [`settings`] use floating point.
//!
//! # Timers
//!
//! | Who | Waits | For |
//! |---|---|---|
//! | [`Client`] | 3.3 s, three times | A reply, besides its time on the wire |
//! | | 150 ms | The same in the quick passes of a discovery |
//! | | 100 ms | The transducer to change its rate or mode |
//! | | 2 s | A reference to settle |
//! | [`bus::Client`] | 50 ms, four times | The start of an answer |
//! | [`Device`] | 0 to 3 s, as set | Before a reply in the basic mode |
//! | | 44 bits | Before an answer on the bus |
//!
//! # Limits
//!
//! - A telegram has at most 227 bytes, and a result at most four digits.
//! - The core samples at 1600 to 5000 Hz, and follows 40 to 70 Hz, or 11 to 23 Hz.
//! - The energy counters have 12 bits, and start from zero at power-up.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `embedded-io`, `embedded-io-async` | The drivers in [`line`](mod@line) |
//! | `sim` | Its simulated line, for tests on a host. It needs an allocator |
//! | `defmt`, `serde` | Their traits, for the plain data types |
//! | `log`, `defmt` | The machines trace their states, timeouts and dropped input, at the level `debug` |

#![no_std]
#![warn(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]

mod arithmetic;
pub mod bus;
pub mod client;
mod coded;
pub mod decoder;
pub mod device;
#[cfg(feature = "serde")]
mod digit_pairs;
mod firmware;
pub mod measuring;
pub mod monitor;
mod outbox;
pub mod plan;
mod quantity;
mod results;
pub mod settings;
mod units;
pub mod wire;

#[doc(no_inline)]
pub use client::Client;
#[doc(no_inline)]
pub use decoder::Decoder;
#[doc(no_inline)]
pub use device::Device;
pub use firmware::Firmware;
pub use iec870_5_103;
pub use meterwire_line as line;
pub use quantity::Quantity;
pub use results::Results;
pub use units::{Reading, Scale, Unit};
