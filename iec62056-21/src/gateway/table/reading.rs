//! From a meter's text to a number, and to 31 bits and a sign.

use iec870_5::telecontrol::Quality;

use super::multiplier::{Multiplier, split};
use crate::value::{Decimal, Value, ValueError};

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

/// How a row turns a meter's number into its own.
#[derive(Debug, Clone, Copy)]
pub(in crate::gateway) struct Scale {
    pub(super) factor: PowerOfTen,
    /// For a value without a unit.
    pub(super) default_multiplier: PowerOfTen,
    /// For a unit whose multiplier the crate cannot tell.
    pub(super) unknown_multiplier: Option<PowerOfTen>,
}

impl Scale {
    pub(super) const ONE: Self =
        Self { factor: PowerOfTen(0), default_multiplier: PowerOfTen(0), unknown_multiplier: None };

    pub(in crate::gateway) const fn default_multiplier(self) -> Multiplier {
        Multiplier::Power(self.default_multiplier.0)
    }

    pub(super) fn is_possible(self) -> bool {
        let mut multipliers = self.unknown_multiplier.into_iter().chain([self.default_multiplier]);
        self.factor.0.unsigned_abs() <= 5 && multipliers.all(|it| it.0.unsigned_abs() <= 9)
    }

    /// The number times the multiplier and the factor. `default` is for a value that has no unit.
    pub(super) fn apply(
        self,
        value: &Value<'_>,
        default: Multiplier,
    ) -> Result<Decimal, ValueError> {
        let (digits, multiplier) = split(value);
        let power = match multiplier.unwrap_or(default) {
            Multiplier::Power(power) => power,
            Multiplier::Unknown => self.unknown_multiplier.ok_or(ValueError::UnknownUnit)?.0,
        };
        let number = Decimal::parse(digits)?.shifted(power);
        number.and_then(|number| number.shifted(self.factor.0)).ok_or(ValueError::Overflow)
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
    /// It is no number, its multiplier is not known, or the meter sent two different ones.
    Unusable,
}

impl Reading {
    /// `default` is for a value that has no unit. Places that do not fit are cut off.
    pub(in crate::gateway) fn of(value: &Value<'_>, default: Multiplier, scale: Scale) -> Self {
        let limit = if value.text().as_bytes().contains(&b'-') { i32::MIN } else { i32::MAX };
        let count = |number: Decimal| i32::try_from(number.truncated(0)?).ok();
        match scale.apply(value, default) {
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
