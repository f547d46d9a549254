//! The settings of the link layer, which the master and the instances of a bus share.

mod config;
mod station;
mod transmitter;

pub use config::Config;
pub(crate) use station::{Indication, StationLink};
pub(crate) use transmitter::{Transmitter, Uart};
