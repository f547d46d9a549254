//! What a device does with a frame and a timeout, and what it sends.

use super::event::{Event, Loss, Notice};
use super::machine::Device;
use crate::clock::duration;
use crate::line::internal::trace;
use crate::wire::{ChannelId, Frame, Repeats, Request};
use crate::{Burst, Output, SampleTime, Station};

impl<const N: usize> Station for Device<N> {
    type Event<'a> = Event<'a>;

    fn handle_frame(&mut self, start: SampleTime, frame: &Frame<'_>) -> bool {
        let is_reply_due = self.pending_reply.as_ref().is_some_and(|pending| pending.is_due);
        if self.to_forward.is_some() || is_reply_due || !self.notices.is_empty() {
            return false;
        }
        let (serial, header) = (self.config.serial, frame.header);
        if start < self.repeats_end {
            // A further copy of the frame that it has just taken.
        } else if header.network != self.config.network.low_byte() {
            trace!("device {}: ignored a frame of network {:#04x}", serial, header.network);
        } else if header.repeats.total() > Repeats::MAX {
            trace!("device {}: ignored a frame with {} repeats", serial, header.repeats.total());
        } else if !self.data.set(frame.data) {
            trace!("device {}: ignored a frame with {} bytes of data", serial, frame.data.len());
        } else {
            self.take_frame(&Burst::new(start, *frame));
        }
        true
    }

    fn handle_timeout(&mut self, now: SampleTime) {
        if let Some(pending) = &mut self.pending_reply {
            pending.is_due |= now >= self.repeats_end;
        }
        if self.notices.is_empty() && self.link.expiry().is_some_and(|expiry| now >= expiry) {
            self.lose_address(Loss::Silence);
        }
        if self.survey.due().is_some_and(|due| now >= due) {
            self.enrolment.move_to = self.survey.choose(now);
            if let Some(channel) = self.enrolment.move_to {
                trace!("device {}: wants to move to {}", self.config.serial, channel);
            }
        }
    }

    fn poll(&mut self, now: SampleTime) -> Output<'_, Event<'_>> {
        if let Some(heard) = self.to_forward.take()
            && let Some(first) = heard.copies().skip(1).find(|copy| copy.start() >= now)
        {
            return Output::Transmit(first.with_data(self.data.get()));
        }
        if let Some(notice) = self.notices.pop_front() {
            return Output::Event(notice.event(self.data.get()));
        }
        match self.take_due_reply(now) {
            Some(reply) => Output::Transmit(reply.with_data(self.data.get())),
            None => Output::Wait(self.deadline()),
        }
    }
}

impl<const N: usize> Device<N> {
    fn take_frame(&mut self, burst: &Burst<'_>) {
        let Frame { header, data } = burst.frame();
        self.repeats_end = burst.end();
        self.pending_reply = None;
        self.to_forward = (header.repeats.left() > 0).then_some(burst.with_data(&[]));
        if header.control.is_request() {
            match Request::parse(header.control, data) {
                Ok(request) => self.handle_request(burst, request),
                Err(error) => {
                    trace!(
                        "device {}: only forwards a malformed request: {}",
                        self.config.serial, error
                    );
                }
            }
        }
    }

    fn handle_request(&mut self, burst: &Burst<'_>, request: Request<'_>) {
        let (now, header) = (burst.start(), burst.frame().header);
        let is_own_channel = self.link.channel() == Some(header.channel);
        let is_for_all = header.channel == ChannelId::ALL
            || header.address.is_broadcast() && (is_own_channel || !self.is_enrolled());
        match request {
            _ if request.is_counted() && self.link.answers_to(header.channel, header.address) => {
                self.handle_call(burst, request);
            }
            Request::StartSearch { range } => {
                self.enrolment.start_round(now, &self.link, header.channel, range);
            }
            Request::Search(temporary) => self.handle_search(burst, temporary),
            Request::Assign { step, serial, address } if serial == self.config.serial => {
                self.handle_assignment(now, step, header.channel, address);
            }
            Request::Assign { address, .. } if self.link.holds(header.channel, address) => {
                self.lose_address(Loss::Reassigned);
            }
            _ if !is_for_all => {}
            Request::ResetLink { factory_test } => {
                if is_own_channel || header.channel == ChannelId::ALL {
                    self.lose_address(Loss::Reset);
                }
                if factory_test {
                    self.report(Event::FactoryTest);
                }
            }
            Request::Resume(since) if is_own_channel => self.handle_resume(now, since),
            Request::Time(sent) => {
                let time = sent + duration(burst.delay());
                self.report(Event::Time { time, at: now });
            }
            Request::Broadcast { buffer, data } => {
                let acknowledges = is_own_channel && self.is_enrolled();
                if self.broadcasts.accept(now, buffer, data, acknowledges) {
                    self.notify(Notice::Broadcast);
                }
            }
            Request::Announce(_) => self.notify(Notice::Announced),
            _ => {}
        }
    }

    fn deadline(&self) -> Option<SampleTime> {
        let reply = self.pending_reply.as_ref().map(|_| self.repeats_end);
        [reply, self.link.expiry(), self.survey.due()].into_iter().flatten().min()
    }
}
