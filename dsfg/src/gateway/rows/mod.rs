//! The rows of the tables.

mod counter;
mod indication;
mod last_event;
mod measurand;
mod monitored;
mod record;
mod set_point;
mod source;

pub use counter::{Counter, Overflow};
pub use indication::Indication;
pub use last_event::LastEvent;
pub use measurand::Measurand;
pub(super) use monitored::Monitored;
pub use set_point::{AccessCode, SetPoint};
pub use source::Trigger;
pub(super) use source::{NEVER, ReadCommand, Source, Unreported};
