//! From a meter's text to 31 bits and a sign.

use iec870_5::telecontrol::Quality;

use crate::value::{Decimal, Unit, Value, ValueError};

/// A factor of 10<sup>n</sup>: 3 is × 1000, and -2 is ÷ 100.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct PowerOfTen(i8);

impl PowerOfTen {
    /// Any exponent. Its range is checked with the table.
    pub const fn new(exponent: i8) -> Self {
        Self(exponent)
    }

    /// The exponent.
    pub const fn get(self) -> i8 {
        self.0
    }
}

/// What an exchange has brought for one row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::gateway) enum Reading {
    Missing,
    Good(i32),
    /// The meter marks it as not valid.
    Doubtful(i32),
    /// It does not fit 31 bits and a sign. This is the nearest count that does.
    Overflow(i32),
    /// It is no number, or the meter sent two different ones.
    Unusable,
}

impl Reading {
    /// `power` is for a value that has no unit. Places that do not fit are cut off.
    pub(in crate::gateway) fn of(value: &Value<'_>, power: i8, factor: PowerOfTen) -> Self {
        let (digits, multiplier) = split(value);
        let limit = if digits.contains(&b'-') { i32::MIN } else { i32::MAX };
        let count = |number: Decimal| {
            let scaled = number.shifted(multiplier.unwrap_or(power))?.shifted(factor.0)?;
            i32::try_from(scaled.truncated(0)?).ok()
        };
        match Decimal::parse(digits) {
            Ok(number) => count(number).map_or(Self::Overflow(limit), Self::Good),
            Err(ValueError::Overflow) => Self::Overflow(limit),
            Err(_) => Self::Unusable,
        }
    }

    /// A value that comes twice must be the same both times.
    pub(in crate::gateway) fn add(&mut self, other: Self) {
        *self = if [Self::Missing, other].contains(self) { other } else { Self::Unusable };
    }

    pub(in crate::gateway) const fn count(self) -> Option<i32> {
        match self {
            Self::Good(count) | Self::Doubtful(count) | Self::Overflow(count) => Some(count),
            Self::Missing | Self::Unusable => None,
        }
    }

    pub(in crate::gateway) const fn quality(self) -> Quality {
        match self {
            Self::Good(_) => Quality::empty(),
            Self::Overflow(_) => Quality::INVALID.union(Quality::OVERFLOW),
            Self::Missing | Self::Doubtful(_) | Self::Unusable => Quality::INVALID,
        }
    }
}

/// The digits, and the power of ten of the unit if there is one. An unknown unit has no multiplier.
pub(in crate::gateway) fn split<'a>(value: &Value<'a>) -> (&'a [u8], Option<i8>) {
    let text = value.text().as_bytes();
    if let Some(unit) = value.unit() {
        return (text, Some(Unit::parse(unit.as_bytes()).map_or(0, |(_, power)| power)));
    }
    let letters = text.iter().position(u8::is_ascii_alphabetic);
    let (digits, suffix) = letters.and_then(|at| text.split_at_checked(at)).unwrap_or((text, &[]));
    match Unit::parse(suffix) {
        // `2C` is a status, and `260101120000S` a time.
        Ok((Unit::DegreeCelsius | Unit::Second, _)) | Err(_) => (text, None),
        Ok((_, power)) => (digits, Some(power)),
    }
}
