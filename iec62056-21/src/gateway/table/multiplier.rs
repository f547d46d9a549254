//! The power of ten in a value's unit.

use crate::value::{Unit, Value};

/// Units that start like a multiplier and have none, besides those that [`Unit`] knows.
const PLAIN_UNITS: [&[u8]; 5] = [b"kg", b"m2", b"m\xB2", b"mol", b"gal"];
/// Units that meters send with a multiplier, besides those that [`Unit`] knows.
const OTHER_UNITS: [&[u8]; 7] = [b"nm3", b"sm3", b"cal", b"cf", b"pa", b"btu", b"therm"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::gateway) enum Multiplier {
    Power(i8),
    /// The unit is not known, and plainly has a multiplier. Taking it for 1 would give a wrong count.
    Unknown,
}

/// A value's digits, and the multiplier of its unit if it has a unit.
pub(in crate::gateway) fn split<'a>(value: &Value<'a>) -> (&'a [u8], Option<Multiplier>) {
    let text = value.text().as_bytes();
    if let Some(unit) = value.unit() {
        let multiplier = match Unit::parse(unit.as_bytes()) {
            Ok((_, power)) => Multiplier::Power(power),
            Err(_) if has_multiplier(unit.as_bytes()) => Multiplier::Unknown,
            Err(_) => Multiplier::Power(0),
        };
        return (text, Some(multiplier));
    }
    let letters = text.iter().position(u8::is_ascii_alphabetic);
    let (digits, suffix) = letters.and_then(|at| text.split_at_checked(at)).unwrap_or((text, &[]));
    match Unit::parse(suffix) {
        // `2C` is a status, and `260101120000S` a time.
        Ok((Unit::DegreeCelsius | Unit::Second, _)) => (text, None),
        Ok((_, power)) => (digits, Some(Multiplier::Power(power))),
        Err(_) => (text, has_multiplier(suffix).then_some(Multiplier::Unknown)),
    }
}

/// For a unit that [`Unit`] does not know. In a rate such as `km3/d`, only the first unit counts.
fn has_multiplier(unit: &[u8]) -> bool {
    let unit = unit.split(|&byte| byte == b'/').next().unwrap_or(unit).trim_ascii();
    let is_among =
        |list: &[&[u8]], unit: &[u8]| list.iter().any(|it| it.eq_ignore_ascii_case(unit));
    if let Ok((_, power)) = Unit::parse(unit) {
        return power != 0;
    }
    match unit {
        _ if is_among(&PLAIN_UNITS, unit) => false,
        // `1/min` is a rate, and `K` is kelvin.
        [] | [b'1' | b'K'] => false,
        // As in `10m3`, `0.1kWh` and `x10`.
        [b'0'..=b'9', ..] | [b'x' | b'X', b'0'..=b'9', ..] => true,
        // Anything but a word in small letters, such as `months`.
        [b'k' | b'K' | b'M' | b'G' | b'm', rest @ ..] => {
            rest.len() < 4
                || !rest.iter().all(u8::is_ascii_lowercase)
                || is_among(&OTHER_UNITS, rest)
        }
        [b'd', b'a', rest @ ..] if Unit::parse(rest).is_ok() => true,
        // These letters start many plain units, so a unit that is known must follow.
        [b'T' | b'g' | b'h' | b'd' | b'c' | b'C' | b'u' | 0xB5, rest @ ..] => {
            Unit::parse(rest).is_ok() || is_among(&OTHER_UNITS, rest)
        }
        _ => false,
    }
}
