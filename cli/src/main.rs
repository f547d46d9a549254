//! `meterwire <protocol> <verb>`: a thin tool over the meterwire crates. It holds no protocol logic.

#![allow(rustdoc::broken_intra_doc_links, reason = "the brackets are for --help")]

mod capture;
mod clock;
mod failure;
mod gateway;
mod output;
mod port;
mod progress;
mod save;
mod verbose;

mod cx1;
mod dsfg;
mod iec103;
mod iec104;
mod iec62056;
mod simeas;
mod zdue;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::Failure;

/// Read, decode and simulate utility meters.
///
/// Exit status: 0 good, 1 the data or the peer was faulty, 2 wrong usage, 3 a command went out and
/// its outcome is unknown.
#[derive(Debug, Parser)]
#[command(name = "meterwire", version)]
struct Arguments {
    /// Show on standard error what the protocol does: its states, timeouts and dropped input
    #[arg(short, long, global = true, display_order = 900)]
    verbose: bool,
    #[command(subcommand)]
    protocol: Protocol,
}

#[derive(Debug, Subcommand)]
enum Protocol {
    /// IEC 62056-21 meters and DSMR P1 ports
    #[command(subcommand)]
    Iec62056(Box<iec62056::Command>),
    /// IEC 60870-5-103 protection relays
    #[command(subcommand)]
    Iec103(Box<iec103::Command>),
    /// IEC 60870-5-104 stations, as a small control centre
    #[command(subcommand)]
    Iec104(Box<iec104::Command>),
    /// The AMIS CX1 power-line modem and its network
    #[command(subcommand)]
    Cx1(Box<cx1::Command>),
    /// The DSfG gas metering bus
    #[command(subcommand)]
    Dsfg(Box<dsfg::Command>),
    /// The SIMEAS T transducer
    #[command(subcommand)]
    Simeas(Box<simeas::Command>),
    /// The ZDUE meter modems
    #[command(subcommand)]
    Zdue(Box<zdue::Command>),
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    if arguments.verbose {
        verbose::show_traces();
    }
    exit_code(match arguments.protocol {
        Protocol::Iec62056(command) => command.run(),
        Protocol::Iec103(command) => command.run(),
        Protocol::Iec104(command) => command.run(),
        Protocol::Cx1(command) => command.run(),
        Protocol::Dsfg(command) => command.run(),
        Protocol::Simeas(command) => command.run(),
        Protocol::Zdue(command) => command.run(),
    })
}

fn exit_code(result: failure::Result) -> ExitCode {
    let (status, message) = match result {
        Ok(()) | Err(Failure::OutputClosed) => return ExitCode::SUCCESS,
        Err(Failure::Faulty(message)) => (1, message),
        Err(Failure::Usage(message)) => (2, message),
        Err(Failure::OutcomeUnknown(message)) => (3, message),
    };
    output::warn(message);
    ExitCode::from(status)
}
