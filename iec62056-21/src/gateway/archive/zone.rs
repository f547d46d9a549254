//! Local time, whose hours may be skipped or doubled, and a time that runs on evenly.

use core::ops::{Add, Sub};

use time::{Date, Month, PrimitiveDateTime, Time, UtcOffset};

use crate::value::{Season, Timestamp};

pub(in crate::gateway) const HOUR: i32 = 60;
pub(in crate::gateway) const DAY: i32 = 24 * HOUR;
/// 1 January 2000.
const FIRST_JULIAN_DAY: i32 = 2_451_545;
/// Far enough for any archive, and near enough that no sum overflows.
const MAX_DAYS: i32 = 200 * 366;

/// Minutes since 2000, in standard time. A value named `wall` is what the local clock shows instead.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::gateway) struct Minute(i32);

impl Minute {
    /// Without its seconds.
    pub(in crate::gateway) fn of(clock: PrimitiveDateTime) -> Option<Self> {
        let days = clock.to_julian_day() - FIRST_JULIAN_DAY;
        let minutes = i32::from(clock.hour()) * HOUR + i32::from(clock.minute());
        (days.abs() < MAX_DAYS).then(|| Self(days * DAY + minutes))
    }

    pub(in crate::gateway) fn calendar(self) -> PrimitiveDateTime {
        let (days, minutes) = (self.0.div_euclid(DAY), self.0.rem_euclid(DAY));
        let time = Time::from_hms((minutes / HOUR) as u8, (minutes % HOUR) as u8, 0);
        let date = Date::from_julian_day(FIRST_JULIAN_DAY + days).unwrap_or(Date::MIN);
        date.with_time(time.unwrap_or(Time::MIDNIGHT))
    }

    /// The last wall time with this date, in this year or the one before, that is not after `self`.
    pub(in crate::gateway) fn last(self, month: u8, day: u8, time: Time) -> Option<Self> {
        let (year, month) = (self.calendar().year(), Month::try_from(month).ok()?);
        [year, year - 1].into_iter().find_map(|year| {
            let date = Date::from_calendar_date(year, month, day).ok()?;
            Self::of(date.with_time(time)).filter(|&minute| minute <= self)
        })
    }

    pub(in crate::gateway) const fn before_its_hour(self) -> Self {
        Self(self.0 - self.0.rem_euclid(HOUR) - 1)
    }
}

impl Add<i32> for Minute {
    type Output = Self;

    fn add(self, minutes: i32) -> Self {
        Self(self.0 + minutes)
    }
}

impl Sub<i32> for Minute {
    type Output = Self;

    fn sub(self, minutes: i32) -> Self {
        Self(self.0 - minutes)
    }
}

/// The local time in which archives are asked for, since a query names no season.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Zone {
    minutes_ahead: i16,
    has_summer_time: bool,
}

impl Zone {
    /// One hour ahead of UTC, and two in summer.
    pub const CENTRAL_EUROPE: Self = Self { minutes_ahead: 60, has_summer_time: true };

    /// This offset all year.
    pub const fn fixed(offset: UtcOffset) -> Self {
        Self { minutes_ahead: offset.whole_minutes(), has_summer_time: false }
    }

    /// This offset, and an hour more from the last Sunday of March to that of October, each at
    /// 01:00 UTC.
    pub const fn european(standard_offset: UtcOffset) -> Self {
        Self { has_summer_time: true, ..Self::fixed(standard_offset) }
    }

    pub(in crate::gateway) fn is_summer(self, minute: Minute) -> bool {
        let year = minute.calendar().year();
        let has_changed = |month| {
            let last_day = Date::from_calendar_date(year, month, 31).ok()?;
            let since_sunday = i32::from(last_day.weekday().number_days_from_sunday());
            let sunday = Minute::of(last_day.midnight())? - since_sunday * DAY;
            Some(minute >= sunday + HOUR + self.minutes_ahead.into())
        };
        self.has_summer_time && has_changed(Month::March) != has_changed(Month::October)
    }

    /// Whether the clock shows this minute's time for the second time.
    pub(in crate::gateway) fn is_doubled(self, minute: Minute) -> bool {
        !self.is_summer(minute) && self.is_summer(minute - HOUR)
    }

    pub(in crate::gateway) fn local(self, minute: Minute) -> Timestamp {
        match self.is_summer(minute) {
            true => Timestamp::new((minute + HOUR).calendar(), Some(Season::Summer)),
            false => Timestamp::new(minute.calendar(), Some(Season::Standard)),
        }
    }

    /// When the clock first shows `wall`. `None` in the hour that spring skips.
    pub(in crate::gateway) fn first(self, wall: Minute) -> Option<Minute> {
        let in_summer = Some(wall - HOUR).filter(|&minute| self.is_summer(minute));
        in_summer.or_else(|| (!self.is_summer(wall)).then_some(wall))
    }

    /// The minute of a meter's timestamp. Without a season, a time in the doubled hour is ambiguous.
    /// It is taken for the second pass if the row before it, at `earlier`, was already that late.
    pub(in crate::gateway) fn minute_of(
        self,
        time: Timestamp,
        earlier: Option<Minute>,
    ) -> Option<Minute> {
        let wall = Minute::of(time.clock())?;
        match time.season() {
            Some(Season::Standard) => Some(wall),
            Some(Season::Summer) => Some(wall - HOUR),
            Some(Season::Utc) => Some(wall + self.minutes_ahead.into()),
            None if self.is_doubled(wall) && earlier >= Some(wall - HOUR) => Some(wall),
            None => self.first(wall),
        }
    }
}
