//! After an order, only that device is polled and read, to get its answer soon (3.4.2.3).

use super::call;
use super::config::Task;
use super::entry::{Call, Entry, Row};
use super::outbox::Outbox;
use super::outgoing::Outgoing;
use super::table::Table;
use crate::SampleTime;
use crate::clock::seconds;
use crate::line::internal::trace;

const FIRST_DATA_TIMEOUT: u64 = seconds(30);
const NEXT_DATA_TIMEOUT: u64 = seconds(5);
/// A device that never stops sending cannot keep the line for longer.
const MAX_DURATION: u64 = seconds(600);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct ContinuousPoll {
    row: Row,
    /// It ends then, unless data come before.
    deadline: SampleTime,
    latest_end: SampleTime,
}

impl ContinuousPoll {
    pub(super) fn new(now: SampleTime, row: Row) -> Self {
        Self { row, deadline: now.after(FIRST_DATA_TIMEOUT), latest_end: now.after(MAX_DURATION) }
    }

    /// The device has sent data.
    pub(super) fn extend(&mut self, now: SampleTime) {
        self.deadline = now.after(NEXT_DATA_TIMEOUT).min(self.latest_end);
    }

    /// `None` once the deadline has passed or the device was dropped. A call whose reply timed out
    /// is retried at once, without the pauses that other procedures keep.
    pub(super) fn next_frame<const N: usize>(
        &self,
        now: SampleTime,
        table: &mut [Entry],
        outbox: &Outbox<N>,
    ) -> Option<Outgoing> {
        if now >= self.deadline {
            trace!("concentrator: continuous polling of address {} ends", self.row.address());
            return None;
        }
        let peer = table.peer_mut(self.row)?;
        let wanted = call::wanted_by(Task::Read, self.row, peer, outbox).unwrap_or(Call::Poll);
        call::next_frame(self.row, peer, Some(wanted), outbox)
    }
}
