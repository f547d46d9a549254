//! Attention and time telegrams.

use crate::wire::{EncodeError, Field, Header, Reference, Selection, Telegram};
use crate::{ActionTime, AttentionKind, Station, Text, ValueError};

/// A received attention or time telegram.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Attention<'a> {
    sender: Station,
    kind: AttentionKind,
    date: Text<'a>,
    time: Text<'a>,
}

impl<'a> Attention<'a> {
    /// The telegram with this header, if it is one.
    pub fn from_header(header: &Header<'a>) -> Option<Self> {
        let text = |field| header.text(field).unwrap_or_default();
        let (date, time) = (text(Field::Date), text(Field::Time));
        Some(Self { sender: header.sender?, kind: header.kind?.attention()?, date, time })
    }

    /// Who sent it.
    pub const fn sender(&self) -> Station {
        self.sender
    }

    /// What it says.
    pub const fn kind(&self) -> AttentionKind {
        self.kind
    }

    /// When it happened, or the time to set.
    ///
    /// # Errors
    ///
    /// [`ValueError::Time`] if the fields are missing or name no real date and time.
    pub fn time(&self) -> Result<ActionTime, ValueError> {
        ActionTime::parse(self.date.as_bytes(), self.time.as_bytes())
    }
}

/// An attention or time telegram that waits to be sent.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Announcement {
    pub(crate) sender: Station,
    kind: AttentionKind,
    /// TDA and TTI, as [`ActionTime::to_fields`] gives them.
    fields: [u8; 13],
}

impl Announcement {
    pub(crate) fn new(
        sender: Station,
        kind: AttentionKind,
        time: ActionTime,
    ) -> Result<Self, EncodeError> {
        let zone =
            (kind == AttentionKind::TimeSync).then(|| time.zone.unwrap_or(crate::Zone::Unknown));
        let fields = ActionTime { zone, ..time }.to_fields().ok_or(EncodeError::OutOfRange)?;
        Ok(Self { sender, kind, fields })
    }

    pub(crate) fn encode(
        &self,
        reference: Reference,
        buffer: &mut [u8],
    ) -> Result<usize, EncodeError> {
        let (date, time) = self.fields.split_at(6);
        let header = Header::new(self.sender, reference, self.kind.into(), Selection::List)
            .with_text(Field::Date, Text::new(date))
            .with_text(Field::Time, Text::new(time.strip_suffix(&[0]).unwrap_or(time)));
        Telegram::new(header, &[]).encode(buffer)
    }
}
