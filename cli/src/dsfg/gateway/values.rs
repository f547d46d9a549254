//! The kinds of value in a gas table. Each refuses a wrong one with the rule that it breaks.

use dsfg::gateway::{AccessCode, Overflow};
use dsfg::{Address, Station, ValueType};
use serde::Deserialize;
use toml::Value;

use crate::dsfg::options::parse_bus_station;

/// A letter, or a number.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct BusAddress(pub(super) Station);

impl TryFrom<Value> for BusAddress {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        parse_bus_station(&value.as_str().map_or(value.to_string(), str::to_owned)).map(Self)
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Element(pub(super) Address);

impl TryFrom<String> for Element {
    type Error = dsfg::ValueError;

    fn try_from(letters: String) -> Result<Self, Self::Error> {
        letters.parse().map(Self)
    }
}

/// A text of the type plate, an access code or a password. An error never repeats it.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct BusText<const MAX_LEN: usize = 40>(pub(super) Kept);

/// Under its own name, serde would try to borrow it from the file.
type Kept = &'static str;

impl<const MAX_LEN: usize> TryFrom<Value> for BusText<MAX_LEN> {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let is_printable = |text: &str| text.bytes().all(|byte| (b' '..=b'~').contains(&byte));
        match value {
            // The gateway keeps it for as long as the program runs.
            Value::String(text) if text.len() <= MAX_LEN && is_printable(&text) => {
                Ok(Self(text.leak()))
            }
            _ => Err(format!("expected up to {MAX_LEN} printable ASCII characters in quotes")),
        }
    }
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum MeasurandType {
    #[default]
    Float,
    Scaled,
    #[serde(alias = "normalised")]
    Normalized,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum SetPointType {
    #[default]
    Float,
    Scaled,
}

/// The type in which a set point is written to its element.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum ElementType {
    Integer,
    #[default]
    Rational,
    Exponential,
    Hex,
}

impl From<ElementType> for ValueType {
    fn from(element_type: ElementType) -> Self {
        match element_type {
            ElementType::Integer => Self::Integer,
            ElementType::Rational => Self::Rational,
            ElementType::Exponential => Self::Exponential,
            ElementType::Hex => Self::Hex,
        }
    }
}

/// `31 bits`, `24 bits`, or `2 digits` to `9 digits`.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct CounterWidth(pub(super) Overflow);

impl TryFrom<Value> for CounterWidth {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        let (number, unit) =
            value.as_str().and_then(|text| text.split_once(char::is_whitespace)).unzip();
        match (number.and_then(|number| number.parse().ok()), unit) {
            (Some(31), Some("bits")) => Ok(Self(Overflow::Bits31)),
            (Some(24), Some("bits")) => Ok(Self(Overflow::Bits24)),
            (Some(digits @ 2..=9), Some("digits")) => Ok(Self(Overflow::Decades(digits))),
            _ => Err(r#"expected "31 bits", "24 bits", or "2 digits" to "9 digits""#),
        }
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "i64")]
pub(super) struct CodeNumber(pub(super) AccessCode);

impl TryFrom<i64> for CodeNumber {
    type Error = &'static str;

    fn try_from(number: i64) -> Result<Self, Self::Error> {
        match number {
            1 => Ok(Self(AccessCode::First)),
            2 => Ok(Self(AccessCode::Second)),
            _ => Err("a station has the access codes 1 and 2"),
        }
    }
}
