//! The drivers and the simulated line, with a toy machine.

mod drivers;
mod internal;
mod ping;
mod sim;
mod units;
