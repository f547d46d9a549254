//! Calls to this device and its replies: frame counting, classes and flow control (3.4.2.5).

use super::link::Link;
use super::{Device, Event, Notice};
use crate::clock::{SILENCE, samples};
use crate::line::Duration;
use crate::message::{Error, Outcome, take};
use crate::record::fingerprint;
use crate::wire::{
    Class, Control, Frame, FunctionCode, Header, Identity, MAX_DATA_LEN, Repeats, Reply, Request,
};
use crate::{Burst, CommandError, SampleTime};

/// A later reply could be taken for the answer to the next request, so it is left out.
const MOST_LATE: u64 = samples(Duration::from_millis(10));

/// What tells a retry from a new request.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Counted {
    pub(super) frame_count: bool,
    pub(super) fingerprint: u32,
}

/// A reply that waits for the request's repeats to end. It is put together only then, so that it
/// has what the application did meanwhile.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Owed {
    start: SampleTime,
    request: Header,
    answer: Answer,
    pub(super) is_due: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Answer {
    Found(Identity),
    Ack,
    Poll,
    Data(Class),
    Query { function: FunctionCode, is_answered: bool },
}

impl<const N: usize> Device<N> {
    /// Gives up to 127 bytes as the answer to the [`Event::Query`] that `poll` has just returned.
    ///
    /// # Errors
    ///
    /// If the data are too long, or no query is waiting.
    pub fn answer(&mut self, data: &[u8]) -> Result<(), CommandError> {
        let was_asked = self.to_forward.is_none() && self.notices.is_empty();
        match &mut self.owed {
            Some(Owed { answer: Answer::Query { is_answered, .. }, .. }) if was_asked => {
                if !self.data.set(data) {
                    return Err(CommandError::TooLong { len: data.len(), max: MAX_DATA_LEN });
                }
                *is_answered = true;
                Ok(())
            }
            _ => Err(CommandError::NotAsked),
        }
    }

    pub(super) fn owe(&mut self, burst: &Burst<'_>, answer: Answer) {
        let (start, request) = (burst.line_free(), burst.frame().header);
        self.owed = Some(Owed { start, request, answer, is_due: false });
    }

    pub(super) fn handle_call(&mut self, burst: &Burst<'_>, request: Request<'_>) {
        let function = request.function();
        let answer = match request {
            Request::Send(_) | Request::Resend { .. } => Answer::Ack,
            Request::Poll => Answer::Poll,
            Request::Read { class, .. } => Answer::Data(class),
            Request::Status | Request::Query13(_) | Request::Query14(_) => {
                Answer::Query { function, is_answered: false }
            }
            _ => return,
        };
        let frame = burst.frame();
        let Some(frame_count) = frame.header.control.frame_count() else { return };
        if let Link::Enrolled { expiry, .. } = &mut self.link {
            *expiry = burst.start().after(SILENCE);
        }

        let counted = Counted { frame_count, fingerprint: fingerprint(function.get(), frame.data) };
        let last = self.last_request.replace(counted);
        if last.is_some_and(|last| last.frame_count != frame_count) {
            self.finish_in_flight(Ok(()));
            self.broadcasts.confirm_report();
        } else {
            self.take_back_in_flight();
        }

        let is_new = last != Some(counted);
        let notice = match (request, answer) {
            (Request::Send(_), _) => is_new.then_some(Notice::Received),
            (Request::Resend { buffer, .. }, _) => {
                (is_new && self.broadcasts.admit_resent(buffer)).then_some(Notice::Broadcast)
            }
            (Request::Read { class, data }, _) => {
                (is_new && !data.is_empty()).then_some(Notice::Read(class))
            }
            (_, Answer::Query { .. }) => Some(Notice::Query(function)),
            _ => None,
        };
        if let Some(notice) = notice {
            self.notify(notice);
        }
        self.owe(burst, answer);
    }

    pub(super) fn finish_in_flight(&mut self, outcome: Outcome) {
        let Some(tag) = self.in_flight.take() else { return };
        if let Some(index) = self.queue.iter().position(|queued| queued.tag == tag) {
            take(&mut self.queue, index);
        }
        self.report(Event::Finished(tag, outcome));
    }

    /// The last reply did not arrive. Its message stays first in its class, unless a power cut
    /// took it from the queue.
    fn take_back_in_flight(&mut self) {
        if self.queue.iter().any(|queued| Some(queued.tag) == self.in_flight) {
            self.in_flight = None;
        }
        self.finish_in_flight(Err(Error::NotDelivered));
    }

    /// The reply that is due, with its data in `self.data`.
    pub(super) fn reply(&mut self, now: SampleTime) -> Option<Burst<'static>> {
        let owed = self.owed.take_if(|owed| owed.is_due)?;
        if now > owed.start.after(MOST_LATE) {
            return None;
        }
        let mut header = owed.request.with_repeats(Repeats::capped(owed.request.repeats.total()));
        header.control = Control::reply(self.write_answer(owed.answer), self.is_full);
        header.address = self.link.address();
        let burst = Burst::new(owed.start.max(now), Frame::new(header, self.data.get()));
        self.repeats_end = burst.end();
        Some(burst.with_data(&[]))
    }

    fn write_answer(&mut self, answer: Answer) -> FunctionCode {
        let reply = match answer {
            Answer::Query { function, is_answered: true } => return function,
            Answer::Query { function, .. } if function == Request::Status.function() => {
                Reply::Status(&[])
            }
            Answer::Found(identity) => Reply::Found(identity),
            Answer::Ack | Answer::Query { .. } => Reply::Ack,
            Answer::Poll => Reply::Poll {
                ready: self.queue.iter().map(|queued| queued.class).collect(),
                acknowledged: self.broadcasts.report(),
            },
            Answer::Data(class) => {
                let spontaneous = self.config.spontaneous;
                let asked = self.queue.iter().find(|queued| queued.class == class);
                let next = asked.or_else(|| {
                    self.queue.iter().find(|queued| spontaneous.contains(queued.class))
                });
                self.in_flight = next.map(|queued| queued.tag);
                next.map_or(Reply::Ack, |next| Reply::Data {
                    class: next.class,
                    data: next.data.get(),
                })
            }
        };
        self.data.write(|buffer| reply.encode(buffer));
        reply.function()
    }
}
