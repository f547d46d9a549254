//! `iec62056 gateway`.

use std::error::Error;

use iec870_5::wire::DateTime;
use iec62056_21::gateway::telecontrol::{Asdu, Refusal, StoredState};
use iec62056_21::gateway::{Event, Task};
use meterwire_host::gateway::Report;
use meterwire_line::Instant;

use super::rows::{Gateway, Rows};
use crate::failure::Result;
use crate::gateway::{GatewayArgs, stored_state};
use crate::port::TraceStyle;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
The smallest table. docs/meter-gateway.md has every key.

  [[meter]]
  common_address = 1
  [[meter.counter]]
  code = \"1.8.0\"
  ioa = 101
  [[meter.measurand]]
  code = \"32.7.0\"
  ioa = 201")]
pub(crate) struct Args {
    #[command(flatten)]
    gateway: GatewayArgs,
}

pub(in crate::iec62056) fn run(args: &Args) -> Result {
    let mut rows = Rows::new(args.gateway.table()?, args.gateway.layout()?)?;
    args.gateway.run(Served(rows.gateway()?), TraceStyle::Names)
}

/// What an event calls for.
pub(super) fn report(event: Event) -> Report {
    Report::Note(match event {
        Event::Asdu(message) => return message.into(),
        Event::StationFailed { station, error } => format!("meter {station} has failed: {error}"),
        Event::StationReturned { station } => format!("meter {station} is back"),
        Event::Finished { station, task: Task::Clock, result: Err(error) } => {
            format!("cannot set the clock of meter {station}: {error}")
        }
        Event::Finished { station, task: Task::Archive, result: Err(error) } => {
            format!("cannot read the archive of meter {station}: {error}")
        }
        _ => return Report::Nothing,
    })
}

struct Served<'t>(Gateway<'t>);

impl<'t> meterwire_host::gateway::Gateway for Served<'t> {
    type Machine = Gateway<'t>;

    fn machine(&mut self) -> &mut Gateway<'t> {
        &mut self.0
    }

    fn report(event: <Self::Machine as meterwire_line::Machine>::Event<'_>) -> Report {
        report(event)
    }

    fn handle_asdu(&mut self, now: Instant, asdu: &Asdu<'_>) -> std::result::Result<(), Refusal> {
        self.0.handle_asdu(now, asdu)
    }

    fn hold_answers(&mut self, is_held: bool) {
        self.0.hold_answers(is_held);
    }

    fn set_clock(&mut self, now: Instant, time: DateTime) {
        // If the PC's time is unusable, the time tags stay marked invalid.
        _ = self.0.set_clock(now, time);
    }

    fn store(&self) -> Vec<u8> {
        stored_state(|state| self.0.save(state))
    }

    fn restore(&mut self, _: Instant, stored: &[u8]) -> std::result::Result<(), Box<dyn Error>> {
        self.0.restore(&StoredState::parse(stored)?);
        Ok(())
    }
}
