//! Configure and read a Dr. Neuhaus ZDUE-PLUS-IV meter modem (GSM, GPRS or LAN), or build one.
//! Sans-IO, `no_std`, no heap.
//!
//! Here a control centre changes a modem's address. The line is simulated, which needs the feature
//! `sim`:
//!
//! ```
//! use core::ops::ControlFlow::{Break, Continue};
//!
//! use zdue_params::client::{Client, Event};
//! use zdue_params::device::{Config, Device, storage_len};
//! use zdue_params::line::sim::{Faults, Line};
//! use zdue_params::params::{ClassId, Identity, Model, Period};
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let mut line = Line::new(1, Faults::default());
//!     let [here, there] = [(); 2].map(|()| line.attach(zdue_params::iec62056_21::OPENING_LINE));
//!     let memory = vec![0; storage_len(Model::Gsm, 40, Period::Minutes15)];
//!     let mut modem = Device::new(Config::default(), memory, line.now(), None)?;
//!
//!     // On a real port, this is one call of `Driver::run`.
//!     let mut finish = |client: &mut Client| loop {
//!         line.service(there, &mut modem, |_| Continue::<()>(()));
//!         let result = line.service(here, client, |event| match event {
//!             Event::Finished(result) => Break(result.map(drop)),
//!             _ => Continue(()),
//!         });
//!         match result {
//!             Some(result) => return result,
//!             None => line.advance(),
//!         };
//!     };
//!
//!     let mut identity = Identity::default();
//!     identity.set_address("4711")?;
//!
//!     let mut client = Client::default();
//!     client.sign_on(&"99999999".parse()?, Some(&"00000000".parse()?))?;
//!     finish(&mut client)?;
//!     client.write_class(&identity.into())?;
//!     finish(&mut client)?;
//!     client.commit()?;
//!     finish(&mut client)?;
//!
//!     let stored: Identity = modem.class(ClassId::IDENTITY).unwrap().typed().unwrap();
//!     assert_eq!(stored.address(), "4711");
//!     Ok(())
//! }
//! ```
//!
//! It follows the maker's user manual, version 2.3, and **has never met a real modem**. Where the
//! manual is silent, the caller decides: the call password's dialogue, the parameters' checksum,
//! the firmware's format and the TAINY server protocol.
//!
//! # Roles
//!
//! | Type | What it is | RAM on a Cortex-M |
//! |---|---|---|
//! | [`params`] | Every parameter class, typed and validated | 20 to 330 bytes each; 4 KB for all |
//! | [`ini`] | `para.ini`, read and written | |
//! | [`Client`] | The control centre: parameters, clock, status, profile, logbook, firmware | 2.8 KB |
//! | [`Device`] | The modem, with its path to the meters and its pulse inputs | 3.3 KB, and 156 KiB of storage for 40 days |
//! | [`xmodem`] | XMODEM-1K, either way | 1.1 KB |
//!
//! # Timers
//!
//! | Timer | Length |
//! |---|---|
//! | The client's wait for an answer, and within one | 15 s, 3 s; see [`client::Config`] |
//! | Silence that ends a call | 20 s; class 52 |
//! | Silence that ends a session and drops its written classes | 60 s |
//! | Silence that ends a meter's readout, and restores the opening rate | 3 s |
//! | The call password, a callback, the caller's check of a firmware | 30 s, 90 s, 20 s |
//!
//! # Limits
//!
//! No text may hold a bracket. The set password, the identification and the EDIS codes may not hold
//! `!`, `/` or `*` either. A class of unknown layout may have 327 characters, a
//! [`Label`](wire::Label) 32, and a block of profile or logbook 99 lines. Years are 2000 to 2099.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `embedded-io`, `embedded-io-async` | The drivers in [`line`](mod@line) |
//! | `sim` | Its simulated line, for tests on a host. It needs an allocator |
//! | `log`, `defmt` | A trace of each machine's changes of state, timeouts and dropped input. It never has a password |
//! | `defmt`, `serde` | Their traits, for the plain data types. The stored form of parameters is `para.ini`, or their text on the wire |

#![no_std]
#![warn(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]

mod bytes;
pub mod client;
pub mod device;
mod digits;
pub mod ini;
pub mod params;
pub mod wire;
pub mod xmodem;

#[doc(no_inline)]
pub use client::Client;
#[doc(no_inline)]
pub use device::Device;
pub use iec62056_21;
pub use meterwire_line as line;
pub use time;
