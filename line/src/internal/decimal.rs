//! The arithmetic behind each crate's `Decimal`.
//!
//! The crates keep their own types, since each protocol has its own grammar, limits and `serde` form.

use core::cmp::Ordering;
use core::fmt::{self, Write};

use super::division::div_rem_10;

/// The exact number `mantissa` × 10<sup>`exponent`</sup>.
///
/// The exponent must stay within ±32,000, which leaves room to count digits on top of it.
#[derive(Debug, Clone, Copy)]
pub struct Scaled {
    /// The digits as a whole number.
    pub mantissa: i64,
    /// The power of ten of the last digit.
    pub exponent: i16,
}

impl Scaled {
    /// `mantissa` × 10<sup>`exponent`</sup>.
    #[inline]
    pub const fn new(mantissa: i64, exponent: i16) -> Self {
        Self { mantissa, exponent }
    }

    /// The same value without zeros at the end of the mantissa. Zero gets the exponent 0.
    pub const fn normalized(mut self) -> Self {
        if self.mantissa == 0 {
            return Self::new(0, 0);
        }
        while let (tenth, 0) = div_rem_10(self.mantissa.unsigned_abs()) {
            self.mantissa = if self.mantissa < 0 { -(tenth as i64) } else { tenth as i64 };
            self.exponent += 1;
        }
        self
    }

    /// The number in units of 10<sup>`exponent`</sup>, or `None` if it is not a whole number of
    /// them or does not fit.
    #[inline]
    pub fn exact(self, exponent: i16) -> Option<i64> {
        self.rescaled(exponent).filter(|&(_, is_exact)| is_exact).map(|(count, _)| count)
    }

    /// Like [`exact`](Self::exact), but drops the places that do not fit, rounding towards zero.
    #[inline]
    pub fn truncated(self, exponent: i16) -> Option<i64> {
        self.rescaled(exponent).map(|(count, _)| count)
    }

    /// The number in units of 10<sup>`exponent`</sup>, and whether only zeros were dropped.
    #[inline]
    fn rescaled(self, exponent: i16) -> Option<(i64, bool)> {
        let mut size = self.mantissa.unsigned_abs();
        let mut is_exact = true;
        for _ in exponent..self.exponent {
            size = size.checked_mul(10)?;
        }
        for _ in self.exponent..exponent {
            let (tenth, dropped) = div_rem_10(size);
            size = tenth;
            is_exact &= dropped == 0;
        }
        let count =
            if self.mantissa < 0 { 0_i64.checked_sub_unsigned(size) } else { size.try_into().ok() };
        Some((count?, is_exact))
    }

    /// Compares by value: 1.50 equals 1.5.
    pub fn compare(self, other: Self) -> Ordering {
        if self.exponent < other.exponent {
            return other.compare(self).reverse();
        }
        match self.truncated(other.exponent) {
            Some(mantissa) => mantissa.cmp(&other.mantissa),
            // It overflows at the other's scale, so it is further from zero and its sign decides.
            None => self.mantissa.cmp(&0),
        }
    }

    /// The number as a float, which may be off in its last bits.
    #[inline]
    pub fn to_f64(self) -> f64 {
        times_power_of_ten(self.mantissa as f64, self.exponent)
    }

    /// How many digits the mantissa has. Zero has none.
    pub fn digit_count(self) -> i16 {
        let mut rest = self.mantissa.unsigned_abs();
        let mut count = 0;
        while rest > 0 {
            rest = div_rem_10(rest).0;
            count += 1;
        }
        count
    }

    /// How many digits stand before the point. Below 0.1, minus the zeros that follow the point.
    /// For zero it is 0.
    pub fn magnitude(self) -> i16 {
        if self.mantissa == 0 { 0 } else { self.digit_count() + self.exponent }
    }

    /// The ASCII digit that counts 10<sup>`power`</sup>.
    pub fn digit(self, power: i16) -> u8 {
        if power < self.exponent {
            return b'0';
        }
        let size = self.mantissa.unsigned_abs();
        let shifted = (self.exponent..power).fold(size, |rest, _| div_rem_10(rest).0);
        b'0' + div_rem_10(shifted).1
    }
}

/// With a point and every place of the mantissa, and no exponent: `0.50`, `-1200`.
impl fmt::Display for Scaled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.mantissa < 0 {
            f.write_char('-')?;
        }
        for power in (self.exponent.min(0)..self.magnitude().max(1)).rev() {
            if power == -1 {
                f.write_char('.')?;
            }
            f.write_char(self.digit(power).into())?;
        }
        Ok(())
    }
}

/// `value` × 10<sup>`power`</sup>. It divides for a negative power, since 0.1 is no exact float.
pub fn times_power_of_ten(value: f64, power: i16) -> f64 {
    let scale = (0..power.unsigned_abs()).fold(1.0, |scale, _| scale * 10.0);
    if power < 0 { value / scale } else { value * scale }
}
