//! The calendar clock, and when its time goes to the devices (3.4.8).

use crate::SampleTime;
use crate::clock::seconds;
use crate::wire::Timestamp;

const INTERVAL: u64 = seconds(60);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct TimeSync {
    /// The calendar clock showed `time` at the sample `set_at`.
    pub(super) time: Timestamp,
    pub(super) set_at: SampleTime,
    due: SampleTime,
}

impl TimeSync {
    pub(super) const fn new(now: SampleTime, time: Timestamp) -> Self {
        Self { time, set_at: now, due: now }
    }

    pub(super) fn set_time(&mut self, at: SampleTime, time: Timestamp) {
        self.time = time;
        self.set_at = at;
    }

    pub(super) fn time_at(&self, at: SampleTime) -> Timestamp {
        if at >= self.set_at {
            self.time + (at - self.set_at)
        } else {
            self.time - (self.set_at - at)
        }
    }

    pub(super) fn make_due(&mut self, now: SampleTime) {
        self.due = now;
    }

    /// Whether the time is due. If so, the next is due a whole number of intervals after this one
    /// was, so that delays do not add up.
    pub(super) fn take_due(&mut self, now: SampleTime) -> bool {
        let Some(late) = now.get().checked_sub(self.due.get()) else { return false };
        self.due = now.after(INTERVAL - late % INTERVAL);
        true
    }
}
