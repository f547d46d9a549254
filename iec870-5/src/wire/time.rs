//! The two time tags. They keep their octets as sent, so an odd one is never refused or altered.

use core::fmt;

use meterwire_line::Duration;
use meterwire_line::internal::div_rem;
use time::{Date, Month, PrimitiveDateTime, Time};

use crate::field::flag;
use crate::macros::transparent;

const MINUTE: u32 = 60_000;
const HOUR: u32 = 60 * MINUTE;
const DAY: u32 = 24 * HOUR;
const FLAG: u8 = 0x80;

/// A time of day to the millisecond, in the sender's zone.
///
/// It has no date. [`DateTime::nearest`] finds one, across midnight too.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias = "CP32Time2a")]
pub struct TimeOfDay([u8; 4]);

transparent!(TimeOfDay([u8; 4]));

impl TimeOfDay {
    /// A valid standard time, or `None` if a field is out of range. `millis` counts within the minute.
    pub const fn new(hour: u8, minute: u8, millis: u16) -> Option<Self> {
        let [low, high] = millis.to_le_bytes();
        let in_range = hour < 24 && minute < 60 && (millis as u32) < MINUTE;
        if in_range { Some(Self([low, high, minute, hour])) } else { None }
    }

    /// Any four octets.
    pub const fn from_bytes(bytes: [u8; 4]) -> Self {
        Self(bytes)
    }

    /// The octets on the wire.
    pub const fn to_bytes(self) -> [u8; 4] {
        self.0
    }

    /// Sets the mark of a clock that is not synchronised.
    #[must_use]
    pub const fn with_invalid(mut self, invalid: bool) -> Self {
        self.0[2] = self.0[2] & !FLAG | flag(invalid, FLAG);
        self
    }

    /// Says whether the hour is in summer time. The hour itself stays.
    #[must_use]
    pub const fn with_summer_time(mut self, summer_time: bool) -> Self {
        self.0[3] = self.0[3] & !FLAG | flag(summer_time, FLAG);
        self
    }

    /// The hour as sent.
    pub const fn hour(self) -> u8 {
        self.0[3] & 0x1F
    }

    /// The minute as sent.
    pub const fn minute(self) -> u8 {
        self.0[2] & 0x3F
    }

    /// The milliseconds within the minute, as sent.
    pub const fn millis(self) -> u16 {
        u16::from_le_bytes([self.0[0], self.0[1]])
    }

    /// Whether the sender's clock is not synchronised.
    #[doc(alias = "IV")]
    pub const fn is_invalid(self) -> bool {
        self.0[2] & FLAG != 0
    }

    /// Whether the hour is in summer time.
    #[doc(alias = "SU")]
    pub const fn is_summer_time(self) -> bool {
        self.0[3] & FLAG != 0
    }

    /// The milliseconds since midnight, or `None` if a field is out of range.
    pub const fn since_midnight(self) -> Option<u32> {
        if Self::new(self.hour(), self.minute(), self.millis()).is_none() {
            return None;
        }
        Some(self.hour() as u32 * HOUR + self.minute() as u32 * MINUTE + self.millis() as u32)
    }

    /// The time `span` later, and how many midnights lie between. The flags stay.
    pub(crate) fn later_by(self, span: Duration) -> Option<(Self, u64)> {
        let (days, millis) = days_and_millis(span);
        let total = self.since_midnight()? + millis;
        Some((self.moved_to(total), days + u64::from(total >= DAY)))
    }

    /// The time `span` earlier. The flags stay.
    pub(crate) fn earlier_by(self, span: Duration) -> Option<Self> {
        let (_, millis) = days_and_millis(span);
        Some(self.moved_to(self.since_midnight()? + DAY - millis))
    }

    /// The time `millis` after midnight, modulo a day, with the flags of this one.
    const fn moved_to(self, millis: u32) -> Self {
        let [low, high, ..] = (millis % MINUTE).to_le_bytes();
        Self([low, high, (millis / MINUTE % 60) as u8, (millis / HOUR % 24) as u8])
            .with_invalid(self.is_invalid())
            .with_summer_time(self.is_summer_time())
    }
}

/// The whole days of `span`, and the milliseconds that are left.
fn days_and_millis(span: Duration) -> (u64, u32) {
    let (days, micros) = div_rem(span.as_micros(), u64::from(DAY) * 1000);
    (days, div_rem(micros, 1000).0 as u32)
}

/// As in `10:20:30.405`, without the flags.
impl fmt::Display for TimeOfDay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (second, milli) = (self.millis() / 1000, self.millis() % 1000);
        write!(f, "{:02}:{:02}:{second:02}.{milli:03}", self.hour(), self.minute())
    }
}

