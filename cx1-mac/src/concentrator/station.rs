//! What the concentrator does with a frame, a timeout and a free line.

use super::call::{self, Milestone};
use super::entry::{Call, Entry, Peer, Row};
use super::event::{Cause, Event};
use super::exchange::{Awaited, LineState};
use super::machine::Concentrator;
use super::schedule::Next;
use super::table::Table;
use crate::clock::samples;
use crate::line::internal::trace;
use crate::wire::{ChannelId, Frame, Identity, Reply};
use crate::{Burst, Output, SampleTime, Station};

impl<T: AsRef<[Entry]> + AsMut<[Entry]>, const N: usize> Station for Concentrator<T, N> {
    type Event<'a> = Event<'a>;

    fn handle_frame(&mut self, start: SampleTime, frame: &Frame<'_>) -> bool {
        if !self.events.is_empty() || self.outbox.has_final_event() {
            return false;
        }
        let (header, burst) = (frame.header, Burst::new(start, *frame));
        if header.network != self.config.network.low_byte() {
            trace!("concentrator: ignored a frame of network {:#04x}", header.network);
        } else if header.channel == ChannelId::ALL {
            trace!("concentrator: ignored a frame for all channels");
        } else if header.channel != self.config.channel {
            self.schedule.turns.heard_neighbour(&burst);
        } else if !header.control.is_request() {
            self.handle_reply(&burst);
        }
        true
    }

    fn handle_timeout(&mut self, now: SampleTime) {
        let Some(exchange) = self.line.exchange().filter(|it| now >= it.deadline) else { return };
        match self.line {
            LineState::AwaitingReply { awaited: Awaited::Call { row, call }, .. } => {
                self.handle_call_timeout(now, row, call);
            }
            LineState::AwaitingReply { awaited: Awaited::Search, .. } => {
                trace!("concentrator: nobody answered the search");
            }
            LineState::Repeating(_) | LineState::Free { .. } => {}
        }
        if let Some(task) = exchange.task {
            self.schedule.tasks.charge(task, exchange.samples());
        }
        self.line = LineState::Free { from: exchange.line_free };
    }

    fn poll(&mut self, now: SampleTime) -> Output<'_, Event<'_>> {
        if let LineState::Free { .. } = self.line {
            self.drop_silent_devices(now);
        }
        match self.events.pop_front().or_else(|| self.outbox.take_final_event()) {
            Some(Event::Received { serial, class, .. }) => {
                return Output::Event(Event::Received { serial, class, data: self.data.get() });
            }
            Some(event) => return Output::Event(event),
            None => {}
        }
        match self.line {
            LineState::Free { from } => self.send_next_frame(from.max(now)),
            LineState::AwaitingReply { exchange, .. } | LineState::Repeating(exchange) => {
                Output::Wait(Some(exchange.deadline))
            }
        }
    }
}

impl<T: AsRef<[Entry]> + AsMut<[Entry]>, const N: usize> Concentrator<T, N> {
    fn send_next_frame(&mut self, start: SampleTime) -> Output<'_, Event<'_>> {
        let Self { config, table, outbox, schedule, .. } = self;
        match schedule.next(start, config, table.get_mut(), outbox) {
            Next::WaitUntil(until) => Output::Wait(Some(until)),
            Next::Send { frame, task } => {
                let header = frame.encode(config, outbox, &mut self.data);
                let request = Burst::new(start, Frame::new(header, self.data.get()));
                let margin = samples(config.reply_margin);
                self.line = LineState::after_sending(&request, frame.awaited(), margin, task);
                Output::Transmit(request)
            }
        }
    }

    fn handle_reply(&mut self, burst: &Burst<'_>) {
        // In the other states this is a further copy of a reply that was taken, or one that is late.
        let LineState::AwaitingReply { exchange, request_end, awaited } = self.line else { return };
        let Frame { header, data } = burst.frame();
        let reply = match Reply::parse(header.control, data) {
            Ok(reply) => reply,
            Err(error) => return trace!("concentrator: dropped a malformed reply: {}", error),
        };
        if burst.original_start() < request_end {
            return trace!("concentrator: dropped a reply that began before the request ended");
        }
        match (awaited, reply) {
            (Awaited::Search, Reply::Found(identity))
                if identity.network == self.config.network =>
            {
                self.begin_enrolment(burst, identity);
            }
            (Awaited::Call { row, call }, _)
                if header.address == row.address() && call.is_answered_by(&reply) =>
            {
                self.handle_call_reply(burst, row, call, reply);
            }
            _ => {
                return trace!(
                    "concentrator: dropped function {} from address {}, which is not the reply",
                    header.control.function(),
                    header.address
                );
            }
        }
        self.line = LineState::Repeating(exchange.ending_with(burst));
    }

    /// A device has answered the search.
    fn begin_enrolment(&mut self, reply: &Burst<'_>, identity: Identity) {
        let (now, Identity { serial, reason, .. }) = (reply.start(), identity);
        let Some(row) = self.table.get().row_for_new_device(now, serial) else {
            return self.report(Event::TableFull { serial });
        };
        if self.drop_device(now, row).is_some() {
            self.report(Event::Dropped { serial, cause: Cause::Restarted });
        }
        let level = reply.frame().header.repeats.level().max(identity.level);
        let peer = Peer::found(now, serial, self.schedule.search.mode(), level);
        trace!("concentrator: device {}: found, and gets address {}", serial, row.address());
        self.table.get_mut().insert(row, peer);
        self.report(Event::Found { serial, reason });
        self.schedule.device_found(row);
    }

    fn handle_call_reply(&mut self, burst: &Burst<'_>, row: Row, call: Call, reply: Reply<'_>) {
        let Some(peer) = self.table.get_mut().peer_mut(row) else { return };
        let serial = peer.serial;
        match call::handle_reply(peer, call, burst, reply, self.config.modes, &mut self.outbox) {
            Some(Milestone::Enrolled) => {
                self.report(Event::Enrolled { serial, address: row.address() });
            }
            Some(Milestone::OrderDelivered) => self.schedule.order_delivered(burst.end(), row),
            None => {}
        }
        if let Reply::Data { class, data } = reply {
            self.data.set(data);
            self.report(Event::Received { serial, class, data: &[] });
            self.schedule.data_received(burst.end());
        }
        if call == Call::Poll {
            self.schedule.poll_answered();
        }
    }

    fn handle_call_timeout(&mut self, now: SampleTime, row: Row, call: Call) {
        let Some(peer) = self.table.get_mut().peer_mut(row) else { return };
        trace!("concentrator: device {}: the reply to {:?} timed out", peer.serial, call);
        call::handle_timeout(peer, now, self.config.modes);
        if call::may_have_lost_its_address(peer) {
            self.schedule.search.make_urgent();
        }
    }

    /// Stops after each device that needs an event, so that the events cannot overflow.
    fn drop_silent_devices(&mut self, now: SampleTime) {
        while self.events.is_empty()
            && let Some(row) = self.schedule.supervision.next_silent(now, self.table.get())
        {
            if let Some(serial) = self.drop_device(now, row) {
                self.report(Event::Dropped { serial, cause: Cause::Silence });
                self.schedule.search.make_urgent();
            }
        }
    }
}
