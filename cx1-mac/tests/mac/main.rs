//! The crate's tests, named after the clauses that they prove.

mod airtime;
mod bench;
mod concentrator;
mod device;
mod frames;
mod messages;
mod modem;
mod networks;
mod released;
mod samples;
mod serde;
mod sizes;
mod traces;
