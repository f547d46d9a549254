//! Reads and programs utility meters by IEC 62056-21 (IEC 61107, "D0", "FLAG"), takes DSMR P1 pushes,
//! and plays the meter. Sans-IO, `no_std`, and without a heap.
//!
//! This reads a meter's energy register through an optical head. It needs the feature `embedded-io`,
//! and a UART with a clock as a `Port`; the crate's examples show one, and the same in Embassy.
//!
//! ```
//! use core::ops::ControlFlow::{Break, Continue};
//!
//! use iec62056_21::client::Event;
//! use iec62056_21::line::driver::blocking::{Driver, Port};
//! use iec62056_21::{Address, Client, Data, Obis, Unit};
//!
//! fn read_watt_hours(uart: impl Port) -> Option<i64> {
//!     let mut client = Client::default();
//!     client.read_out(&Address::ANY).ok()?;
//!
//!     let mut energy = None;
//!     let outcome = Driver::new(uart).run(&mut client, |event| {
//!         match event {
//!             Event::Data(Data::Set(set))
//!                 if set.obis().is_ok_and(|code| code.matches(Obis::new(1, 8, 0))) =>
//!             {
//!                 energy = set.value.quantity().ok();
//!             }
//!             Event::Finished(outcome) => return Break(outcome),
//!             _ => {}
//!         }
//!         Continue(())
//!     });
//!
//!     // The value is provisional until neither the port nor the readout has failed.
//!     outcome.ok()?.ok()?;
//!     energy?.in_unit(Unit::WattHour, 0)
//! }
//! ```
//!
//! For a P1 port or a stored readout, a [`Reader`] turns bytes into a typed [`Reading`].
//!
//! **Data stream, so they are provisional until their message ends with a good
//! [`Verdict`].** Keep what you need, and use it only then.
//!
//! # Roles
//!
//! | Type | Is |
//! |---|---|
//! | [`Client`] | The side that asks, in modes A to E |
//! | [`Server`] | The meter, in modes A to E |
//! | [`server::stored`] | What a server replies, from a capture of a real meter |
//! | [`Reader`] | Bytes to a [`Reading`]: energy, power, phases, clock, submeters |
//! | [`Decoder`] | Bytes to data sets, without a clock: for a P1 port, a trace or a stored readout |
//! | [`ProfileReader`] | Data sets to the rows of load profiles and logbooks |
//! | `Gateway` | Up to 100 meters as IEC 60870-5-101/104 counters, with the feature `gateway` |
//! | [`foreign::Detector`] | Names an encrypted, SML or DLMS push, when no message comes |
//! | [`wire`] | Each message, parsed and encoded |
//!
//! Codes and values stay as sent. [`Obis`] and [`Value`] decode them on request, exactly and without
//! floats, so one that cannot be decoded costs no other.
//!
//! # Timers
//!
//! All are settings of [`client::Config`] and [`server::Config`]. None limits the length of a
//! message, which can be minutes at 300 Bd.
//!
//! | Timer | Client | Server |
//! |---|---|---|
//! | Silence before sending | 200 ms, or 20 ms for a fast meter; 1.5 s after a failure | 200 ms or 20 ms |
//! | Wait for an answer | 2.2 s; 30 s for a push | 2 s for the option select |
//! | Gap within a message | 1.5 s | 1.5 s |
//! | Unused programming mode | 60 s | 90 s |
//! | From the last byte to a change of rate | 10 ms | 10 ms |
//!
//! Noise prolongs a client's wait by at most a minute.
//!
//! # Limits
//!
//! | What | Limit | Beyond it |
//! |---|---|---|
//! | Address, password | 32 characters | Refused |
//! | Command, a server's item | `N` bytes, by default 128 in a client and 160 in a server | Refused; a server answers NAK |
//! | Received code | `N` / 2 | [`Data::Malformed`] |
//! | Received value | None | Comes as [`Data::Fragment`]s if longer than the buffer |
//! | Number | 18 digits | [`ValueError::Overflow`]; the text is still there |
//! | One exchange | 16 MiB, a setting | [`client::Error::TooLong`] |
//!
//! A block check finds every single flipped bit. But it has only seven bits: it misses one in 128 heavily
//! damaged messages, and any pair of equal faults. So pass on the UART's parity errors too.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `gateway` | The module of that name, and the crate `iec870_5` for its ASDUs |
//! | `encryption` | The module `encrypted`, for the P1 pushes of Luxembourg and Austria |
//! | `embedded-io`, `embedded-io-async` | The drivers in [`line`](mod@line) |
//! | `sim` | Its simulated line, for tests on a host. It needs an allocator |
//! | `log`, `defmt` | Traces of states, timeouts and dropped input, at the level debug |
//! | `defmt`, `serde` | Their traits, for the plain data types |

#![no_std]
#![warn(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]

pub mod client;
pub mod decoder;
#[cfg(feature = "encryption")]
pub mod encrypted;
pub mod foreign;
#[cfg(feature = "gateway")]
pub mod gateway;
pub mod profile;
pub mod reading;
mod sender;
pub mod server;
pub mod value;
pub mod wire;

#[doc(no_inline)]
pub use client::Client;
#[doc(no_inline)]
pub use decoder::{Data, DataSet, Decoder, ParityMode, Verdict};
#[cfg(feature = "gateway")]
#[doc(no_inline)]
pub use gateway::Gateway;
#[cfg(feature = "gateway")]
pub use iec870_5;
#[cfg(feature = "gateway")]
#[doc(hidden)]
pub use iec870_5_103;
pub use meterwire_line as line;
#[doc(no_inline)]
pub use profile::ProfileReader;
#[doc(no_inline)]
pub use reading::{Reader, Reading};
pub use sender::OPENING_LINE;
#[doc(no_inline)]
pub use server::Server;
pub use time;
#[doc(no_inline)]
pub use value::{Decimal, Obis, Quantity, Season, Timestamp, Unit, Value, ValueError};
#[doc(no_inline)]
pub use wire::{Address, Password};

#[cfg(doctest)]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct ReadmeExample;
