//! `meterwire simeas`.

mod config;
mod content;
mod decode;
mod grid;
mod interrupt;
mod read;
mod serve;
mod session;
mod settings_file;
mod values;

use crate::failure::Result;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// List the telegrams and bus frames of a trace
    Decode(decode::Args),
    /// Print a transducer's values with their units, in either mode
    Read(read::Args),
    /// Save a transducer's settings as TOML, or apply a file and verify it
    Config(config::Args),
    /// Be a transducer that measures a synthetic grid
    Serve(serve::Args),
}

impl Command {
    pub(crate) fn run(self) -> Result {
        match self {
            Self::Decode(args) => args.run(),
            Self::Read(args) => args.run(),
            Self::Config(args) => args.run(),
            Self::Serve(args) => args.run(),
        }
    }
}
