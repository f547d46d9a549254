//! Serves a gateway of one's own.
//!
//! `pulse_gateway FIELD_PORT UPLINK STATIONS POINTS [STATE_FILE]`. UPLINK is HOST:PORT for -104, or a
//! serial port for -101 at link address 1.

mod pulses;

use std::error::Error;

use iec870_5::telecontrol::Layout;
use iec870_5::wire::LinkAddress;
use iec870_5::{iec104, link};
use meterwire_host::gateway::{Server, Uplink};
use meterwire_line::Duration;

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [field_port, uplink, stations, points, state_file @ ..] = &args[..] else {
        return Err("usage: pulse_gateway FIELD_PORT UPLINK STATIONS POINTS [STATE_FILE]".into());
    };
    let uplink = match uplink.parse() {
        Ok(address) => Uplink::iec104(address, iec104::Config::new()),
        Err(_) => {
            let config = link::Config::default().with_reply_timeout(Duration::from_secs(1));
            Uplink::iec101(uplink.parse()?, LinkAddress::One(1), config, Layout::IEC104)
        }
    };
    let mut server = Server::new(field_port.parse()?, uplink);
    if let [path] = state_file {
        server = server.with_state_file(path);
    }
    let mut gateway = pulses::Pulses::new(stations.parse()?, points.parse()?);
    match server.run(&mut gateway, |notice| eprintln!("{notice}"))? {}
}
