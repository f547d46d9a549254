//! What a master's link remembers of each slave.

use crate::wire::{Control, LinkAddress, PrimaryFunction};

/// A slave as a master's link knows it: its address and its frame count bit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Peer {
    address: LinkAddress,
    frame_count: bool,
}

impl Peer {
    /// A slave, or all of them at the broadcast address.
    pub const fn new(address: LinkAddress) -> Self {
        Self { address, frame_count: false }
    }

    /// Its address.
    pub const fn address(&self) -> LinkAddress {
        self.address
    }

    /// The control field of a new request. Polls and send/confirm toggle the frame count bit, and
    /// the first of them after a reset has it set.
    pub(super) fn next_control(&mut self, function: PrimaryFunction) -> Control {
        if function.has_frame_count() {
            self.frame_count = !self.frame_count;
        } else if matches!(function, PrimaryFunction::RESET_UNIT | PrimaryFunction::RESET_FCB) {
            self.frame_count = false;
        }
        Control::request(function, function.has_frame_count().then_some(self.frame_count))
    }
}
