use core::fmt;
use core::ops::RangeInclusive;
use core::str::FromStr;

use super::ValueError;

/// The address of a data element: one to five small letters, such as `bdde`.
///
/// Addresses sort as in a dictionary, a prefix first. [`address!`](crate::address) checks a literal
/// at compile time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[doc(alias = "DEL")]
pub struct Address([u8; Self::MAX_LEN]);

impl Address {
    const MAX_LEN: usize = 5;

    /// The address with these letters, or `None` unless they are one to five small letters.
    pub const fn new(letters: &str) -> Option<Self> {
        Self::from_bytes(letters.as_bytes())
    }

    /// Like [`new`](Self::new).
    pub const fn from_bytes(mut letters: &[u8]) -> Option<Self> {
        let mut address = [0; Self::MAX_LEN];
        let mut free: &mut [u8] = &mut address;
        while let ([letter @ b'a'..=b'z', rest @ ..], [slot, others @ ..]) = (letters, free) {
            *slot = *letter;
            if rest.is_empty() {
                return Some(Self(address));
            }
            letters = rest;
            free = others;
        }
        None
    }

    /// The letters.
    pub fn as_bytes(&self) -> &[u8] {
        self.0.split(|&letter| letter == 0).next().unwrap_or_default()
    }

    /// The letters.
    pub fn as_str(&self) -> &str {
        core::str::from_utf8(self.as_bytes()).unwrap_or_default()
    }

    /// This address and all that start with it: `ab` gives `ab..=abzzz`.
    pub fn subtree(self) -> RangeInclusive<Self> {
        self..=Self(self.0.map(|letter| if letter == 0 { b'z' } else { letter }))
    }

    /// The very next address: `aba` after `ab`, and `ac` after `abzzz`. `zzzzz` has none.
    pub fn successor(mut self) -> Option<Self> {
        if let Some(free) = self.0.iter_mut().find(|letter| **letter == 0) {
            *free = b'a';
            return Some(self);
        }
        for letter in self.0.iter_mut().rev() {
            if *letter < b'z' {
                *letter += 1;
                return Some(self);
            }
            *letter = 0;
        }
        None
    }

    /// Whether this is `add` or `ade`, whose values are the access codes.
    pub const fn is_access_code(self) -> bool {
        matches!(self.0, [b'a', b'd', b'd' | b'e', 0, 0])
    }
}

/// Trailing dashes, which some tools fill the five places with, are dropped.
impl FromStr for Address {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        Self::new(text.trim_end_matches('-')).ok_or(ValueError::Address)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

show_as_displayed!(Address, |address| address.as_bytes());
deserialize_from_str!(Address, "one to five small letters");
