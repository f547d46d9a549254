//! The crate against the SIMEAS T manual. Tests are named after the clause that they prove.

mod bench;
mod grid;
mod support;

mod accuracy;
mod bus_client;
mod bus_device;
mod bus_values;
mod client;
mod commands;
mod device;
mod frames;
mod measuring;
mod monitor;
mod outputs;
mod plan;
mod released;
mod replies;
mod units;
