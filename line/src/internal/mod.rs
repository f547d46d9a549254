//! Mechanisms that several meterwire crates need, written once.
//!
//! This module is for those crates only. It is no part of the API, and may change in any release.

mod code_table;
mod decimal;
mod division;
mod tracing;
mod writer;

pub use code_table::Coded;
pub use decimal::{Scaled, times_power_of_ten};
pub use division::{div_rem, div_rem_10};
pub use tracing::Escaped;
pub use writer::{Overflow, Writer};

pub use crate::{__code_table as code_table, __trace as trace};
