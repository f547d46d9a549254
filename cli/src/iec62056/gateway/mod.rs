//! `iec62056 gateway`, its table and its demonstration.

pub(super) mod demo;
mod rows;
pub(super) mod serve;
mod table;
