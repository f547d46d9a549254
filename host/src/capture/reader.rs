use std::fmt;
use std::io::{BufRead, Read};

use super::hex::{self, HexDump, HexError};
use super::lines::{is_line_end, remove_colours};
use super::names::{self, NamedText};
use crate::encoding;
use crate::error::ReadError;

/// The longest line of a hex dump or of text with names. Raw traces have no limit.
const MAX_LINE: usize = 1 << 20;

/// How the bytes of a trace are written down. The [module](super) has examples.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// The bytes themselves.
    Raw,
    /// A hex dump.
    Hex,
    /// Text in which control characters are spelt out.
    Names,
}

/// A line of a hex dump that could not be read.
///
/// `Display` says which and why. It quotes the file, so escape it before it goes to a terminal.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("skipped line {number}: {reason}")]
pub struct SkippedLine {
    number: u64,
    reason: HexError,
}

enum Syntax {
    Raw,
    Hex(HexDump),
    Names(NamedText),
}

/// Gives the bytes that were on the wire, from a trace in any [`Form`].
pub struct Capture {
    source: Box<dyn BufRead>,
    syntax: Syntax,
    resaved_as: Option<&'static str>,
    line: Vec<u8>,
    line_number: u64,
    after_carriage_return: bool,
    bytes: Vec<u8>,
    has_given_bytes: bool,
    lost_lines: u64,
    on_skip: Box<dyn FnMut(SkippedLine)>,
}

impl Capture {
    /// Reads the start of `source`, and recognises the form from that unless `form` gives it.
    pub fn new(source: impl Read + 'static, form: Option<Form>) -> Result<Self, ReadError> {
        let decoded = encoding::decode(Box::new(source), form == Some(Form::Raw))?;
        let mut sample = decoded.sample;
        remove_colours(&mut sample);
        let sample = &sample;
        let syntax = match form {
            Some(Form::Raw) => Syntax::Raw,
            Some(Form::Hex) => Syntax::Hex(HexDump::default()),
            Some(Form::Names) => Syntax::Names(NamedText::for_sample(sample)),
            None if names::recognise(sample) => Syntax::Names(NamedText::for_sample(sample)),
            None if hex::recognise(sample) => Syntax::Hex(HexDump::default()),
            None => Syntax::Raw,
        };
        Ok(Self {
            source: decoded.bytes,
            syntax,
            resaved_as: decoded.encoding,
            line: Vec::new(),
            line_number: 0,
            after_carriage_return: false,
            bytes: Vec::new(),
            has_given_bytes: false,
            lost_lines: 0,
            on_skip: Box::new(drop),
        })
    }

    /// Calls `on_skip` for each line that cannot be read. Reading goes on with the next line.
    #[must_use]
    pub fn with_skip_handler(self, on_skip: impl FnMut(SkippedLine) + 'static) -> Self {
        Self { on_skip: Box::new(on_skip), ..self }
    }

    /// The next bytes, cut anywhere, or `None` at the end.
    pub fn next_bytes(&mut self) -> Result<Option<&[u8]>, ReadError> {
        self.bytes.clear();
        while self.bytes.is_empty() {
            if !self.read_more()? {
                return Ok(None);
            }
        }
        self.has_given_bytes = true;
        Ok(Some(&self.bytes))
    }

    /// The encoding, such as `UTF-8`, in which an editor has saved a raw trace. That may have
    /// changed bytes, so a checksum can fail though the line was good.
    pub fn resaved_as(&self) -> Option<&'static str> {
        self.resaved_as.filter(|_| matches!(self.syntax, Syntax::Raw))
    }

    /// How many lines were skipped so far. Those above the first bytes are a title, and do not count.
    pub fn lost_lines(&self) -> u64 {
        self.lost_lines
    }

    /// Reads a line, or a buffer of raw bytes. `false` at the end.
    fn read_more(&mut self) -> Result<bool, ReadError> {
        if matches!(self.syntax, Syntax::Raw) {
            self.bytes.extend_from_slice(self.source.fill_buf()?);
            self.source.consume(self.bytes.len());
            return Ok(!self.bytes.is_empty());
        }
        if !self.read_line()? {
            return Ok(false);
        }
        remove_colours(&mut self.line);
        match &mut self.syntax {
            Syntax::Raw => {}
            Syntax::Names(text) => text.read_line(&self.line, &mut self.bytes),
            Syntax::Hex(dump) => match dump.read_line(&self.line) {
                Ok(bytes) => self.bytes = bytes,
                Err(reason) => {
                    (self.on_skip)(SkippedLine { number: self.line_number, reason });
                    self.lost_lines += u64::from(self.has_given_bytes);
                }
            },
        }
        Ok(true)
    }

    /// Reads through the next CR or LF. The LF of a CR LF is a line of its own, but not counted.
    fn read_line(&mut self) -> Result<bool, ReadError> {
        self.line.clear();
        loop {
            let available = self.source.fill_buf()?;
            let end = available.iter().position(|&byte| is_line_end(byte));
            let len = end.map_or(available.len(), |end| end + 1);
            self.line.extend_from_slice(&available[..len]);
            self.source.consume(len);
            if self.line.len() > MAX_LINE {
                return Err(ReadError::LineTooLong { number: self.line_number + 1 });
            }
            if end.is_some() || len == 0 {
                break;
            }
        }
        self.line_number += u64::from(!(self.after_carriage_return && self.line == b"\n"));
        self.after_carriage_return = self.line.ends_with(b"\r");
        Ok(!self.line.is_empty())
    }
}

impl fmt::Debug for Capture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Capture").field("line_number", &self.line_number).finish_non_exhaustive()
    }
}
