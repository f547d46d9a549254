//! The gateway on a simulated bus. Clauses are those of the DSFGS1 manual.

mod counters;
mod events;
mod full_bus;
mod indications;
mod measurands;
mod own_elements;
mod plant;
mod queries;
mod restart;
mod scripted;
mod set_points;
mod station_commands;
mod status;
#[path = "../dsfg/support/store.rs"]
#[allow(dead_code, reason = "the other tests use the rest")]
mod store;
mod supervision;
mod tables;

const PRESET: dsfg::Preset = dsfg::Preset::new(0x4711).unwrap();
