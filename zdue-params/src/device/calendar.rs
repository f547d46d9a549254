//! The modem's clock. It counts standard time, which runs evenly, and knows the season.

use iec62056_21::{Season, Timestamp};
use meterwire_line::{Duration, Instant};
use time::{Date, PrimitiveDateTime, Time};

use crate::params::Clock;

const DAY: u32 = 86_400;
const HOUR: u32 = 3_600;
/// The Julian day of 1999-12-31. It leaves room for summer time in the first hour of 2000.
const EPOCH: i32 = 2_451_544;
/// Two-digit years start again after a century.
const CENTURY: u32 = 36_525 * DAY;

/// A reading of the clock.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Moment {
    /// Standard time since the epoch.
    pub(super) seconds: u32,
    pub(super) summer: bool,
}

fn seconds(clock: PrimitiveDateTime) -> Option<u32> {
    let (hour, minute, second) = clock.as_hms();
    let days = u32::try_from(clock.to_julian_day() - EPOCH).ok()?;
    let of_day = u32::from(hour) * HOUR + u32::from(minute) * 60 + u32::from(second);
    days.checked_mul(DAY)?.checked_add(of_day)
}

impl Moment {
    /// Where a clock starts that has run down: 2000-01-01.
    pub(super) const COLD_START: Self = Self { seconds: DAY, summer: false };

    /// `None` outside 2000 to 2099. Without a season it is standard time.
    pub(super) fn new(stamp: Timestamp) -> Option<Self> {
        let seconds = seconds(stamp.standard_time())?;
        let summer = stamp.season() == Some(Season::Summer);
        (2000..2100).contains(&stamp.clock().year()).then_some(Self { seconds, summer })
    }

    /// What the clock shows, as seconds since the epoch.
    pub(super) const fn local(self) -> u32 {
        self.seconds.saturating_add(if self.summer { HOUR } else { 0 })
    }

    /// The day of a period that ends at this moment. One that ends at midnight is of the day
    /// before.
    pub(super) const fn period_day(self) -> u32 {
        self.local().saturating_sub(1) / DAY
    }

    pub(super) fn timestamp(self) -> Timestamp {
        let local = self.local().saturating_sub(DAY) % CENTURY + DAY;
        let date = Date::from_julian_day(EPOCH + (local / DAY) as i32).unwrap_or(Date::MIN);
        let [hour, minute, second] = [local % DAY / HOUR, local / 60 % 60, local % 60];
        let time = Time::from_hms(hour as u8, minute as u8, second as u8).unwrap_or(Time::MIDNIGHT);
        let season = if self.summer { Season::Summer } else { Season::Standard };
        Timestamp::new(PrimitiveDateTime::new(date, time), Some(season))
    }

    pub(super) const fn to_bytes(self) -> [u8; 5] {
        let [a, b, c, d] = self.seconds.to_le_bytes();
        [a, b, c, d, self.summer as u8]
    }

    pub(super) const fn from_bytes([a, b, c, d, summer]: [u8; 5]) -> Self {
        Self { seconds: u32::from_le_bytes([a, b, c, d]), summer: summer != 0 }
    }
}

/// The table's changes of season, each as the first moment of the new one.
fn switches(table: &Clock) -> impl Iterator<Item = Moment> {
    table.switches().filter_map(|switch| {
        let summer = switch.begins() == Season::Summer;
        Some(Moment { seconds: seconds(switch.standard_time())?, summer })
    })
}

#[derive(Debug, Clone)]
pub(super) struct Calendar {
    set_at: Instant,
    set_to: Moment,
    next_switch: Option<Moment>,
}

impl Calendar {
    /// A change of season may have passed while power was off, so the table decides where it can.
    pub(super) fn start(now: Instant, mut moment: Moment, table: &Clock) -> Self {
        if let Some(season) = table.season(moment.timestamp().standard_time()) {
            moment.summer = season == Season::Summer;
        }
        Self::set(now, moment, table)
    }

    pub(super) fn set(now: Instant, moment: Moment, table: &Clock) -> Self {
        let mut calendar = Self { set_at: now, set_to: moment, next_switch: None };
        calendar.find_next_switch(moment.seconds, table);
        calendar
    }

    /// Takes the next change of season after `seconds` from `table`, which need not be in order.
    pub(super) fn find_next_switch(&mut self, seconds: u32, table: &Clock) {
        let later = switches(table).filter(|switch| switch.seconds > seconds);
        self.next_switch = later.min_by_key(|switch| switch.seconds);
    }

    /// Changes the season if that is due at `seconds`, and says whether it changed.
    pub(super) fn switch_season(&mut self, seconds: u32, table: &Clock) -> bool {
        let was_summer = self.set_to.summer;
        while let Some(due) = self.next_switch.filter(|switch| switch.seconds <= seconds) {
            self.set_to.summer = due.summer;
            self.find_next_switch(due.seconds, table);
        }
        self.set_to.summer != was_summer
    }

    pub(super) const fn is_summer(&self) -> bool {
        self.set_to.summer
    }

    pub(super) fn read(&self, now: Instant) -> Moment {
        let elapsed = u32::try_from((now - self.set_at).as_secs()).unwrap_or(u32::MAX);
        Moment { seconds: self.set_to.seconds.saturating_add(elapsed), ..self.set_to }
    }

    /// When the clock reaches `seconds`.
    pub(super) fn instant(&self, seconds: u32) -> Instant {
        self.set_at + Duration::from_secs(seconds.saturating_sub(self.set_to.seconds).into())
    }
}
