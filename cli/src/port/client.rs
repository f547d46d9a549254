//! The port of a client, and its line settings.

use meterwire_host::port::{Driver, Link, PortName, TraceStyle};
use meterwire_line::{Baud, Framing};

use crate::failure::{Failure, Result};
use crate::output::status;

#[derive(Debug, clap::Args)]
pub(crate) struct PortArgs {
    /// A serial device, a pty or tcp://HOST:PORT
    port: PortName,
    /// Show the bytes in both directions on standard error, passwords included
    #[arg(long)]
    trace: bool,
}

impl PortArgs {
    pub(crate) fn open(&self, style: TraceStyle) -> Result<Driver> {
        let link = Link::open(&self.port).map_err(Failure::faulty)?;
        Ok(driver(link, self.trace.then_some(style)))
    }
}

/// A driver on `link` that shows the bytes on standard error, if `trace` gives a style.
pub(super) fn driver(link: Link, trace: Option<TraceStyle>) -> Driver {
    Driver::with_capacity(match trace {
        Some(style) => link.with_trace(style, |line| status(line)),
        None => link,
    })
}

/// The `value_parser` of a `--baud` option.
pub(crate) fn parse_baud(text: &str) -> std::result::Result<Baud, &'static str> {
    text.parse().ok().and_then(Baud::new).ok_or("expected a rate in bits per second, such as 9600")
}

/// The `value_parser` of a `--framing` option.
pub(crate) fn parse_framing(text: &str) -> std::result::Result<Framing, &'static str> {
    [Framing::F7E1, Framing::F7O1, Framing::F8N1, Framing::F8E1]
        .into_iter()
        .find(|framing| framing.to_string().eq_ignore_ascii_case(text))
        .ok_or("expected 7E1, 7O1, 8N1 or 8E1")
}
