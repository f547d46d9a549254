//! `interrogate` and `counters`: one request, and all that comes until it is terminated.

use std::collections::BTreeSet;

use clap::value_parser;
use iec870_5::telecontrol::{
    Cause, CommonAddress, CounterRequest, Freeze, Header, InterrogationGroup, Message,
    PointAddress, Value,
};
use meterwire_line::Duration;

use super::session::{News, Session, SessionArgs};
use super::timing::parse_timer;
use crate::failure::{Failure, Result};
use crate::port::Link;

/// Nothing tells how many stations answer a request to all. After a termination, another station has so
/// long to confirm.
const WAIT_FOR_MORE: Duration = Duration::from_millis(500);

#[derive(Debug, clap::Args)]
pub(crate) struct StationArgs {
    #[command(flatten)]
    session: SessionArgs,
    /// The common address to ask. 65535 means all
    #[arg(long, value_name = "NUMBER", default_value_t = 65535, value_parser = value_parser!(u16).range(1..))]
    common_address: u16,
    /// How long the next part of the answer may take
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_timer)]
    timeout: Duration,
}

#[derive(Debug, clap::Args)]
pub(crate) struct CounterArgs {
    #[command(flatten)]
    station: StationArgs,
    /// Only the counters of this group
    #[arg(long, value_name = "1-4", value_parser = value_parser!(u8).range(1..=4))]
    group: Option<u8>,
    /// Freeze the counters first, without resetting them
    #[arg(long)]
    freeze: bool,
}

/// How a request has ended, if the connection still stands.
enum Outcome {
    Terminated,
    Refused(Header),
    /// A station has confirmed it, and not terminated it.
    Unfinished,
    Unconfirmed,
}

impl StationArgs {
    pub(super) fn run(self) -> Result {
        let mut session = Session::open(&self.session)?;
        let outcome = self.ask(&mut session, Value::Interrogation(InterrogationGroup::STATION))?;
        self.close(session, outcome)
    }

    fn ask(&self, session: &mut Session, value: Value) -> Result<Outcome> {
        let request =
            Message::new(Cause::ACTIVATION, PointAddress::new(self.common_address, 0), value, None);
        session.send(&request)?;
        // A freeze sends no values, and many stations only confirm it.
        let is_freeze =
            matches!(value, Value::CounterInterrogation(asked) if asked.freeze != Freeze::Read);
        let is_to_all = request.header.common_address == CommonAddress::GLOBAL;
        let mut running = BTreeSet::new();
        let mut is_confirmed = false;
        let mut deadline = Link::now() + self.timeout;
        while let Some(news) = session.next(Some(deadline))? {
            let News::Asdu(header, mirrored) = news else { continue };
            let is_own = mirrored == Some(value)
                && (is_to_all || header.common_address == request.header.common_address);
            match header.cause {
                Cause::PERIODIC | Cause::BACKGROUND | Cause::SPONTANEOUS => continue,
                _ if !is_own => {}
                cause if header.negative || matches!(cause.get(), 44..=47) => {
                    return Ok(Outcome::Refused(header));
                }
                Cause::CONFIRMATION => {
                    is_confirmed = true;
                    running.insert(header.common_address);
                }
                Cause::TERMINATION => _ = running.remove(&header.common_address),
                _ => {}
            }
            let is_done = is_confirmed && running.is_empty();
            if is_done && !is_to_all {
                break;
            }
            let may_be_done = is_done || (is_confirmed && is_freeze);
            deadline = Link::now() + if may_be_done { WAIT_FOR_MORE } else { self.timeout };
        }
        Ok(match is_confirmed {
            true if running.is_empty() || is_freeze => Outcome::Terminated,
            true => Outcome::Unfinished,
            false => Outcome::Unconfirmed,
        })
    }

    fn close(&self, session: Session, outcome: Outcome) -> Result {
        let closed = session.close();
        let timeout = self.timeout;
        Err(Failure::faulty(match outcome {
            Outcome::Terminated => return closed,
            Outcome::Refused(Header { cause: Cause::CONFIRMATION, common_address, .. }) => {
                format!("station {common_address} refused the request")
            }
            Outcome::Refused(Header { cause, common_address, .. }) => {
                let reason = cause.name().unwrap_or("no standard cause");
                format!("station {common_address} refused the request: {reason} ({cause})")
            }
            Outcome::Unfinished => {
                format!("the answer stopped for {timeout} and may be incomplete")
            }
            Outcome::Unconfirmed => format!("the request was not confirmed within {timeout}"),
        }))
    }
}

impl CounterArgs {
    pub(super) fn run(self) -> Result {
        let request = |freeze| {
            Value::CounterInterrogation(CounterRequest::new(
                self.group.unwrap_or(CounterRequest::ALL),
                freeze,
            ))
        };
        let mut session = Session::open(&self.station.session)?;
        if self.freeze {
            let unknown = |reason: &str| {
                Failure::OutcomeUnknown(format!("the counters may have been frozen: {reason}"))
            };
            match self.station.ask(&mut session, request(Freeze::Freeze)) {
                Ok(Outcome::Terminated) => {}
                Ok(Outcome::Unconfirmed) => return Err(unknown("no confirmation came")),
                Ok(outcome) => return self.station.close(session, outcome),
                Err(Failure::Faulty(reason)) => return Err(unknown(&reason)),
                Err(failure) => return Err(failure),
            }
        }
        let outcome = self.station.ask(&mut session, request(Freeze::Read))?;
        self.station.close(session, outcome)
    }
}
