//! A meter that answers from a capture of a real one, for simulators and test benches.
//!
//! [`StoredMeter`] is the application behind a [`Server`](super::Server): it replies to each question
//! from bytes that the caller provides.
//!
//! ```
//! use iec62056_21::server::stored::{Connection, StoredMeter};
//! use iec62056_21::server::{Config, Server};
//!
//! let capture = b"/XMP5demo\r\n\x021.8.0(001234.567*kWh)\r\n!\r\n\x03\x7a";
//! let mut meter = StoredMeter::load(capture, [0; 256])?;
//! let identification = meter.identification().ok_or("the capture names no meter")?;
//! let mut server = Server::new(Config::new(identification.line())?);
//! let mut connection = Connection::new();
//!
//! // At each `Event::Question` of the server:
//! if let Some((question, mut reply)) = server.question() {
//!     meter.reply(question, &mut reply, &mut connection)?;
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answer;
mod capture;
mod connection;
mod meter;
mod store;

pub use connection::Connection;
pub use meter::StoredMeter;
pub use store::StorageFull;
