//! The messages of programming mode that start with SOH.

use core::fmt;
use core::str::FromStr;

use nom::bytes::complete::{tag, take_while};
use nom::combinator::all_consuming;
use nom::multi::many1_count;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use super::check::BlockCheck;
use super::control::{EOT, ETX, SOH, STX};
use super::error::{EncodeError, Field, ParseError};
use super::text::{Text, is_printable};
use super::writer::Writer;
use crate::value::Value;

/// A command's letter and digit, such as `R5`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct CommandId {
    letter: u8,
    digit: u8,
}

macro_rules! command_ids {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {$(
        $(#[$doc])*
        pub const $name: Self = {
            let [letter, digit] = *stringify!($name).as_bytes().first_chunk().unwrap();
            Self { letter, digit }
        };
    )*};
}

impl CommandId {
    command_ids! {
        /// The meter's operand for a secure password.
        P0,
        /// A plain password.
        P1,
        /// The result of the maker's password algorithm.
        P2,
        /// Read text.
        R1,
        /// Read, formatted.
        R2,
        /// Read text in partial blocks.
        R3,
        /// Read, formatted, in partial blocks.
        R4,
        /// Read, after VDEW: registers, profiles and logbooks.
        R5,
        /// Read, after VDEW, in partial blocks.
        R6,
        /// Write text.
        W1,
        /// Write, formatted.
        W2,
        /// Write text in partial blocks.
        W3,
        /// Write, formatted, in partial blocks.
        W4,
        /// Write, after VDEW.
        W5,
        /// Execute, formatted.
        E2,
        /// Break: sign off.
        B0,
        /// Sign off after a fast wake-up.
        B1,
    }

    /// Any capital letter with any digit, both as ASCII characters.
    pub const fn new(letter: u8, digit: u8) -> Option<Self> {
        match (letter, digit) {
            (b'A'..=b'Z', b'0'..=b'9') => Some(Self { letter, digit }),
            _ => None,
        }
    }

    pub(crate) const fn already_parsed(letter: u8, digit: u8) -> Self {
        Self { letter, digit }
    }

    /// The whole message of a break.
    pub(crate) fn without_data(self, check: BlockCheck) -> [u8; 5] {
        [SOH, self.letter, self.digit, ETX, check.of(&[self.letter, self.digit, ETX])]
    }

    /// Whether it is one of the `P` commands.
    pub const fn is_password(self) -> bool {
        self.letter == b'P'
    }

    /// Whether it is one of the `R` commands.
    pub const fn is_read(self) -> bool {
        self.letter == b'R'
    }

    /// Whether it is one of the `W` commands.
    pub const fn is_write(self) -> bool {
        self.letter == b'W'
    }

    /// Whether it is one of the `B` commands.
    pub const fn is_break(self) -> bool {
        self.letter == b'B'
    }

    /// Whether its data may go in partial blocks.
    pub const fn allows_blocks(self) -> bool {
        matches!((self.letter, self.digit), (b'R' | b'W', b'3' | b'4') | (b'R', b'6'))
    }
}

impl FromStr for CommandId {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        match *text.as_bytes() {
            [letter, digit] => Self::new(letter.to_ascii_uppercase(), digit),
            _ => None,
        }
        .ok_or(ParseError::Command)
    }
}

impl fmt::Display for CommandId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Text(&[self.letter, self.digit]).fmt(f)
    }
}

impl fmt::Debug for CommandId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A command to send: a code and its values, each in brackets.
///
/// `Debug` leaves out the values, since they may be passwords.
#[derive(Clone, Copy)]
pub struct Command<'a> {
    id: CommandId,
    code: Text<'a>,
    values: &'a [Value<'a>],
    more_blocks: bool,
}

impl<'a> Command<'a> {
    /// The break, `B0`.
    pub const BREAK: Self =
        Self { id: CommandId::B0, code: Text(b""), values: &[], more_blocks: false };

