//! The way of one telegram to its target, which may take several of the master's polls.
//!
//! ```text
//!            first block is sent                      last block is acknowledged
//! ──► Queued ───────────────────► Started (block n) ─────────────────────────────► delivered
//!       │                           │     ▲    │ acknowledged: n + 1
//!       │                           │     └────┘
//!       └─────── no retry left ─────┴────────────────────────────────────────────► failed
//! ```
//!
//! A try fails when a turn ends unacknowledged, or when the reply timeout passes without a block
//! being delivered. Each block has all the retries anew.

use meterwire_line::internal::trace;
use meterwire_line::{Duration, Instant};

use crate::Station;
use crate::query::Error;
use crate::wire::Reference;

#[derive(Debug, Clone, Copy)]
enum Stage {
    Queued,
    /// The telegram has its TID, and `block` is the next one to be delivered, counted from 1.
    Started {
        reference: Reference,
        block: u8,
    },
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Delivery {
    target: Station,
    stage: Stage,
    retries_used: u8,
    /// Why the telegram has not got through so far. It fails with this after the last try.
    obstacle: Error,
    /// When the try times out. `None` until the next call of `deadline` starts the timer.
    deadline: Option<Instant>,
}

impl Delivery {
    pub(super) const fn new(target: Station) -> Self {
        Self {
            target,
            stage: Stage::Queued,
            retries_used: 0,
            obstacle: Error::NotPolled,
            deadline: None,
        }
    }

    pub(super) fn target(&self) -> Station {
        self.target
    }

    pub(super) fn has_started(&self) -> bool {
        matches!(self.stage, Stage::Started { .. })
    }

    /// The TID and the number of the block that is to be sent. The first call takes the TID.
    pub(super) fn next_block(
        &mut self,
        take_reference: impl FnOnce() -> Reference,
    ) -> (Reference, u8) {
        if let Stage::Started { reference, block } = self.stage {
            return (reference, block);
        }
        let reference = take_reference();
        self.stage = Stage::Started { reference, block: 1 };
        (reference, 1)
    }

    /// Moves on after a block that was acknowledged and was not the last.
    pub(super) fn handle_block_delivered(&mut self) {
        if let Stage::Started { block, .. } = &mut self.stage {
            *block += 1;
        }
        self.retries_used = 0;
        self.deadline = None;
    }

    /// Notes a turn that ended unacknowledged. It is an error if no retry is left.
    pub(super) fn handle_failed_turn(&mut self, obstacle: Error, retries: u8) -> Result<(), Error> {
        self.obstacle = obstacle;
        // A station that is not ready is merely busy, so only the timer limits the wait for it.
        if obstacle == Error::NotReady && !self.has_started() {
            return Ok(());
        }
        self.retry_or_fail(retries)
    }

    /// When the try times out. If its timer is not running, it starts at `now`.
    pub(super) fn deadline(&mut self, now: Instant, timeout: Duration) -> Instant {
        *self.deadline.get_or_insert(now + timeout)
    }

    /// It is an error if the last try has timed out.
    pub(super) fn handle_timeout(&mut self, now: Instant, retries: u8) -> Result<(), Error> {
        if self.deadline.take_if(|deadline| *deadline <= now).is_none() {
            return Ok(());
        }
        trace!("instance: a telegram to {} timed out: {:?}", self.target, self.obstacle);
        self.retry_or_fail(retries)
    }

    fn retry_or_fail(&mut self, retries: u8) -> Result<(), Error> {
        if self.retries_used >= retries {
            return Err(self.obstacle);
        }
        self.retries_used += 1;
        Ok(())
    }
}
