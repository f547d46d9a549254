//! `meterwire iec103`.

mod args;
mod command;
mod decode;
mod describe;
mod disturbance;
mod poll;
mod serve;
mod session;

use crate::failure::Result;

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
