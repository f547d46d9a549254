//! Finds the devices that have not replied for eight hours (3.4.5).

use super::entry::{Entry, Row};
use super::table::Table;
use crate::SampleTime;
use crate::clock::ADDRESS_TIMEOUT;

/// The table is searched once with each time synchronisation, and not before every frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Supervision {
    Idle,
    Due,
}

impl Supervision {
    /// The next device to drop. Once there is none, the supervision is idle again.
    pub(super) fn next_silent(&mut self, now: SampleTime, table: &[Entry]) -> Option<Row> {
        if *self == Self::Idle {
            return None;
        }
        let silent = table.peers().find(|(_, peer)| now >= peer.heard.after(ADDRESS_TIMEOUT));
        if silent.is_none() {
            *self = Self::Idle;
        }
        silent.map(|(row, _)| row)
    }
}
