//! `meterwire dsfg`.

mod archive;
mod decode;
mod gateway;
mod options;
mod read;
mod serve;
mod session;
mod show;
mod site;
mod write;

use crate::failure::Result;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Decode a trace of a bus or of a class B connection, and verify its seals
    Decode(decode::Args),
    /// List the stations with their type plates
    Scan(read::ScanArgs),
    /// Read data elements
    Read(read::Args),
    /// Read an archive to its end, as CSV
    Archive(archive::Args),
    /// Set data elements
    Write(write::Args),
    /// Be a station: a volume converter at A and a recorder with sealed archives at B
    Serve(serve::Args),
    /// Serve the values of a bus to a control centre, over IEC 60870-5-104 or -101
    Gateway(Box<gateway::Args>),
}

impl Command {
    pub(crate) fn run(self) -> Result {
        match self {
            Self::Decode(args) => args.run(),
            Self::Scan(args) => args.run(),
            Self::Read(args) => args.run(),
            Self::Archive(args) => args.run(),
            Self::Write(args) => args.run(),
            Self::Serve(args) => args.run(),
            Self::Gateway(args) => args.run(),
        }
    }
}
