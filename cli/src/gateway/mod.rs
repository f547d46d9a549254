//! What the `gateway` verbs share: their options, their table file and their run.

#![allow(dead_code, unused_imports)]

mod args;
mod serial;
mod table_file;

pub(crate) use args::GatewayArgs;
pub(crate) use table_file::TableFile;
