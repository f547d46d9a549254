use super::control::ACK;
use super::error::{EncodeError, Field, ParseError};
use super::identification::BaudCharacter;
use super::text::without_line_end;
use super::writer::Writer;

/// The protocol that an option select asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias = "V")]
pub struct Procedure(u8);

impl Procedure {
    /// `0`: this protocol.
    pub const NORMAL: Self = Self(b'0');
    /// `1`: the secondary protocol.
    pub const SECONDARY: Self = Self(b'1');
    /// `2`: HDLC.
    pub const HDLC: Self = Self(b'2');

    /// Any character.
    pub const fn new(character: u8) -> Self {
        Self(character)
    }

    /// The character.
    pub const fn get(self) -> u8 {
        self.0
    }
}

/// What an option select asks the meter to do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias = "Y")]
pub struct Selection(u8);

impl Selection {
    /// `0`: the standard readout.
    pub const READOUT: Self = Self(b'0');
    /// `1`: programming mode.
    pub const PROGRAMMING: Self = Self(b'1');
    /// `2`: binary mode, for HDLC.
    pub const BINARY: Self = Self(b'2');

    /// Any character. `6` to `9` are the maker's, and mostly select other readouts.
    pub const fn new(character: u8) -> Self {
        Self(character)
    }

    /// The character.
    pub const fn get(self) -> u8 {
        self.0
    }

    pub(crate) fn check(self) -> Result<(), EncodeError> {
        Field::Value.check(&[self.0], b"!/ ")
    }

    /// Whether the standard leaves its meaning to the maker.
    pub const fn is_manufacturer_specific(self) -> bool {
        matches!(self.0, b'6'..=b'9')
    }
}

/// A client's answer to a mode C identification.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct OptionSelect {
    /// The protocol to go on with.
    pub procedure: Procedure,
    /// The rate changes only if this repeats the meter's character.
    pub baud: BaudCharacter,
    /// What to do.
    pub selection: Selection,
}

impl OptionSelect {
    /// An option select of these three characters.
    pub const fn new(procedure: Procedure, baud: BaudCharacter, selection: Selection) -> Self {
        Self { procedure, baud, selection }
    }

    /// Reads the message from its ACK on, with or without CR LF.
    pub fn parse(line: &[u8]) -> Result<Self, ParseError> {
        match *without_line_end(line) {
            [ACK, v, z, y] if [v, z, y].iter().all(u8::is_ascii_graphic) => {
                Ok(Self::new(Procedure(v), BaudCharacter::new(z), Selection(y)))
            }
            _ => Err(ParseError::OptionSelect),
        }
    }

    /// Writes the message and returns its length, which is 6.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let bytes @ [_, v, z, y, ..] = self.bytes();
        Field::Value.check(&[v, z, y], b"!/ ")?;
        Writer::new(buffer).put(&bytes).map(|()| bytes.len())
    }

    pub(crate) const fn bytes(&self) -> [u8; 6] {
        [ACK, self.procedure.0, self.baud.get(), self.selection.0, b'\r', b'\n']
    }

    /// Whether this is the handover to HDLC of mode E.
    pub fn asks_for_hdlc(&self) -> bool {
        self.procedure == Procedure::HDLC && self.selection == Selection::BINARY
    }
}
