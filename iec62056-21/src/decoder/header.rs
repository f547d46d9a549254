//! Finds the lines that start a message, even behind other text or the remains of another message.

use crate::wire::{Address, Identification};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Header {
    Request,
    Identification,
}

/// What stands before a `/` that does not start its line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// The data of a message, which may have been cut short.
    InData,
    /// Anything else, such as a greeting.
    InText,
}

/// The request or identification that `line` ends with, and where it starts. `starts_line` says that
/// no text has come before `line`.
///
/// A `/` alone proves nothing: greetings, identifications, values and units hold them.
pub(super) fn find(line: &[u8], starts_line: bool, place: Place) -> Option<(usize, Header)> {
    let mut found: Option<(usize, [u8; 4])> = None;
    let mut rest = line;
    while let [_, after @ ..] = rest {
        let start = line.len() - rest.len();
        if let [b'/', b'?', ..] = rest {
            if Address::in_request(rest).is_some() {
                return Some((start, Header::Request));
            }
        } else if let Some(&maker @ [b'/', ..]) = rest.first_chunk::<4>() {
            let is_plausible = match found {
                // The same maker again is the same meter, starting over.
                Some((_, earlier)) => earlier == maker,
                None if start == 0 && starts_line => !is_path(after),
                None => has_makers_letters(after, place),
            };
            if is_plausible && Identification::parse(rest).is_ok() {
                found = Some((start, maker));
            }
        }
        rest = after;
    }
    found.map(|(start, _)| (start, Header::Identification))
}

/// Whether the text after a `/` is a path or a word, as in `/home/meter`.
fn is_path(text: &[u8]) -> bool {
    text.first().is_some_and(u8::is_ascii_lowercase)
        && text.iter().any(|byte| matches!(byte, b'/' | b' '))
}

/// Whether the text after a `/` starts as real identifications do, unlike `/Linux` or `/kWh`.
fn has_makers_letters(text: &[u8], place: Place) -> bool {
    let [x @ b'A'..=b'Z', y, z, baud, ..] = *text else { return false };
    match place {
        Place::InData => baud.is_ascii_digit() || y.is_ascii_uppercase(),
        Place::InText => {
            baud.is_ascii_digit()
                && y.is_ascii_alphabetic()
                && z.is_ascii_alphabetic()
                && !is_port_name([x, y, z])
        }
    }
}

/// A converter's greeting may name these after a `/`, with a digit that looks like a baud character.
fn is_port_name(letters: [u8; 3]) -> bool {
    const NAMES: [[u8; 3]; 7] = [*b"ACM", *b"COM", *b"ETH", *b"LAN", *b"TCP", *b"UDP", *b"USB"];
    let [x, y, z] = letters;
    NAMES.iter().any(|&[a, b, c]| (a, b, c) == (x, y, z))
}

/// Whether a `!` after `line` would close a request.
pub(super) fn has_request_start(line: &[u8]) -> bool {
    line.windows(2).any(|pair| matches!(pair, b"/?"))
}

/// Whether `line` starts like `DD.MM.YYYY`.
pub(super) fn is_dated_row(line: &[u8]) -> bool {
    matches!(line, [_, _, b'.', _, _, b'.', b'1' | b'2', _, _, b'0'..=b'9', _, ..])
}
