//! What an archive query asks for, and what the meters' times say about it.

use iec870_5::telecontrol::Refusal;
use iec870_5::wire::DateTime;

use super::stamp::Stamp;
use super::zone::{DAY, Minute, Zone};
use crate::gateway::table::archive::Archive;

#[derive(Debug, Clone, Copy)]
pub(in crate::gateway) struct Question {
    pub(in crate::gateway) archive: Archive,
    pub(in crate::gateway) zone: Zone,
    /// The time asked for. If the local clock never shows it, this only parts earlier from later.
    pub(in crate::gateway) target: Minute,
    /// The local clock shows the time asked for. It does not in the hour that spring skips.
    target_exists: bool,
    /// What the local clock showed when the query came.
    pub(in crate::gateway) asked_at: Minute,
}

impl Question {
    pub(super) fn new(
        archive: Archive,
        stamp: Stamp,
        now: DateTime,
        zone: Zone,
    ) -> Result<Self, Refusal> {
        let today = now.to_calendar(2000).filter(|_| !now.time().is_invalid());
        let asked_at = today.and_then(Minute::of).ok_or(Refusal::Unavailable)?;
        let wall = (asked_at + DAY).last(stamp.month, stamp.day, stamp.time);
        let wall = wall.ok_or(Refusal::Unsupported)?;
        let (target, target_exists) = match zone.first(wall) {
            Some(_) if stamp.is_doubled && zone.is_doubled(wall) => (wall, true),
            Some(first) => (first, !stamp.is_doubled),
            None => (wall.before_its_hour(), false),
        };
        Ok(Self { archive, zone, target, target_exists, asked_at })
    }

    pub(in crate::gateway) fn is_target(&self, stored: Minute) -> bool {
        self.target_exists && stored == self.target
    }
}

/// The times for which meters have stored values, as far as they have been seen.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::gateway) struct Findings {
    /// One is the time asked for.
    pub(in crate::gateway) is_hit: bool,
    pub(super) oldest: Option<Minute>,
    /// The first after the time asked for.
    pub(super) next: Option<Minute>,
}

impl Findings {
    pub(in crate::gateway) fn note(&mut self, stored: Minute, target: Minute) {
        let next = Some(stored).filter(|&stored| stored > target);
        self.add(Self { is_hit: false, oldest: Some(stored), next });
    }

    pub(in crate::gateway) fn add(&mut self, other: Self) {
        let earliest = |a: Option<Minute>, b| a.into_iter().chain(b).min();
        self.is_hit |= other.is_hit;
        self.oldest = earliest(self.oldest, other.oldest);
        self.next = earliest(self.next, other.next);
    }

    /// The next stored time, if `target` lies between two.
    pub(super) fn end_of_gap(&self, target: Minute) -> Option<Minute> {
        self.next.filter(|_| self.oldest.is_some_and(|oldest| oldest <= target))
    }
}
