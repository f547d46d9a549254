//! The class 1 data that the slave holds itself: its identification, and the queue.

use iec870_5::link::{Reply, Reset};

use super::config::Config;
use super::queue::Queue;
use crate::wire::{Cause, Compatibility, Identification, InformationNumber, TypeId};

/// What the last answer carried. It is kept until the master's next request proves that it arrived,
/// so that a reset of the frame count bit loses nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Unconfirmed {
    Nothing,
    Start,
    OldestQueued,
}

/// Sent in this order: the identification that answers a reset, the one that announces the start of
/// the device, and the queue.
#[derive(Debug, Clone)]
pub(super) struct Class1<const N: usize> {
    reset_to_announce: Option<Reset>,
    start_to_announce: bool,
    pub(super) queue: Queue<N>,
    unconfirmed: Unconfirmed,
}

impl<const N: usize> Class1<N> {
    pub(super) const fn new() -> Self {
        Self {
            reset_to_announce: None,
            start_to_announce: true,
            queue: Queue::new(),
            unconfirmed: Unconfirmed::Nothing,
        }
    }

    /// Whether anything is left that has not been sent.
    pub(super) fn has_data(&self) -> bool {
        self.reset_to_announce.is_some()
            || (self.start_to_announce && self.unconfirmed != Unconfirmed::Start)
            || self.queue.count() > usize::from(self.unconfirmed == Unconfirmed::OldestQueued)
    }

    /// A new request with a frame count bit has come, so the last answer has arrived.
    pub(super) fn confirm_last_answer(&mut self) {
        match self.unconfirmed {
            Unconfirmed::Start => self.start_to_announce = false,
            Unconfirmed::OldestQueued => self.queue.pop(),
            Unconfirmed::Nothing => {}
        }
        self.unconfirmed = Unconfirmed::Nothing;
    }

    /// Returns how many queued ASDUs the reset has discarded.
    pub(super) fn reset(&mut self, kind: Reset) -> usize {
        self.reset_to_announce = Some(kind);
        self.unconfirmed = Unconfirmed::Nothing;
        if kind == Reset::Unit { self.queue.clear() } else { 0 }
    }

    /// Puts the next ASDU into `reply`, if there is one.
    pub(super) fn answer(&mut self, config: &Config, level: Compatibility, reply: &mut Reply<'_>) {
        let (cause, information) = match self.reset_to_announce.take() {
            Some(Reset::Unit) => (Cause::RESET_UNIT, InformationNumber::RESET_UNIT),
            Some(Reset::FrameCount) => (Cause::RESET_FCB, InformationNumber::RESET_FCB),
            None if self.start_to_announce => {
                self.unconfirmed = Unconfirmed::Start;
                if config.after_power_on {
                    (Cause::POWER_ON, InformationNumber::POWER_ON)
                } else {
                    (Cause::RESTART, InformationNumber::RESTART)
                }
            }
            None if self.queue.count() > 0 => {
                self.unconfirmed = Unconfirmed::OldestQueued;
                let len = self.queue.peek(reply.buffer());
                return reply.set_len(len);
            }
            None => return,
        };
        let header = config.header(cause, config.point(information));
        let body = Identification::new(level, config.manufacturer, config.software);
        _ = reply.write(|writer| header.write_single(writer, TypeId::IDENTIFICATION, &body));
    }
}
