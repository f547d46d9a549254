//! The application's messages, until their final events.

use heapless::Vec;

use super::entry::Row;
use super::event::Event;
use crate::message::{Error, Outcome, Payload, remove_in_order};
use crate::wire::{Buffer, SerialNumber};
use crate::{CommandError, Tag};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Outbox<const N: usize> {
    /// The oldest first.
    messages: Vec<Queued, N>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Queued {
    pub(super) tag: Tag,
    pub(super) state: State,
    pub(super) data: Payload,
}

/// A message for one device goes from `Selective` to `Finished`, and a broadcast from
/// `QueuedBroadcast` to `StartedBroadcast`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    /// An order is followed by continuous polling.
    Selective {
        row: Row,
        is_order: bool,
    },
    Finished(SerialNumber, Outcome),
    QueuedBroadcast {
        is_acknowledged: bool,
    },
    StartedBroadcast(BroadcastProgress),
}

/// A broadcast is finished once it is off the line and no acknowledgement is awaited.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct BroadcastProgress {
    buffer: Buffer,
    is_on_line: bool,
    /// The devices that have yet to acknowledge it, that have done so, and that were dropped first.
    awaited: u16,
    acknowledged: u16,
    unreached: u16,
}

impl Queued {
    pub(super) fn addressee(&self) -> Option<Row> {
        if let State::Selective { row, .. } = self.state { Some(row) } else { None }
    }

    fn buffer(&self) -> Option<Buffer> {
        if let State::StartedBroadcast(progress) = self.state {
            Some(progress.buffer)
        } else {
            None
        }
    }

    fn progress_mut(&mut self) -> Option<&mut BroadcastProgress> {
        if let State::StartedBroadcast(progress) = &mut self.state { Some(progress) } else { None }
    }

    fn final_event(&self) -> Option<Event<'static>> {
        let tag = self.tag;
        match self.state {
            State::Finished(serial, outcome) => Some(Event::Finished(serial, tag, outcome)),
            State::StartedBroadcast(progress) if !progress.is_on_line && progress.awaited == 0 => {
                let BroadcastProgress { acknowledged, unreached, .. } = progress;
                Some(Event::BroadcastFinished { tag, acknowledged, unreached })
            }
            _ => None,
        }
    }
}

impl<const N: usize> Outbox<N> {
    pub(super) const fn new() -> Self {
        Self { messages: Vec::new() }
    }

    pub(super) fn push(
        &mut self,
        tag: Tag,
        state: State,
        data: Payload,
    ) -> Result<(), CommandError> {
        if self.get(tag).is_some() {
            return Err(CommandError::TagInUse(tag));
        }
        self.messages.push(Queued { tag, state, data }).or(Err(CommandError::Busy))
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Queued> {
        self.messages.iter()
    }

    pub(super) fn get(&self, tag: Tag) -> Option<&Queued> {
        self.iter().find(|message| message.tag == tag)
    }

    pub(super) fn in_buffer(&self, buffer: Buffer) -> Option<&Queued> {
        self.iter().find(|message| message.buffer() == Some(buffer))
    }

    /// The lowest free buffer, which keeps the replies to polls short.
    pub(super) fn free_buffer(&self) -> Option<Buffer> {
        let mut buffers = (0..Buffer::COUNT as u8).filter_map(Buffer::new);
        buffers.find(|&buffer| self.in_buffer(buffer).is_none())
    }

    pub(super) fn finish_delivered(&mut self, tag: Tag, serial: SerialNumber) {
        if let Some(message) = self.get_mut(tag) {
            message.state = State::Finished(serial, Ok(()));
        }
    }

    /// Ends all messages for a dropped device. It may have got the one that was `on_its_way`.
    pub(super) fn fail_messages_for(
        &mut self,
        row: Row,
        serial: SerialNumber,
        on_its_way: Option<Tag>,
    ) {
        for message in self.messages.iter_mut().filter(|it| it.addressee() == Some(row)) {
            let was_sent = Some(message.tag) == on_its_way;
            let error = if was_sent { Error::Unconfirmed } else { Error::NotDelivered };
            message.state = State::Finished(serial, Err(error));
        }
    }

    /// The broadcast's first frame is about to go out. `awaited` devices have to acknowledge it.
    pub(super) fn start_broadcast(&mut self, tag: Tag, buffer: Buffer, awaited: u16) {
        let progress =
            BroadcastProgress { buffer, is_on_line: true, awaited, acknowledged: 0, unreached: 0 };
        if let Some(message) = self.get_mut(tag) {
            message.state = State::StartedBroadcast(progress);
        }
    }

    /// The broadcast's last frame has gone out.
    pub(super) fn end_broadcast(&mut self, tag: Tag) {
        if let Some(progress) = self.get_mut(tag).and_then(Queued::progress_mut) {
            progress.is_on_line = false;
        }
    }

    /// One more device has the broadcast in `buffer`.
    pub(super) fn count_acknowledged(&mut self, buffer: Buffer) {
        if let Some(progress) = self.progress_in(buffer) {
            progress.awaited = progress.awaited.saturating_sub(1);
            progress.acknowledged += 1;
        }
    }

    /// A device was dropped before it acknowledged the broadcast in `buffer`.
    pub(super) fn count_unreached(&mut self, buffer: Buffer) {
        if let Some(progress) = self.progress_in(buffer) {
            progress.awaited = progress.awaited.saturating_sub(1);
            progress.unreached += 1;
        }
    }

    pub(super) fn has_final_event(&self) -> bool {
        self.iter().any(|message| message.final_event().is_some())
    }

    pub(super) fn take_final_event(&mut self) -> Option<Event<'static>> {
        let index = self.iter().position(|message| message.final_event().is_some())?;
        remove_in_order(&mut self.messages, index)?.final_event()
    }

    fn get_mut(&mut self, tag: Tag) -> Option<&mut Queued> {
        self.messages.iter_mut().find(|message| message.tag == tag)
    }

    fn progress_in(&mut self, buffer: Buffer) -> Option<&mut BroadcastProgress> {
        self.messages.iter_mut().filter_map(Queued::progress_mut).find(|it| it.buffer == buffer)
    }
}
