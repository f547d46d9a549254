use core::num::NonZeroU8;

use crate::value::{Decimal, Timestamp, TimestampForm, Value, ValueError};
use crate::wire::{CommandId, EncodeError, ReceivedCommand, Text, Writer};

/// Which part of which profile to read, as VDEW has it: `R5 P.01(from;to)`, or `R6` in blocks.
///
/// ```
/// use iec62056_21::Timestamp;
/// use iec62056_21::profile::Query;
///
/// let since_new_year = Query::LOAD_PROFILE.with_start(Some(Timestamp::parse(b"02601010000")?));
/// # Ok::<(), iec62056_21::ValueError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Query<'a> {
    code: Text<'a>,
    start: Option<Timestamp>,
    end: Option<Timestamp>,
    block_rows: Option<NonZeroU8>,
}

impl Query<'static> {
    /// All of `P.01`.
    pub const LOAD_PROFILE: Self = Self::whole(Text(b"P.01"));
    /// All of `P.98`.
    pub const LOGBOOK: Self = Self::whole(Text(b"P.98"));

    pub(crate) const MAX_RANGE_LEN: usize = 27;
}

impl<'a> Query<'a> {
    const fn whole(code: Text<'a>) -> Self {
        Self { code, start: None, end: None, block_rows: None }
    }

    /// All of the profile with this code, in one message.
    pub fn new(code: impl Into<Text<'a>>) -> Self {
        Self::whole(code.into())
    }

    /// Reads the query from a command, for a server.
    pub fn parse(command: &ReceivedCommand<'a>) -> Result<Self, ValueError> {
        let range = command.value().text().as_bytes();
        let mut fields = range.split(|&byte| byte == b';').map(<[u8]>::trim_ascii);
        let mut next = || fields.next().filter(|field| !field.is_empty());
        let start = next().map(Timestamp::parse).transpose()?;
        let end = next().map(Timestamp::parse).transpose()?;
        let rows = |digits| {
            let count = Decimal::parse(digits)?.exact(0).and_then(|count| u8::try_from(count).ok());
            count.and_then(NonZeroU8::new).ok_or(ValueError::Overflow)
        };
        let block_rows = next().map(rows).transpose()?;
        match fields.next() {
            Some(extra) => Err(ValueError::Unexpected { position: range.len() - extra.len() }),
            None => Ok(Self { code: command.code(), start, end, block_rows }),
        }
    }

    /// From this minute on. `None` is from the oldest row.
    #[must_use]
    pub const fn with_start(self, start: Option<Timestamp>) -> Self {
        Self { start, ..self }
    }

    /// Up to this minute. `None` is up to the newest row.
    #[must_use]
    pub const fn with_end(self, end: Option<Timestamp>) -> Self {
        Self { end, ..self }
    }

    /// In partial blocks of so many rows. Each has its own check and is repeated alone, so on a poor
    /// line this is the way to get through.
    #[must_use]
    pub const fn with_block_rows(self, block_rows: Option<NonZeroU8>) -> Self {
        Self { block_rows, ..self }
    }

    /// The profile's code.
    pub const fn code(&self) -> Text<'a> {
        self.code
    }

    /// The first minute.
    pub const fn start(&self) -> Option<Timestamp> {
        self.start
    }

    /// The last minute.
    pub const fn end(&self) -> Option<Timestamp> {
        self.end
    }

    /// The rows in each partial block.
    pub const fn block_rows(&self) -> Option<NonZeroU8> {
        self.block_rows
    }

    pub(crate) const fn command_id(&self) -> CommandId {
        if self.block_rows.is_some() { CommandId::R6 } else { CommandId::R5 }
    }

    pub(crate) fn range<'b>(&self, buffer: &'b mut [u8]) -> Result<Value<'b>, EncodeError> {
        let mut out = Writer::new(buffer);
        self.start.map_or(Ok(()), |start| start.write(TimestampForm::Minutes, &mut out))?;
        out.put(b";")?;
        self.end.map_or(Ok(()), |end| end.write(TimestampForm::Minutes, &mut out))?;
        if let Some(rows) = self.block_rows.map(NonZeroU8::get) {
            out.put(b";")?;
            for leading in [rows / 100, rows / 10, rows].into_iter().filter(|&leading| leading > 0)
            {
                out.put(&[b'0' + leading % 10])?;
            }
        }
        let len = out.len();
        Ok(Value::new(buffer.get(..len).unwrap_or_default()))
    }
}
