//! What the master knows of one station, and what it asks of it next.
//! The parent module has the diagram of its states.

use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::config::Config;
use super::event::{Error, Procedure, Progress};
use super::filter::Filter;
use super::job::{Identity, Job};
use super::polling::Polling;
use super::task::{Slot, Task};
use crate::error::CommandError;
use crate::link::{Answer, Class, Peer, Reset};
use crate::wire::disturbance::OrderType;
use crate::wire::{
    Address, Asdu, Body, Cause, FunctionType, ReturnId, ScanNumber, SecondaryFunction,
};

#[derive(Debug, Clone, Copy)]
enum State {
    Untried,
    Online(Polling),
    Offline { next_probe: Instant },
}

/// One exchange with a station.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    Reset(Reset),
    Poll(Class),
    /// The request of the procedure in this slot. For an upload, also the order that it carries.
    Send(Slot, Option<OrderType>),
}

/// The event that an exchange causes.
#[derive(Debug, Clone, Copy)]
pub(super) enum Notice {
    Online,
    Offline,
    Data,
    Part,
}

/// A generic write that has more parts to come.
#[derive(Debug, Clone, Copy)]
pub(super) struct OpenWrite {
    pub(super) return_id: ReturnId,
    /// The toggle bit of the next part.
    pub(super) toggle: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Station {
    pub(super) peer: Peer,
    pub(super) identity: Identity,
    state: State,
    /// The kind of reset to send when it is not online.
    next_reset: Reset,
    tasks: [Option<Task>; Slot::COUNT],
    /// The last scan number or return identifier that was used.
    last_number: u8,
    pub(super) open_write: Option<OpenWrite>,
    filter: Filter,
}

impl Station {
    pub(super) const fn new(address: Address, first_reset: Reset) -> Self {
        Self {
            peer: Peer::new(address),
            identity: Identity { common_address: address, function: FunctionType::GLOBAL },
            state: State::Untried,
            next_reset: first_reset,
            tasks: [None; Slot::COUNT],
            last_number: 0,
            open_write: None,
            filter: Filter::new(),
        }
    }

    pub(super) const fn address(&self) -> Address {
        self.peer.address()
    }

    pub(super) const fn is_online(&self) -> bool {
        matches!(self.state, State::Online(_))
    }

    /// When to try to reach it. `None` unless it is offline.
    pub(super) const fn next_probe(&self) -> Option<Instant> {
        if let State::Offline { next_probe } = self.state { Some(next_probe) } else { None }
    }

    /// A scan number or a return identifier. Never 0, which unsolicited ASDUs carry.
    pub(super) const fn next_number(&mut self) -> u8 {
        self.last_number = self.last_number % u8::MAX + 1;
        self.last_number
    }

    pub(super) fn task(&mut self, slot: Slot) -> Option<&mut Task> {
        self.tasks.get_mut(slot as usize)?.as_mut()
    }

    pub(super) fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.tasks.iter().flatten()
    }

    pub(super) fn begin(&mut self, job: Job) -> Result<(), CommandError> {
        if matches!(self.state, State::Offline { .. }) {
            return Err(CommandError::Offline);
        }
        let Some(slot @ None) = self.tasks.get_mut(Slot::of(&job) as usize) else {
            return Err(CommandError::Busy);
        };
        *slot = Some(Task::new(job));
        trace!("master: station {} begins {:?}", self.address(), job.procedure());
        Ok(())
    }

    pub(super) fn interrogate(&mut self) -> Result<(), CommandError> {
        let number = ScanNumber::new(self.next_number());
        self.filter.failed_scan.take_if(|failed| *failed == number);
        self.begin(Job::Interrogation(number))
    }

    /// Removes a procedure that has ended, and gives its result.
    pub(super) fn take_finished(&mut self) -> Option<(Procedure, Result<(), Error>)> {
        let task =
            self.tasks.iter_mut().find_map(|slot| slot.take_if(|task| task.result().is_some()))?;
        let result = task.result()?;
        match (task.job, result) {
            (Job::Interrogation(number), Err(_)) => self.filter.failed_scan = Some(number),
            (Job::Write(..), Err(_)) => self.open_write = None,
            _ => {}
        }
        Some((task.job.procedure(), result))
    }

    /// Begins the time synchronisation and the interrogation, if their intervals have passed.
    pub(super) fn begin_periodic(&mut self, now: Instant, config: &Config, has_clock: bool) {
        let State::Online(mut polling) = self.state else { return };
        if let Some(interval) = config.sync_interval
            && has_clock
            && polling.next_time_sync <= now
        {
            polling.next_time_sync = now + interval.max(config.poll_interval);
            _ = self.begin(Job::TimeSync);
        }
        if let Some(interval) = config.interrogation_interval
            && polling.next_interrogation <= now
            && self.task(Slot::Interrogation).is_none()
        {
            polling.next_interrogation = now + interval.max(config.poll_interval);
            _ = self.interrogate();
        }
        self.state = State::Online(polling);
    }

    /// Starts the timeout of each procedure that is new or has made progress.
    pub(super) fn set_deadlines(&mut self, now: Instant, config: &Config) {
        for task in self.tasks.iter_mut().flatten() {
            task.deadline.get_or_insert(now + config.procedure_timeout);
        }
    }

    pub(super) fn fail_overdue_tasks(&mut self, now: Instant) {
        for task in self.tasks.iter_mut().flatten() {
            if task.deadline.is_some_and(|deadline| deadline <= now) {
                trace!("master: station {}: a procedure timed out", self.peer.address());
                task.fail(Error::Timeout, false);
            }
        }
    }

