//! Messages that carry data, written one item at a time.

use super::check::{BlockCheck, Checks};
use super::control::{EOT, ETX, LINE_END, STX};
use super::error::{EncodeError, Field};
use super::identification::Identification;
use super::text::Text;
use super::writer::Writer;
use crate::value::Value;

/// What surrounds the data of a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Envelope {
    /// STX data `!` CR LF ETX BCC.
    Readout(BlockCheck),
    /// STX data ETX BCC: an answer or an error message in programming mode.
    Answer(BlockCheck),
    /// Data `!` CR LF: a readout or a push without any check.
    Unchecked,
    /// Data `!` CRC CR LF: a push of DSMR 4 or 5.
    Crc16,
}

impl Envelope {
    const fn block_check(self) -> Option<BlockCheck> {
        match self {
            Self::Readout(check) | Self::Answer(check) => Some(check),
            Self::Unchecked | Self::Crc16 => None,
        }
    }
}

/// Where a piece stands in a value that is too long for a buffer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Piece {
    /// It follows the opening bracket.
    First,
    /// It follows another piece, and another follows it.
    Middle,
    /// The closing bracket follows it.
    Last,
}

/// One part of a message's data. By default it ends its line.
///
/// ```
/// use iec62056_21::{Value, wire::Item};
///
/// // 1.6.0(02.468*kW)(2603100930) CR LF
/// let maximum = Item::new("1.6.0", Value::new("02.468").with_unit("kW")).with_line_end(false);
/// let its_time = Item::new("", Value::new("2603100930"));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Item<'a> {
    content: Content<'a>,
    line_end: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Content<'a> {
    DataSet { code: Text<'a>, value: Value<'a> },
    Fragment { code: Text<'a>, text: Text<'a>, piece: Piece },
    Line(Text<'a>),
}

impl<'a> Item<'a> {
    /// A data set. An empty code adds the value to those before it.
    pub fn new(code: impl Into<Text<'a>>, value: Value<'a>) -> Self {
        Self { content: Content::DataSet { code: code.into(), value }, line_end: true }
    }

    /// A piece of a long value. Only the first piece sends the code, and only the last a line end.
    pub fn fragment(code: impl Into<Text<'a>>, text: impl Into<Text<'a>>, piece: Piece) -> Self {
        Self {
            content: Content::Fragment { code: code.into(), text: text.into(), piece },
            line_end: true,
        }
    }

    /// A line without brackets, such as a dated profile row.
    pub fn line(text: impl Into<Text<'a>>) -> Self {
        Self { content: Content::Line(text.into()), line_end: true }
    }

    /// Whether CR LF follows.
    #[must_use]
    pub const fn with_line_end(self, line_end: bool) -> Self {
        Self { line_end, ..self }
    }

    /// Returns whether a bracket is left open.
    fn write(
        &self,
        out: &mut Writer<'_>,
        in_value: bool,
        is_answer: bool,
    ) -> Result<bool, EncodeError> {
        let continues =
            matches!(self.content, Content::Fragment { piece: Piece::Middle | Piece::Last, .. });
        if continues != in_value {
            let byte = if in_value { b'(' } else { b')' };
            return Err(EncodeError::Forbidden { field: Field::Value, position: 0, byte });
        }
        match self.content {
            Content::DataSet { code, value } => {
                out.field(Field::Code, code.0, b"!/")?;
                out.value(&value, is_answer)?;
            }
            Content::Line(text) => {
                let mut columns = text.0.split(|&byte| byte == b'\t');
                columns.try_for_each(|column| Field::Line.check(column, b"!/"))?;
                out.put(text.0)?;
            }
            Content::Fragment { code, text, piece } => {
                if piece == Piece::First {
                    out.field(Field::Code, code.0, b"!/")?;
                    out.put(b"(")?;
                }
                out.field(Field::Value, text.0, b"!")?;
                if piece != Piece::Last {
                    return Ok(true);
                }
                out.put(b")")?;
            }
        }
        if self.line_end {
            out.put(LINE_END)?;
        }
        Ok(false)
    }
}

