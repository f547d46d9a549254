//! The procedures that run with one station, and their deadlines.
//!
//! ```text
//!              the station's link takes the request            final answer
//! waiting ─────────────────────────────────────────► delivered ────────────► finished
//!    │ procedure timeout, or station offline             │ the same              ▲
//!    └──────────── NotDelivered ─────────────────────────┴─ Timeout, LinkLost ───┘
//! ```

use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::event::{Error, Progress};
use super::job::Job;
use crate::wire::Asdu;
use crate::wire::disturbance::OrderType;
use crate::wire::generic::WriteStep;

/// A station runs one procedure in each slot at a time. Their requests go out in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    TimeSync,
    Interrogation,
    /// A command, a generic service, the list of records, or an ASDU of the caller's.
    Request,
    Upload,
}

impl Slot {
    pub(super) const COUNT: usize = 4;

    pub(super) const fn of(job: &Job) -> Self {
        match job {
            Job::TimeSync => Self::TimeSync,
            Job::Interrogation(_) => Self::Interrogation,
            Job::Upload(_) => Self::Upload,
            _ => Self::Request,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum State {
    Waiting,
    Delivered,
    /// The result has yet to be reported.
    Finished(Result<(), Error>),
}

/// A procedure under way.
#[derive(Debug, Clone, Copy)]
pub(super) struct Task {
    pub(super) job: Job,
    state: State,
    /// When it times out. Progress clears this, and the next free moment on the line sets it anew.
    pub(super) deadline: Option<Instant>,
}

impl Task {
    pub(super) const fn new(job: Job) -> Self {
        Self { job, state: State::Waiting, deadline: None }
    }

    pub(super) const fn result(&self) -> Option<Result<(), Error>> {
        if let State::Finished(result) = self.state { Some(result) } else { None }
    }

    pub(super) const fn has_to_send(&self) -> bool {
        match (self.state, &self.job) {
            (State::Finished(_), _) => false,
            (_, Job::Upload(upload)) => upload.next_order().is_some(),
            (state, _) => matches!(state, State::Waiting),
        }
    }

    pub(super) const fn needs_outbox(&self) -> bool {
        matches!(self.job, Job::Write(..) | Job::Send) && self.has_to_send()
    }

    /// The order that an upload has to send.
    pub(super) const fn next_order(&self) -> Option<OrderType> {
        if let Job::Upload(upload) = &self.job { upload.next_order() } else { None }
    }

    /// Notes that the station's link has taken the request, which for an upload was `order`.
    pub(super) fn delivered(&mut self, order: Option<OrderType>) {
        let result = match &mut self.job {
            // No answer to these is awaited.
            Job::TimeSync | Job::Send | Job::Write(WriteStep::Part, _) => Some(Ok(())),
            Job::Upload(upload) => upload.delivered(order),
            _ => None,
        };
        self.deadline = None;
        self.enter(result.map_or(State::Delivered, State::Finished));
    }

    /// Ends it with `error`, or with `NotDelivered` if the station cannot have seen the request.
    /// `was_sent` says that the request was in the exchange that has just failed.
    pub(super) fn fail(&mut self, error: Error, was_sent: bool) {
        let error = match self.state {
            State::Finished(_) => return,
            State::Waiting if !was_sent => Error::NotDelivered,
            State::Waiting | State::Delivered => error,
        };
        let earlier = if let Job::Upload(upload) = &self.job { upload.failure() } else { None };
        self.enter(State::Finished(Err(earlier.unwrap_or(error))));
    }

    /// Takes note of an ASDU from the station.
    pub(super) fn follow(&mut self, asdu: &Asdu<'_>) -> Progress {
        if self.state != State::Delivered {
            return Progress::Unrelated;
        }
        let progress = self.job.follow(asdu);
        match progress {
            Progress::Unrelated => {}
            Progress::Continued | Progress::Part => self.deadline = None,
            Progress::Ended(result) => self.enter(State::Finished(result)),
        }
        progress
    }

    fn enter(&mut self, state: State) {
        if state != self.state {
            trace!("master: {:?}: {:?} -> {:?}", self.job.procedure(), self.state, state);
        }
        self.state = state;
    }
}
