//! Numbers and times in half their usual size, since a reading holds about a hundred of them.

use time::{Date, Month, PrimitiveDateTime, Time};

use crate::value::{Decimal, Season, Timestamp};

/// A number of up to 16 digits, or none. The mantissa has 56 bits, and the exponent the lowest 8.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct PackedNumber([u8; 8]);

impl PackedNumber {
    /// No number has these two exponents.
    pub(super) const ABSENT: Self = Self::new(0, i8::MIN);
    const CONTRADICTORY: Self = Self::new(0, i8::MIN + 1);

    const fn new(mantissa: i64, exponent: i8) -> Self {
        Self((mantissa << 8 | exponent as u8 as i64).to_le_bytes())
    }

    pub(super) fn get(self) -> Option<Decimal> {
        let bits = i64::from_le_bytes(self.0);
        (bits as i8 > i8::MIN + 1).then(|| Decimal::new(bits >> 8, bits as i8))
    }

    /// Returns `false` if the number does not fit, or if another was set before. It is then absent.
    pub(super) fn set(&mut self, number: Decimal) -> bool {
        let packed = Self::new(number.mantissa(), number.exponent());
        let fits = packed.get().is_some_and(|kept| kept.mantissa() == number.mantissa());
        let is_kept = fits && (*self == Self::ABSENT || *self == packed);
        *self = if is_kept { packed } else { Self::CONTRADICTORY };
        is_kept
    }
}

/// A time in the years 2000 to 2127, or none. Times in one season order as their bytes do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PackedTime([u8; 5]);

/// The bits of year, month, day, hour, minute, second and season.
const WIDTHS: [u8; 7] = [7, 4, 5, 5, 6, 6, 2];

impl PackedTime {
    /// Its month is 0.
    pub(super) const ABSENT: Self = Self([0; 5]);

    pub(super) fn new(time: Option<Timestamp>) -> Self {
        let Some(time) = time else { return Self::ABSENT };
        let (year, month, day) = time.clock().to_calendar_date();
        let (hour, minute, second) = time.clock().as_hms();
        let Ok(year @ 0..128) = u8::try_from(year - 2000) else { return Self::ABSENT };
        let season = time.season().map_or(3, |season| season as u8);
        let fields = [year, month.into(), day, hour, minute, second, season];
        let append = |bits: u64, (field, width): (&u8, &u8)| bits << width | u64::from(*field);
        let [_, _, _, bytes @ ..] = fields.iter().zip(&WIDTHS).fold(0, append).to_be_bytes();
        Self(bytes)
    }

    pub(super) fn get(self) -> Option<Timestamp> {
        let mut bits = self.0.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
        let mut fields = [0; 7];
        for (field, width) in fields.iter_mut().zip(&WIDTHS).rev() {
            *field = bits as u8 & ((1 << width) - 1);
            bits >>= width;
        }
        let [year, month, day, hour, minute, second, season] = fields;
        let date =
            Date::from_calendar_date(2000 + i32::from(year), Month::try_from(month).ok()?, day);
        let clock = PrimitiveDateTime::new(date.ok()?, Time::from_hms(hour, minute, second).ok()?);
        let season =
            [Season::Standard, Season::Summer, Season::Utc].get(usize::from(season)).copied();
        Some(Timestamp::new(clock, season))
    }
}
