//! What a device remembers between the frames of a search and an assignment (3.4.3.1).

use super::link::Link;
use crate::SampleTime;
use crate::random::Random;
use crate::wire::{ChannelId, LinkAddress, TemporaryAddress};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Enrolment {
    random: Random,
    /// The concentrator that an enrolled device wants to move to.
    pub(super) move_to: Option<ChannelId>,
    /// The temporary address under which it answers this round of the search.
    temporary: Option<TemporaryAddress>,
    /// The first frame of an assignment. The second must name the same.
    offer: Option<(ChannelId, LinkAddress)>,
}

impl Enrolment {
    pub(super) fn new(random: Random) -> Self {
        Self { random, move_to: None, temporary: None, offer: None }
    }

    pub(super) fn reset(&mut self) {
        *self = Self::new(self.random.clone());
    }

    /// Draws a temporary address, if the device wants to enrol with `channel`.
    pub(super) fn start_round(
        &mut self,
        now: SampleTime,
        link: &Link,
        channel: ChannelId,
        range: u16,
    ) {
        if self.wants(link, channel) {
            self.random.mix_in(now.get());
            let number = self.random.below(range.into()) as u16;
            self.temporary = (range > 0).then_some(TemporaryAddress::new(number));
        }
    }

    pub(super) fn is_searched(
        &self,
        link: &Link,
        channel: ChannelId,
        temporary: TemporaryAddress,
    ) -> bool {
        self.temporary == Some(temporary) && self.wants(link, channel)
    }

    /// Its own concentrator may assign it an address at any time.
    pub(super) fn note_offer(&mut self, link: &Link, channel: ChannelId, address: LinkAddress) {
        if address.is_assignable() && (self.wants(link, channel) || link.channel() == Some(channel))
        {
            self.offer = Some((channel, address));
        }
    }

    pub(super) fn was_offered(&self, channel: ChannelId, address: LinkAddress) -> bool {
        self.offer == Some((channel, address))
    }

    fn wants(&self, link: &Link, channel: ChannelId) -> bool {
        channel != ChannelId::ALL && (!link.is_enrolled() || self.move_to == Some(channel))
    }
}
