//! Which procedure gets the line next.

use super::broadcast::Broadcast;
use super::config::{Config, Task};
use super::continuous_poll::ContinuousPoll;
use super::entry::{Entry, Row};
use super::greeting::Greeting;
use super::outbox::Outbox;
use super::outgoing::Outgoing;
use super::search::Search;
use super::supervision::Supervision;
use super::tasks::Tasks;
use super::time_sync::TimeSync;
use super::turns::{Access, Turns};
use super::visit::Visit;
use crate::SampleTime;
use crate::line::internal::trace;
use crate::random::Random;
use crate::wire::Timestamp;

/// All procedures. Those in an `Option` exist only while they run.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Schedule {
    pub(super) exclusive: Option<Exclusive>,
    pub(super) turns: Turns,
    pub(super) greeting: Option<Greeting>,
    pub(super) time_sync: TimeSync,
    pub(super) supervision: Supervision,
    visit: Option<Visit>,
    pub(super) tasks: Tasks,
    pub(super) search: Search,
}

/// A procedure between whose frames nothing else is sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Exclusive {
    Broadcast(Broadcast),
    ContinuousPoll(ContinuousPoll),
}

pub(super) enum Next {
    /// `task` is charged for the time that the frame and its reply take.
    Send { frame: Outgoing, task: Option<Task> },
    /// It is a neighbour's turn until then.
    WaitUntil(SampleTime),
}

impl Schedule {
    pub(super) fn new(config: &Config, now: SampleTime, time: Timestamp) -> Self {
        Self {
            exclusive: None,
            turns: Turns::new(Random::new(config.seed, config.channel.get().into())),
            greeting: Some(Greeting::reset_link()),
            time_sync: TimeSync::new(now, time),
            supervision: Supervision::Idle,
            visit: None,
            tasks: Tasks::new(now, config),
            search: Search::of_new_network(config),
        }
    }

    /// Chooses the frame that starts at `now`.
    pub(super) fn next<const N: usize>(
        &mut self,
        now: SampleTime,
        config: &Config,
        table: &mut [Entry],
        outbox: &mut Outbox<N>,
    ) -> Next {
        if let Some(next) = self.continue_exclusive(now, table, outbox) {
            return next;
        }

        match self.turns.access(now) {
            Access::WaitUntil(until) => return Next::WaitUntil(until),
            Access::NewTurn => self.time_sync.make_due(now),
            Access::Granted => {}
        }

        if let Some(frame) = self.greeting.as_mut().and_then(|it| it.next_frame(config.modes)) {
            return Next::Send { frame, task: None };
        }
        self.greeting = None;

        self.exclusive = self.start_broadcast(now, config, table, outbox).map(Exclusive::Broadcast);
        if let Some(next) = self.continue_exclusive(now, table, outbox) {
            return next;
        }

        if let Some(next) = self.continue_visit(now, table, outbox) {
            return next;
        }
        self.visit = self.tasks.next_visit(now, table, outbox, self.search.task());
        self.continue_visit(now, table, outbox).unwrap_or_else(|| {
            let frame = self.search.next_frame(config.modes);
            Next::Send { frame, task: Some(self.search.task()) }
        })
    }

    /// A device has answered the search, and has been put into `row`.
    pub(super) fn device_found(&mut self, row: Row) {
        self.search.count_device();
        self.visit = Some(Visit::new(row, Task::Enrol));
    }

    pub(super) fn order_delivered(&mut self, now: SampleTime, row: Row) {
        trace!("concentrator: continuous polling of address {} begins", row.address());
        self.exclusive = Some(Exclusive::ContinuousPoll(ContinuousPoll::new(now, row)));
    }

    pub(super) fn data_received(&mut self, now: SampleTime) {
        if let Some(Exclusive::ContinuousPoll(polling)) = &mut self.exclusive {
            polling.extend(now);
        }
    }

    /// A visit of the polling cycle has then done its work.
    pub(super) fn poll_answered(&mut self) {
        self.visit.take_if(|visit| visit.task() == Task::Poll);
    }

    /// The time if it is due, or else the oldest queued broadcast that may go out.
    fn start_broadcast<const N: usize>(
        &mut self,
        now: SampleTime,
        config: &Config,
        table: &mut [Entry],
        outbox: &mut Outbox<N>,
    ) -> Option<Broadcast> {
        if !self.time_sync.take_due(now) {
            return Broadcast::of_next_message(now, config.modes, table, outbox);
        }
        self.supervision = Supervision::Due;
        let time = Broadcast::of_time(now, config.modes, table);
        // A neighbour must hear the time, which tells it that this concentrator's turn has begun.
        Some(if self.turns.has_neighbour(now) { time.with_most_repeats() } else { time })
    }

    fn continue_exclusive<const N: usize>(
        &mut self,
        now: SampleTime,
        table: &mut [Entry],
        outbox: &mut Outbox<N>,
    ) -> Option<Next> {
        let (frame, task) = match self.exclusive.as_mut()? {
            Exclusive::Broadcast(broadcast) => {
                (broadcast.next_frame(now, self.time_sync.time_at(now), outbox), None)
            }
            Exclusive::ContinuousPoll(polling) => {
                (polling.next_frame(now, table, outbox), Some(Task::Send))
            }
        };
        if frame.is_none() {
            self.exclusive = None;
        }
        Some(Next::Send { frame: frame?, task })
    }

    fn continue_visit<const N: usize>(
        &mut self,
        now: SampleTime,
        table: &mut [Entry],
        outbox: &Outbox<N>,
    ) -> Option<Next> {
        let mut visit = self.visit.take()?;
        let frame = visit.next_frame(now, table, outbox)?;
        self.visit = Some(visit);
        Some(Next::Send { frame, task: Some(visit.task()) })
    }
}
