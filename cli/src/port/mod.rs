//! The arguments that name a port, for clients and for `serve`.

mod client;
mod serve;

pub(crate) use meterwire_host::port::{Driver, Link, TraceStyle};

pub(crate) use client::{PortArgs, parse_baud, parse_framing};
pub(crate) use serve::{ServeArgs, Served, parse_listen};
