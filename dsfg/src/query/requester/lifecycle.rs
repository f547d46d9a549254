//! The start and the end of a query, and the calls by which a machine drives it.

use core::ops::ControlFlow::Break;

use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::answer::AnswerReader;
use super::code::{LINKED_QUERY_CODE, QueryCode};
use super::running::{Flow, Phase, RunningQuery};
use crate::query::remaining::Remaining;
use crate::query::{CommandError, Error, Query, Reply, RetryPolicy};
use crate::wire::{Block, Reference};
use crate::{Preset, Station, StationSet};

/// What a requester has for its machine to report.
pub(crate) enum Report<'a> {
    Reply(Reply<'a>),
    Finished(Result<(), Error>),
}

#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "there is no heap, and only one of these")]
enum State {
    Idle,
    Running(RunningQuery, QueryCode),
    /// The result has not been reported yet, and perhaps one last reply before it.
    Finished(Result<(), Error>, QueryCode),
}

#[derive(Clone)]
pub(crate) struct Requester {
    state: State,
    /// The station of the running or the latest query.
    station: Station,
    /// The stations whose last query ended with a request or a part of the answer outstanding.
    may_answer_late: StationSet,
    reader: AnswerReader,
}

debug_without_secrets!([] Requester { station });

impl Requester {
    pub(crate) const fn new() -> Self {
        Self {
            state: State::Idle,
            station: Station::BROADCAST,
            may_answer_late: StationSet::EMPTY,
            reader: AnswerReader::new(),
        }
    }

    pub(crate) fn start(
        &mut self,
        station: Station,
        query: &Query<'_>,
        policy: &RetryPolicy,
    ) -> Result<(), CommandError> {
        if !self.is_idle() {
            return Err(CommandError::Busy);
        }
        if station == Station::BROADCAST {
            return Err(CommandError::Target);
        }
        self.run(station, Remaining::new(&query.kind)?, query.preset, policy, LINKED_QUERY_CODE);
        Ok(())
    }

    /// Starts to read a type plate. The requester must be idle.
    pub(crate) fn start_type_plate(
        &mut self,
        station: Station,
        policy: &RetryPolicy,
        code: QueryCode,
    ) {
        self.run(station, code.0.type_plate_query(), None, policy, code);
    }

    fn run(
        &mut self,
        station: Station,
        remaining: Remaining,
        preset: Option<Preset>,
        policy: &RetryPolicy,
        code: QueryCode,
    ) {
        trace!("query: started for station {}", station);
        let may_get_late_answer = self.may_answer_late.contains(station);
        let query = RunningQuery::new(remaining, preset, policy.retries, may_get_late_answer);
        self.station = station;
        self.state = State::Running(query, code);
    }

    /// Ends the query with `result`, if one is running.
    pub(crate) fn finish(&mut self, result: Result<(), Error>) {
        if let State::Running(query, code) = &self.state {
            trace!("query: finished with {:?}", result);
            let is_outstanding = query.unanswered > 0 || self.reader.is_mid_answer(query);
            self.may_answer_late.set(self.station, is_outstanding);
            self.state = State::Finished(result, *code);
        }
    }

    fn finish_on_break(&mut self, flow: Option<Flow>) {
        if let Some(Break(result)) = flow {
            self.finish(result);
        }
    }

    fn running(&mut self) -> Option<&mut RunningQuery> {
        if let State::Running(query, _) = &mut self.state { Some(query) } else { None }
    }

    pub(crate) fn is_idle(&self) -> bool {
        matches!(self.state, State::Idle)
    }

    pub(crate) fn station(&self) -> Station {
        self.station
    }

    /// Whether a request waits to be sent.
    pub(crate) fn has_request(&self) -> bool {
        matches!(self.state, State::Running(RunningQuery { phase: Phase::Queued { .. }, .. }, _))
    }

    /// Whether an answer may come from `station`. It may even while the request seems undelivered,
    /// since the acknowledgement can be what was lost.
    pub(crate) fn awaits(&self, station: Station) -> bool {
        let State::Running(query, _) = &self.state else { return false };
        station == self.station && (query.unanswered > 0 || query.is_receiving())
    }

    /// Writes the request that [`has_request`](Self::has_request) has told of, and returns its
    /// length. Say how its delivery went with [`handle_delivery`](Self::handle_delivery).
    pub(crate) fn encode_request(
        &mut self,
        sender: Station,
        reference: Reference,
        buffer: &mut [u8],
    ) -> Option<usize> {
        let State::Running(query, code) = &mut self.state else { return None };
        query.handle_sending();
        code.0.encode_request(query, sender, reference, buffer)
    }

    pub(crate) fn handle_delivery(&mut self, result: Result<(), Error>) {
        match (self.running(), result) {
            (Some(query), Ok(())) => query.handle_delivered(),
            (Some(query), Err(error)) => query.handle_undelivered(error),
            (None, _) => {}
        }
    }

    /// Notes that a request is known not to have reached the station.
    pub(crate) fn expect_no_answer(&mut self) {
        if let Some(query) = self.running() {
            query.settle_request();
        }
    }

    /// Starts the next try at once, or ends the query with `error` if this one was the last.
    pub(crate) fn retry_or_fail(&mut self, error: Error) {
        let flow = self.running().map(|query| query.retry_or_fail(error));
        self.finish_on_break(flow);
    }

    pub(crate) fn restart_timer(&mut self) {
        if let Some(query) = self.running() {
            query.restart_timer();
        }
    }

    /// When the running try times out. If its timer is not running, it starts at `now`.
    pub(crate) fn deadline(&mut self, now: Instant, policy: &RetryPolicy) -> Option<Instant> {
        Some(self.running()?.deadline(now, policy.timeout))
    }

    pub(crate) fn handle_timeout(&mut self, now: Instant) {
        let flow = self.running().map(|query| query.handle_timeout(now));
        self.finish_on_break(flow);
    }

    /// Offers a block from a station that it [`awaits`](Self::awaits). Returns whether the block
    /// was part of the answer.
    pub(crate) fn take_block(&mut self, block: &Block<'_>) -> bool {
        let State::Running(query, code) = &mut self.state else { return false };
        let flow = code.0.take_block(&mut self.reader, query, block);
        self.finish_on_break(flow);
        flow.is_some()
    }

    /// Reads on in `text`, the block that was taken last, until there is something to report.
    pub(crate) fn prepare_report(&mut self, text: &[u8]) -> bool {
        if let State::Running(query, code) = &mut self.state
            && let Break(result) = code.0.read(&mut self.reader, query, text)
        {
            self.finish(result);
        }
        self.reader.has_reply() || matches!(self.state, State::Finished(..))
    }

    /// What [`prepare_report`](Self::prepare_report) has found.
    pub(crate) fn take_report(&mut self) -> Option<Report<'_>> {
        match self.state {
            State::Running(_, code) | State::Finished(_, code) if self.reader.has_reply() => {
                code.0.take_reply(&mut self.reader).map(Report::Reply)
            }
            State::Finished(result, _) => {
                self.state = State::Idle;
                Some(Report::Finished(result))
            }
            State::Idle | State::Running(..) => None,
        }
    }
}
