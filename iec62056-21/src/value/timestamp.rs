//! Dates and times as meters write them.

use core::fmt;

use nom::combinator::{all_consuming, opt};
use nom::sequence::preceded;
use nom::{IResult, Parser};
use time::{Date, Month, PrimitiveDateTime, Time, UtcOffset};

use super::error::ValueError;
use crate::wire::{EncodeError, Writer};

/// Which clock a time stamp was read from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Season {
    /// Local standard time: VDEW `0`, DSMR `W`.
    Standard = 0,
    /// Local summer time, one hour ahead: VDEW `1`, DSMR `S`.
    Summer = 1,
    /// UTC: VDEW `2`.
    Utc = 2,
}

/// A way to write a [`Timestamp`]. `s` is the digit of the [`Season`], 0 if it is not known.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum TimestampForm {
    /// `sYYMMDDhhmmss`.
    #[doc(alias = "ZSTs13")]
    Seconds,
    /// `sYYMMDDhhmm`.
    #[doc(alias = "ZSTs11")]
    Minutes,
    /// `sYYMMDD`.
    #[doc(alias = "DS7")]
    Date,
    /// `shhmmss`.
    #[doc(alias = "ZS7")]
    Time,
    /// `YYMMDDhhmmss`, then `S` in summer and otherwise `W`.
    Dsmr,
}

/// A meter's date and time, to the second. Two-digit years are 2000 to 2099.
///
/// The hour that autumn doubles differs in its season, so order time stamps by
/// [`standard_time`](Self::standard_time) or [`unix_time`](Self::unix_time).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Timestamp {
    clock: PrimitiveDateTime,
    season: Option<Season>,
}

impl Timestamp {
    /// What a clock shows, and its season if that is known.
    pub const fn new(clock: PrimitiveDateTime, season: Option<Season>) -> Self {
        Self { clock, season }
    }

    /// Reads `sYYMMDDhhmm[ss]` (VDEW), `YYMMDDhhmmssX` (DSMR), `YYMMDDhhmm[ss]`,
    /// `YYYYMMDDhhmmss`, or `[YY]YY-MM-DD` and `hh:mm[:ss]` with one of `,& T` between them.
    ///
    /// Twelve digits are never read as `YYYYMMDDhhmm`, which a few meters send.
    pub fn parse(text: &[u8]) -> Result<Self, ValueError> {
        let text = text.trim_ascii();
        let (season, digits) = match text {
            [] => return Err(ValueError::Empty),
            [digits @ .., b'S'] if digits.len() == 12 => (Some(Season::Summer), digits),
            [digits @ .., b'W'] if digits.len() == 12 => (Some(Season::Standard), digits),
            _ if text.contains(&b'-') => {
                let (date, _, time) = whole(text, (dashed_date, one_of(b",& T"), colon_time))?;
                return Ok(Self::new(PrimitiveDateTime::new(date?, time?), None));
            }
            _ => split_season(text)?,
        };
        let date_len = if digits.len() == 14 { 8 } else { 6 };
        let (date, time) = digits.split_at_checked(date_len).ok_or(ValueError::TimeForm)?;
        let time = compact_time(time)?;
        Ok(Self::new(PrimitiveDateTime::new(compact_date(date)?, time), season))
    }

    /// What the meter's clock showed.
    pub const fn clock(self) -> PrimitiveDateTime {
        self.clock
    }

    /// The season, if it was sent.
    pub const fn season(self) -> Option<Season> {
        self.season
    }

    /// The clock without summer time, which runs on evenly all year. UTC stays UTC.
    pub fn standard_time(self) -> PrimitiveDateTime {
        match self.season {
            Some(Season::Summer) => self.clock.saturating_sub(time::Duration::HOUR),
            _ => self.clock,
        }
    }

    /// Seconds since 1970, for a meter whose standard time is `standard_offset` ahead of UTC.
    /// `None` if the season is not known.
    pub fn unix_time(self, standard_offset: UtcOffset) -> Option<i64> {
        let offset = if self.season? == Season::Utc { UtcOffset::UTC } else { standard_offset };
        Some(self.standard_time().assume_offset(offset).unix_timestamp())
    }

    /// Writes it in `form` and returns the length, at most 13.
    pub fn encode(self, form: TimestampForm, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let mut out = Writer::new(buffer);
        self.write(form, &mut out)?;
        Ok(out.len())
    }

    pub(crate) fn write(
        self,
        form: TimestampForm,
        out: &mut Writer<'_>,
    ) -> Result<(), EncodeError> {
        let (year, month, day) = self.clock.to_calendar_date();
        let (hour, minute, second) = self.clock.as_hms();
        let year =
            u8::try_from(year - 2000).ok().filter(|&year| year < 100).ok_or(EncodeError::Year)?;
        let fields = [year, month.into(), day, hour, minute, second];
        let range = match form {
            TimestampForm::Seconds | TimestampForm::Dsmr => 0..6,
            TimestampForm::Minutes => 0..5,
            TimestampForm::Date => 0..3,
            TimestampForm::Time => 3..6,
        };
        if form != TimestampForm::Dsmr {
            out.put(&[b'0' + self.season.unwrap_or(Season::Standard) as u8])?;
        }
        for field in fields.get(range).unwrap_or_default() {
            out.put(&[b'0' + field / 10, b'0' + field % 10])?;
        }
        match (form, self.season) {
            (TimestampForm::Dsmr, Some(Season::Summer)) => out.put(b"S"),
            (TimestampForm::Dsmr, _) => out.put(b"W"),
            _ => Ok(()),
        }
    }
}

