//! Events that wait for `poll`.

use heapless::Deque;

use super::event::Event;

/// No call of a method makes more than four events, and the caller polls after each.
const MAX_PENDING: usize = 6;

/// An event without what it borrows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum PendingEvent {
    Plain(Event<'static>),
    Dial,
    ToMeter,
    FirmwareBlock { offset: u32 },
}

#[derive(Debug, Clone, Default)]
pub(super) struct PendingEvents(Deque<PendingEvent, MAX_PENDING>);

impl PendingEvents {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn report(&mut self, event: Event<'static>) {
        self.push(PendingEvent::Plain(event));
    }

    /// If the caller does not poll and the queue is full, the oldest event is dropped.
    pub(super) fn push(&mut self, event: PendingEvent) {
        if self.0.is_full() {
            self.0.pop_front();
        }
        let _ = self.0.push_back(event);
    }

    pub(super) fn pop(&mut self) -> Option<PendingEvent> {
        self.0.pop_front()
    }
}
