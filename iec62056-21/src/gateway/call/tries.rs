//! `Call`: runs one procedure with one station, and repeats it if it fails.
//!
//! ```text
//!    ┌─────────── it failed, and a retry is left ───────────┐
//!    ▼                                                      │
//! Asking ─► SigningOff, if the meter is signed on ─► the try is over ─► Ended
//! ```
//!
//! A timeout reaches the procedure as an error, which fails the try like any other.

use iec870_5::telecontrol::Clock;
use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::procedure::{Procedure, Summary};
use super::step::{Answer, Next, accepts};
use crate::client;
use crate::decoder::Verdict;
use crate::gateway::bus::Bus;
use crate::gateway::config::{Config, ReadoutBreak};
use crate::gateway::event::Error;
use crate::gateway::table::agenda::Purpose;
use crate::gateway::table::station::Station;
use crate::gateway::table::tables::{Place, Rows};

#[derive(Debug)]
pub(in crate::gateway) struct Call {
    pub(in crate::gateway) place: Place,
    purpose: Purpose,
    procedure: Procedure,
    stage: Stage,
    identity: Identity,
    retries_used: u8,
    /// The gateway no longer wants the result. The call ends as soon as the client allows.
    is_abandoned: bool,
}

#[derive(Debug, Clone, Copy)]
enum Stage {
    Asking,
    /// The try ended with this result, and the break is being sent.
    SigningOff(Result<(), Error>),
}

/// Who has answered the request of this try.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Identity {
    Nobody,
    TheStation,
    AnotherMeter,
}

/// A call whose last try is over.
#[derive(Debug)]
pub(in crate::gateway) struct Ended {
    pub(in crate::gateway) place: Place,
    pub(in crate::gateway) purpose: Purpose,
    pub(in crate::gateway) summary: Summary,
    pub(in crate::gateway) result: Result<(), Error>,
    pub(in crate::gateway) is_abandoned: bool,
}

/// What a call works with.
pub(in crate::gateway) struct Context<'a, const N: usize> {
    pub(in crate::gateway) now: Instant,
    pub(in crate::gateway) config: &'a Config,
    pub(in crate::gateway) clock: &'a Clock,
    pub(in crate::gateway) rows: Rows<'a>,
    pub(in crate::gateway) bus: &'a mut Bus<N>,
}

impl Call {
    /// Follow it with [`start_try`](Self::start_try).
    pub(in crate::gateway) const fn new(
        place: Place,
        purpose: Purpose,
        procedure: Procedure,
    ) -> Self {
        Self {
            place,
            purpose,
            procedure,
            stage: Stage::Asking,
            identity: Identity::Nobody,
            retries_used: 0,
            is_abandoned: false,
        }
    }

    /// Sends the request. The call ends at once if that cannot be encoded.
    pub(in crate::gateway) fn start_try<const N: usize>(
        &mut self,
        context: &mut Context<'_, N>,
    ) -> Option<Ended> {
        self.stage = Stage::Asking;
        self.identity = Identity::Nobody;
        context.bus.start_try(context.rows.station.client_config(context.config.client));
        *context.bus.client.evidence() = context.rows.station.evidence;
        let error = self.procedure.start(&mut context.rows, context.bus).err()?;
        Some(self.end(Err(error.into())))
    }

    pub(in crate::gateway) fn abandon<const N: usize>(&mut self, bus: &mut Bus<N>) {
        self.is_abandoned = true;
        bus.client.abort();
    }

    /// Takes what the client reports while its command runs.
    pub(in crate::gateway) fn on_event(
        &mut self,
        event: &client::Event<'_>,
        now: Instant,
        clock: &Clock,
        rows: &mut Rows<'_>,
    ) {
        if let client::Event::Identification(heard) = event {
            let is_own = rows.station.may_be(heard);
            self.identity = if is_own { Identity::TheStation } else { Identity::AnotherMeter };
            if let Procedure::Readout(readout) = &mut self.procedure {
                readout.read_at = clock.tag(now);
            }
        } else if matches!(self.stage, Stage::Asking) && !self.is_abandoned {
            self.procedure.take(event, rows);
        }
    }

    /// A message has ended with `verdict`. If it is the readout, a break may have to follow.
    pub(in crate::gateway) fn on_end<const N: usize>(
        &self,
        verdict: Verdict,
        context: &mut Context<'_, N>,
    ) {
        let station = &context.rows.station;
        if self.procedure.asks_for_readout() && station.pushes.is_none() {
            let is_good = accepts(verdict, station);
            match (context.config.readout_break, is_good) {
                (ReadoutBreak::Never, _) | (ReadoutBreak::AfterFailure, true) => {}
                _ => context.bus.end_with_break(is_good),
            }
        }
    }

    /// The client's command is over. `None` while the call goes on.
    pub(in crate::gateway) fn on_answer<const N: usize>(
        &mut self,
        answer: Answer,
        context: &mut Context<'_, N>,
    ) -> Option<Ended> {
        if self.identity == Identity::TheStation {
            context.rows.station.evidence = *context.bus.client.evidence();
        }
        if let Stage::SigningOff(result) = self.stage {
            return self.end_try(result, context);
        }
        if answer.is_err() && self.identity != Identity::Nobody && self.procedure.is_signing_on() {
            context.bus.note_broken_sign_on();
        }
        match self.next_step(answer, context) {
            Ok(Next::Wait) => None,
            Ok(Next::WaitWithNewRetries) => {
                self.retries_used = 0;
                None
            }
            Ok(Next::StartAgain) => self.start_try(context),
            Ok(Next::Done) => self.end_try(Ok(()), context),
            Err(error) => self.end_try(Err(error), context),
        }
    }

    fn next_step<const N: usize>(
        &mut self,
        answer: Answer,
        context: &mut Context<'_, N>,
    ) -> Result<Next, Error> {
        if self.is_abandoned {
            return Err(client::Error::Aborted.into());
        }
        if self.identity == Identity::AnotherMeter {
            answer?;
            return Err(Error::WrongMeter);
        }
        self.procedure.on_answer(answer, context.now, context.clock, &mut context.rows, context.bus)
    }

    fn end_try<const N: usize>(
        &mut self,
        result: Result<(), Error>,
        context: &mut Context<'_, N>,
    ) -> Option<Ended> {
        if context.bus.client.sign_off().is_ok() {
            self.stage = Stage::SigningOff(result);
            return None;
        }
        let Err(error) = result else { return Some(self.end(result)) };
        let station = &context.rows.station;
        trace!("gateway: a try with station {} failed: {:?}", station.number.get(), error);
        // This sets the port anew. One that had missed a change of rate would lose every meter.
        // A damaged push shows that the rate is right, and the next may have begun already.
        if station.pushes.is_none() || !matches!(error, Error::Client(client::Error::Message(_))) {
            context.bus.reset_port();
        }
        let has_retry = self.retries_used < retries(station, context.config);
        if has_retry && error.is_worth_retrying() && !self.is_abandoned {
            self.retries_used += 1;
            return self.start_try(context);
        }
        self.procedure.forget_try(&mut context.rows);
        Some(self.end(result))
    }

    fn end(&self, result: Result<(), Error>) -> Ended {
        Ended {
            place: self.place.clone(),
            purpose: self.purpose,
            summary: self.procedure.summary(),
            result,
            is_abandoned: self.is_abandoned,
        }
    }
}

fn retries(station: &Station, config: &Config) -> u8 {
    if station.is_failed { 0 } else { station.retries.unwrap_or(config.retries) }
}
