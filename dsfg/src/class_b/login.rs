//! What the two ends tell each other during the login.

use heapless::Vec;

use crate::store::is_same_secret;
use crate::wire::{EncodeError, US, WriteFields, Writer, take_until};
use crate::{Station, Text};

const IDENTIFIER_LEN: usize = 12;
const PASSWORD_LEN: usize = 16;
const MAX_VERSION: usize = 96;

/// How telegrams are sent after the login. The unit decides.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Level {
    /// 0: no frame and no check. Only a seal or the transport shows a changed character.
    Bare = 0,
    /// 1: STX, ETX and a check, and a receipt for each request. Level 2 is treated as 1.
    Checked = 1,
}

fn padded<const N: usize>(text: &[u8]) -> Result<[u8; N], EncodeError> {
    let mut field = [b' '; N];
    let mut out = Writer::new(&mut field);
    out.text(text, N);
    out.result().map(|_| field)
}

/// The password of a unit: up to 16 printable characters. Blanks at the end do not count.
#[derive(Clone, Copy)]
pub struct Password(pub(super) [u8; PASSWORD_LEN]);

debug_without_secrets!([] Password {});

impl Password {
    /// No password.
    pub const EMPTY: Self = Self([b' '; PASSWORD_LEN]);

    /// Checks the characters and their number.
    ///
    /// # Errors
    ///
    /// The text is too long, or not printable ASCII.
    pub fn new(text: &str) -> Result<Self, EncodeError> {
        padded(text.as_bytes()).map(Self)
    }

    pub(super) fn admits(&self, offered: &[u8]) -> bool {
        padded::<PASSWORD_LEN>(offered).is_ok_and(|offered| is_same_secret(&self.0, &offered))
    }
}

impl core::str::FromStr for Password {
    type Err = EncodeError;

    fn from_str(text: &str) -> Result<Self, EncodeError> {
        Self::new(text)
    }
}

/// What a modem unit says of itself.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unit {
    identifier: [u8; IDENTIFIER_LEN],
    pub(super) station: Station,
    maker: u8,
    pub(super) level: Level,
    /// Maker, program and version, with US between them.
    version: Vec<u8, MAX_VERSION>,
}

impl Unit {
    pub(super) const UNKNOWN: Self = Self {
        identifier: [b' '; IDENTIFIER_LEN],
        station: Station::OFF_BUS,
        maker: b'X',
        level: Level::Bare,
        version: Vec::new(),
    };

    /// A unit with a bus identifier of up to 12 characters, at `station` or
    /// [`OFF_BUS`](Station::OFF_BUS). Its maker's letter is `X`.
    ///
    /// # Errors
    ///
    /// The identifier is too long, or not printable ASCII.
    pub fn new(identifier: &str, station: Station, level: Level) -> Result<Self, EncodeError> {
        Ok(Self { identifier: padded(identifier.as_bytes())?, station, level, ..Self::UNKNOWN })
    }

    /// Sets the maker's letter, and the maker, program and version of up to 30 characters each.
    ///
    /// # Errors
    ///
    /// A text is too long, or not printable ASCII.
    pub fn with_version(self, letter: u8, version: [&str; 3]) -> Result<Self, EncodeError> {
        let [maker] = padded(&[letter])?;
        let mut text = [0; MAX_VERSION];
        let mut out = Writer::new(&mut text);
        for part in version {
            out.text(part.as_bytes(), 30);
            out.byte(US);
        }
        let len = out.result()?;
        let mut unit = Self { maker, ..self };
        unit.read_version(text.get(..len - 1).unwrap_or_default());
        Ok(unit)
    }

    /// The identifier of its bus.
    pub fn identifier(&self) -> Text<'_> {
        Text::new(self.identifier.trim_ascii_end())
    }

    /// Its address on that bus, which a centre sends as its own.
    pub const fn station(&self) -> Station {
        self.station
    }

    /// Its maker's letter.
    pub const fn maker(&self) -> u8 {
        self.maker
    }

    /// Its level.
    pub const fn level(&self) -> Level {
        self.level
    }

    /// Maker, program and version, or empty texts if it was not asked. At most 96 characters are
    /// kept.
    pub fn version(&self) -> [Text<'_>; 3] {
        let mut rest = self.version.as_slice();
        [(); 3].map(|()| Text::new(take_until(&mut rest, US)))
    }

    pub(super) fn read_identifier(&mut self, text: &[u8]) {
        Writer::new(&mut self.identifier).bytes(text);
    }

    pub(super) fn read_address(&mut self, text: &[u8]) -> Option<()> {
        let [station, maker, rest @ ..] = text else { return None };
        self.station = Station::from_letter(*station)?;
        self.maker = *maker;
        self.level = match rest.trim_ascii() {
            [] | b"0" => Level::Bare,
            b"1" | b"2" => Level::Checked,
            _ => return None,
        };
        Some(())
    }

    pub(super) fn read_version(&mut self, text: &[u8]) {
        self.version = Vec::from_slice(text.get(..MAX_VERSION).unwrap_or(text)).unwrap_or_default();
    }

    /// Writes the answer to `command`, without its letter.
    pub(super) fn write(&self, command: u8, out: &mut Writer<'_>) {
        match command {
            b'K' => out.bytes(&self.identifier),
            b'I' => out.bytes(&[self.station.letter(), self.maker, b'0' + self.level as u8]),
            b'V' => out.bytes(&self.version),
            b'?' if self.level == Level::Checked => out.bytes(b"KIVT"),
            b'?' => out.bytes(b"KIT"),
            _ => {}
        }
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Unit {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{} at {}, {}", self.identifier(), self.station, self.level);
    }
}
