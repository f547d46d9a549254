//! What the `gateway` verbs share: their options, their table file and their run.

mod args;
mod rows;
mod serial;
mod table_file;

pub(crate) use args::GatewayArgs;
pub(crate) use rows::{Group, RowPlaces, Seconds, stored_state};
pub(crate) use table_file::TableFile;
