//! Read the converters and recorders of a gas metering station, or be one of them, over DSfG (DVGW
//! G 485): on the bus, as its master, or from afar through class B. Sans-IO, `no_std`, no heap.
//!
//! Here a control unit reads the pressure from a volume converter. The line is simulated, which
//! needs the feature `sim`:
//!
//! ```
//! use core::ops::ControlFlow::{Break, Continue};
//! use dsfg::instance::{Config, Event, Instance};
//! use dsfg::master::{self, Master};
//! use dsfg::{Address, Decimal, Query, Reply, Station, Store, Value, address};
//! use dsfg::line::sim::{Faults, Line};
//! use dsfg::line::{Baud, Framing, LineSettings};
//!
//! const PRESSURE: Address = address!("bdde");
//!
//! struct Converter {
//!     millibar: i64,
//! }
//!
//! impl Store for Converter {
//!     fn read(&mut self, address: Address) -> Option<Value<'_>> {
//!         (address == PRESSURE).then(|| Value::Rational(Decimal::new(self.millibar, -3)))
//!     }
//!
//!     fn first_from(&mut self, from: Address) -> Option<Address> {
//!         (from <= PRESSURE).then_some(PRESSURE)
//!     }
//! }
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let (a, b): (Station, Station) = ("A".parse()?, "B".parse()?);
//!     let mut master = Master::new(master::Config::new());
//!     let mut converter = Instance::new(Config::new(a), Converter { millibar: 4013 });
//!     let mut control = Instance::new(Config::new(b), ());
//!     control.ask(a, &Query::list(&[PRESSURE]))?;
//!
//!     let mut line = Line::new(1, Faults::default());
//!     let taps = [(); 3].map(|()| line.attach(LineSettings::new(Baud::B9600, Framing::F7E1)));
//!     let mut pressure = None;
//!     let result = loop {
//!         line.service::<_, ()>(taps[0], &mut master, |_| Continue(()));
//!         line.service::<_, ()>(taps[1], &mut converter, |_| Continue(()));
//!         let end = line.service(taps[2], &mut control, |event| {
//!             match event {
//!                 Event::Reply(Reply::Element(element)) => pressure = element.number().ok(),
//!                 Event::Finished(_, result) => return Break(result),
//!                 _ => {}
//!             }
//!             Continue(())
//!         });
//!         match end {
//!             Some(result) => break result,
//!             None => line.advance(),
//!         };
//!     };
//!     result?;
//!     assert_eq!(pressure, Some("4.013".parse()?));
//!     Ok(())
//! }
//! ```
//!
//! On a real UART, run each machine with the loop or a driver of [`line`](mod@line).
//!
//! # Roles
//!
//! | To | Use | RAM on a Cortex-M |
//! |---|---|---|
//! | Answer from a [`Store`], ask, listen and supervise on the bus | [`instance::Instance`] | 1.5 KiB + `N` (512) |
//! | Be the bus master, which polls the stations | [`master::Master`] | under 256 bytes |
//! | Be the master and an instance, or two instances, on one UART | [`Shared`] | under 100 bytes more |
//! | Read a station over TCP or a modem | [`class_b::client::Client`] | 1 KiB + `N` (8,256) |
//! | Be the modem unit | [`class_b::server::Server`] | 0.5 KiB + 2 × `N` (8,192) |
//! | Pass the values on to a control centre | `Gateway`, with the feature `gateway` | 4.8 KiB + `N` (512), and its rows |
//! | Read a recording | [`Decoder`] | 3.6 KiB + `N` (8,256) |
//! | Parse and encode without a machine | [`wire`], [`Element`], [`Value`], [`Seal`] | |
//! | Name an address | [`catalog`] | |
//!
//! An instance and a client take the same [`Query`] and give the same [`Reply`]. They follow
//! partial answers to the end, so an archive of any length is read in constant memory.
//!
//! # Seals
//!
//! Give a query the source's [`Preset`], and a record whose seal does not fit comes as
//! [`Reply::Rejected`], without its value. A record can also lack a seal, so **bill only those
//! whose [`Element::seal`] is [`SealCheck::Verified`]**. The block check alone is weak: it misses
//! two equal characters that are lost from one block.
//!
//! # Timers
//!
//! | Timer | Default | Setting |
//! |---|---|---|
//! | Reply to a call or a block (TA) | 100 ms, 2 repeats | [`link::Config::with_reply_timeout`] |
//! | Pause before sending | 2 ms | [`link::Config::with_reaction_time`] |
//! | Silence of a station that may send (TB) | 300 ms | [`master::Config::with_silence_timeout`] |
//! | Right to send (TC) | 10 s | [`master::Config::with_send_limit`] |
//! | General poll | 5 minutes | [`master::Config::with_general_poll_interval`] |
//! | Station not polled (TS) | 25 s; 1 hour after start | [`instance::Config::with_poll_timeout`] |
//! | Answer on the bus | 10 s, 2 retries | [`instance::Config::with_reply_timeout`] |
//! | Login step; answer in class B | 10 s; 180 s, 2 retries | [`class_b::client::Config`] |
//!
//! # Limits
//!
//! A block has 256 bytes, a telegram 32 blocks, a received element 104 bytes and a list 32
//! addresses. A machine runs one query at a time. Indirect cross traffic (SOH) is decoded but not
//! taken part in, and the signature in the PTB field is passed on unverified.
//!
//! **This crate has never met a real device.** It follows a vendor's manual, not the standard.
//! The values of TA, TB and TC, the block check on the bus, ETB, and the handshake of a broadcast
//! are inferred; `docs/dsfg.md` in the repository lists every assumption.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `embedded-io`, `embedded-io-async` | The drivers in [`line`](mod@line) |
//! | `sim` | Its simulated line, for tests on a host. It needs an allocator |
//! | `gateway` | The module `gateway`, which turns values into IEC 60870-5-101 and -104 points. It builds on `iec870-5` |
//! | `log`, `defmt` | A trace of each machine's changes of state, timeouts and dropped input. It never has a password or a value |
//! | `defmt`, `serde` | Their traits on the plain data types and the bus configurations |

#![no_std]
#![warn(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]

#[macro_use]
mod macros;

mod attention;
pub mod catalog;
pub mod class_b;
mod data;
pub mod decoder;
#[cfg(feature = "gateway")]
pub mod gateway;
pub mod instance;
pub mod link;
pub mod master;
pub mod query;
mod shared;
mod store;
pub mod wire;

pub use attention::Attention;
#[doc(no_inline)]
pub use class_b::{client::Client, server::Server};
pub use data::{
    ActionTime, Address, Decimal, Element, ElementError, Ordinal, Part, Preset, Record, Seal,
    SealCheck, Status, Timestamp, Value, ValueError, ValueType, Zone,
};
#[doc(no_inline)]
pub use decoder::Decoder;
#[doc(no_inline)]
pub use instance::Instance;
#[doc(no_inline)]
pub use master::Master;
pub use time;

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
pub use query::{CommandError, Query, Reply};
pub use shared::{Either, Shared};
pub use store::{Access, Credentials, Protection, Store, TypePlate};
#[doc(no_inline)]
pub use wire::{AttentionKind, Refusal, Station, StationSet, Text};
