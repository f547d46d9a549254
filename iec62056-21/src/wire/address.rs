//! The two texts that say whom a client may talk to.

use core::fmt;
use core::str::FromStr;

use super::error::{EncodeError, Field, ParseError};
use super::text::{Text, without_line_end};
use super::writer::Writer;

const MAX_LEN: usize = 32;

type Bounded = heapless::Vec<u8, MAX_LEN, u8>;

fn bounded(field: Field, text: &[u8], also: &[u8]) -> Result<Bounded, EncodeError> {
    field.check(text, also)?;
    Bounded::from_slice(text).map_err(|_| EncodeError::TooLong { field, limit: MAX_LEN })
}

/// A device address of up to 32 characters, and the request that carries it.
///
/// The standard names digits, letters and space. Other printable characters are allowed, as modems
/// use them, but for `/`, `!` and brackets.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Address(Bounded);

impl Address {
    /// The empty address, which every meter answers.
    pub const ANY: Self = Self(Bounded::new());

    /// Checks and copies `text`.
    pub fn new(text: impl AsRef<[u8]>) -> Result<Self, EncodeError> {
        bounded(Field::Address, text.as_ref(), b"!/").map(Self)
    }

    /// The characters.
    pub fn text(&self) -> Text<'_> {
        Text(&self.0)
    }

    /// Whether a meter with this address answers a request for `requested`. Leading zeros do not
    /// count, and letter case does.
    pub fn answers_to(&self, requested: &Self) -> bool {
        fn significant(address: &Address) -> impl Iterator<Item = &u8> {
            address.0.iter().skip_while(|&&byte| byte == b'0')
        }
        requested.0.is_empty()
            || (!self.0.is_empty() && significant(self).eq(significant(requested)))
    }

    /// Reads the address from a request, with or without its CR LF.
    pub fn parse_request(line: &[u8]) -> Result<Self, ParseError> {
        Self::in_request(line).and_then(|text| Self::new(text).ok()).ok_or(ParseError::Request)
    }

    /// Like `parse_request`, but without the copy.
    pub(crate) fn in_request(line: &[u8]) -> Option<&[u8]> {
        let text = without_line_end(line).strip_prefix(b"/?")?.strip_suffix(b"!")?;
        (text.len() <= MAX_LEN && Field::Address.check(text, b"!/").is_ok()).then_some(text)
    }

    /// Writes the request for this address and returns its length, at most 37.
    pub fn encode_request(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        self.encode_request_of_kind(b'?', buffer)
    }

    pub(super) fn encode_request_of_kind(
        &self,
        kind: u8,
        buffer: &mut [u8],
    ) -> Result<usize, EncodeError> {
        let mut out = Writer::new(buffer);
        out.put(&[b'/', kind])?;
        out.put(&self.0)?;
        out.put(b"!\r\n")?;
        Ok(out.len())
    }
}

impl FromStr for Address {
    type Err = EncodeError;

    fn from_str(text: &str) -> Result<Self, EncodeError> {
        Self::new(text)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text().fmt(f)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Address {
    fn format(&self, f: defmt::Formatter<'_>) {
        self.text().format(f);
    }
}

/// A password of up to 32 printable characters, without `( ) * / !`. `Debug` does not show it.
#[derive(Clone)]
pub struct Password(Bounded);

impl Password {
    /// Checks and copies `text`.
    pub fn new(text: impl AsRef<[u8]>) -> Result<Self, EncodeError> {
        bounded(Field::Password, text.as_ref(), b"!*/").map(Self)
    }

    /// The characters, for sending or storing them.
    pub fn expose(&self) -> &[u8] {
        &self.0
    }

    /// Whether `offered` is this password. It compares every position, wherever the first
    /// difference is.
    pub fn matches(&self, offered: &[u8]) -> bool {
        let at = |text: &[u8], index| text.get(index).copied().unwrap_or(0);
        let difference = (0..MAX_LEN).fold(self.0.len() ^ offered.len(), |difference, index| {
            core::hint::black_box(difference | usize::from(at(&self.0, index) ^ at(offered, index)))
        });
        difference == 0
    }
}

impl FromStr for Password {
    type Err = EncodeError;

    fn from_str(text: &str) -> Result<Self, EncodeError> {
        Self::new(text)
    }
}

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Password(..)")
    }
}
