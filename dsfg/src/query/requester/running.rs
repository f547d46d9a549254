//! A query that is running: its phases, its timer and its retries.
//!
//! ```text
//!               encoded             delivered              first block
//! ──► Queued ────────────► Sending ───────────► Awaiting ──────────────► Receiving ──► end
//!      ▲  ▲                   │                     │                        │
//!      │  └─── not delivered ─┘                     │ refusal "not now"      │ partial
//!      │                                            ▼                        │ answer (U)
//!      ├─────────────── timeout ──────────────── Pausing                     │
//!      └─────────────────────────────────────────────────────────────────────┘
//! ```
//!
//! **Every phase has a timer**: the reply timeout, or a quarter of it in `Pausing`. It starts anew
//! on delivery and with each block of the answer. When it runs out, the query returns to `Queued`
//! and asks for what is still missing. If no retry is left, it ends with the error of the phase
//! that it was in. An answer that brings something new gives back all retries.

use core::ops::ControlFlow::{self, Break, Continue};

use meterwire_line::internal::trace;
use meterwire_line::{Duration, Instant};

use crate::query::Error;
use crate::query::remaining::Remaining;
use crate::{Preset, Refusal};

/// Whether the query goes on, or ends with this result.
pub(super) type Flow = ControlFlow<Result<(), Error>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum Phase {
    /// The request waits to be sent. `obstacle` is why it has not got through so far.
    Queued { obstacle: Error },
    /// The request is on its way, and has not been acknowledged.
    Sending { obstacle: Error },
    /// The request has been delivered, and the answer has not begun.
    Awaiting,
    /// The first block of the answer has come.
    Receiving(Answer),
    /// The station has refused with "cannot be handled now".
    Pausing,
}

impl Phase {
    /// The start of each try.
    pub(super) const QUEUED: Self = Self::Queued { obstacle: Error::NotPolled };

    /// What the query fails with if its last try times out in this phase.
    fn timeout_error(self) -> Error {
        match self {
            Self::Queued { obstacle } | Self::Sending { obstacle } => obstacle,
            Self::Awaiting | Self::Receiving(_) => Error::NoAnswer,
            Self::Pausing => Error::Refused(Refusal::Busy),
        }
    }
}

/// What is known of the answer that is coming in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Answer {
    /// Its NTY is `U`, so the station has more than this answer holds.
    pub(super) is_partial: bool,
    /// The best that its elements have been so far.
    pub(super) content: Content,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum Content {
    Empty,
    /// It has elements, but none that shortens the next request.
    NothingNew,
    New,
}

#[derive(Clone)]
pub(super) struct RunningQuery {
    pub(super) remaining: Remaining,
    pub(super) preset: Option<Preset>,
    pub(super) phase: Phase,
    /// When the timer runs out. `None` until the next call of `deadline` starts it.
    deadline: Option<Instant>,
    retries: u8,
    /// Retries since the last element that was new.
    pub(super) retries_used: u8,
    /// How many requests were sent and have not been answered.
    pub(super) unanswered: u8,
    /// The station may still send its answer to an earlier query. An answer does not repeat the
    /// request's TID, so only the content tells the two apart.
    pub(super) may_get_late_answer: bool,
    /// A bad record has been asked for again, and no good one has come since.
    pub(super) is_rereading: bool,
}

impl RunningQuery {
    pub(super) fn new(
        remaining: Remaining,
        preset: Option<Preset>,
        retries: u8,
        may_get_late_answer: bool,
    ) -> Self {
        Self {
            remaining,
            preset,
            phase: Phase::QUEUED,
            deadline: None,
            retries,
            retries_used: 0,
            unanswered: 0,
            may_get_late_answer,
            is_rereading: false,
        }
    }

    /// Changes the phase, and restarts the timer.
    pub(super) fn enter(&mut self, phase: Phase) {
        self.set_phase(phase);
        self.restart_timer();
    }

    fn set_phase(&mut self, phase: Phase) {
        trace!("query: {:?} -> {:?}", self.phase, phase);
        self.phase = phase;
    }

    pub(super) fn restart_timer(&mut self) {
        self.deadline = None;
    }

    pub(super) fn is_receiving(&self) -> bool {
        matches!(self.phase, Phase::Receiving(_))
    }

    pub(super) fn is_last_try(&self) -> bool {
        self.retries_used >= self.retries
    }

    /// Notes that the request is being sent. The timer runs on.
    pub(super) fn handle_sending(&mut self) {
        self.set_phase(Phase::Sending { obstacle: self.phase.timeout_error() });
        self.unanswered = self.unanswered.saturating_add(1);
    }

    pub(super) fn handle_delivered(&mut self) {
        if let Phase::Sending { .. } = self.phase {
            self.enter(Phase::Awaiting);
        }
    }

    /// The request did not get through. It is sent again and again until the timer runs out.
    pub(super) fn handle_undelivered(&mut self, obstacle: Error) {
        if let Phase::Queued { .. } | Phase::Sending { .. } = self.phase {
            self.set_phase(Phase::Queued { obstacle });
        }
    }

    /// Notes that one request has been answered, or will never be.
    pub(super) fn settle_request(&mut self) {
        self.unanswered = self.unanswered.saturating_sub(1);
    }

    /// Starts the next try, or fails with `error` if this one was the last.
    pub(super) fn retry_or_fail(&mut self, error: Error) -> Flow {
        if self.is_last_try() {
            return Break(Err(error));
        }
        self.retries_used += 1;
        trace!("query: retry {} after {:?}", self.retries_used, error);
        self.enter(Phase::QUEUED);
        Continue(())
    }

    /// When the timer runs out. If it is not running, it starts at `now`.
    pub(super) fn deadline(&mut self, now: Instant, reply_timeout: Duration) -> Instant {
        let timeout = match self.phase {
            Phase::Pausing => Duration::from_micros(reply_timeout.as_micros() / 4),
            _ => reply_timeout,
        };
        *self.deadline.get_or_insert(now + timeout)
    }

    pub(super) fn handle_timeout(&mut self, now: Instant) -> Flow {
        if self.deadline.is_none_or(|deadline| now < deadline) {
            return Continue(());
        }
        trace!("query: timed out in {:?}", self.phase);
        // An answer to an earlier query would have come by now.
        self.may_get_late_answer = false;
        self.retry_or_fail(self.phase.timeout_error())
    }
}
