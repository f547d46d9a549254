//! One request to one device, and what its reply or silence means (3.4.2.1, 3.4.2.5).

use super::entry::{Call, Stage, address_of};
use super::outbox::State;
use super::schedule::Job;
use super::{Awaits, Concentrator, Entry, Event, Step, TO_ALL, Task};
use crate::clock::seconds;
use crate::wire::{AssignStep, BufferSet, ClassSet, Reply, Request};
use crate::{Burst, SampleTime};

/// After this many failures in a row, others are served between the retries.
const QUICK_TRIES: u8 = 4;
/// The pause after each further failure doubles up to this.
const LONGEST_REST: u64 = seconds(600);
/// How often a full device is asked whether it has room again.
const FULL_REST: u64 = seconds(10);

impl<T: AsRef<[Entry]> + AsMut<[Entry]>, const N: usize> Concentrator<T, N> {
    /// What `task` has to ask of the device at `index`.
    pub(super) fn work(&self, index: usize, entry: &Entry, task: Task) -> Option<Call> {
        let call = match task {
            Task::Send => {
                Call::Send(self.outbox.iter().find(|letter| letter.addressee() == Some(index))?.tag)
            }
            Task::Resend if entry.missed_owed => Call::Resend(entry.owed.iter().next()?),
            Task::Read if entry.ready != ClassSet::EMPTY => {
                return entry.ready.iter().next().map(Call::Read);
            }
            Task::Poll => return Some(Call::Poll),
            _ => return None,
        };
        Some(if entry.is_full { Call::Poll } else { call })
    }

    /// The next frame for the device at `index`: what enrols it, what it has not answered, or else
    /// `wanted`.
    pub(super) fn call(&mut self, index: usize, wanted: Option<Call>, task: Task) -> Option<Step> {
        let entry = self.table.as_mut().get_mut(index).filter(|entry| entry.is_in_use())?;
        let (address, route, task) = (address_of(index), entry.router.next(), Some(task));
        if let Stage::Offer | Stage::Commit = entry.stage {
            let step;
            (step, entry.stage) = match entry.stage {
                Stage::Offer => (AssignStep::Offer, Stage::Commit),
                _ => (AssignStep::Commit, Stage::Verify),
            };
            let request = Request::Assign { step, serial: entry.serial, address };
            let header = self.config.compose(request, TO_ALL, route, &mut self.data);
            return Some(Step { header, awaits: Awaits::Nothing, task });
        }

        let letter = |call| match call {
            Call::Send(tag) => {
                self.outbox.get(tag).filter(|letter| letter.addressee() == Some(index))
            }
            Call::Resend(buffer) => self.outbox.in_buffer(buffer),
            _ => None,
        };
        // After a power cut the application may not have offered the message again.
        let can_repeat = |&call: &Call| !matches!(call, Call::Send(_)) || letter(call).is_some();
        let call = entry.unanswered.filter(can_repeat).or(match entry.stage {
            Stage::Verify => Some(Call::Status),
            Stage::Join | Stage::Resume => Some(Call::Poll),
            _ => wanted,
        })?;
        let request = match call {
            Call::Status => Request::Status,
            Call::Poll => Request::Poll,
            Call::Read(class) => Request::Read { class, data: &[] },
            Call::Send(_) => Request::Send(letter(call)?.data.get()),
            Call::Resend(buffer) => Request::Resend { buffer, data: letter(call)?.data.get() },
        };
        entry.unanswered = Some(call);
        let header =
            self.config.compose(request, (address, entry.frame_count), route, &mut self.data);
        Some(Step { header, awaits: Awaits::Reply { index, call }, task })
    }

