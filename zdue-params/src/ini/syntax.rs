//! Lines, comments and quotes.

use super::finding::Problem;
use crate::params::{Field, Kind, MASK, trim};

/// The longest text of any field, and one more, so that a longer one is still too long.
pub(super) type Unquoted = heapless::Vec<u8, 129, u8>;

pub(super) enum Line<'a> {
    Blank,
    Section(&'a [u8]),
    /// `rest` is all that follows the `=`.
    Entry {
        key: &'a [u8],
        rest: &'a [u8],
    },
}

/// The lines with their numbers. CR LF, LF, CR and the CR CR LF of a double conversion each end
/// one.
pub(super) fn lines(text: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    let lines = text.split(|&byte| byte == b'\n').flat_map(|mut line| {
        while let [rest @ .., b'\r'] = line {
            line = rest;
        }
        line.split(|&byte| byte == b'\r')
    });
    (1..=u32::MAX).zip(lines)
}

impl<'a> Line<'a> {
    pub(super) fn parse(mut line: &'a [u8]) -> Result<Self, Problem<'a>> {
        if line.contains(&0) {
            return Err(Problem::NotText);
        }
        // Files that were joined or saved twice have byte-order marks in other places than the very
        // start.
        while let [0xEF, 0xBB, 0xBF, rest @ ..] = line {
            line = rest;
        }
        match trim(line) {
            [] | [b';' | b'#', ..] => Ok(Self::Blank),
            [b'[', rest @ ..] => match split_at(rest, b']') {
                (name, Some(after)) if is_comment(after) => Ok(Self::Section(trim(name))),
                _ => Err(Problem::Syntax),
            },
            line => match split_at(line, b'=') {
                (key, Some(rest)) if !trim(key).is_empty() => {
                    Ok(Self::Entry { key: trim(key), rest })
                }
                _ => Err(Problem::Syntax),
            },
        }
    }
}

fn split_at(text: &[u8], separator: u8) -> (&[u8], Option<&[u8]>) {
    let mut pieces = text.splitn(2, |&byte| byte == separator);
    (pieces.next().unwrap_or_default(), pieces.next())
}

fn is_space(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0xA0)
}

fn is_comment(text: &[u8]) -> bool {
    matches!(trim(text), [] | [b';' | b'#', ..])
}

/// The value in what follows the `=`.
pub(super) fn value(field: Field, rest: &[u8]) -> Result<Unquoted, Problem<'static>> {
    if let [b'"', quoted @ ..] = trim(rest) {
        return unquote(quoted).ok_or(Problem::Quotes(field));
    }
    let may_hold =
        |byte| matches!(field.kind(), Kind::Text { charset, .. } if charset.allows(byte));
    let (mut before, comment) = split_at(rest, b';');
    if comment.is_some() && may_hold(b';') && !before.last().is_some_and(is_space) {
        return Err(Problem::AmbiguousComment(field));
    }
    before = trim(before);
    // A `#` is part of many dial strings, so there it starts a comment only beside a space.
    let spaced_hash = before.windows(2).enumerate().find_map(|(place, pair)| match pair {
        [b'#', next] if place == 0 && is_space(next) => Some(0),
        [previous, b'#'] if is_space(previous) => Some(place + 1),
        _ => None,
    });
    match spaced_hash {
        _ if !may_hold(b'#') => before = split_at(before, b'#').0,
        Some(_) if may_hold(b' ') => return Err(Problem::AmbiguousComment(field)),
        Some(place) => before = before.get(..place).unwrap_or_default(),
        None => {}
    }
    if trim(before) == MASK.as_bytes() {
        return Err(Problem::Masked(field));
    }
    let mut value = Unquoted::new();
    trim(before).iter().for_each(|&byte| push(&mut value, byte));
    Ok(value)
}

fn unquote(mut text: &[u8]) -> Option<Unquoted> {
    let mut value = Unquoted::new();
    loop {
        text = match text {
            [] => return None,
            [b'"', byte @ b'"', rest @ ..] => {
                push(&mut value, *byte);
                rest
            }
            [b'"', rest @ ..] => return is_comment(rest).then_some(value),
            [byte, rest @ ..] => {
                push(&mut value, *byte);
                rest
            }
        };
    }
}

/// A value that overflows ends in a byte that no field allows, so it is refused and not cut short.
fn push(value: &mut Unquoted, byte: u8) {
    if let (Err(_), Some(last)) = (value.push(byte), value.last_mut()) {
        *last = 0;
    }
}

pub(super) fn needs_quotes(text: &[u8]) -> bool {
    text.contains(&b';')
        || (text.contains(&b'#') && text.contains(&b' '))
        || matches!(text, [b' ' | b'"', ..] | [.., b' '])
}
