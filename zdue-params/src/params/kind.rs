//! The kinds of field: what each allows, and its form on the wire.

use core::fmt;

use super::schedule::{Switch, TimeWindow, clock_time};
use crate::digits;

/// A field's content. Whatever is not text is one number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Raw<'a> {
    Number(u32),
    Text(&'a [u8]),
}

impl<'a> Raw<'a> {
    pub(crate) const fn number(self) -> u32 {
        match self {
            Self::Number(number) => number,
            Self::Text(_) => 0,
        }
    }

    pub(crate) const fn text(self) -> &'a [u8] {
        match self {
            Self::Number(_) => b"",
            Self::Text(text) => text,
        }
    }
}

/// A code on the wire, and its name in `para.ini`.
pub(crate) type Options = &'static [(u8, &'static str)];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// `zero` is the name of 0 where that is allowed outside the range.
    Number {
        min: u16,
        max: u16,
        unit: Unit,
        zero: Option<&'static str>,
    },
    Choice(Options),
    /// One digit on the wire, and several keys in `para.ini`.
    Format(Options),
    /// Its length in front, and padded with `0`.
    Text {
        min: u8,
        max: u8,
        charset: Charset,
    },
    /// `hhmm`.
    Time,
    /// `hhmmhhmm`.
    Window,
    /// `YYMMDDhh`, or zeros.
    Switch,
    /// Four groups of three digits with points between them.
    Ipv4,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    Count = 0,
    Millis = 1,
    TenMillis = 10,
    Seconds = 1_000,
    Minutes = 60_000,
    Hours = 3_600_000,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Charset {
    Digits,
    Dial,
    Alphanumeric,
    /// Brackets would end the class's text in a telegram.
    Printable,
    /// It is also sent as a value of the billing data or the profile.
    Value,
    /// It is also sent as a code, a password or the identification.
    Name,
}

impl Charset {
    pub(crate) const fn allows(self, byte: u8) -> bool {
        match self {
            Self::Digits => byte.is_ascii_digit(),
            Self::Dial => matches!(byte, b'0'..=b'9' | b'*' | b'#' | b'+' | b'A'..=b'C'),
            Self::Alphanumeric => byte.is_ascii_alphanumeric(),
            Self::Printable => matches!(byte, b' '..=b'~') && !matches!(byte, b'(' | b')'),
            Self::Value => Self::Printable.allows(byte) && byte != b'!',
            Self::Name => Self::Value.allows(byte) && !matches!(byte, b'/' | b'*'),
        }
    }
}

const fn digit_count(number: u16) -> usize {
    match number.checked_ilog10() {
        Some(log) => log as usize + 1,
        None => 1,
    }
}

impl Kind {
    /// Characters on the wire.
    pub(crate) const fn width(self) -> usize {
        match self {
            Self::Number { max, .. } => digit_count(max),
            Self::Choice([.., (last, _)]) => digit_count(*last as u16),
            Self::Choice([]) | Self::Format(_) => 1,
            Self::Text { max, .. } => digit_count(max as u16) + max as usize,
            Self::Time => 4,
            Self::Window | Self::Switch => 8,
            Self::Ipv4 => 15,
        }
    }

    pub(crate) fn allows(self, raw: Raw<'_>) -> bool {
        let number = match (self, raw) {
            (Self::Text { min, max, charset }, Raw::Text(text)) => {
                return (min.into()..=max.into()).contains(&text.len())
                    && text.iter().all(|&byte| charset.allows(byte));
            }
            (_, Raw::Text(_)) => return false,
            (_, Raw::Number(number)) => number,
        };
        match self {
            Self::Number { min, max, zero, .. } => {
                (min.into()..=max.into()).contains(&number) || (number == 0 && zero.is_some())
            }
            Self::Choice(options) | Self::Format(options) => name_of(options, number).is_some(),
            Self::Text { .. } => false,
            Self::Time => clock_time(number).is_some(),
            Self::Window => TimeWindow::from_digits(number).is_some(),
            Self::Switch => number == 0 || Switch::from_digits(number).is_some(),
            Self::Ipv4 => true,
        }
    }

