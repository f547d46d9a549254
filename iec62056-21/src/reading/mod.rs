//! A telegram or a readout as typed values.
//!
//! ```
//! use iec62056_21::reading::{Direction, Medium, Reader, Tariff};
//! use iec62056_21::Unit;
//!
//! let mut bytes: &[u8] = b"/XMP5demo\r\n\r\n1-0:1.8.1(005210.140*kWh)\r\n\
//!     0-1:24.1.0(003)\r\n0-1:24.2.1(261221101007W)(03127.554*m3)\r\n!\r\n";
//! let mut reader = Reader::default();
//! let reading = reader.read(&mut bytes).unwrap()?;
//!
//! let energy = reading.energy(Direction::Import, Tariff::T1).unwrap();
//! assert_eq!(energy.in_unit(Unit::WattHour, 0), Some(5_210_140));
//! assert_eq!(reading.submeter(Medium::Gas).unwrap().value().to_string(), "3127.554 m3");
//! assert!(!reading.is_checked(), "this telegram has no CRC");
//! # Ok::<(), iec62056_21::Verdict>(())
//! ```
//!
//! A [`Reader`] takes bytes. A [`Collector`] takes the events of a [`Client`](crate::Client) or a
//! [`Decoder`](crate::Decoder). Both give a [`Reading`] only for a message with a good verdict.
//!
//! They know DSMR 2.2 to 5, Belgium's e-MUCS, the Swedish, Luxembourg, Austrian and Hungarian
//! telegrams, and the usual registers of a mode C readout. Nothing is guessed. A value is absent if it
//! was not sent, if its unit is missing or is not the one that its code calls for, or if it came twice
//! and differed. Previous billing periods and text messages are left to the decoder's events.
//!
//! # Limits
//!
//! | What | Limit |
//! |---|---|
//! | Number | 16 digits |
//! | Serial number | 32 characters, once decoded |
//! | Submeters | Channels 1 to 4 |
//! | Log of power failures | 10 entries |
//! | Monthly peaks | 13 entries, in whole watts |
//!
//! What is beyond them is absent, and the reading is not [complete](Reading::is_complete).

mod collector;
mod history;
mod packed;
mod reader;
mod registers;
mod serial;
mod submeter;
mod values;

pub use collector::Collector;
pub use history::{Peak, PowerFailure};
pub use reader::Reader;
pub use registers::{Direction, Phase, Tariff};
pub use submeter::{Medium, Submeter};
pub use values::{Protection, Reading};
