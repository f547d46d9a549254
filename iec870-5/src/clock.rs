//! A calendar clock that runs on the caller's monotonic time.

use meterwire_line::{Duration, Instant};

use crate::wire::{DateTime, TimeOfDay};

/// How long a slave's clock counts as synchronised.
const VALID_FOR: Duration = Duration::from_secs(23 * 3600);

#[derive(Debug, Clone, Copy)]
pub struct Clock {
    set_to: DateTime,
    set_at: Instant,
}

impl Clock {
    /// Reads 1 January 2000, 00:00 at `Instant::ZERO`, and is marked invalid.
    pub const UNSET: Self =
        Self { set_to: DateTime::from_bytes([0, 0, 0x80, 0, 1, 1, 0]), set_at: Instant::ZERO };

    /// `None` if `time` is not in the calendar.
    pub fn new(at: Instant, time: DateTime) -> Option<Self> {
        time.is_in_calendar().then_some(Self { set_to: time, set_at: at })
    }

    pub fn date_time(&self, now: Instant) -> DateTime {
        self.set_to.checked_add(now - self.set_at).unwrap_or(Self::UNSET.set_to)
    }

    /// Like `date_time`, for a moment after the clock was set. It never changes the date, so a slave
    /// links no calendar arithmetic. If midnight has passed meanwhile, it gives the time that was set.
    pub fn just_after_setting(&self, now: Instant) -> DateTime {
        let time = self.tag(now);
        if time.hour() < self.set_to.time().hour() {
            self.set_to
        } else {
            self.set_to.with_time(time)
        }
    }

    /// The tag for something that happened at `at`, which may be before the clock was set.
    pub fn tag(&self, at: Instant) -> TimeOfDay {
        let base = self.set_to.time();
        let time = if at < self.set_at {
            base.earlier_by(self.set_at - at)
        } else {
            base.later_by(at - self.set_at).map(|(time, _)| time)
        };
        time.unwrap_or(base).with_invalid(base.is_invalid() || at - self.set_at > VALID_FOR)
    }
}
