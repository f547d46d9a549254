//! A device's broadcast buffers (3.4.2.4).

use crate::SampleTime;
use crate::clock::BROADCAST_SPAN;
use crate::record::fingerprint;
use crate::wire::{Buffer, BufferSet};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Broadcasts {
    /// The buffers with a broadcast that no reply has acknowledged yet. Another broadcast under one of
    /// these numbers is a duplicate.
    pub(super) unreported: BufferSet,
    /// Acknowledged in a reply that may have been lost. They are free again, but each reply to a poll
    /// repeats them until one is known to have arrived.
    pub(super) reported: BufferSet,
    /// The last broadcasts that this device does not acknowledge, the latest first. A concentrator
    /// sends all modes of one before it starts the next, so a few will do for 201 buffers.
    pub(super) recent: [Option<Recent>; 4],
}

/// The same broadcast is a duplicate `until` then.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Recent {
    pub(super) buffer: Buffer,
    pub(super) fingerprint: u32,
    pub(super) until: SampleTime,
}

impl Broadcasts {
    /// Notes a broadcast, and returns whether it is new. `acknowledges` is true if it comes from the
    /// concentrator with which the device is enrolled.
    pub(super) fn accept(
        &mut self,
        now: SampleTime,
        buffer: Buffer,
        data: &[u8],
        acknowledges: bool,
    ) -> bool {
        if acknowledges && buffer != Buffer::UNACKNOWLEDGED {
            let is_free = !self.unreported.contains(buffer);
            self.unreported.insert(buffer);
            return is_free;
        }
        let fingerprint = fingerprint(buffer.get(), data);
        let until = now.after(BROADCAST_SPAN);
        // Put it first, and move the others back as far as the last one in the same buffer.
        let mut moving = Some(Recent { buffer, fingerprint, until });
        for slot in &mut self.recent {
            core::mem::swap(slot, &mut moving);
            if let Some(last) = moving.filter(|last| last.buffer == buffer) {
                return last.fingerprint != fingerprint || now >= last.until;
            }
        }
        true
    }

    /// Whether a broadcast that is sent to this device alone is new. Its own reply acknowledges it.
    pub(super) fn accept_resent(&mut self, buffer: Buffer) -> bool {
        let is_new = !self.unreported.contains(buffer);
        self.unreported.remove(buffer);
        is_new
    }

    /// The buffers to acknowledge in the reply to a poll.
    pub(super) fn report(&mut self) -> BufferSet {
        self.reported.append(&mut self.unreported);
        self.reported
    }

    pub(super) fn confirm_report(&mut self) {
        self.reported = BufferSet::EMPTY;
    }

    pub(super) fn forget_acknowledgements(&mut self) {
        self.unreported = BufferSet::EMPTY;
        self.reported = BufferSet::EMPTY;
    }
}
