//! Sending an attention or time telegram.
//!
//! ```text
//! Idle ─announce─► Sending ─delivered or failed─► Ended ─reported─► Idle
//! ```

use meterwire_line::internal::trace;

use super::delivery::Delivery;
use super::event::Event;
use crate::Station;
use crate::attention::Announcement;
use crate::query::Error;
use crate::wire::Reference;

#[derive(Clone)]
pub(super) enum Announcing {
    Idle,
    Sending(Announcement, Delivery),
    /// The result has not been reported yet.
    Ended(Result<(), Error>),
}

impl Announcing {
    pub(super) fn is_idle(&self) -> bool {
        matches!(self, Self::Idle)
    }

    pub(super) fn start(&mut self, target: Station, announcement: Announcement) {
        trace!("instance: announcement to {} queued", target);
        *self = Self::Sending(announcement, Delivery::new(target));
    }

    pub(super) fn delivery(&mut self) -> Option<&mut Delivery> {
        if let Self::Sending(_, delivery) = self { Some(delivery) } else { None }
    }

    /// Writes the telegram's only block, and returns its length.
    pub(super) fn encode(
        &mut self,
        next_reference: &mut Reference,
        out: &mut [u8],
    ) -> Option<usize> {
        let Self::Sending(announcement, delivery) = self else { return None };
        let (reference, _) = delivery.next_block(|| next_reference.take());
        announcement.encode(reference, out).ok()
    }

    pub(super) fn end(&mut self, result: Result<(), Error>) {
        if let Self::Sending(..) = self {
            trace!("instance: announcement ended with {:?}", result);
            *self = Self::Ended(result);
        }
    }

    pub(super) fn has_event(&self) -> bool {
        matches!(self, Self::Ended(_))
    }

    pub(super) fn take_event(&mut self) -> Option<Event<'static>> {
        let Self::Ended(result) = *self else { return None };
        *self = Self::Idle;
        Some(Event::Announced(result))
    }
}
