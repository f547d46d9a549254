//! The options that several verbs share.

use iec870_5_103::link;
use iec870_5_103::wire::Address;
use meterwire_line::{Baud, Duration, Framing, LineSettings};

use crate::port::{parse_baud, parse_framing};

#[derive(Debug, clap::Args)]
pub(super) struct LinkArgs {
    /// The line rate
    #[arg(long, default_value = "9600", value_parser = parse_baud)]
    baud: Baud,
    /// The character format: 8E1 or 8N1
    #[arg(long, default_value = "8E1", value_parser = parse_octet_framing)]
    framing: Framing,
    /// The reply time. The standard's 50 ms is too short for USB and TCP
    #[arg(long, value_name = "MS", default_value_t = 500, value_parser = clap::value_parser!(u64).range(1..=60_000))]
    pub(super) reply_timeout: u64,
    /// Let a gap of 33 bits end a frame, and wait for one after a fault. Not for USB or TCP
    #[arg(long)]
    idle_rule: bool,
}

impl LinkArgs {
    pub(super) fn config(&self) -> link::Config {
        link::Config::default()
            .with_line(LineSettings::new(self.baud, self.framing))
            .with_reply_timeout(Duration::from_millis(self.reply_timeout))
            .with_idle_rule(self.idle_rule)
    }
}

fn parse_octet_framing(text: &str) -> Result<Framing, &'static str> {
    let framing = parse_framing(text).ok();
    framing
        .filter(|framing| [Framing::F8E1, Framing::F8N1].contains(framing))
        .ok_or("expected 8E1 or 8N1")
}

pub(super) fn parse_address(text: &str) -> Result<Address, &'static str> {
    let address = text.parse().ok().map(Address::new);
    address.filter(|&address| address != Address::BROADCAST).ok_or("expected 0 to 254")
}
