//! `meterwire iec62056`.

mod decode;
mod demo;
mod encrypted;
mod gateway;
mod get;
mod held;
mod keys;
pub(crate) mod line_options;
pub(crate) mod listing;
pub(crate) mod meter;
pub(crate) mod profile;
pub(crate) mod read;
mod reading;
pub(crate) mod registers;
mod restored;
pub(crate) mod rows;
mod serve;
pub(crate) mod session;
mod trace;
mod watched;
mod withheld;

use crate::failure::Result;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Read a built-in simulated meter, through the real client and server
    Demo(demo::Args),
    /// Show the data and the check verdicts in a capture
    Decode(decode::Args),
    /// Read a meter's registers, or take its pushes
    Read(read::Args),
    /// Read a load profile or a logbook
    Profile(profile::Args),
    /// Read single registers in programming mode
    Get(get::Args),
    /// Write a register or set the clock in programming mode
    Set(registers::SetArgs),
    /// Play the meter of a capture
    Serve(serve::Args),
    /// Poll meters, and serve their values to a control centre on IEC 60870-5-104 or -101
    Gateway(Box<gateway::serve::Args>),
    /// Run simulated meters, the gateway and a control centre, and show what the centre gets
    GatewayDemo(gateway::demo::Args),
}

impl Command {
    pub(crate) fn run(self) -> Result {
        match self {
            Self::Demo(args) => demo::run(&args),
            Self::Decode(args) => decode::run(&args),
            Self::Read(args) => read::run(&args),
            Self::Profile(args) => profile::run(&args),
            Self::Get(args) => get::run(&args),
            Self::Set(args) => registers::set(&args),
            Self::Serve(args) => serve::run(&args),
            Self::Gateway(args) => gateway::serve::run(&args),
            Self::GatewayDemo(args) => gateway::demo::run(&args),
        }
    }
}
