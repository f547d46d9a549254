use core::fmt;
use core::str::FromStr;

use meterwire_line::internal::Scaled;

use super::ValueError;
use crate::wire::{Writer, parse_number};

/// An exact number: mantissa × 10<sup>exponent</sup>.
///
/// It has one form for each value, with no zeros at the end of the mantissa, so `1.50` equals
/// `1.5`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Decimal {
    mantissa: i64,
    exponent: i16,
}

impl Decimal {
    /// `mantissa` × 10<sup>`exponent`</sup>.
    pub const fn new(mantissa: i64, exponent: i8) -> Self {
        Self::normalized(mantissa, exponent as i16)
    }

    const fn normalized(mantissa: i64, exponent: i16) -> Self {
        let Scaled { mantissa, exponent } = Scaled::new(mantissa, exponent).normalized();
        Self { mantissa, exponent }
    }

    pub(super) const fn scaled(self) -> Scaled {
        Scaled::new(self.mantissa, self.exponent)
    }

    /// Reads a number of type 2, 3 or 4 with up to 18 significant digits, in up to 255 characters.
    /// It also takes what stations add: blanks, `+`, leading zeros, and a comma for the point.
    ///
    /// # Errors
    ///
    /// [`ValueError::Number`] for any other text, and [`ValueError::OutOfRange`] beyond those
    /// limits.
    pub fn parse(text: &[u8]) -> Result<Self, ValueError> {
        if text.len() > 255 {
            return Err(ValueError::OutOfRange);
        }
        let (is_negative, mut rest) = take_sign(text);
        let (mut mantissa, mut exponent) = (0_i64, 0);
        let (mut has_digits, mut has_point) = (false, false);
        while let [character, following @ ..] = rest {
            match character {
                b'0'..=b'9' if mantissa < 100_000_000_000_000_000 => {
                    mantissa = mantissa * 10 + i64::from(character - b'0');
                    exponent -= i16::from(has_point);
                }
                b'0' => exponent += i16::from(!has_point),
                b'1'..=b'9' => return Err(ValueError::OutOfRange),
                b'.' | b',' if !has_point => has_point = true,
                _ => break,
            }
            has_digits |= character.is_ascii_digit();
            rest = following;
        }
        match rest.trim_ascii_start() {
            [] if has_digits => {}
            [b'E' | b'e', power @ ..] if has_digits => {
                let (is_below_one, digits) = take_sign(power);
                let power = parse_number(digits, 10).ok_or(ValueError::Number)?;
                let power = i16::from(u8::try_from(power).map_err(|_| ValueError::OutOfRange)?);
                exponent += if is_below_one { -power } else { power };
            }
            _ => return Err(ValueError::Number),
        }
        Ok(Self::normalized(if is_negative { -mantissa } else { mantissa }, exponent))
    }

    /// The significant digits as a whole number.
    pub const fn mantissa(self) -> i64 {
        self.mantissa
    }

    /// The power of ten of the last significant digit.
    pub const fn exponent(self) -> i16 {
        self.exponent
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

    /// The number as a float, which may be off in its last bits.
    pub fn to_f64(self) -> f64 {
        self.scaled().to_f64()
    }

    /// Writes the sign and the digits from the power `top - 1` down to `bottom`, with a point
    /// before the power `point - 1`.
    pub(super) fn write(self, top: i16, point: i16, bottom: i16, out: &mut Writer<'_>) {
        if self.mantissa < 0 {
            out.byte(b'-');
        }
        for power in (bottom..top).rev() {
            if power + 1 == point {
                out.byte(b'.');
            }
            out.byte(self.scaled().digit(power));
        }
    }
}

fn take_sign(text: &[u8]) -> (bool, &[u8]) {
    match text.trim_ascii() {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        rest => (false, rest),
    }
}

impl From<i64> for Decimal {
    fn from(number: i64) -> Self {
        Self::new(number, 0)
    }
}

impl FromStr for Decimal {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        Self::parse(text.as_bytes())
    }
}

/// As people write it: `0.5`, `-1200`.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.scaled().fmt(f)
    }
}

/// As a string, so that no digit is lost.
#[cfg(feature = "serde")]
impl serde::Serialize for Decimal {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

deserialize_from_str!(Decimal, "a decimal number as a string");
