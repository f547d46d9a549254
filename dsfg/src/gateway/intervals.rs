//! When counters are frozen by the clock.

use iec870_5::telecontrol::Clock;
use iec870_5::wire::TimeOfDay;
use meterwire_line::{Duration, Instant};

use super::Counter;

/// In minutes.
const DAY: u16 = 24 * 60;
/// What [`minutes_between`] gives for a step of one minute back.
const ONE_BACK: u16 = DAY - 1;

/// Freezes the counters once at each multiple of their interval, even if the clock is corrected
/// across it.
#[derive(Debug, Default)]
pub(super) struct Intervals {
    /// The minute of the day up to which the counters have been frozen.
    minute: Option<u16>,
    /// `minute` goes by a clock that has been set.
    is_true_time: bool,
    /// The same minute from before a restart. It replaces `minute` once the clock has been set, so
    /// that an interval that ended meanwhile is frozen then.
    restored_minute: Option<u16>,
}

impl Intervals {
    /// Freezes the counters whose interval has ended, and returns when to look again.
    pub(super) fn run(
        &mut self,
        now: Instant,
        clock: &Clock,
        counters: &mut [Counter],
    ) -> Option<Instant> {
        counters.iter().find(|row| row.has_interval())?;
        let time = clock.tag(now).time();
        self.is_true_time = !time.is_invalid();
        if self.is_true_time {
            self.minute = self.restored_minute.take().or(self.minute);
        }
        let before = *self.minute.get_or_insert(minute_of(time));
        if let elapsed @ 1..ONE_BACK = minutes_between(before, minute_of(time)) {
            self.minute = Some(minute_of(time));
            let bit = |row: &Counter| 1_u8 << row.group as u8;
            let ending = counters.iter().filter(|row| row.ends_interval(before, elapsed));
            let groups = ending.fold(0, |groups, row| groups | bit(row));
            for row in counters.iter_mut().filter(|row| groups & bit(row) != 0) {
                row.advance_group();
                if row.ends_interval(before, elapsed) {
                    row.freeze(now);
                }
            }
        }
        Some(now + Duration::from_millis(60_000 - u64::from(time.millis())))
    }

    pub(super) fn minute_to_store(&self) -> Option<u16> {
        self.restored_minute.or(self.minute.filter(|_| self.is_true_time))
    }

    pub(super) fn resume(&mut self, minute: u16) {
        self.restored_minute = Some(minute % DAY);
    }

    /// A clock that is set for the first time, or by more than a minute, starts the count anew.
    pub(super) fn follow(&mut self, now: Instant, old: &Clock, new: &Clock) {
        let (old, new) = (old.tag(now).time(), new.tag(now).time());
        if old.is_invalid()
            || matches!(minutes_between(minute_of(old), minute_of(new)), 2..ONE_BACK)
        {
            self.minute = Some(minute_of(new));
        }
    }
}

/// The minute of the day in standard time, so that the change to summer time and back is no jump.
fn minute_of(time: TimeOfDay) -> u16 {
    let hour = (time.hour() + 24 - u8::from(time.is_summer_time())) % 24;
    u16::from(hour) * 60 + u16::from(time.minute())
}

fn minutes_between(from: u16, to: u16) -> u16 {
    (to + DAY - from) % DAY
}
