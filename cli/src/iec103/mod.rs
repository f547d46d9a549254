//! `meterwire iec103`.

mod command;
mod decode;
mod describe;
mod disturbance;
mod poll;
mod serve;
mod session;

use iec870_5_103::link;
use iec870_5_103::wire::Address;
use meterwire_line::{Baud, Duration, Framing, LineSettings};

use crate::failure::{Failure, Result};
use crate::port::{parse_baud, parse_framing};

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Show the frames of a recorded trace
    Decode(decode::Args),
    /// Start relays, interrogate them, and show their events and measurands
    Poll(poll::Args),
    /// Be a demonstration relay
    Serve(serve::Args),
    /// Send a general command
    #[command(name = "command")]
    Send(command::Args),
    /// List a relay's disturbance records, or save one as COMTRADE or SVG
    Disturbance(disturbance::Args),
}

impl Command {
    pub(crate) fn run(self) -> Result {
        match self {
            Self::Decode(args) => args.run(),
            Self::Poll(args) => args.run(),
            Self::Serve(args) => args.run(),
            Self::Send(args) => args.run(),
            Self::Disturbance(args) => args.run(),
        }
    }
}

#[derive(Debug, clap::Args)]
struct LinkArgs {
    /// The line rate
    #[arg(long, default_value = "9600", value_parser = parse_baud)]
    baud: Baud,
    /// The character format: 8E1 or 8N1
    #[arg(long, default_value = "8E1", value_parser = parse_octet_framing)]
    framing: Framing,
    /// The reply time. The standard's 50 ms is too short for USB and TCP
    #[arg(long, value_name = "MS", default_value_t = 500, value_parser = clap::value_parser!(u64).range(1..=60_000))]
    reply_timeout: u64,
    /// Let a gap of 33 bits end a frame, and wait for one after a fault. Not for USB or TCP
    #[arg(long)]
    idle_rule: bool,
}

impl LinkArgs {
    fn config(&self) -> link::Config {
        link::Config::default()
            .with_line(LineSettings::new(self.baud, self.framing))
            .with_reply_timeout(Duration::from_millis(self.reply_timeout))
            .with_idle_rule(self.idle_rule)
    }
}

/// For output beside the real work, which must go on when nobody reads that any more.
fn even_if_unread(written: Result) -> Result {
    if matches!(written, Err(Failure::OutputClosed)) { Ok(()) } else { written }
}

fn parse_octet_framing(text: &str) -> std::result::Result<Framing, &'static str> {
    let framing = parse_framing(text).ok();
    framing
        .filter(|framing| [Framing::F8E1, Framing::F8N1].contains(framing))
        .ok_or("expected 8E1 or 8N1")
}

fn parse_address(text: &str) -> std::result::Result<Address, &'static str> {
    let address = text.parse().ok().map(Address::new);
    address.filter(|&address| address != Address::BROADCAST).ok_or("expected 0 to 254")
}
