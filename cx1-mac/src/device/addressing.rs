//! How a device gets and loses its address (3.4.3, 3.4.6).

use super::event::{Event, Loss};
use super::link::Link;
use super::machine::Device;
use super::reply::{Answer, PendingReply};
use super::survey::Survey;
use crate::clock::ADDRESS_TIMEOUT;
use crate::line::internal::trace;
use crate::message::Error;
use crate::wire::{
    AssignStep, ChannelId, Identity, LinkAddress, Reason, TemporaryAddress, Timestamp,
};
use crate::{Burst, SampleTime};

impl<const N: usize> Device<N> {
    pub(super) fn handle_search(&mut self, burst: &Burst<'_>, temporary: TemporaryAddress) {
        let header = burst.frame().header;
        if self.is_enrolled() {
            self.survey.count(&header, temporary);
        }
        // A device moves to another concentrator only once its messages are delivered.
        let must_stay = self.is_enrolled() && !self.outbox.is_idle();
        if must_stay || !self.enrolment.is_searched(&self.link, header.channel, temporary) {
            return;
        }
        // A concentrator that hears this reply starts the link afresh, so the old one cannot resume.
        if let Link::Locked { channel, former, .. } = &mut self.link
            && *channel == header.channel
        {
            *former = None;
        }
        let mut identity = Identity::new(self.config.serial, self.config.network);
        identity.level = header.repeats.level();
        identity.phase = self.config.phase;
        identity.reason = if self.is_enrolled() { Reason::Moving } else { Reason::New };
        trace!("device {}: answers the search of {}", self.config.serial, header.channel);
        self.pending_reply = Some(PendingReply::new(burst, Answer::Found(identity)));
    }

    /// An assignment that names this device's serial number.
    pub(super) fn handle_assignment(
        &mut self,
        now: SampleTime,
        step: AssignStep,
        channel: ChannelId,
        address: LinkAddress,
    ) {
        match step {
            AssignStep::Offer => self.enrolment.note_offer(&self.link, channel, address),
            AssignStep::Commit if self.enrolment.was_offered(channel, address) => {
                self.forget_open_calls();
                self.enrol(now, channel, address);
            }
            AssignStep::Commit => {
                trace!(
                    "device {}: ignored address {}, which was not offered",
                    self.config.serial, address
                );
            }
        }
    }

    /// Devices that lost power after `since` may go on with their addresses.
    pub(super) fn handle_resume(&mut self, now: SampleTime, since: Timestamp) {
        if let Link::Locked { channel, former: Some(former), .. } = self.link
            && former.power_down > since
        {
            self.enrol(now, channel, former.address);
        }
    }

    pub(super) fn lose_address(&mut self, loss: Loss) {
        if self.link == Link::Unenrolled {
            return;
        }
        trace!("device {}: loses its address: {:?}", self.config.serial, loss);
        self.forget_open_calls();
        if self.is_enrolled() {
            self.report(Event::AddressLost(loss));
            self.enrolment.reset();
        }
        self.set_link(Link::Unenrolled);
        self.survey = Survey::default();
    }

    fn enrol(&mut self, now: SampleTime, channel: ChannelId, address: LinkAddress) {
        if !self.link.answers_to(channel, address) {
            self.report(Event::Enrolled { channel, address });
        }
        self.set_link(Link::Enrolled { channel, address, expiry: now.after(ADDRESS_TIMEOUT) });
        self.enrolment.reset();
        self.survey.start(now, channel);
    }

    /// Frame counts and acknowledgements mean nothing under another address.
    fn forget_open_calls(&mut self) {
        if let Some(tag) = self.outbox.finish_in_flight() {
            self.report(Event::Finished(tag, Err(Error::Unconfirmed)));
        }
        self.last_call = None;
        self.pending_reply = None;
        self.broadcasts.forget_acknowledgements();
    }
}
