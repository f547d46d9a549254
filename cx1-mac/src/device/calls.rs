//! Calls to this device and its replies: frame counting, classes and flow control (3.4.2.5).

use super::event::{Event, Notice};
use super::link::Link;
use super::machine::Device;
use super::reply::{Answer, LastCall, PendingReply};
use crate::clock::{ADDRESS_TIMEOUT, samples};
use crate::line::Duration;
use crate::line::internal::trace;
use crate::message::Error;
use crate::record::fingerprint;
use crate::wire::{Control, Frame, FunctionCode, Repeats, Reply, Request};
use crate::{Burst, SampleTime};

/// A later reply could be taken for the reply to the next request, so it is left out.
const MAX_REPLY_DELAY: u64 = samples(Duration::from_millis(10));

impl<const N: usize> Device<N> {
    pub(super) fn handle_call(&mut self, burst: &Burst<'_>, request: Request<'_>) {
        let function = request.function();
        let answer = match request {
            Request::Send(_) | Request::Resend { .. } => Answer::Ack,
            Request::Poll => Answer::Poll,
            Request::Read { class, .. } => Answer::Data(class),
            Request::Status | Request::Query13(_) | Request::Query14(_) => {
                Answer::Query { function, is_answered: false }
            }
            _ => return trace!("device {}: ignored function {}", self.config.serial, function),
        };
        let frame = burst.frame();
        let Some(frame_count) = frame.header.control.frame_count() else {
            return trace!("device {}: ignored a call without a frame count", self.config.serial);
        };
        if let Link::Enrolled { expiry, .. } = &mut self.link {
            *expiry = burst.start().after(ADDRESS_TIMEOUT);
        }

        let call = LastCall { frame_count, fingerprint: fingerprint(function.get(), frame.data) };
        let last = self.last_call.replace(call);
        if last.is_some_and(|last| last.frame_count != frame_count) {
            self.last_reply_arrived();
        } else if let Some(tag) = self.outbox.requeue_in_flight() {
            self.report(Event::Finished(tag, Err(Error::NotDelivered)));
        }

        let is_new = last != Some(call);
        if !is_new {
            trace!("device {}: function {} is a retry", self.config.serial, function);
        }
        let notice = match (request, answer) {
            (Request::Send(_), _) => is_new.then_some(Notice::Received),
            (Request::Resend { buffer, .. }, _) => {
                (is_new && self.broadcasts.accept_resent(buffer)).then_some(Notice::Broadcast)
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
        self.pending_reply = Some(PendingReply::new(burst, answer));
    }

    fn last_reply_arrived(&mut self) {
        if let Some(tag) = self.outbox.finish_in_flight() {
            self.report(Event::Finished(tag, Ok(())));
        }
        self.broadcasts.confirm_report();
    }

    /// The reply that is due, with its data in `self.data`.
    pub(super) fn take_due_reply(&mut self, now: SampleTime) -> Option<Burst<'static>> {
        let PendingReply { start, request, answer, .. } =
            self.pending_reply.take_if(|pending| pending.is_due)?;
        if now > start.after(MAX_REPLY_DELAY) {
            trace!("device {}: left out a reply, since it was polled too late", self.config.serial);
            return None;
        }
        let mut header = request.with_repeats(Repeats::capped(request.repeats.total()));
        header.control = Control::reply(self.write_answer(answer), self.is_full);
        header.address = self.link.address();
        let burst = Burst::new(start.max(now), Frame::new(header, self.data.get()));
        self.repeats_end = burst.end();
        Some(burst.with_data(&[]))
    }

    /// Writes the reply's data into `self.data`, and returns its function code.
    fn write_answer(&mut self, answer: Answer) -> FunctionCode {
        let reply = match answer {
            Answer::Query { function, is_answered: true } => return function,
            Answer::Query { function, .. } if function == Request::Status.function() => {
                Reply::Status(&[])
            }
            Answer::Found(identity) => Reply::Found(identity),
            Answer::Ack | Answer::Query { .. } => Reply::Ack,
            Answer::Poll => Reply::Poll {
                ready: self.outbox.ready_classes(),
                acknowledged: self.broadcasts.report(),
            },
            Answer::Data(class) => self.outbox.reply_to_read(class, self.config.spontaneous),
        };
        self.data.write(|buffer| reply.encode(buffer));
        reply.function()
    }
}
