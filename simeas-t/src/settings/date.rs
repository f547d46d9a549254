use core::fmt;

use crate::wire::{Cursor, FieldError, FieldResult, Format};

/// The day of a calibration. The transducer has no clock, and keeps no century.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Date(
    #[cfg_attr(feature = "serde", serde(deserialize_with = "crate::digit_pairs::deserialize"))]
    [u8; 3],
);

impl Date {
    /// All zeros: never calibrated. No command may carry it.
    pub const NEVER: Self = Self([0; 3]);

    /// That day, if it exists. Only the last two digits of the year count.
    pub fn new(year: u16, month: u8, day: u8) -> Option<Self> {
        let year = (year % 100) as u8;
        let days = time::Month::try_from(month).ok()?.length(2000 + i32::from(year));
        (1..=days).contains(&day).then_some(Self([day, month, year]))
    }

    /// The day, the month and the last two digits of the year.
    pub const fn day_month_year(self) -> [u8; 3] {
        self.0
    }

    pub(crate) fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        self.0
            .iter_mut()
            .try_for_each(|part| cursor.number("the date", part, Format::Digits(2), 0..=99))
    }

    /// Like `fields`, but the day must exist.
    pub(crate) fn valid_fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        self.fields(cursor)?;
        let [day, month, year] = self.0;
        Self::new(year.into(), month, day)
            .map(drop)
            .ok_or(FieldError::Invalid { rule: "the date does not exist" })
    }
}

/// As `28.10.97`.
impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [day, month, year] = self.0;
        write!(f, "{day:02}.{month:02}.{year:02}")
    }
}
