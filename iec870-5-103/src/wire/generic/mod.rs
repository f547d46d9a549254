//! The generic services: ASDUs 10, 11 and 21.
//!
//! A device's directory is made of groups of entries. Each entry has [`Attribute`]s, such as its
//! actual value and its description, and each attribute is [`Data`] that says its own type.

mod bodies;
mod codes;
mod convert;
mod data;
mod entry;
mod value;

pub use bodies::{Description, Directory, Item, Items, MAX_PER_ASDU, Query, Sequence};
pub use codes::{Attribute, DataType, ReplyCode, WriteStep};
pub use data::Data;
pub use entry::{EntryId, Selector};
pub use value::Value;
