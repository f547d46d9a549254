//! IEC 60870-5-104: telecontrol over TCP, as a controlled [`Station`] or as a [`ControlCentre`].
//!
//! The sockets are the caller's. This function serves one client of a station that reports a counter:
//!
//! ```
//! use core::ops::ControlFlow::{Break, Continue};
//!
//! use iec870_5::iec104::Station;
//! use iec870_5::iec104::station::Event;
//! use iec870_5::line::driver::blocking::{Driver, Port};
//! use iec870_5::telecontrol::{Cause, Counter, Message, PointAddress, Refusal, Value};
//!
//! fn serve(station: &mut Station<'_>, mut socket: impl Port) {
//!     let reading = Value::Counter(Counter::new(4711));
//!     let message = Message::new(Cause::SPONTANEOUS, PointAddress::new(1, 100), reading, None);
//!     station.queue_mut().push(&message).expect("the address fits the layout");
//!
//!     let mut connection = station.accept(socket.now());
//!     let _reason = Driver::new(socket).run(&mut station.serve(&mut connection), |event| match event {
//!         Event::Command(mut command) => Continue(command.refuse(Refusal::UnknownType)),
//!         Event::Closed(reason) => Break(reason),
//!         _ => Continue(()),
//!     });
//!     station.disconnect(connection);
//! }
//! ```
//!
//! Like every [`Machine`](meterwire_line::Machine), these start with a `SetLine`, which a socket ignores.
//! The time allowed to connect (t0) is the caller's too. The protocol has no login and no encryption.
//!
//! # When the peer is silent
//!
//! | What is missing | After | What happens |
//! |---|---|---|
//! | The acknowledgement of an ASDU | t1 | [`CloseReason::NoAcknowledgement`] |
//! | The confirmation of STARTDT, STOPDT or TESTFR | t1 | [`CloseReason::NoConfirmation`] |
//! | An own ASDU that could carry an acknowledgement | t2 | An S frame is sent |
//! | Any frame | t3 | TESTFR is sent |

mod apdu;
pub mod centre;
mod close_reason;
mod config;
pub mod decoder;
mod frames;
mod link;
pub mod station;
mod window;

pub use apdu::{Apdu, Function, ParseError, SequenceNumber};
#[doc(no_inline)]
pub use centre::ControlCentre;
pub use close_reason::CloseReason;
pub use config::Config;
#[doc(no_inline)]
pub use decoder::Decoder;
#[doc(no_inline)]
pub use station::{Connection, Station};

/// The registered TCP port.
pub const PORT: u16 = 2404;
