//! The last TID of each station, which shows telegrams that are missed or repeated.

use crate::wire::Reference;
use crate::{Station, StationSet};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    /// The TID follows the last one, or nothing says otherwise.
    Next,
    /// The telegram has been acted on already. Its sender has missed the acknowledgement.
    Repeat,
    /// A telegram was missed, or the sender has restarted.
    Gap { expected: Reference },
}

#[derive(Debug, Clone)]
pub(super) struct References {
    last: [Reference; 32],
    /// The stations whose entry in `last` is valid.
    known: StationSet,
    /// The stations whose last telegram this instance has acted on, and must not act on again.
    acted_on: StationSet,
}

impl References {
    pub(super) const NEW: Self = Self {
        last: [Reference::FIRST; 32],
        known: StationSet::EMPTY,
        acted_on: StationSet::EMPTY,
    };

    /// Notes the first block of a telegram.
    pub(super) fn note(
        &mut self,
        sender: Station,
        reference: Reference,
        is_acted_on: bool,
    ) -> Order {
        let Some(last) = self.last.get_mut(usize::from(sender.number())) else {
            return Order::Next;
        };
        let last = core::mem::replace(last, reference);
        let was_known = self.known.contains(sender);
        if was_known && reference == last && self.acted_on.contains(sender) {
            return Order::Repeat;
        }
        self.known.set(sender, true);
        self.acted_on.set(sender, is_acted_on);
        if was_known && reference != last && reference != last.next() {
            return Order::Gap { expected: last.next() };
        }
        Order::Next
    }

    /// Notes that a station has declined a poll, and so has nothing to repeat. Without this, every
    /// telegram of a station whose TID never changes would pass for a repeat.
    pub(super) fn note_idle(&mut self, station: Station) {
        self.acted_on.set(station, false);
    }

    pub(super) fn forget(&mut self, station: Station) {
        self.known.set(station, false);
    }
}