    /// Reads a slot of [`width`](Self::width) characters, whether or not its content is allowed.
    pub(crate) fn read(self, slot: &[u8]) -> Option<Raw<'_>> {
        match self {
            Self::Text { max, .. } => {
                let (len, text) = slot.split_at_checked(digit_count(max.into()))?;
                text.get(..digits::parse(len)? as usize).map(Raw::Text)
            }
            Self::Ipv4 if slot.iter().all(|&byte| byte == b'0') => Some(Raw::Number(0)),
            Self::Ipv4 => parse_ipv4(slot.trim_ascii()).map(Raw::Number),
            _ => digits::parse(slot.trim_ascii()).map(Raw::Number),
        }
    }

    pub(crate) fn write(self, raw: Raw<'_>, slot: &mut [u8]) {
        match self {
            Self::Text { max, .. } => {
                slot.fill(b'0');
                if let Some((len, text)) = slot.split_at_mut_checked(digit_count(max.into())) {
                    digits::fill(len, raw.text().len() as u32);
                    crate::bytes::copy(raw.text(), text);
                }
            }
            Self::Ipv4 => {
                slot.fill(b'.');
                for (group, octet) in slot.chunks_mut(4).zip(raw.number().to_be_bytes()) {
                    digits::fill(group.get_mut(..3).unwrap_or_default(), octet.into());
                }
            }
            _ => digits::fill(slot, raw.number()),
        }
    }
}

pub(crate) fn name_of(options: Options, code: u32) -> Option<&'static str> {
    options.iter().find(|option| u32::from(option.0) == code).map(|option| option.1)
}

/// Leading zeros are decimal here, which `Ipv4Addr` refuses.
pub(crate) fn parse_ipv4(text: &[u8]) -> Option<u32> {
    let mut groups = text.split(|&byte| byte == b'.');
    let mut octets = [0; 4];
    for octet in &mut octets {
        *octet = digits::parse(groups.next()?)?.try_into().ok()?;
    }
    groups.next().is_none().then_some(u32::from_be_bytes(octets))
}

/// What is allowed, in the words of `para.ini`.
impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Number { min, max, unit, zero } => {
                let unit = match unit {
                    Unit::Count => "",
                    Unit::Millis => " ms",
                    Unit::TenMillis => " steps of 10 ms",
                    Unit::Seconds => " s",
                    Unit::Minutes => " min",
                    Unit::Hours => " h",
                };
                write!(f, "{min} to {max}{unit}")?;
                zero.map_or(Ok(()), |zero| write!(f, ", or {zero}"))
            }
            Self::Choice(options) | Self::Format(options) => {
                options.iter().enumerate().try_for_each(|(index, (_, name))| match index {
                    0 => f.write_str(name),
                    _ if index + 1 == options.len() => write!(f, " or {name}"),
                    _ => write!(f, ", {name}"),
                })
            }
            Self::Text { min, max, charset } => {
                let characters = match charset {
                    Charset::Digits => "digits",
                    Charset::Dial => "of 0-9 * # + A B C",
                    Charset::Alphanumeric => "ASCII letters and digits",
                    Charset::Printable => "printable ASCII characters other than ( )",
                    Charset::Value => "printable ASCII characters other than ( ) !",
                    Charset::Name => "printable ASCII characters other than ( ) ! / *",
                };
                write!(f, "{min} to {max} {characters}")
            }
            Self::Time => f.write_str("hh:mm"),
            Self::Window => f.write_str("hh:mm hh:mm, up to 24:00"),
            Self::Switch => f.write_str("DD.MM.YYYY hh:00 in 2000 to 2099, or nothing"),
            Self::Ipv4 => f.write_str("an IPv4 address, or nothing"),
        }
    }
}
