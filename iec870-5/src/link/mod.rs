//! The unbalanced link of -101 and -103 in both roles: one master, which asks, and slaves, which
//! only answer.
//!
//! It does the framing, the frame count bit, timeouts and repeats. It does not look into the ASDUs,
//! and whom to poll for what is up to the caller. This slave answers every class 2 poll:
//!
//! ```
//! use iec870_5::link::{Class, Request, Service};
//!
//! fn on_event(mut request: Request<'_>, asdu: &[u8; 32]) {
//!     if let Service::Poll(Class::Two) = request.service {
//!         request.reply.send(asdu).expect("32 octets fit a frame");
//!     }
//! }
//! ```

mod config;
mod event;
mod exchange;
mod frame_buffer;
mod peer;
mod primary;
mod receiver;
mod request;
mod secondary;
mod service;
mod transmitter;

pub use config::Config;
pub use event::{Answer, CommandError, Error, Event};
pub use peer::Peer;
pub use primary::Primary;
pub use request::{Reply, Request};
pub use secondary::Secondary;
pub use service::{Class, Reset, Service};
