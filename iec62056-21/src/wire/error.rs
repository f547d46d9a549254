//! What each field may hold, and why a message cannot be encoded or parsed.

use super::text::{holds, is_printable};

/// A part of a message that holds text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Field {
    /// A device address.
    #[error("address")]
    Address,
    /// A password.
    #[error("password")]
    Password,
    /// A meter's identification.
    #[error("identification")]
    Identification,
    /// What stands before a bracket, such as an OBIS code.
    #[error("code")]
    Code,
    /// What stands in brackets.
    #[error("value")]
    Value,
    /// What follows the `*` in brackets.
    #[error("unit")]
    Unit,
    /// A line without brackets.
    #[error("line")]
    Line,
}

impl Field {
    /// Refuses control characters, bytes that a 7-bit line would change, brackets, and `also`.
    pub(crate) fn check(self, text: &[u8], also: &[u8]) -> Result<(), EncodeError> {
        let is_delimiter = |byte| matches!(byte, b'(' | b')') || holds(also, byte);
        self.refuse(text, |byte| !is_printable(byte) || is_delimiter(byte))
    }

    pub(crate) fn check_identification(self, line: &[u8]) -> Result<(), EncodeError> {
        self.refuse(line, |byte| !is_printable(byte) || byte == b'!')
    }

    fn refuse(self, text: &[u8], bad: impl Fn(u8) -> bool) -> Result<(), EncodeError> {
        match text.iter().enumerate().find(|&(_, &byte)| bad(byte)) {
            Some((position, &byte)) => Err(EncodeError::Forbidden { field: self, position, byte }),
            None => Ok(()),
        }
    }
}

/// Why a message was not encoded. Nothing of it is sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum EncodeError {
    /// A character would break out of its field, or not survive a 7-bit line.
    #[error("the {field} may not hold the character {byte:#04x} (at offset {position})")]
    Forbidden {
        /// The field.
        field: Field,
        /// The character's offset in the field.
        position: usize,
        /// The character.
        byte: u8,
    },
    /// A field is longer than its limit.
    #[error("the {field} is longer than {limit} characters")]
    TooLong {
        /// The field.
        field: Field,
        /// Its limit.
        limit: usize,
    },
    /// The message does not fit the buffer.
    #[error("the message does not fit into {capacity} bytes")]
    BufferFull {
        /// The size of the buffer.
        capacity: usize,
    },
    /// An identification does not start with `/`, three letters and a baud character.
    #[error("an identification starts with /, three letters and a baud character")]
    Identification,
    /// The protocol's two-digit years stand for 2000 to 2099.
    #[error("the year is not between 2000 and 2099")]
    Year,
}

/// Why bytes are not the message that was expected.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum ParseError {
    /// They are not `/?` address `!`.
    #[error("expected a request: /?ADDRESS!")]
    Request,
    /// They are not `/`, three letters for the maker, a baud character and printable text.
    #[error("expected an identification: /XXXZ and printable text")]
    Identification,
    /// They are not ACK and three printable characters.
    #[error("expected an option select: ACK and three characters")]
    OptionSelect,
    /// They are not SOH, a command, optional data, ETX or EOT, and a check character.
    #[error("expected a command: SOH, letter, digit, STX, code(value), ETX, check")]
    Command,
    /// The block check character is wrong.
    #[error("the block check is {sent:#04x}, but the bytes give {computed:#04x}")]
    BlockCheck {
        /// The character in the message.
        sent: u8,
        /// The character that its bytes give.
        computed: u8,
    },
}
