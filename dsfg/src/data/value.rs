use core::fmt;

use super::{Decimal, Timestamp, ValueError};
use crate::wire::{EncodeError, Text, WriteFields, Writer, is_printable, parse_number};

const MAX_TEXT: usize = 40;

/// The seven data types. The discriminant is the type's number. A telegram does not carry it: it
/// follows from the address.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum ValueType {
    /// Up to 40 printable characters.
    Text = 1,
    /// Up to 17 digits.
    Integer = 2,
    /// Up to 9 digits on either side of the point.
    Rational = 3,
    /// Up to 7 significant digits, and an exponent of up to 2.
    Exponential = 4,
    /// `0` or `1`.
    Boolean = 5,
    /// Up to 8 hexadecimal digits, often a row of bits.
    Hex = 6,
    /// Seconds since 1970 in exactly 8 hexadecimal digits.
    Time = 7,
}

/// The value of a data element. Numbers are exact: one that its type cannot hold is refused, never
/// rounded.
///
/// Encoding leaves out every digit that is not significant. Parsing also takes longer forms.
///
/// ```
/// use dsfg::{Decimal, Value, ValueType};
///
/// let value = Value::parse(ValueType::Exponential, b"-0.537 E-02")?;
/// assert_eq!(value, Value::Exponential(Decimal::new(-537, -5)));
/// let mut text = [0; 40];
/// let len = value.encode(&mut text)?;
/// assert_eq!(&text[..len], b"-.537E-2");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Value<'a> {
    /// Type 1.
    Text(Text<'a>),
    /// Type 2.
    Integer(i64),
    /// Type 3.
    Rational(Decimal),
    /// Type 4.
    Exponential(Decimal),
    /// Type 5.
    Boolean(bool),
    /// Type 6.
    Hex(u32),
    /// Type 7.
    Time(Timestamp),
}

impl<'a> Value<'a> {
    /// A value of type 1.
    pub const fn text(text: &'a str) -> Self {
        Self::Text(Text::new(text.as_bytes()))
    }

    /// Reads `text` as a value of that type.
    ///
    /// # Errors
    ///
    /// The text is not of that type, or has more digits than the type allows.
    pub fn parse(value_type: ValueType, text: &'a [u8]) -> Result<Self, ValueError> {
        let value = match value_type {
            ValueType::Text if text.len() <= MAX_TEXT && is_printable(text) => {
                Self::Text(Text::new(text))
            }
            ValueType::Text => return Err(ValueError::Text),
            ValueType::Integer | ValueType::Rational | ValueType::Exponential => {
                let number = Decimal::parse(text)?;
                match value_type {
                    ValueType::Rational => Self::Rational(number),
                    ValueType::Exponential => Self::Exponential(number),
                    _ => Self::Integer(number.exact(0).ok_or(ValueError::OutOfRange)?),
                }
            }
            ValueType::Boolean => match text {
                [digit @ (b'0' | b'1')] => Self::Boolean(*digit == b'1'),
                _ => return Err(ValueError::Boolean),
            },
            ValueType::Hex => Self::Hex(
                parse_number(text, 16).filter(|_| text.len() <= 8).ok_or(ValueError::Hex)?,
            ),
            ValueType::Time => Self::Time(Timestamp::parse(text)?),
        };
        if value.is_in_range() { Ok(value) } else { Err(ValueError::OutOfRange) }
    }

    /// Writes the value, in at most 40 bytes, and returns how many.
    ///
    /// # Errors
    ///
    /// The buffer is too small, or the value exceeds what its type can hold.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let mut out = Writer::new(buffer);
        self.write(&mut out);
        out.result()
    }

    /// Which of the seven it is.
    pub const fn value_type(&self) -> ValueType {
        match self {
            Self::Text(_) => ValueType::Text,
            Self::Integer(_) => ValueType::Integer,
            Self::Rational(_) => ValueType::Rational,
            Self::Exponential(_) => ValueType::Exponential,
            Self::Boolean(_) => ValueType::Boolean,
            Self::Hex(_) => ValueType::Hex,
            Self::Time(_) => ValueType::Time,
        }
    }

    /// The number, for the types 2, 3, 4 and 6.
    pub fn number(&self) -> Option<Decimal> {
        match *self {
            Self::Integer(number) => Some(number.into()),
            Self::Hex(number) => Some(i64::from(number).into()),
            Self::Rational(number) | Self::Exponential(number) => Some(number),
            _ => None,
        }
    }

    fn is_in_range(&self) -> bool {
        match *self {
            Self::Integer(number) => number.unsigned_abs() < 100_000_000_000_000_000,
            Self::Rational(number) => number.scaled().magnitude() <= 9 && number.exponent() >= -9,
            Self::Exponential(number) => {
                number.scaled().digit_count() <= 7 && number.scaled().magnitude().abs() <= 99
            }
            _ => true,
        }
    }

    pub(crate) fn write(&self, out: &mut Writer<'_>) {
        if !self.is_in_range() {
            return out.fail(EncodeError::OutOfRange);
        }
        match *self {
            Self::Text(text) => out.text(text.as_bytes(), MAX_TEXT),
            Self::Integer(number) => {
                let number = Decimal::from(number);
                number.write(number.scaled().magnitude().max(1), 0, 0, out);
            }
            Self::Rational(number) => {
                number.write(number.scaled().magnitude().max(0), 0, number.exponent().min(-1), out);
            }
            Self::Exponential(number) => {
                let power = number.scaled().magnitude();
                number.write(power, power, number.exponent().min(power - 1), out);
                out.bytes(if power < 0 { b"E-" } else { b"E" });
                out.decimal(power.unsigned_abs().into());
            }
            Self::Boolean(truth) => out.decimal(truth.into()),
            Self::Hex(bits) => out.digits(bits, 16, 1),
            Self::Time(time) => time.write(out),
        }
    }
}

/// For people: numbers with a leading zero, and times as a date.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => text.fmt(f),
            Self::Integer(number) => number.fmt(f),
            Self::Rational(number) | Self::Exponential(number) => number.fmt(f),
            Self::Boolean(truth) => u8::from(*truth).fmt(f),
            Self::Hex(bits) => write!(f, "{bits:X}"),
            Self::Time(time) => time.fmt(f),
        }
    }
}