    /// `code` with `values`. No values are sent as one empty pair of brackets.
    pub fn new(id: CommandId, code: impl Into<Text<'a>>, values: &'a [Value<'a>]) -> Self {
        Self { id, code: code.into(), values, more_blocks: false }
    }

    /// Marks it as a partial block that another will follow. Only the first block has a code.
    #[must_use]
    pub const fn with_more_blocks(self, more_blocks: bool) -> Self {
        Self { more_blocks, ..self }
    }

    /// Its letter and digit.
    pub const fn id(&self) -> CommandId {
        self.id
    }

    /// Writes the message and returns its length.
    pub fn encode(&self, check: BlockCheck, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let mut out = Writer::new(buffer);
        if self.id.is_break() {
            out.put(&self.id.without_data(check))?;
            return Ok(out.len());
        }
        out.put(&[SOH, self.id.letter, self.id.digit, STX])?;
        out.field(Field::Code, self.code.0, b"!/")?;
        if self.values.is_empty() {
            out.put(b"()")?;
        }
        self.values.iter().try_for_each(|value| out.value(value, true))?;
        out.put(&[if self.more_blocks { EOT } else { ETX }])?;
        out.put(&[check.of(out.written().get(1..).unwrap_or_default())])?;
        Ok(out.len())
    }
}

impl fmt::Debug for Command<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Command({} {:?} ..)", self.id, self.code)
    }
}

/// A command that was received whole, with a good block check and sound brackets.
///
/// `Debug` leaves out the values, since they may be passwords.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ReceivedCommand<'a> {
    id: CommandId,
    data: &'a [u8],
    more_blocks: bool,
}

impl<'a> ReceivedCommand<'a> {
    /// Reads a message from its SOH through its block check character.
    pub fn parse(message: &'a [u8], check: BlockCheck) -> Result<Self, ParseError> {
        let [SOH, covered @ .., sent] = message else { return Err(ParseError::Command) };
        let computed = check.of(covered);
        if *sent != computed {
            return Err(ParseError::BlockCheck { sent: *sent, computed });
        }
        let (letter, digit, data, end) = match covered {
            [letter @ b'B', digit, end] => (letter, digit, &[][..], end),
            [letter, digit, STX, data @ .., end] if is_data(data) => (letter, digit, data, end),
            _ => return Err(ParseError::Command),
        };
        match (CommandId::new(*letter, *digit), *end) {
            (Some(id), ETX | EOT) => Ok(Self { id, data, more_blocks: *end == EOT }),
            _ => Err(ParseError::Command),
        }
    }

    /// Its letter and digit.
    pub const fn id(&self) -> CommandId {
        self.id
    }

    /// What stands before the first bracket. Empty in a password and in later partial blocks.
    pub fn code(&self) -> Text<'a> {
        Text(self.data.split(|&byte| byte == b'(').next().unwrap_or_default())
    }

    /// The values in brackets, in order.
    pub fn values(&self) -> impl Iterator<Item = Value<'a>> + 'a {
        self.data.split(|&byte| matches!(byte, b'(' | b')')).skip(1).step_by(2).map(Value::parse)
    }

    /// The first value. Empty for a break.
    pub fn value(&self) -> Value<'a> {
        self.values().next().unwrap_or_default()
    }

    /// All that stands in the brackets of a `P1` with one value and no code.
    pub fn password(&self) -> Option<Text<'a>> {
        let contents = self.data.trim_ascii_end().strip_prefix(b"(")?.strip_suffix(b")")?;
        (self.id == CommandId::P1 && !contents.contains(&b'(')).then_some(Text(contents))
    }

    /// Whether it is a partial block that another will follow.
    pub const fn more_blocks(&self) -> bool {
        self.more_blocks
    }
}

impl fmt::Debug for ReceivedCommand<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ReceivedCommand({} {:?} ..)", self.id, self.code())
    }
}

/// One code and its values. A second code is refused, as its values would pass for the first's.
fn is_data(data: &[u8]) -> bool {
    let text = || take_while(|byte| is_printable(byte) && !matches!(byte, b'(' | b')'));
    let value = delimited(tag("("), text(), tag(")"));
    let parsed: IResult<_, _, ()> =
        all_consuming((text(), many1_count(value))).parse(data.trim_ascii_end());
    parsed.is_ok()
}
