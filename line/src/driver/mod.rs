//! The run loop of a [`Machine`], written once for blocking and async ports.
//!
//! Both drivers pass each event to a closure. The event borrows the machine, so the closure cannot
//! give it a command: return [`ControlFlow::Break`] with what you need, give the command, and run
//! the driver again. Received bytes are kept in between.
//!
//! [`Machine`]: crate::Machine
//! [`ControlFlow::Break`]: core::ops::ControlFlow::Break

#[cfg(feature = "embedded-io-async")]
pub mod asynch;
#[cfg(feature = "embedded-io")]
pub mod blocking;
mod error;
mod pump;
mod run_loop;

pub use error::Error;
