use core::fmt;

use meterwire_line::Baud;

use super::control::LINE_END;
use super::error::{EncodeError, Field, ParseError};
use super::text::{Text, is_printable, without_line_end};
use super::writer::Writer;

/// The rates of the baud characters `0` to `6`. `A` to `F` start at the second.
const RATES: [Baud; 7] =
    [Baud::B300, Baud::B600, Baud::B1200, Baud::B2400, Baud::B4800, Baud::B9600, Baud::B19200];

/// How a meter goes on after its identification, when it was asked.
///
/// A mode D meter is never asked, and mode E is mode C with [HDLC on offer](Identification::offers_hdlc).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Mode {
    /// The data follow at the opening rate.
    A,
    /// The data follow at the meter's rate.
    B,
    /// The meter waits for an option select.
    C,
}

/// The character that stands for a mode and a rate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias = "Z")]
pub struct BaudCharacter(u8);

impl BaudCharacter {
    /// `0`: mode C without a change of rate.
    pub const STAY: Self = Self(b'0');

    /// Any character, as sent.
    pub const fn new(character: u8) -> Self {
        Self(character)
    }

    /// The mode C character for `baud`, if it has one.
    pub fn for_mode_c(baud: Baud) -> Option<Self> {
        (b'0'..=b'6').map(Self).find(|character| character.baud() == Some(baud))
    }

    /// The character.
    pub const fn get(self) -> u8 {
        self.0
    }

    /// The mode that it announces.
    pub const fn mode(self) -> Mode {
        match self.0 {
            b'0'..=b'9' => Mode::C,
            b'A'..=b'I' => Mode::B,
            _ => Mode::A,
        }
    }

    /// The rate that it stands for: none in mode A, or for a reserved character. In a push it says
    /// nothing about the real rate.
    pub fn baud(self) -> Option<Baud> {
        let index = match self.mode() {
            Mode::C => self.0 - b'0',
            Mode::B => self.0 - b'A' + 1,
            Mode::A => return None,
        };
        RATES.get(usize::from(index)).copied()
    }
}

/// The line with which a meter names itself, such as `/ISk5\2MT382-1004`.
///
/// It may be longer than the standard's 16 characters, and may hold a `/`: real ones do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Identification<'a> {
    line: Text<'a>,
}

impl<'a> Identification<'a> {
    /// Reads a line that starts with `/`, with or without its CR LF.
    pub fn parse(line: &'a [u8]) -> Result<Self, ParseError> {
        match without_line_end(line) {
            line @ [b'/', x, y, z, baud, ..]
                if [*x, *y, *z].iter().all(u8::is_ascii_alphanumeric)
                    && !matches!(baud, b'/' | b'!')
                    && line.iter().all(|&byte| is_printable(byte)) =>
            {
                Ok(Self::already_parsed(line))
            }
            _ => Err(ParseError::Identification),
        }
    }

    pub(crate) const fn already_parsed(line: &'a [u8]) -> Self {
        Self { line: Text(line) }
    }

    /// The whole line, from the `/` on, without CR LF.
    pub const fn line(&self) -> Text<'a> {
        self.line
    }

    /// The maker's three letters.
    pub fn manufacturer(&self) -> Text<'a> {
        Text(self.line.0.get(1..4).unwrap_or_default())
    }

    /// The character after the maker's letters.
    pub fn baud_character(&self) -> BaudCharacter {
        self.line.0.get(4).copied().map_or(BaudCharacter::STAY, BaudCharacter)
    }

    /// Whether the meter reacts in 20 ms in place of 200 ms, which a lower-case third letter says.
    pub fn reacts_fast(&self) -> bool {
        self.line.0.get(3).is_some_and(u8::is_ascii_lowercase)
    }

    /// The character after each leading backslash. `2` offers HDLC; most others are the maker's.
    #[doc(alias = "W")]
    pub fn capabilities(&self) -> impl Iterator<Item = u8> + 'a {
        let text = self.line.0.get(5..).unwrap_or_default();
        text.as_chunks()
            .0
            .iter()
            .map_while(|&[mark, capability]| (mark == b'\\').then_some(capability))
    }

    /// Whether the meter offers mode E.
    pub fn offers_hdlc(&self) -> bool {
        self.capabilities().any(|capability| capability == b'2')
    }

    /// The text after the capabilities: mostly the model.
    pub fn model(&self) -> Text<'a> {
        Text(self.line.0.get(5 + 2 * self.capabilities().count()..).unwrap_or_default())
    }

    /// Writes the line with its CR LF and returns the length. A `!` in it is refused.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        Field::Identification.check_identification(self.line.0)?;
        let mut out = Writer::new(buffer);
        out.put(self.line.0)?;
        out.put(LINE_END)?;
        Ok(out.len())
    }
}

impl fmt::Display for Identification<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.line.fmt(f)
    }
}
