//! Parsers for the values of the modem's options.

use std::ops::RangeInclusive;

use cx1_phy::Mode;

/// A value's name in the help text, and its range.
pub(super) type Limit = (&'static str, RangeInclusive<f64>);

pub(super) const DECIBELS: Limit = ("DB", -100.0..=100.0);

pub(super) fn parse_mode(text: &str) -> Result<Mode, &'static str> {
    text.parse().ok().and_then(Mode::new).ok_or("a mode is 0 to 15")
}

pub(super) fn decibels(text: &str) -> Result<f64, String> {
    number(DECIBELS)(text)
}

pub(super) fn number((name, range): Limit) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let value = text.trim().parse().ok().filter(|value| range.contains(value));
        value.ok_or_else(|| format!("{name} is a number from {} to {}", range.start(), range.end()))
    }
}

pub(super) fn numbers<const N: usize>(
    limits: [Limit; N],
) -> impl Fn(&str) -> Result<[f64; N], String> + Clone {
    move |text| {
        if text.split(',').count() != N {
            return Err(format!("expected {N} numbers with commas between them"));
        }
        let mut values = [0.0; N];
        for ((value, text), limit) in values.iter_mut().zip(text.split(',')).zip(limits.clone()) {
            *value = number(limit)(text)?;
        }
        Ok(values)
    }
}