    pub(super) fn handle_reply(&mut self, burst: &Burst<'_>) {
        let Some(mut exchange) = self.exchange else { return };
        let frame = burst.frame();
        let Ok(reply) = Reply::parse(frame.header.control, frame.data) else { return };
        if burst.start().before(burst.delay()) < exchange.request_end {
            return;
        }
        match (exchange.awaits, reply) {
            (Awaits::Find, Reply::Found(identity)) if identity.network == self.config.network => {
                self.admit(burst.start(), identity, frame.header.repeats.level());
            }
            (Awaits::Reply { index, call }, _)
                if frame.header.address == address_of(index) && answers(call, &reply) =>
            {
                self.accept(burst, index, call, reply);
            }
            _ => return,
        }
        (exchange.awaits, exchange.deadline) = (Awaits::Nothing, burst.end());
        self.exchange = Some(exchange);
        self.line_free = burst.line_free();
    }

    fn accept(&mut self, burst: &Burst<'_>, index: usize, call: Call, reply: Reply<'_>) {
        let Some(entry) = self.table.as_mut().get_mut(index) else { return };
        let (header, serial) = (burst.frame().header, entry.serial);
        entry.frame_count = !entry.frame_count;
        (entry.unanswered, entry.heard) = (None, burst.start());
        entry.is_full = header.control.is_full();
        entry.router.succeeded(header.repeats.level(), self.config.modes);

        let mut joined = false;
        match call {
            Call::Status if entry.router.is_on_trial() => {}
            Call::Status => entry.stage = Stage::Join,
            // After a power cut, a device may take the poll for a retry and repeat its last reply.
            Call::Poll if matches!(reply, Reply::Data { .. } | Reply::Status(_)) => {}
            Call::Poll => {
                let (ready, acknowledged) = match reply {
                    Reply::Poll { ready, acknowledged } => (ready, acknowledged),
                    _ => (ClassSet::EMPTY, BufferSet::EMPTY),
                };
                for buffer in acknowledged.iter() {
                    if entry.owed.contains(buffer) {
                        entry.owed.remove(buffer);
                        self.outbox.settle(buffer, true);
                    }
                }
                joined = entry.stage == Stage::Join;
                (entry.stage, entry.ready) = (Stage::Active, ready.iter().collect());
                entry.missed_owed = !entry.owed.is_empty();
                if entry.is_full && entry.ready == ClassSet::EMPTY {
                    entry.rest_until = burst.end().after(FULL_REST);
                }
            }
            // After data the class is read again, which also confirms them.
            Call::Read(class) if reply == Reply::Ack => entry.ready.remove(class),
            Call::Read(_) => {}
            Call::Send(tag) => {
                if let Some(state) = self.outbox.state_mut(tag) {
                    if matches!(state, State::Selective { is_order: true, .. }) {
                        self.job = Job::watch(index, burst.end());
                    }
                    *state = State::Finished(serial, Ok(()));
                }
            }
            Call::Resend(buffer) => {
                entry.owed.remove(buffer);
                self.outbox.settle(buffer, true);
            }
        }
        if joined {
            self.report(Event::Enrolled { serial, address: address_of(index) });
        }
        if let Reply::Data { class, data } = reply {
            self.data.set(data);
            self.report(Event::Received { serial, class, data: &[] });
            self.job.retrigger(burst.end());
        }
        if call == Call::Poll {
            self.visit.take_if(|visit| visit.task == Task::Poll);
        }
    }

    pub(super) fn handle_silence(&mut self, now: SampleTime, index: usize) {
        let Some(entry) = self.table.as_mut().get_mut(index) else { return };
        let was_trial = entry.router.is_on_trial();
        entry.router.failed(self.config.modes);
        // Only a device that has answered gets a trial. Any other may have missed its address.
        if entry.stage == Stage::Verify && !was_trial {
            entry.stage = Stage::Offer;
        }
        if let Some(extra) = entry.router.failures.checked_sub(QUICK_TRIES) {
            entry.rest_until = now.after((seconds(10) << extra.min(8)).min(LONGEST_REST));
            if extra == 4 {
                // It may have lost its address in a long power cut.
                self.search.hurry();
            }
        }
    }
}

fn answers(call: Call, reply: &Reply<'_>) -> bool {
    matches!(
        (call, reply),
        (_, Reply::Ack)
            | (Call::Status | Call::Poll, Reply::Status(_))
            | (Call::Poll, Reply::Poll { .. })
            | (Call::Read(_) | Call::Poll, Reply::Data { .. })
    )
}
