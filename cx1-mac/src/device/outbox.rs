//! The application's messages, until the concentrator has them.

use heapless::Vec;

use crate::message::{Payload, remove_in_order};
use crate::wire::{Class, ClassSet, Reply};
use crate::{CommandError, Tag};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Outbox<const N: usize> {
    /// The oldest first.
    messages: Vec<Queued, N>,
    /// The message in the last reply, until the next call says whether that arrived. After a power
    /// cut it is in `messages` only if the application has queued it again.
    pub(super) in_flight: Option<Tag>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
struct Queued {
    tag: Tag,
    class: Class,
    data: Payload,
}

impl<const N: usize> Outbox<N> {
    pub(super) const fn new() -> Self {
        Self { messages: Vec::new(), in_flight: None }
    }

    pub(super) fn push(
        &mut self,
        tag: Tag,
        class: Class,
        data: Payload,
    ) -> Result<(), CommandError> {
        if self.position(tag).is_some() {
            return Err(CommandError::TagInUse(tag));
        }
        self.messages.push(Queued { tag, class, data }).or(Err(CommandError::Busy))
    }

    pub(super) fn is_idle(&self) -> bool {
        self.messages.is_empty() && self.in_flight.is_none()
    }

    pub(super) fn ready_classes(&self) -> ClassSet {
        self.messages.iter().map(|message| message.class).collect()
    }

    /// Replies with the oldest message of `class`, or else of a `spontaneous` class. That message is
    /// then in flight.
    pub(super) fn reply_to_read(&mut self, class: Class, spontaneous: ClassSet) -> Reply<'_> {
        let asked = self.messages.iter().find(|message| message.class == class);
        let next = asked.or_else(|| self.messages.iter().find(|it| spontaneous.contains(it.class)));
        self.in_flight = next.map(|message| message.tag);
        next.map_or(Reply::Ack, |next| Reply::Data { class: next.class, data: next.data.get() })
    }

    /// Removes the message in flight, and returns its tag for its final event.
    pub(super) fn finish_in_flight(&mut self) -> Option<Tag> {
        let tag = self.in_flight.take()?;
        if let Some(index) = self.position(tag) {
            remove_in_order(&mut self.messages, index);
        }
        Some(tag)
    }

    /// The last reply was lost, so its message stays first in its class. Returns the message's tag if
    /// a power cut has taken its data, so that it cannot be sent again.
    pub(super) fn requeue_in_flight(&mut self) -> Option<Tag> {
        self.in_flight.take().filter(|&tag| self.position(tag).is_none())
    }

    fn position(&self, tag: Tag) -> Option<usize> {
        self.messages.iter().position(|message| message.tag == tag)
    }
}
