//! The gateway against the clauses of Siemens' COUM00 description, with simulated meters.

#[path = "../../examples/meter_gateway/meter.rs"]
mod meter;
mod support;

mod archive;
mod block_checks;
mod clock;
mod control_centre;
mod counters;
mod faulty_lines;
mod freezing;
mod lines;
mod measurands;
mod polling;
mod previous_values;
mod pushes;
mod standby;
mod system_commands;
mod tables;
mod units;