impl Writer<'_> {
    /// Outside programming mode, a `!` would end the message.
    pub(super) fn value(
        &mut self,
        value: &Value<'_>,
        is_programming: bool,
    ) -> Result<(), EncodeError> {
        self.put(b"(")?;
        let forbidden: &[u8] = match (value.is_verbatim(), is_programming) {
            (false, _) => b"!*/",
            (true, false) => b"!",
            (true, true) => b"",
        };
        self.field(Field::Value, value.text().0, forbidden)?;
        if let Some(unit) = value.unit_as_sent() {
            self.put(b"*")?;
            self.field(Field::Unit, unit.0, if forbidden.is_empty() { b"*" } else { b"!*" })?;
        }
        self.put(b")")
    }
}

/// Encodes a data message of any length in pieces, and keeps its check.
///
/// Each method writes to the start of `buffer` and returns the length. After an error the encoder
/// is as it was.
///
/// ```
/// use iec62056_21::Value;
/// use iec62056_21::wire::{BlockCheck, BlockEncoder, Envelope, Item};
///
/// let mut encoder = BlockEncoder::new(Envelope::Readout(BlockCheck::Xor));
/// let mut buffer = [0; 32];
/// let mut len = encoder.item(&Item::new("F.F", Value::new("00")), &mut buffer)?;
/// len += encoder.end(&mut buffer[len..])?;
/// assert_eq!(&buffer[..len], b"\x02F.F(00)\r\n!\r\n\x03\x0d");
/// # Ok::<(), iec62056_21::wire::EncodeError>(())
/// ```
#[derive(Debug, Clone)]
pub struct BlockEncoder {
    envelope: Envelope,
    checks: Checks,
    opened: bool,
    in_value: bool,
}

impl BlockEncoder {
    /// An encoder at the start of a message.
    pub const fn new(envelope: Envelope) -> Self {
        Self { envelope, checks: Checks::new(), opened: false, in_value: false }
    }

    /// The identification and the empty line that open a push.
    pub fn push_header(
        &mut self,
        identification: &Identification<'_>,
        buffer: &mut [u8],
    ) -> Result<usize, EncodeError> {
        let len = identification.encode(buffer)?;
        let capacity = buffer.len();
        let header = buffer.get_mut(..len + 2).ok_or(EncodeError::BufferFull { capacity })?;
        header.iter_mut().skip(len).zip(LINE_END).for_each(|(slot, &byte)| *slot = byte);
        self.checks.update(header);
        self.checks.restart_block();
        Ok(header.len())
    }

    /// The next item, with the STX if it is the first of its block.
    pub fn item(&mut self, item: &Item<'_>, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let mut out = Writer::new(buffer);
        let start = self.open(&mut out)?;
        self.in_value =
            item.write(&mut out, self.in_value, matches!(self.envelope, Envelope::Answer(_)))?;
        self.opened = true;
        self.checks.update(out.written().get(start..).unwrap_or_default());
        Ok(out.len())
    }

    /// The end of a partial block that another will follow. Nothing in an envelope without blocks.
    pub fn end_block(&mut self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        match self.envelope {
            Envelope::Answer(_) => self.close(EOT, buffer),
            _ => Ok(0),
        }
    }

    /// The end of the message. The encoder is then ready for the next.
    pub fn end(&mut self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        self.close(ETX, buffer)
    }

    fn open(&self, out: &mut Writer<'_>) -> Result<usize, EncodeError> {
        if !self.opened && self.envelope.block_check().is_some() {
            out.put(&[STX])?;
        }
        Ok(out.len())
    }

    fn close(&mut self, end: u8, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        if self.in_value {
            return Err(EncodeError::Forbidden { field: Field::Value, position: 0, byte: end });
        }
        let mut out = Writer::new(buffer);
        let start = self.open(&mut out)?;
        match self.envelope {
            Envelope::Readout(_) => out.put(&[b'!', b'\r', b'\n', end]),
            Envelope::Answer(_) => out.put(&[end]),
            Envelope::Unchecked => out.put(b"!\r\n"),
            Envelope::Crc16 => out.put(b"!"),
        }?;
        let mut checks = self.checks.clone();
        checks.update(out.written().get(start..).unwrap_or_default());
        if let Some(check) = self.envelope.block_check() {
            out.put(&[checks.block(check)])?;
        } else if self.envelope == Envelope::Crc16 {
            let digit = |shift: u16| match (checks.crc() >> shift) as u8 & 0xF {
                small @ 0..10 => b'0' + small,
                large => b'A' - 10 + large,
            };
            out.put(&[12, 8, 4, 0].map(digit))?;
            out.put(LINE_END)?;
        }
        *self = Self::new(self.envelope);
        Ok(out.len())
    }
}
