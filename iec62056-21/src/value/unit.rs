use core::fmt;

use super::decimal::Decimal;
use super::error::ValueError;

macro_rules! units {
    ($($(#[$doc:meta])* $name:ident = $symbol:literal for $($spelling:literal)|+,)*) => {
        /// A unit without its multiplier.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum Unit {
            $(#[doc = concat!("`", $symbol, "`.")] $(#[$doc])* $name,)*
        }

        impl Unit {
            /// Its usual symbol, in ASCII.
            pub const fn symbol(self) -> &'static str {
                match self {
                    $(Self::$name => $symbol,)*
                }
            }
        }

        /// Each spelling as its `key`, and the unit at the same place in `SPELT_UNITS`.
        const SPELLINGS: &[u32] = &[$($(key($spelling),)+)*];
        const SPELT_UNITS: &[Unit] = &[$($({ _ = $spelling; Unit::$name },)+)*];
    };
}

/// Up to four characters as one number, with letters in lower case. Zero for more, or with a NUL.
#[inline]
const fn key(mut spelling: &[u8]) -> u32 {
    if spelling.len() > 4 {
        return 0;
    }
    let mut key = 0;
    while let [first, rest @ ..] = spelling {
        if *first == 0 {
            return 0;
        }
        key = key << 8 | *first as u32;
        spelling = rest;
    }
    // Bit 6 marks a letter, and bit 5 makes it small.
    key | (key & 0x4040_4040) >> 1
}

// The most frequent come first.
units! {
    Watt = "W" for b"w",
    WattHour = "Wh" for b"wh",
    Volt = "V" for b"v",
    Ampere = "A" for b"a",
    Var = "var" for b"var",
    VarHour = "varh" for b"varh",
    VoltAmpere = "VA" for b"va",
    VoltAmpereHour = "VAh" for b"vah",
    Hertz = "Hz" for b"hz",
    Joule = "J" for b"j",
    /// Some heat meters write `m` for minutes.
    Metre = "m" for b"m",
    CubicMetre = "m3" for b"m3" | b"m\xB3",
    CubicMetrePerHour = "m3/h" for b"m3/h" | b"m3ph",
    Litre = "l" for b"l",
    DegreeCelsius = "C" for b"c" | b"\xB0c",
    /// An angle.
    Degree = "deg" for b"deg" | b"\xB0",
    Percent = "%" for b"%",
    Second = "s" for b"s" | b"sec" | b"secs",
    Minute = "min" for b"min",
    Hour = "h" for b"h" | b"hour",
}

impl Unit {
    /// Reads a unit in any letter case, and the power of ten of its `m`, `k`, `M` or `G`.
    /// Only `m` and `M` are told apart by case. The multiplier is never cubed: `km3` is 1000 m3.
    pub fn parse(text: &[u8]) -> Result<(Self, i8), ValueError> {
        let text = trim(text);
        let (power, base) = match text {
            // These start like a multiplier, and have none.
            [b'm' | b'M'] | [b'm' | b'M', b'3' | 0xB3 | b'i' | b'I', ..] => (0, text),
            [b'k' | b'K', base @ ..] => (3, base),
            [b'M', base @ ..] => (6, base),
            [b'G', base @ ..] => (9, base),
            [b'm', base @ ..] => (-3, base),
            _ => (0, text),
        };
        let key = key(base);
        match SPELLINGS.iter().zip(SPELT_UNITS).find(|&(&known, _)| known == key) {
            // `km3` is a thousand m3, as in the gas trade. `mm3` could be a cubed millimetre too.
            Some((_, Self::CubicMetre | Self::CubicMetrePerHour)) if power < 0 => {
                Err(ValueError::UnknownUnit)
            }
            Some((_, &unit)) => Ok((unit, power)),
            None => Err(ValueError::UnknownUnit),
        }
    }
}

/// Without the spaces around it.
#[inline]
fn trim(mut text: &[u8]) -> &[u8] {
    while let [b' ', rest @ ..] | [rest @ .., b' '] = text {
        text = rest;
    }
    text
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.symbol())
    }
}

/// A number in a unit without multiplier: `1.5*kWh` is 1500 Wh.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Quantity {
    /// The number, with the multiplier applied.
    pub value: Decimal,
    /// The unit, if one was sent.
    pub unit: Option<Unit>,
}

impl Quantity {
    pub(crate) fn parse(text: &[u8], unit: Option<&[u8]>) -> Result<Self, ValueError> {
        let (value, rest) = Decimal::parse_prefix(text)?;
        let unexpected = ValueError::Unexpected { position: text.len() - rest.len() };
        let (spelling, error) = match (unit, rest) {
            (None, []) => return Ok(Self { value, unit: None }),
            (Some(unit), []) => (unit, ValueError::UnknownUnit),
            // `2C` is a status and `200101120000S` a time, so such letters need their `*`.
            (None, [b'W' | b'V']) if value.exponent() < 0 => (rest, unexpected),
            (None, [_, _, ..]) => (rest, unexpected),
            _ => return Err(unexpected),
        };
        let (unit, power) = Unit::parse(spelling).map_err(|_| error)?;
        Ok(Self { value: value.shifted(power).ok_or(ValueError::Overflow)?, unit: Some(unit) })
    }

    /// The exact number of 10<sup>`exponent`</sup> `unit`s. `None` if the meter sent another unit
    /// or none, or as for [`Decimal::exact`].
    pub fn in_unit(self, unit: Unit, exponent: i8) -> Option<i64> {
        self.value.exact(exponent).filter(|_| self.unit == Some(unit))
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)?;
        self.unit.map_or(Ok(()), |unit| write!(f, " {unit}"))
    }
}
