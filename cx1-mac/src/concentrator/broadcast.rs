//! The time or a message for all devices, sent once in each mode that is needed to reach them
//! (3.4.2.4, 3.4.8).

use cx1_phy::Mode;

use super::entry::{Entry, Stage};
use super::modes::ModeSet;
use super::outbox::{Outbox, State};
use super::outgoing::{Content, Outgoing};
use super::route::Route;
use super::table::Table;
use crate::clock::BROADCAST_SPAN;
use crate::line::internal::trace;
use crate::wire::{Buffer, Repeats, Request, Timestamp, period};
use crate::{SampleTime, Tag};

/// The length of a time frame's data.
const TIME_LEN: usize = 6;
/// A broadcast has no retry, so it gets this many repeats more than the farthest device needs.
const SPARE_REPEATS: u8 = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Broadcast {
    subject: Subject,
    modes_left: ModeSet,
    repeats: u8,
    /// A device would take a frame that ends later for a new broadcast.
    latest_end: SampleTime,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Subject {
    Time,
    Message { tag: Tag, buffer: Buffer },
}

impl Broadcast {
    pub(super) fn of_time(now: SampleTime, modes: ModeSet, table: &[Entry]) -> Self {
        Self::new(Subject::Time, now, modes, table)
    }

    /// Gives a buffer to the oldest queued broadcast that may go out, and notes for each enrolled
    /// device that its acknowledgement is awaited.
    pub(super) fn of_next_message<const N: usize>(
        now: SampleTime,
        modes: ModeSet,
        table: &mut [Entry],
        outbox: &mut Outbox<N>,
    ) -> Option<Self> {
        // Until it is polled after a power cut, a device may hold any buffer from before the cut.
        let are_buffers_known = || table.peers().all(|(_, peer)| *peer.stage() != Stage::Resume);
        let (tag, buffer) = outbox.iter().find_map(|message| match message.state {
            State::QueuedBroadcast { is_acknowledged: false } => {
                Some((message.tag, Buffer::UNACKNOWLEDGED))
            }
            State::QueuedBroadcast { .. } if are_buffers_known() => {
                Some((message.tag, outbox.free_buffer()?))
            }
            _ => None,
        })?;
        let mut awaited = 0;
        if buffer != Buffer::UNACKNOWLEDGED {
            for backlog in table.backlogs_mut() {
                backlog.unacknowledged.insert(buffer);
                backlog.needs_resending = false;
                awaited += 1;
            }
        }
        trace!("concentrator: broadcast {} goes out in buffer {}", tag, buffer);
        outbox.start_broadcast(tag, buffer, awaited);
        Some(Self::new(Subject::Message { tag, buffer }, now, modes, table))
    }

    fn new(subject: Subject, now: SampleTime, modes: ModeSet, table: &[Entry]) -> Self {
        let routers = table.enrolled().map(|(_, peer)| &peer.router);
        let mut modes_left = ModeSet::cover(routers.clone().map(|router| router.reached));
        if modes_left == ModeSet::EMPTY {
            modes_left.insert(modes.slowest());
        }
        let farthest = routers.map(|router| router.proven.repeats).max().unwrap_or(Repeats::MAX);
        let repeats = (farthest + SPARE_REPEATS).min(Repeats::MAX);
        Self { subject, modes_left, repeats, latest_end: now.after(BROADCAST_SPAN) }
    }

    pub(super) fn with_most_repeats(self) -> Self {
        Self { repeats: Repeats::MAX, ..self }
    }

    /// `None` once no mode is left that ends in time. Devices that were not reached then get an
    /// acknowledged broadcast by selective resending. `time` is the calendar clock's at `now`.
    pub(super) fn next_frame<const N: usize>(
        &mut self,
        now: SampleTime,
        time: Timestamp,
        outbox: &mut Outbox<N>,
    ) -> Option<Outgoing> {
        let (content, data_len) = match self.subject {
            Subject::Time => (Content::ToAll(Request::Time(time)), TIME_LEN),
            Subject::Message { tag, buffer } => {
                (Content::Broadcast { tag, buffer }, 1 + outbox.get(tag)?.data.get().len())
            }
        };
        let copies = u64::from(self.repeats) + 1;
        let ends_in_time =
            |&mode: &Mode| now.after(period(mode, data_len) * copies) <= self.latest_end;
        let Some(mode) = self.modes_left.iter().find(ends_in_time) else {
            if let Subject::Message { tag, .. } = self.subject {
                outbox.end_broadcast(tag);
            }
            return None;
        };
        self.modes_left.remove(mode);
        Some(Outgoing { content, route: Route::new(mode, self.repeats) })
    }
}
