//! Codes and values, decoded on request. One that cannot be decoded costs no other.

mod decimal;
mod error;
mod names;
mod obis;
mod timestamp;
mod unit;

use core::fmt;

pub use decimal::Decimal;
pub use error::ValueError;
pub use names::Name;
pub use obis::{BillingPeriod, Obis};
pub(crate) use timestamp::parse_dated;
pub use timestamp::{Season, Timestamp, TimestampForm};
pub use unit::{Quantity, Unit};

use crate::wire::{Text, holds};

/// What stands in one pair of brackets: text, and perhaps a unit.
///
/// ```
/// use iec62056_21::{Unit, Value};
///
/// let value = Value::parse(b"0008048.375*kWh");
/// assert_eq!(value.text(), "0008048.375");
/// assert_eq!(value.decimal()?.to_string(), "8048.375");
/// assert_eq!(value.quantity()?.in_unit(Unit::WattHour, 0), Some(8_048_375));
/// # Ok::<(), iec62056_21::ValueError>(())
/// ```
#[derive(Debug, Clone, Copy, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Value<'a> {
    text: Text<'a>,
    unit: Option<Text<'a>>,
    #[cfg_attr(feature = "serde", serde(skip))]
    verbatim: bool,
}

impl<'a> Value<'a> {
    /// A value to send. Encoding refuses it if it holds `( ) * / !`, a control character or
    /// anything but ASCII.
    pub fn new(text: impl Into<Text<'a>>) -> Self {
        Self { text: text.into(), unit: None, verbatim: false }
    }

    /// Like [`new`](Self::new), but `*` and `/` may be sent, as some devices need; in programming
    /// mode also `!`.
    pub fn verbatim(text: impl Into<Text<'a>>) -> Self {
        Self { verbatim: true, ..Self::new(text) }
    }

    /// The same value with a unit.
    #[must_use]
    pub fn with_unit(self, unit: impl Into<Text<'a>>) -> Self {
        Self { unit: Some(unit.into()), ..self }
    }

    /// Splits what stood in brackets at its `*`. With several, as in `098*C&096*C`, it is all text;
    /// see [`parts`](Self::parts). So it is with brackets inside.
    #[inline]
    pub fn parse(contents: &'a [u8]) -> Self {
        let is_star = |&byte: &u8| byte == b'*';
        let has_brackets = holds(contents, b'(');
        let (text, rest) = contents
            .split_at_checked(contents.iter().position(is_star).unwrap_or(0))
            .unwrap_or_default();
        match rest {
            [b'*', unit @ ..] if !unit.iter().any(is_star) && !has_brackets => {
                Self::verbatim(text).with_unit(unit)
            }
            _ => Self::verbatim(contents),
        }
    }

    /// The text as sent, without the unit.
    pub const fn text(&self) -> Text<'a> {
        self.text
    }

    /// The unit as sent, unless it is absent or empty.
    pub fn unit(&self) -> Option<Text<'a>> {
        self.unit.filter(|unit| !unit.is_empty())
    }

    /// All that stands between the brackets, for text in which a `*` is no mark.
    pub fn contents(&self) -> impl Iterator<Item = u8> + 'a {
        let unit = self.unit.into_iter().flat_map(|unit| b"*".iter().chain(unit.0));
        self.text.0.iter().chain(unit).copied()
    }

    pub(crate) const fn unit_as_sent(&self) -> Option<Text<'a>> {
        self.unit
    }

    pub(crate) const fn is_verbatim(&self) -> bool {
        self.verbatim
    }

    /// The members of a list joined by `&`, as heat meters send it.
    pub fn parts(&self) -> impl Iterator<Item = Value<'a>> + 'a {
        let (unit, mut left) = (self.unit(), self.text.0.split(|&byte| byte == b'&').peekable());
        core::iter::from_fn(move || {
            let part = Self::parse(left.next()?);
            Some(if left.peek().is_none() {
                Self { unit: unit.or(part.unit), ..part }
            } else {
                part
            })
        })
    }

    /// The number, exactly, without regard to the unit.
    #[inline]
    pub fn decimal(&self) -> Result<Decimal, ValueError> {
        Decimal::parse(self.text.0)
    }

    /// The number with the unit's multiplier applied. The unit may also follow without a `*`.
    #[inline]
    pub fn quantity(&self) -> Result<Quantity, ValueError> {
        Quantity::parse(self.text.0, self.unit().map(Text::as_bytes))
    }

    /// A status bitmap of up to 16 hexadecimal digits, most significant first.
    pub fn bitmap(&self) -> Result<u64, ValueError> {
        let digits = self.text.0.trim_ascii();
        if digits.is_empty() {
            return Err(ValueError::Empty);
        }
        let padding = self.text.0.len() - self.text.0.trim_ascii_start().len();
        digits.iter().zip(padding..).try_fold(0_u64, |bits, (&digit, position)| {
            let digit = digit
                .is_ascii_hexdigit()
                .then(|| hex_digit(digit))
                .ok_or(ValueError::Unexpected { position })?;
            Ok(bits.checked_mul(16).ok_or(ValueError::Overflow)? | u64::from(digit))
        })
    }

    /// The bytes of a value in hexadecimal, as DSMR sends serial numbers and messages.
    pub fn hex_bytes(&self) -> Result<impl Iterator<Item = u8> + 'a, ValueError> {
        let (pairs, odd) = self.text.0.as_chunks();
        match first_not_hex(self.text.0).or((!odd.is_empty()).then_some(self.text.0.len())) {
            Some(position) => Err(ValueError::Unexpected { position }),
            None => Ok(pairs.iter().map(|&[high, low]| hex_digit(high) << 4 | hex_digit(low))),
        }
    }

    /// A date with a time of day, in any form of [`Timestamp::parse`].
    pub fn timestamp(&self) -> Result<Timestamp, ValueError> {
        Timestamp::parse(self.text.0)
    }

    /// A date, as in register 0.9.2: `YYMMDD`, `sYYMMDD`, `YYYYMMDD`, `YY-MM-DD` or `YYYY-MM-DD`.
    pub fn date(&self) -> Result<(time::Date, Option<Season>), ValueError> {
        timestamp::parse_date(self.text.0)
    }

    /// A time of day, as in register 0.9.1: `hhmmss`, `shhmmss`, `hh:mm` or `hh:mm:ss`.
    pub fn time_of_day(&self) -> Result<(time::Time, Option<Season>), ValueError> {
        timestamp::parse_time_of_day(self.text.0)
    }

    /// An OBIS code that stands as a value, as in the header of a profile.
    pub fn obis(&self) -> Result<Obis, ValueError> {
        Obis::parse(self.text.0)
    }
}

impl PartialEq for Value<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.text, self.unit()) == (other.text, other.unit())
    }
}

impl Eq for Value<'_> {}

/// As between the brackets.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)?;
        self.unit.map_or(Ok(()), |unit| write!(f, "*{unit}"))
    }
}

fn first_not_hex(text: &[u8]) -> Option<usize> {
    text.iter().position(|digit| !digit.is_ascii_hexdigit())
}

/// The value of a character that is known to be a hexadecimal digit.
#[inline]
pub(crate) const fn hex_digit(digit: u8) -> u8 {
    (digit & 0xF) + 9 * (digit >> 6)
}
