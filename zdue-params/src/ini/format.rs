//! The character format: one digit on the wire, and a key for each of its parts in the file.

use crate::params::{Kind, Options, name_of};

/// The parts of a format's name: `7E1 emulated` gives `7E1e`, and `7E1` has a space at the end.
pub(super) type Parts = [u8; 4];

/// Each key with its values, whose codes are the characters of the name. The manual has no key for
/// parity in software, so the last is this crate's own, and is only written when it is `YES`.
pub(super) const KEYS: [(&str, Options); 4] = [
    ("DATABITS", &[(b'7', "7"), (b'8', "8")]),
    ("PARITY", &[(b'N', "NO"), (b'E', "EVEN"), (b'O', "ODD")]),
    ("STOPBITS", &[(b'1', "1"), (b'2', "2")]),
    ("PARITY_EMULATION", &[(b' ', "NO"), (b'e', "YES")]),
];

pub(super) fn parts(formats: Options, code: u32) -> Parts {
    let name = name_of(formats, code).unwrap_or_default().as_bytes();
    [0, 1, 2, 4].map(|place| name.get(place).copied().unwrap_or(b' '))
}

pub(super) fn code(formats: Options, wanted: Parts) -> Option<u32> {
    formats.iter().map(|format| format.0.into()).find(|&code| parts(formats, code) == wanted)
}

/// The place of the part that `key` names, and what it may hold.
pub(super) fn part(key: &[u8]) -> Option<(usize, Kind)> {
    let mut keys = KEYS.iter().enumerate();
    let (place, (_, options)) =
        keys.find(|(_, known)| key.eq_ignore_ascii_case(known.0.as_bytes()))?;
    Some((place, Kind::Choice(options)))
}
