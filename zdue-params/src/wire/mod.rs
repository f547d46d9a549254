//! What the modem's answers hold, usable without a state machine. The telegrams around them are
//! those of [`iec62056_21::wire`], and the classes are in [`params`](crate::params).

#[macro_use]
mod checked;

pub(crate) mod billing;
mod cause;
pub(crate) mod codes;
mod entries;
mod error;
mod label;
mod radio;
mod status;

pub use billing::{Billing, Counter, Traffic};
pub use cause::Cause;
pub use codes::ErrorCode;
pub use entries::{LogEntry, ProfileEntry};
pub use error::ParseError;
pub use label::Label;
pub use radio::{Radio, RadioReport, Signal};
pub use status::StatusWord;