    pub(super) fn next_deadline(&self) -> Instant {
        let next_exchange = match self.state {
            State::Untried => Instant::ZERO,
            State::Online(polling) => polling.next_class_2,
            State::Offline { next_probe } => next_probe,
        };
        self.tasks().filter_map(|task| task.deadline).fold(next_exchange, Instant::min)
    }

    pub(super) const fn reset_action(&self) -> Action {
        Action::Reset(self.next_reset)
    }

    /// What to do in this station's turn. Once the turn is used up, only a class 2 poll is left.
    pub(super) fn next_action(&self, now: Instant, is_turn_used_up: bool) -> Option<Action> {
        let polling = match &self.state {
            State::Offline { .. } => return None,
            State::Untried => return Some(self.reset_action()),
            State::Online(polling) => polling,
        };
        let to_send = self.tasks().find(|task| task.has_to_send()).filter(|_| !polling.is_full);
        match to_send {
            _ if polling.is_starting() => Some(Action::Poll(Class::One)),
            Some(task) if !is_turn_used_up => {
                Some(Action::Send(Slot::of(&task.job), task.next_order()))
            }
            _ if polling.has_class_1 && !is_turn_used_up => Some(Action::Poll(Class::One)),
            _ => (polling.next_class_2 <= now).then_some(Action::Poll(Class::Two)),
        }
    }

    /// `action` got no answer: the station is offline, and its procedures fail.
    pub(super) fn go_offline(
        &mut self,
        now: Instant,
        config: &Config,
        action: Action,
    ) -> Option<Notice> {
        for task in self.tasks.iter_mut().flatten() {
            let was_sent = matches!(action, Action::Send(slot, _) if slot == Slot::of(&task.job));
            task.fail(Error::LinkLost, was_sent);
        }
        let was_offline = matches!(self.state, State::Offline { .. });
        self.state = State::Offline { next_probe: now + config.probe_interval };
        trace!("master: station {} is offline", self.address());
        (!was_offline).then_some(Notice::Offline)
    }

    pub(super) fn handle_answer(
        &mut self,
        now: Instant,
        config: &Config,
        action: Action,
        answer: Answer<'_>,
    ) -> Option<Notice> {
        let State::Online(polling) = &mut self.state else {
            return self.handle_reset_answer(now, config, &answer);
        };
        polling.note_flags(&answer);
        match action {
            // Only a station that is not online is reset.
            Action::Reset(_) => {}
            Action::Poll(class) => polling.note_poll(now, config, class, answer.asdu),
            Action::Send(..) if answer.function == SecondaryFunction::BUSY => {
                polling.is_full = true;
            }
            Action::Send(slot, order) => {
                // A single character has no ACD bit, so poll once for the answer in any case.
                polling.has_class_1 = true;
                let task = self.task(slot)?;
                match answer.function {
                    SecondaryFunction::ACK | SecondaryFunction::DATA => task.delivered(order),
                    _ => task.fail(Error::Unsupported, true),
                }
            }
        }
        if answer.asdu.is_empty() { None } else { self.handle_asdu(answer.asdu) }
    }

    fn handle_reset_answer(
        &mut self,
        now: Instant,
        config: &Config,
        answer: &Answer<'_>,
    ) -> Option<Notice> {
        match (answer.function, self.next_reset) {
            (SecondaryFunction::ACK, reset) => {
                trace!("master: station {} is online", self.address());
                self.state = State::Online(Polling::new(now, answer));
                self.next_reset = config.later_reset;
                self.filter.expects_repeat = reset == Reset::FrameCount;
                self.open_write = None;
                Some(Notice::Online)
            }
            (SecondaryFunction::NOT_IMPLEMENTED, Reset::FrameCount) => {
                trace!("master: station {} has no reset of the FCB", self.address());
                self.next_reset = Reset::Unit;
                None
            }
            _ => self.go_offline(now, config, self.reset_action()),
        }
    }

    fn handle_asdu(&mut self, bytes: &[u8]) -> Option<Notice> {
        // One that cannot be parsed is reported too, as malformed.
        let Ok(asdu) = Asdu::parse(bytes) else { return Some(Notice::Data) };
        if self.filter.answers_failed_scan(&asdu) {
            trace!("master: station {}: dropped an answer to a failed scan", self.address());
            return None;
        }
        if self.filter.note_event(&asdu, bytes) {
            trace!("master: station {}: dropped a repeated event", self.address());
            return None;
        }
        if let Body::Identification(_) = asdu.body {
            self.handle_identification(&asdu);
        }
        let mut notice = Some(Notice::Data);
        for task in self.tasks.iter_mut().flatten() {
            match (task.follow(&asdu), task.job) {
                (Progress::Unrelated, _) => {}
                (Progress::Part, _) => notice = Some(Notice::Part),
                // The caller sees the ASDUs of an upload only as its parts.
                (_, Job::Upload(_)) => notice = None,
                _ => {}
            }
        }
        notice
    }

    fn handle_identification(&mut self, asdu: &Asdu<'_>) {
        let header = asdu.header;
        self.identity =
            Identity { common_address: header.common_address, function: header.point.function };
        if matches!(header.cause, Cause::RESTART | Cause::POWER_ON) {
            self.filter.expects_repeat = false;
            if let State::Online(polling) = &mut self.state {
                polling.note_restart();
            }
        }
    }
}
