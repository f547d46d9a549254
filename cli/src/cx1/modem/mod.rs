//! The modem's commands.

mod channel;
mod chart;
mod demodulate;
mod modulate;
mod recording;
mod sensitivity;
mod values;
mod wav;

use crate::failure::Result;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Write one frame as a WAV file, clean or as it would arrive over a line
    Modulate(modulate::Args),
    /// Find and decode the frames in a recording
    Demodulate(demodulate::Args),
    /// Measure frame loss against Eb/N0, beside the textbook receiver's
    Sensitivity(sensitivity::Args),
}

impl Command {
    pub(crate) fn run(self) -> Result {
        match self {
            Self::Modulate(args) => args.run(),
            Self::Demodulate(args) => args.run(),
            Self::Sensitivity(args) => args.run(),
        }
    }
}
