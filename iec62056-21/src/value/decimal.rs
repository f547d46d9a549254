use core::cmp::Ordering;
use core::fmt;
use core::str::FromStr;

use meterwire_line::internal::Scaled;

use super::error::ValueError;

/// Eighteen digits.
const MAX_MANTISSA: u64 = 999_999_999_999_999_999;

/// An exact decimal number: mantissa × 10<sup>exponent</sup>, with up to 18 digits.
///
/// It keeps the places that were sent, and compares by value: `1.50` equals `1.5`.
#[derive(Debug, Clone, Copy, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Decimal {
    mantissa: i64,
    exponent: i8,
}

impl Decimal {
    /// `mantissa` × 10<sup>`exponent`</sup>.
    pub const fn new(mantissa: i64, exponent: i8) -> Self {
        Self { mantissa, exponent }
    }

    /// Reads digits with an optional sign and one point or comma. Spaces may surround them.
    pub fn parse(text: &[u8]) -> Result<Self, ValueError> {
        match Self::parse_prefix(text)? {
            (number, []) => Ok(number),
            (_, rest) => Err(ValueError::Unexpected { position: text.len() - rest.len() }),
        }
    }

    /// The number at the start of `text`, and what follows it and any spaces.
    pub(super) fn parse_prefix(text: &[u8]) -> Result<(Self, &[u8]), ValueError> {
        let (is_negative, digits) = match skip_spaces(text) {
            [] => return Err(ValueError::Empty),
            [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', skip_spaces(rest)),
            rest => (false, rest),
        };
        let mut mantissa = 0_u64;
        let mut rest = digits;
        // The length of the text after the point, once that has come.
        let mut fraction_len = None;
        while let [character, after @ ..] = rest {
            let digit = u32::from(*character).wrapping_sub(b'0'.into());
            if digit < 10 {
                // Beyond 60 bits it is too large already, and the next digit could make it wrap.
                if mantissa >> 60 != 0 {
                    return Err(ValueError::Overflow);
                }
                mantissa = mantissa * 10 + u64::from(digit);
            } else if matches!(character, b'.' | b',') && fraction_len.is_none() {
                fraction_len = Some(after.len());
            } else {
                break;
            }
            rest = after;
        }
        if digits.len() - rest.len() == usize::from(fraction_len.is_some()) {
            return Err(ValueError::Unexpected { position: text.len() - digits.len() });
        }
        let places = fraction_len.map_or(0, |len| len - rest.len());
        if mantissa > MAX_MANTISSA || places > i8::MAX as usize {
            return Err(ValueError::Overflow);
        }
        let mantissa = if is_negative { -(mantissa as i64) } else { mantissa as i64 };
        Ok((Self { mantissa, exponent: -(places as i8) }, skip_spaces(rest)))
    }

    /// The digits as a whole number.
    pub const fn mantissa(self) -> i64 {
        self.mantissa
    }

    /// The power of ten of the last digit: -3 for three decimal places.
    pub const fn exponent(self) -> i8 {
        self.exponent
    }

    /// The number × 10<sup>`power`</sup>, or `None` if the exponent overflows.
    pub fn shifted(self, power: i8) -> Option<Self> {
        Some(Self { exponent: self.exponent.checked_add(power)?, ..self })
    }

    /// The number in units of 10<sup>`exponent`</sup>, or `None` if it is not a whole number of
    /// them or does not fit. `exact(-3)` of `1.5` is 1500.
    pub fn exact(self, exponent: i8) -> Option<i64> {
        self.scaled().exact(exponent.into())
    }

    /// Like [`exact`](Self::exact), but drops the places that do not fit, rounding towards zero.
    pub fn truncated(self, exponent: i8) -> Option<i64> {
        self.scaled().truncated(exponent.into())
    }

    fn scaled(self) -> Scaled {
        Scaled::new(self.mantissa, self.exponent.into())
    }
}

#[inline(never)] // For the flash of the decoder: see its module.
fn skip_spaces(mut text: &[u8]) -> &[u8] {
    while let [b' ', rest @ ..] = text {
        text = rest;
    }
    text
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        self.scaled().compare(other.scaled())
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal {}

impl FromStr for Decimal {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        Self::parse(text.as_bytes())
    }
}

/// With a point and all its places, and without leading zeros.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.scaled().fmt(f)
    }
}