/// The clock, as in `2026-10-25 02:30:00`, without the season.
impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (hour, minute, second) = self.clock.as_hms();
        write!(f, "{} {hour:02}:{minute:02}:{second:02}", self.clock.date())
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Timestamp {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{} {}", defmt::Display2Format(self), self.season);
    }
}

/// As the pair of its `Display` text and its season.
#[cfg(feature = "serde")]
impl serde::Serialize for Timestamp {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (format_args!("{self}"), self.season).serialize(serializer)
    }
}

pub(super) fn parse_date(text: &[u8]) -> Result<(Date, Option<Season>), ValueError> {
    let text = text.trim_ascii();
    if text.contains(&b'-') {
        return Ok((whole(text, dashed_date)??, None));
    }
    let (season, digits) = split_season(text)?;
    Ok((compact_date(digits)?, season))
}

pub(super) fn parse_time_of_day(text: &[u8]) -> Result<(Time, Option<Season>), ValueError> {
    let text = text.trim_ascii();
    if text.contains(&b':') {
        return Ok((whole(text, colon_time)??, None));
    }
    match split_season(text)? {
        (season, digits) if digits.len() == 6 => Ok((compact_time(digits)?, season)),
        _ => Err(ValueError::TimeForm),
    }
}

/// `DD.MM.YYYY` and `hh:mm[:ss]`, the first two columns of a dated profile row.
pub(crate) fn parse_dated(date: &[u8], time: &[u8]) -> Result<Timestamp, ValueError> {
    let (day, _, month, _, year) =
        whole(date, (number, one_of(b"."), number, one_of(b"."), number))?;
    let clock = PrimitiveDateTime::new(calendar_date(year, month, day)?, whole(time, colon_time)??);
    Ok(Timestamp::new(clock, None))
}

/// Every field has two digits, so an odd one out is the season.
fn split_season(digits: &[u8]) -> Result<(Option<Season>, &[u8]), ValueError> {
    match digits {
        _ if digits.len().is_multiple_of(2) => Ok((None, digits)),
        [b'0', rest @ ..] => Ok((Some(Season::Standard), rest)),
        [b'1', rest @ ..] => Ok((Some(Season::Summer), rest)),
        [b'2', rest @ ..] => Ok((Some(Season::Utc), rest)),
        _ => Err(ValueError::TimeForm),
    }
}

fn compact_date(digits: &[u8]) -> Result<Date, ValueError> {
    match digits {
        [year @ .., m0, m1, d0, d1] => calendar_date(year, &[*m0, *m1], &[*d0, *d1]),
        _ => Err(ValueError::TimeForm),
    }
}

fn compact_time(digits: &[u8]) -> Result<Time, ValueError> {
    match digits.as_chunks::<2>() {
        ([hour, minute], []) => time_of_day(hour, minute, b"00"),
        ([hour, minute, second], []) => time_of_day(hour, minute, second),
        _ => Err(ValueError::TimeForm),
    }
}

type Parsed<'a, T> = IResult<&'a [u8], Result<T, ValueError>, ()>;

fn dashed_date(text: &[u8]) -> Parsed<'_, Date> {
    let fields = (number, one_of(b"-"), number, one_of(b"-"), number);
    fields.map(|(year, _, month, _, day)| calendar_date(year, month, day)).parse(text)
}

fn colon_time(text: &[u8]) -> Parsed<'_, Time> {
    let fields = (number, one_of(b":"), number, opt(preceded(one_of(b":"), number)));
    fields
        .map(|(hour, _, minute, second): (_, _, _, Option<&[u8]>)| {
            time_of_day(hour, minute, second.unwrap_or(b"00"))
        })
        .parse(text)
}

/// nom's `digit1` would link in a panic.
fn number(text: &[u8]) -> IResult<&[u8], &[u8], ()> {
    let len = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let (digits, rest) =
        text.split_at_checked(len).filter(|_| len > 0).ok_or(nom::Err::Error(()))?;
    Ok((rest, digits))
}

/// So would its `char` and `one_of`.
fn one_of(allowed: &'static [u8]) -> impl Fn(&[u8]) -> IResult<&[u8], (), ()> {
    move |text| match text {
        [first, rest @ ..] if allowed.contains(first) => Ok((rest, ())),
        _ => Err(nom::Err::Error(())),
    }
}

fn whole<'a, T>(
    text: &'a [u8],
    parser: impl Parser<&'a [u8], Output = T, Error = ()>,
) -> Result<T, ValueError> {
    all_consuming(parser).parse(text).map(|(_, output)| output).map_err(|_| ValueError::TimeForm)
}

fn calendar_date(year: &[u8], month: &[u8], day: &[u8]) -> Result<Date, ValueError> {
    let (century, year) = match year.split_last_chunk::<2>().ok_or(ValueError::TimeForm)? {
        ([], year) => (20, two_digits(year)?),
        (century, year) => (two_digits(century)?, two_digits(year)?),
    };
    let (month, day) = (two_digits(month)?, two_digits(day)?);
    let year = i32::from(century) * 100 + i32::from(year);
    Month::try_from(month)
        .and_then(|month| Date::from_calendar_date(year, month, day))
        .map_err(|_| ValueError::NoSuchTime)
}

fn time_of_day(hour: &[u8], minute: &[u8], second: &[u8]) -> Result<Time, ValueError> {
    Time::from_hms(two_digits(hour)?, two_digits(minute)?, two_digits(second)?)
        .map_err(|_| ValueError::NoSuchTime)
}

fn two_digits(digits: &[u8]) -> Result<u8, ValueError> {
    match *digits {
        [tens @ b'0'..=b'9', ones @ b'0'..=b'9'] => Ok((tens - b'0') * 10 + (ones - b'0')),
        _ => Err(ValueError::TimeForm),
    }
}
