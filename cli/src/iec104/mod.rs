//! `meterwire iec104`: a small control centre.

mod decode;
pub(crate) mod describe;
mod follow;
mod interrogate;
mod session;
mod timing;

pub(crate) use timing::{TimingArgs, parse_timer};

use crate::failure::Result;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Ask a station for all its indications and measured values
    Interrogate(interrogate::StationArgs),
    /// Ask a station for its counters
    Counters(interrogate::CounterArgs),
    /// Show what a station sends by itself
    Follow(follow::Args),
    /// Show the frames of a recorded trace
    Decode(decode::Args),
}

impl Command {
    pub(crate) fn run(self) -> Result {
        match self {
            Self::Interrogate(args) => args.run(),
            Self::Counters(args) => args.run(),
            Self::Follow(args) => args.run(),
            Self::Decode(args) => args.run(),
        }
    }
}
