//! The PC's time as a telecontrol time tag.

use iec870_5::wire::DateTime;
use time::{Month, OffsetDateTime, PrimitiveDateTime, UtcOffset};

pub(crate) fn tag(time: OffsetDateTime, is_summer_time: bool) -> DateTime {
    let tag = DateTime::from(PrimitiveDateTime::new(time.date(), time.time()));
    tag.with_time(tag.time().with_summer_time(is_summer_time))
}

/// `None` if the system does not tell its zone.
pub(crate) fn local_time() -> Option<DateTime> {
    let now = OffsetDateTime::now_local().ok()?;
    Some(tag(now, now.offset() > standard_offset()?))
}

/// The offset of the system's zone outside summer time.
pub(crate) fn standard_offset() -> Option<UtcOffset> {
    let first_of_month = OffsetDateTime::now_utc().replace_day(1).ok()?;
    let offset_in =
        |month| UtcOffset::local_offset_at(first_of_month.replace_month(month).ok()?).ok();
    Some(offset_in(Month::January)?.min(offset_in(Month::July)?))
}
