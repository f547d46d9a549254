//! `command`: one general command.

use iec870_5_103::master::{Event, Procedure};
use iec870_5_103::wire::{Address, FunctionType, InformationNumber, Point};
use serde_json::json;

use super::args::parse_address;
use super::describe::{Frames, ShowArgs};
use super::session::{SessionArgs, on_request_only};
use crate::failure::{Failure, Result};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    session: SessionArgs,
    /// The information number, such as 19 for "LED reset"
    inf: u8,
    /// The state to switch to
    #[arg(default_value = "on", ignore_case = true)]
    state: State,
    /// The link address
    #[arg(long, short, default_value = "1", value_parser = parse_address)]
    address: Address,
    /// The function type [default: the one in the relay's identification]
    #[arg(long)]
    fun: Option<u8>,
    #[command(flatten)]
    show: ShowArgs,
}

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum State {
    On,
    Off,
}

impl Args {
    pub(super) fn run(self) -> Result {
        let address = self.address;
        let mut session = self.session.open(on_request_only(), &[address])?;
        // Polling takes events out of the relay, so they are shown rather than lost.
        let mut frames = Frames::new(self.show);
        let identified = session.start(|asdu| ignore_closed_output(frames.data(address, asdu)))?;
        let function = self.fun.map(FunctionType::new).or(identified.map(|(function, _)| function));
        let function =
            function.ok_or(Failure::faulty("the relay sent no identification; give --fun"))?;

        let point = Point::new(function, InformationNumber::new(self.inf));
        session.master.command(address, point, self.state == State::On).map_err(Failure::faulty)?;
        let result = session.finish(Procedure::Command, |event| match event {
            Event::Data(_, asdu) => ignore_closed_output(frames.data(address, &asdu)),
            _ => Ok(()),
        })?;
        let object = json!({
            "type": "command",
            "address": address.get(),
            "fun": function.get(),
            "inf": self.inf,
            "accepted": result.is_ok(),
            "error": result.err().map(|failure| failure.to_string()),
        });
        let verdict = if result.is_ok() { "accepted" } else { "not accepted" };
        ignore_closed_output(
            frames.report.remark(&object, verdict).and_then(|()| frames.report.flush()),
        )?;
        result.map_err(Failure::faulty)
    }
}

/// The command must be carried through even if the reader of the output has gone.
fn ignore_closed_output(written: Result) -> Result {
    if matches!(written, Err(Failure::OutputClosed)) { Ok(()) } else { written }
}
