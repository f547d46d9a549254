//! The settings of a server, and its start.

use std::convert::Infallible;
use std::net::IpAddr;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::thread;

use iec870_5::telecontrol::Queue;
use iec870_5::wire::{DateTime, LinkAddress};
use iec870_5::{iec101, iec104, link};

use super::error::Error;
use super::field::{Field, PcClock};
use super::handover::{Allowance, Commands, MAX_WAITING_COMMANDS};
use super::iec101::SerialLink;
use super::iec104::Group;
use super::interface::Gateway;
use super::notice::{Notice, Notices};
use super::outstation::Outstation;
use super::reopening::ReopeningPort;
use super::state_file::StateFile;
use super::uplink::{Protocol, Uplink};
use crate::port::trace::Tracing;
use crate::port::{Link, Listener, PortName, TraceStyle};

/// Serves one [`Gateway`]. See the [module](super).
#[derive(Debug, Clone)]
pub struct Server {
    field_port: PortName,
    uplink: Uplink,
    queue_len: usize,
    state_file: Option<PathBuf>,
    clock: Option<fn() -> Option<DateTime>>,
    field_tracing: Option<Tracing>,
    uplink_tracing: Option<Tracing>,
}

impl Server {
    /// A server for the devices on `field_port`, which is opened again when it is lost.
    pub fn new(field_port: PortName, uplink: Uplink) -> Self {
        Self {
            field_port,
            uplink,
            queue_len: 10_000,
            state_file: None,
            clock: None,
            field_tracing: None,
            uplink_tracing: None,
        }
    }

    /// Gives the queue the memory for so many messages, its reserve for answers included. Default: 10,000.
    #[must_use]
    pub fn with_queue_len(self, queue_len: usize) -> Self {
        Self { queue_len, ..self }
    }

    /// Keeps the gateway's state and the queue in this file. Beside it, a draft with `.new` added to its
    /// name comes and goes. Two servers must not share a file.
    #[must_use]
    pub fn with_state_file(self, path: impl Into<PathBuf>) -> Self {
        Self { state_file: Some(path.into()), ..self }
    }

    /// Sets the gateway's clock from `read`: at the start, and whenever the two differ by half a second,
    /// until a centre has synchronised it.
    #[must_use]
    pub fn with_clock(self, read: fn() -> Option<DateTime>) -> Self {
        Self { clock: Some(read), ..self }
    }

    /// Shows the bytes of the field port, as [`Link::with_trace`] does, **passwords included**.
    #[must_use]
    pub fn with_field_trace(
        self,
        style: TraceStyle,
        show: impl Fn(&str) + Send + Sync + 'static,
    ) -> Self {
        Self { field_tracing: Some(Tracing { style, show: Arc::new(show) }), ..self }
    }

    /// Shows the bytes to and from the centres, in hex.
    #[must_use]
    pub fn with_uplink_trace(self, show: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self {
            uplink_tracing: Some(Tracing { style: TraceStyle::Hex, show: Arc::new(show) }),
            ..self
        }
    }

    /// Runs `gateway` on this thread, for good. `show` is called on another. If it falls 1000 notices
    /// behind, further ones are dropped.
    ///
    /// # Errors
    ///
    /// It cannot start. Once it has, every failure is a [`Notice`].
    pub fn run(
        self,
        gateway: &mut impl Gateway,
        show: impl FnMut(Notice) + Send + 'static,
    ) -> Result<Infallible, Error> {
        let layout = self.uplink.layout;
        let mut memory = vec![0; self.queue_len.saturating_mul(Queue::MESSAGE_LEN)];
        let mut queue = Queue::new(layout, &mut memory);
        // The uplink comes first: if the same server runs already, this fails before it touches the file.
        let uplink = OpenUplink::new(self.uplink.protocol)?;
        let state_file = self.state_file.map(|path| {
            StateFile::open(&path, Link::now(), gateway, &mut queue)
                .map_err(|cause| Error::StateFile { path, cause: cause.to_string() })
        });
        let state_file = state_file.transpose()?;
        let field_link = Link::open(&self.field_port)?;

        let notices = Notices::new(show);
        match &uplink {
            OpenUplink::Iec104(listener, ..) => notices.listening(listener.address()),
            OpenUplink::Iec101(name, ..) => notices.listening(name),
        }
        let allowance = &Allowance::default();
        let (batch_sender, batches) = mpsc::channel();
        let (sender, commands) = mpsc::sync_channel(MAX_WAITING_COMMANDS);
        let has_state_file = state_file.is_some();
        let outstation = Outstation {
            batches,
            commands: Commands { sender, gateway_thread: thread::current() },
            allowance,
            state_file,
            notices: notices.clone(),
        };
        thread::scope(|scope| {
            let queue_thread = scope.spawn(|| uplink.run(outstation, queue, self.uplink_tracing));
            let field = Field {
                port: ReopeningPort::new(
                    self.field_port,
                    field_link,
                    self.field_tracing,
                    notices.clone(),
                ),
                layout,
                clock: self.clock.map(PcClock::new),
                has_state_file,
                commands,
                batches: batch_sender,
                allowance,
                queue_thread: queue_thread.thread().clone(),
                notices,
            };
            field.run(gateway);
        });
        unreachable!("the threads end only if one panics, and the scope passes that on")
    }
}

enum OpenUplink {
    Iec104(Listener, iec104::Config, Vec<IpAddr>),
    Iec101(PortName, Link, LinkAddress, link::Config),
}

impl OpenUplink {
    fn new(protocol: Protocol) -> Result<Self, Error> {
        Ok(match protocol {
            Protocol::Iec104 { address, config, allowed } => {
                Self::Iec104(Listener::bind(address)?, config, allowed)
            }
            Protocol::Iec101 { port, address, config } => {
                let link = Link::open(&port)?;
                Self::Iec101(port, link, address, config)
            }
        })
    }

    fn run(self, outstation: Outstation<'_>, queue: Queue<'_>, tracing: Option<Tracing>) {
        let notices = outstation.notices.clone();
        match self {
            Self::Iec104(listener, config, allowed) => {
                let station = iec104::Station::new(config, queue);
                outstation.run(&mut Group::new(station, listener, allowed, tracing, notices));
            }
            Self::Iec101(name, link, address, config) => {
                let station = iec101::Station::new(address, config, queue);
                let port = ReopeningPort::new(name, link, tracing, notices.clone());
                outstation.run(&mut SerialLink { station, port, notices });
            }
        }
    }
}
