//! The control centre's requests. `requests` holds those that are running, each a type of its own.

mod counter_interrogation;
mod points;
pub(super) mod requests;
mod station_interrogation;
