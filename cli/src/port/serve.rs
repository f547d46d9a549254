//! Where a `serve` command meets its clients.

use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};

use meterwire_host::port::{Driver, Link, Listener, PortName, TraceStyle};

use super::client::driver;
use crate::failure::{Failure, Result};
use crate::output::{status, warn};

/// How serving one client ended.
pub(crate) type Served = std::result::Result<(), meterwire_line::driver::Error<std::io::Error>>;

#[derive(Debug, clap::Args)]
pub(crate) struct ServeArgs {
    /// Serve on this serial device or pty
    #[arg(long, value_name = "PATH", conflicts_with = "listen")]
    port: Option<String>,
    /// Serve on TCP, at HOST:PORT or at PORT on loopback. Port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:0", value_parser = parse_listen)]
    listen: SocketAddr,
    /// Show the bytes in both directions on standard error, passwords included
    #[arg(long)]
    trace: bool,
}

impl ServeArgs {
    /// Calls `session` for the port, or in a thread for each TCP client. On TCP it never returns.
    pub(crate) fn serve(
        &self,
        style: TraceStyle,
        session: impl Fn(&mut Driver) -> Served + Sync,
    ) -> Result {
        let trace = self.trace.then_some(style);
        if let Some(path) = &self.port {
            let link = Link::open(&PortName::Device(path.clone())).map_err(Failure::faulty)?;
            status(format_args!("listening on {path}"));
            let mut driver = driver(link, trace);
            loop {
                session(&mut driver)?;
            }
        }
        let listener = Listener::bind(self.listen).map_err(Failure::usage)?;
        status(format_args!("listening on {}", listener.address()));
        // Clients leave by hanging up, which is no fault to report.
        listener.serve(|link| drop(session(&mut driver(link, trace))), warn)
    }
}

/// The `value_parser` of a `--listen` option.
pub(crate) fn parse_listen(text: &str) -> std::result::Result<SocketAddr, &'static str> {
    let text = text.strip_prefix("tcp://").unwrap_or(text);
    match text.strip_prefix(':').unwrap_or(text).parse::<u16>() {
        Ok(port) => Some((Ipv4Addr::LOCALHOST, port).into()),
        Err(_) => text.to_socket_addrs().ok().and_then(|mut addresses| addresses.next()),
    }
    .ok_or("expected HOST:PORT or PORT")
}
