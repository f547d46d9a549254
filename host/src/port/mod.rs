//! Serial ports, ptys and TCP connections behind one type, on which any machine can run.
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! use meterwire_host::port::{Driver, Link, TraceStyle};
//! use meterwire_line::Machine;
//!
//! /// `name` is, for example, `/dev/ttyUSB0` or `tcp://192.0.2.7:4001`.
//! fn run_to_first_event(
//!     name: &str,
//!     machine: &mut impl Machine,
//! ) -> Result<(), Box<dyn std::error::Error>> {
//!     let link = Link::open(&name.parse()?)?.with_trace(TraceStyle::Hex, |line| eprintln!("{line}"));
//!     Ok(Driver::with_capacity(link).run(machine, |_event| ControlFlow::Break(()))?)
//! }
//! ```

mod clock;
mod error;
mod link;
mod listener;
mod name;
pub(crate) mod trace;

pub use error::Error;
pub use link::Link;
pub use listener::Listener;
pub use name::{ParseNameError, PortName};
pub use trace::TraceStyle;

/// Runs any machine on a [`Link`].
pub type Driver = meterwire_line::driver::blocking::Driver<Link, 1024>;
