//! The options that every gateway has, and its run.

use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;

use clap::value_parser;
use iec870_5::telecontrol::Layout;
use meterwire_host::gateway::{Error, Gateway, Notice, Server, Uplink};
use meterwire_host::port::{self, PortName, TraceStyle};

use super::serial::SerialArgs;
use super::table_file::TableFile;
use crate::clock::local_time;
use crate::failure::{Failure, Result};
use crate::iec104::TimingArgs;
use crate::output::{status, warn};
use crate::port::parse_listen;

#[derive(Debug, clap::Args)]
pub(crate) struct GatewayArgs {
    /// The devices' serial port, pty or tcp://HOST:PORT. It is opened again when it is lost
    port: PortName,
    /// The points to read and their addresses, in TOML
    #[arg(long, value_name = "FILE")]
    table: PathBuf,
    /// Keep the counters and the queue in this file, so that a crash loses none
    #[arg(long, value_name = "FILE")]
    state: Option<PathBuf>,
    /// How many values may wait for the centre. Beyond that, measured values are dropped first
    #[arg(long, value_name = "VALUES", default_value_t = 10_000, value_parser = value_parser!(u32).range(16..=1_000_000))]
    queue: u32,
    /// Show the bytes on PORT on standard error, passwords included
    #[arg(long)]
    trace: bool,
    /// Show the bytes to and from the centre on standard error
    #[arg(long)]
    trace_centre: bool,
    /// Serve -104 at HOST:PORT, or at PORT on loopback. Port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:2404", value_parser = parse_listen)]
    listen: SocketAddr,
    /// Take connections only from these IP addresses. -104 has no login
    #[arg(long, value_name = "IP", value_delimiter = ',')]
    allow: Vec<IpAddr>,
    #[command(flatten)]
    timing: TimingArgs,
    #[command(flatten)]
    serial: SerialArgs,
}

impl GatewayArgs {
    pub(crate) fn table(&self) -> Result<TableFile> {
        TableFile::read(&self.table)
    }

    /// The field sizes that the table's addresses must fit.
    pub(crate) fn layout(&self) -> Result<Layout> {
        Ok(self.uplink()?.layout())
    }

    fn uplink(&self) -> Result<Uplink> {
        let iec104 = || Uplink::iec104_for(self.listen, self.timing.config(), self.allow.clone());
        Ok(self.serial.uplink()?.unwrap_or_else(iec104))
    }

    /// Serves `gateway`, whose port `--trace` shows in `style`. It returns only if it cannot start.
    pub(crate) fn run(&self, mut gateway: impl Gateway, style: TraceStyle) -> Result {
        let mut server = Server::new(self.port.clone(), self.uplink()?)
            .with_queue_len(self.queue as usize)
            .with_clock(local_time);
        if let Some(path) = &self.state {
            server = server.with_state_file(path);
        }
        if self.trace {
            server = server.with_field_trace(style, |line| status(line));
        }
        if self.trace_centre {
            server = server.with_uplink_trace(|line| status(line));
        }
        let is_open_to_all =
            self.allow.is_empty() && !self.listen.ip().to_canonical().is_loopback();
        let Err(error) = server.run(&mut gateway, move |notice| match notice {
            Notice::Listening(_) => {
                status(notice);
                if is_open_to_all {
                    warn("whoever reaches this address can take the values and give commands; see --allow");
                }
            }
            _ => warn(notice),
        });
        Err(match error {
            Error::Port(port::Error::Open { .. } | port::Error::Connect { .. }) => {
                Failure::faulty(error)
            }
            _ => Failure::usage(error),
        })
    }
}
