//! The request that opens an exchange: the standard's `/?`, or one of a maker's.

use core::fmt;
use core::str::FromStr;

use super::address::Address;
use super::error::{EncodeError, ParseError};
use super::text::without_line_end;

/// The character after the `/` of a request.
///
/// The standard has only `?`. Some makers take others for other lists: an EMH meter answers `/4!`
/// with its service list.
///
/// ```
/// use iec62056_21::{Address, wire::RequestKind};
///
/// let service_list: RequestKind = "4".parse()?;
/// let mut buffer = [0; 8];
/// let len = service_list.encode_request(&Address::ANY, &mut buffer)?;
/// assert_eq!(&buffer[..len], b"/4!\r\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct RequestKind(u8);

impl RequestKind {
    /// `?`, the request of the standard.
    pub const STANDARD: Self = Self(b'?');

    /// Any visible ASCII character but `/`, `!` and brackets.
    pub const fn new(character: u8) -> Option<Self> {
        match character {
            b'/' | b'!' | b'(' | b')' => None,
            _ if character.is_ascii_graphic() => Some(Self(character)),
            _ => None,
        }
    }

    /// The character.
    pub const fn get(self) -> u8 {
        self.0
    }

    /// Reads a request of any kind, with or without its CR LF.
    pub fn parse_request(line: &[u8]) -> Result<(Self, Address), ParseError> {
        let [b'/', kind, address @ .., b'!'] = without_line_end(line) else {
            return Err(ParseError::Request);
        };
        Self::new(*kind).zip(Address::new(address).ok()).ok_or(ParseError::Request)
    }

    /// Writes the request of this kind for `address`, and returns its length, at most 37.
    pub fn encode_request(
        self,
        address: &Address,
        buffer: &mut [u8],
    ) -> Result<usize, EncodeError> {
        address.encode_request_of_kind(self.0, buffer)
    }
}

impl Default for RequestKind {
    fn default() -> Self {
        Self::STANDARD
    }
}

/// From the character alone, as in `4`, or from a request without an address, as in `/4!`.
impl FromStr for RequestKind {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        match *text.as_bytes() {
            [character] | [b'/', character, b'!'] => Self::new(character),
            _ => None,
        }
        .ok_or(ParseError::Request)
    }
}

/// The character.
impl fmt::Display for RequestKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        char::from(self.0).fmt(f)
    }
}
