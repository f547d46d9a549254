//! One task's frames for one device. The time, a broadcast or a neighbour may come between them.

use super::call;
use super::config::Task;
use super::entry::{Entry, Row};
use super::outbox::Outbox;
use super::outgoing::Outgoing;
use super::table::Table;
use crate::SampleTime;

/// The most frames for one device before another is served.
const MAX_FRAMES: u8 = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Visit {
    row: Row,
    task: Task,
    frames_left: u8,
}

impl Visit {
    pub(super) fn new(row: Row, task: Task) -> Self {
        Self { row, task, frames_left: MAX_FRAMES }
    }

    pub(super) fn task(&self) -> Task {
        self.task
    }

    /// `None` ends the visit: its work is done, its frames are used up, or the device was dropped or
    /// is to be left alone for a while.
    pub(super) fn next_frame<const N: usize>(
        &mut self,
        now: SampleTime,
        table: &mut [Entry],
        outbox: &Outbox<N>,
    ) -> Option<Outgoing> {
        self.frames_left = self.frames_left.checked_sub(1)?;
        let peer = table.peer_mut(self.row).filter(|peer| peer.is_callable(now))?;
        let wanted = call::wanted_by(self.task, self.row, peer, outbox);
        call::next_frame(self.row, peer, wanted, outbox)
    }
}
