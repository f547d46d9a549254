//! The options of a gateway that serves IEC 60870-5-101.

use clap::value_parser;
use iec870_5::link;
use iec870_5::telecontrol::Layout;
use iec870_5::wire::LinkAddress;
use meterwire_host::gateway::Uplink;
use meterwire_host::port::PortName;
use meterwire_line::{Baud, Duration, Framing, LineSettings};

use crate::failure::{Failure, Result};
use crate::iec104::parse_timer;
use crate::port::{parse_baud, parse_framing};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "IEC 60870-5-101")]
pub(super) struct SerialArgs {
    /// Serve -101 on this serial device, pty or tcp://HOST:PORT, in place of -104
    #[arg(long, value_name = "PORT", conflicts_with_all = ["listen", "allow", "TimingArgs"])]
    serial: Option<PortName>,
    /// Its rate
    #[arg(long, value_name = "BAUD", default_value = "9600", value_parser = parse_baud, requires = "serial")]
    serial_baud: Baud,
    /// Its character format
    #[arg(long, value_name = "FORMAT", default_value = "8E1", value_parser = parse_framing, requires = "serial")]
    serial_framing: Framing,
    /// The centre's reply timeout. An answer that would be later waits for the repeat
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = parse_timer, requires = "serial")]
    serial_timeout: Duration,
    /// The gateway's link address
    #[arg(long, value_name = "NUMBER", default_value_t = 1, requires = "serial")]
    link_address: u16,
    /// The octets of the link address
    #[arg(long, value_name = "0-2", default_value_t = 1, value_parser = value_parser!(u8).range(0..=2), requires = "serial")]
    link_address_size: u8,
    /// The octets of the cause of transmission
    #[arg(long, value_name = "1-2", default_value_t = 2, requires = "serial")]
    cause_size: u8,
    /// The octets of the common address
    #[arg(long, value_name = "1-2", default_value_t = 2, requires = "serial")]
    common_address_size: u8,
    /// The octets of the object address
    #[arg(long, value_name = "1-3", default_value_t = 3, requires = "serial")]
    object_address_size: u8,
}

impl SerialArgs {
    /// `None` without `--serial`.
    pub(super) fn uplink(&self) -> Result<Option<Uplink>> {
        let Some(port) = &self.serial else { return Ok(None) };
        let layout = Layout::new(self.cause_size, self.common_address_size, self.object_address_size)
            .ok_or_else(|| {
                Failure::usage("the cause and the common address have 1 or 2 octets, and the object address 1 to 3")
            })?;
        let address = match self.link_address_size {
            0 => Some(LinkAddress::Absent),
            1 => u8::try_from(self.link_address).ok().map(LinkAddress::One),
            _ => Some(LinkAddress::Two(self.link_address)),
        };
        let address = address.filter(|address| !address.is_broadcast()).ok_or_else(|| {
            Failure::usage("a link address is at most 254, or 65534 with --link-address-size 2")
        })?;
        let config = link::Config::default()
            .with_line(LineSettings::new(self.serial_baud, self.serial_framing))
            .with_reply_timeout(self.serial_timeout);
        Ok(Some(Uplink::iec101(port.clone(), address, config, layout)))
    }
}
