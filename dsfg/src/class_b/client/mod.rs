//! The control centre's end of class B.
//!
//! A [`Client`] logs in as soon as it is polled, and then runs one [`Query`](crate::Query) at a
//! time. Make a new one for each connection.
//!
//! ```text
//! New ─► LoggingIn: (dial), K, I, (V), T ─► Online ─ NO CARRIER ─► Closed
//!            └─ refused, or no reply to the last try ────────────────▲
//! ```
//!
//! A login command that gets no reply is repeated, and after the last try [`Event::Login`] has
//! [`LoginError::NoAnswer`]. Dialling is tried once. A query that gets no answer is repeated too,
//! and then [`Event::Finished`] has [`Error::NoAnswer`]; the client stays online.

mod config;
mod event;
mod login;
mod machine;

pub use config::Config;
pub use event::{Event, LoginError};
pub use machine::Client;

#[doc(no_inline)]
pub use crate::query::Error;
