//! Where a server meets its control centre.

use std::net::{IpAddr, SocketAddr};

use iec870_5::telecontrol::Layout;
use iec870_5::wire::LinkAddress;
use iec870_5::{iec104, link};

use crate::port::PortName;

/// The link between a [`Server`](super::Server) and its control centre.
#[derive(Debug, Clone)]
pub struct Uplink {
    pub(super) layout: Layout,
    pub(super) protocol: Protocol,
}

#[derive(Debug, Clone)]
pub(super) enum Protocol {
    Iec104 { address: SocketAddr, config: iec104::Config, allowed: Vec<IpAddr> },
    Iec101 { port: PortName, address: LinkAddress, config: link::Config },
}

impl Uplink {
    /// -104, for whoever can reach `address`: the protocol has no login.
    ///
    /// Up to 64 connections form one redundancy group. A further one replaces the oldest that has never
    /// spoken, or else the oldest that is not started.
    pub fn iec104(address: SocketAddr, config: iec104::Config) -> Self {
        Self::iec104_for(address, config, [])
    }

    /// The same, only for clients at the `allowed` addresses. An empty list allows all.
    pub fn iec104_for(
        address: SocketAddr,
        config: iec104::Config,
        allowed: impl IntoIterator<Item = IpAddr>,
    ) -> Self {
        let allowed = allowed.into_iter().collect();
        Self { layout: Layout::IEC104, protocol: Protocol::Iec104 { address, config, allowed } }
    }

    /// -101 on `port`, which is opened again when it is lost.
    pub fn iec101(
        port: PortName,
        address: LinkAddress,
        config: link::Config,
        layout: Layout,
    ) -> Self {
        Self { layout, protocol: Protocol::Iec101 { port, address, config } }
    }

    /// The field sizes of its ASDUs, which the gateway's addresses must fit.
    pub const fn layout(&self) -> Layout {
        self.layout
    }
}
