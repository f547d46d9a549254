//! The unbalanced link in both roles, without the standard's procedures.
//!
//! It is the link of [`iec870_5`], with the addresses and ASDUs of -103. Use it in place of
//! [`Master`](crate::Master) or [`Slave`](crate::Slave) for a device that has procedures of its own.
//! This one answers every class 2 poll with a private ASDU:
//!
//! ```
//! use iec870_5_103::link::{Class, Request, Service};
//! use iec870_5_103::wire::{Asdu, Body, Header, RawBody, TypeId};
//!
//! fn on_event(mut request: Request<'_>, header: Header, readings: &[u8; 32]) {
//!     if let Service::Poll(Class::Two) = request.service {
//!         let body = Body::Raw(RawBody::new(TypeId::new(140), 16, readings));
//!         request.reply.send(&Asdu::new(header, body)).expect("38 octets fit a frame");
//!     }
//! }
//! ```

mod primary;
mod secondary;

pub use iec870_5::link::{Answer, Class, Config, Error, Event, Reset};
pub use primary::{Peer, Primary};
pub use secondary::{Reply, Request, Secondary, Service};
