//! The caller's tables. Each row holds its settings and its state.

pub(super) mod agenda;
pub(super) mod archive;
mod checks;
pub(super) mod code;
pub(super) mod counter;
pub(super) mod measurand;
pub(super) mod multiplier;
pub(super) mod reading;
pub(super) mod station;
pub(super) mod tables;
