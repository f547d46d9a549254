//! Asking a station, the same on the bus and over class B.
//!
//! Give a [`Query`] to an [`Instance`](crate::Instance) or a [`Client`](crate::Client). It brings
//! any number of [`Reply`] events, and then `Finished`, which may hold an [`Error`].

mod archive;
mod outcome;
mod remaining;
mod request;
pub(crate) mod requester;
mod retry;

pub use archive::{ArchiveReader, Placement};
pub use outcome::{CommandError, Error, Reply};
pub use request::{MAX_LIST, Query};
pub(crate) use retry::RetryPolicy;