/// A date and time to the millisecond. The wire has neither a century nor a zone.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias = "CP56Time2a")]
pub struct DateTime([u8; 7]);

transparent!(DateTime([u8; 7]));

impl DateTime {
    /// That day with its weekday, or `None` if there is no such day. The century is dropped.
    pub fn new(year: u16, month: u8, day: u8, time: TimeOfDay) -> Option<Self> {
        let date = Date::from_calendar_date(year.into(), Month::try_from(month).ok()?, day);
        Some(Self::on(date.ok()?, time))
    }

    fn on(date: Date, TimeOfDay([a, b, c, d]): TimeOfDay) -> Self {
        let day = date.day() | date.weekday().number_from_monday() << 5;
        Self([a, b, c, d, day, date.month().into(), date.year().rem_euclid(100) as u8])
    }

    /// Any seven octets.
    pub const fn from_bytes(bytes: [u8; 7]) -> Self {
        Self(bytes)
    }

    /// The octets on the wire.
    pub const fn to_bytes(self) -> [u8; 7] {
        self.0
    }

    /// The time of day, with the invalid and summer time flags.
    pub const fn time(self) -> TimeOfDay {
        let [a, b, c, d, ..] = self.0;
        TimeOfDay([a, b, c, d])
    }

    /// The same day at another time, or with other flags.
    #[must_use]
    pub const fn with_time(self, TimeOfDay([a, b, c, d]): TimeOfDay) -> Self {
        let [.., day, month, year] = self.0;
        Self([a, b, c, d, day, month, year])
    }

    /// The year within its century, as sent.
    pub const fn year(self) -> u8 {
        self.0[6] & 0x7F
    }

    /// The month as sent, from 1.
    pub const fn month(self) -> u8 {
        self.0[5] & 0x0F
    }

    /// The day of the month as sent, from 1.
    pub const fn day(self) -> u8 {
        self.0[4] & 0x1F
    }

    /// 1 for Monday to 7 for Sunday, if the sender gave one.
    pub const fn weekday(self) -> Option<u8> {
        match self.0[4] >> 5 {
            0 => None,
            weekday => Some(weekday),
        }
    }

    /// The calendar time within the hundred years from `first_year`, such as 2000 or 1970. `None` if
    /// a field is out of range. The weekday and the flags play no part.
    pub fn to_calendar(self, first_year: u16) -> Option<PrimitiveDateTime> {
        let time = self.time();
        time.since_midnight()?;
        let (second, milli) = ((time.millis() / 1000) as u8, time.millis() % 1000);
        let time = Time::from_hms_milli(time.hour(), time.minute(), second, milli).ok()?;
        Some(self.date(first_year)?.with_time(time))
    }

    pub(crate) fn is_in_calendar(self) -> bool {
        self.time().since_midnight().is_some() && self.date(2000).is_some()
    }

    fn date(self, first_year: u16) -> Option<Date> {
        let (first, year) = (i32::from(first_year), i32::from(self.year()));
        let year = (year < 100).then_some(first + (year - first).rem_euclid(100))?;
        Date::from_calendar_date(year, Month::try_from(self.month()).ok()?, self.day()).ok()
    }

    /// The time `span` later, with leap years as from 2000 to 2099. The flags stay. `None` if a field
    /// is out of range.
    pub fn checked_add(self, span: Duration) -> Option<Self> {
        let (time, days) = self.time().later_by(span)?;
        self.days_later(i32::try_from(days).ok()?, time)
    }

    /// `time` on the day that puts it within twelve hours of this. `None` if a field is out of range.
    pub fn nearest(self, time: TimeOfDay) -> Option<Self> {
        let ahead = time.since_midnight()? as i32 - self.time().since_midnight()? as i32;
        self.days_later(-ahead / (DAY as i32 / 2), time)
    }

    fn days_later(self, days: i32, time: TimeOfDay) -> Option<Self> {
        let day = self.date(2000)?.to_julian_day().checked_add(days)?;
        Some(Self::on(Date::from_julian_day(day).ok()?, time))
    }
}

/// A valid standard time, cut to the millisecond and without its century.
impl From<PrimitiveDateTime> for DateTime {
    fn from(calendar: PrimitiveDateTime) -> Self {
        let (hour, minute, second, milli) = calendar.as_hms_milli();
        let time = TimeOfDay::new(hour, minute, u16::from(second) * 1000 + milli);
        Self::on(calendar.date(), time.unwrap_or_default())
    }
}

/// As in `24-07-17 10:20:30.405`, without the flags.
impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}-{:02}-{:02} {}", self.year(), self.month(), self.day(), self.time())
    }
}
