//! From the numbers of the bus to those of telecontrol, and back.

use crate::Decimal;

/// A straight line through two points. X is the value on the bus and Y the telecontrol value, for
/// set points too. Either may fall from 0 to 100 %.
///
/// It is impossible if an end is not finite, if both ends of X or of Y are equal, or if Y does not
/// suit the row: within ±1 where it is normalised, whole and within ±32,000 where it is scaled, and
/// within `f32` where it is a float.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Scale {
    x: [f64; 2],
    y: [f64; 2],
}

/// How a telecontrol value is encoded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Normalized,
    Scaled,
    Float,
}

impl Format {
    const fn limit(self) -> f64 {
        match self {
            Self::Normalized => 1.0,
            Self::Scaled => 32_000.0,
            Self::Float => f32::MAX as f64,
        }
    }

    /// The scale that changes nothing.
    pub(super) const fn identity(self) -> Scale {
        let range = [-self.limit(), self.limit()];
        Scale { x: range, y: range }
    }
}

impl Scale {
    /// `x0` becomes `y0`, and `x100` becomes `y100`.
    pub const fn new([x0, x100]: [f64; 2], [y0, y100]: [f64; 2]) -> Self {
        Self { x: [x0, x100], y: [y0, y100] }
    }

    pub(super) fn suits(&self, format: Format) -> bool {
        let is_whole = |y: f64| round(y) as f64 == y;
        let fits =
            |&y: &f64| y.abs() <= format.limit() && (format != Format::Scaled || is_whole(y));
        self.slope().is_normal() && self.y.iter().all(fits)
    }

    pub(super) const fn inverse(&self) -> Self {
        Self { x: self.y, y: self.x }
    }

    pub(super) fn contains(&self, x: f64) -> bool {
        let [a, b] = self.x;
        (a.min(b)..=a.max(b)).contains(&x)
    }

    /// Y, limited to its range.
    pub(super) fn apply(&self, x: f64) -> f64 {
        let ([x0, _], [a, b], slope) = (self.x, self.y, self.slope());
        // In this order the identity is exact, however wide its range.
        (x * slope + (a - x0 * slope)).max(a.min(b)).min(a.max(b))
    }

    fn slope(&self) -> f64 {
        let ([x0, x100], [y0, y100]) = (self.x, self.y);
        (y100 - y0) / (x100 - x0)
    }
}

/// To the nearest whole number, and halves away from zero.
pub(super) fn round(number: f64) -> i64 {
    (number + 0.5_f64.copysign(number)) as i64
}

/// `number` with at most so many significant `digits`, and so many `decimals`.
pub(super) fn to_decimal(number: f64, digits: i8, decimals: i8) -> Decimal {
    let power = |exponent| Decimal::new(1, exponent).to_f64();
    let (mut mantissa, mut exponent, limit) = (number * power(decimals), -decimals, power(digits));
    while mantissa.abs() >= limit && exponent < i8::MAX {
        mantissa /= 10.0;
        exponent += 1;
    }
    Decimal::new(round(mantissa), exponent)
}

/// The shortest decimal number that gives `float`: 11.3, where the float is 11.30000019.
pub(super) fn shortest_decimal(float: f32) -> f64 {
    (6..=9)
        .map(|digits| to_decimal(float.into(), digits, 45).to_f64())
        .find(|&short| short as f32 == float)
        .unwrap_or(float.into())
}
