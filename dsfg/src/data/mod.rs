//! Data elements: their addresses, values, times and seals.

mod address;
mod decimal;
mod element;
mod error;
mod record;
mod seal;
mod timestamp;
mod value;

pub use address::Address;
pub use decimal::Decimal;
pub use element::{Element, ElementError, Part};
pub use error::ValueError;
pub use record::{Ordinal, Record, Status};
pub use seal::{Preset, Seal, SealCheck};
pub use timestamp::{ActionTime, Timestamp, Zone};
pub use value::{Value, ValueType};
