//! A master on a port, for the verbs that talk to relays.

use std::ops::ControlFlow;

use iec870_5_103::link::Reset;
use iec870_5_103::master::{self, Event, Master, Procedure};
use iec870_5_103::wire::{Address, Asdu, Body, FunctionType, Identification};
use meterwire_line::{Duration, Instant};

use super::args::LinkArgs;
use crate::failure::{Failure, Result};
use crate::port::{Driver, Link, PortArgs, TraceStyle};

/// How long the identification is awaited after the reset, in reply timeouts.
const IDENTIFICATION_WAIT: u32 = 4;

#[derive(Debug, clap::Args)]
pub(super) struct SessionArgs {
    #[command(flatten)]
    port: PortArgs,
    #[command(flatten)]
    link: LinkArgs,
    /// Start with a reset of the frame count bit, so that the relay keeps its queued events
    #[arg(long)]
    keep_events: bool,
    /// How long a procedure may go without progress
    #[arg(long, value_name = "SECONDS", default_value_t = 15, value_parser = clap::value_parser!(u64).range(1..=3600))]
    timeout: u64,
}

pub(super) struct Session {
    pub(super) master: Box<Master<255>>,
    driver: Driver,
    reply_timeout: Duration,
}

/// A master that polls, but sets no clock and starts no interrogation by itself.
pub(super) fn on_request_only() -> master::Config {
    let config = master::Config::default().with_poll_interval(Duration::from_millis(50));
    config.with_sync_interval(None).with_interrogation_interval(None)
}

impl SessionArgs {
    pub(super) fn open(&self, config: master::Config, addresses: &[Address]) -> Result<Session> {
        let config = config
            .with_link(self.link.config())
            .with_first_reset(if self.keep_events { Reset::FrameCount } else { Reset::Unit })
            .with_procedure_timeout(Duration::from_secs(self.timeout));
        let mut master = Box::new(Master::with_capacity(config));
        for &address in addresses {
            master
                .add_station(address)
                .map_err(|error| Failure::usage(format!("{address}: {error}")))?;
        }
        let reply_timeout = Duration::from_millis(self.link.reply_timeout);
        Ok(Session { master, driver: self.port.open(TraceStyle::Hex)?, reply_timeout })
    }
}

pub(super) fn no_answer(address: Address) -> Failure {
    Failure::faulty(format!("station {address} does not answer"))
}

impl Session {
    /// Runs until `on_event` gives something or fails, or until the deadline.
    pub(super) fn run_until<T>(
        &mut self,
        until: Option<Instant>,
        mut on_event: impl FnMut(Event<'_>) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let on_event = |event: Event<'_>| {
            on_event(event).transpose().map_or(ControlFlow::Continue(()), ControlFlow::Break)
        };
        self.driver.run_until(&mut *self.master, until, on_event)?.transpose()
    }

    /// Starts the one station, and gives its main function type and identification if it sends them.
    pub(super) fn start(
        &mut self,
        mut on_data: impl FnMut(&Asdu<'_>) -> Result,
    ) -> Result<Option<(FunctionType, Identification)>> {
        self.run_until(None, |event| match event {
            Event::Offline(address) => Err(no_answer(address)),
            event => Ok(matches!(event, Event::Online(_)).then_some(())),
        })?;
        self.run_until(Some(Link::now() + self.reply_timeout * IDENTIFICATION_WAIT), |event| {
            match event {
                Event::Offline(address) => Err(no_answer(address)),
                Event::Data(_, Asdu { header, body: Body::Identification(who), .. }) => {
                    Ok(Some((header.point.function, who)))
                }
                Event::Data(_, asdu) => on_data(&asdu).map(|()| None),
                _ => Ok(None),
            }
        })
    }

    /// Runs until `procedure` has ended, and gives its result.
    pub(super) fn finish(
        &mut self,
        procedure: Procedure,
        mut on_event: impl FnMut(Event<'_>) -> Result,
    ) -> Result<std::result::Result<(), master::Error>> {
        let result = self.run_until(None, |event| match event {
            Event::Finished(_, finished, result) if finished == procedure => Ok(Some(result)),
            event => on_event(event).map(|()| None),
        })?;
        Ok(result.expect("only a deadline ends a run without a result"))
    }
}
