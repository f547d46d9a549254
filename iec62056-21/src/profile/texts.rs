//! The texts of one header and one row, which a reader keeps until the row is complete.

use meterwire_line::Duration;

use super::error::ProfileError;
use super::row::{Row, SEPARATOR};
use super::status::Status;
use crate::value::{Timestamp, Value};
use crate::wire::Text;

/// What a complete row has besides its texts.
#[derive(Debug, Clone, Copy)]
pub(super) struct RowFacts {
    pub(super) time: Option<Timestamp>,
    pub(super) status: Option<Status>,
    pub(super) minutes: Option<u16>,
    pub(super) follows_header: bool,
}

impl RowFacts {
    /// Of a row that bears its own time, and has no period.
    pub(super) fn dated(time: Option<Timestamp>, status: Option<Status>) -> Self {
        Self { time, status, minutes: None, follows_header: true }
    }
}

/// Where the parts of a row lie in the buffer. Each ends where the next starts.
#[derive(Debug, Clone, Copy)]
pub(super) struct Layout {
    code: usize,
    /// The code and the unit of each channel.
    descriptors: usize,
    values: usize,
    end: usize,
}

impl Layout {
    const fn empty_at(start: usize) -> Self {
        Self { code: start, descriptors: start, values: start, end: start }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Texts<const N: usize> {
    bytes: [u8; N],
    layout: Layout,
}

impl<const N: usize> Texts<N> {
    pub(super) const fn new() -> Self {
        Self { bytes: [0; N], layout: Layout::empty_at(0) }
    }

    /// Starts a header or a row with this code, in place of the one before.
    pub(super) fn start(&mut self, code: &[u8]) -> Result<(), ProfileError> {
        self.layout = Layout::empty_at(self.layout.code);
        self.append(code)?;
        self.layout.descriptors = self.layout.end;
        self.start_values();
        Ok(())
    }

    pub(super) fn code(&self, layout: Layout) -> &[u8] {
        self.part(layout.code, layout.descriptors).as_bytes()
    }

    /// What has been kept since the code becomes the descriptors.
    pub(super) fn start_values(&mut self) {
        self.layout.values = self.layout.end;
    }

    pub(super) fn clear_values(&mut self) {
        self.layout.end = self.layout.values;
    }

    /// Appends a descriptor or a value.
    pub(super) fn keep(&mut self, value: &Value<'_>) -> Result<(), ProfileError> {
        self.append(value.text().as_bytes())?;
        if let Some(unit) = value.unit() {
            self.append(b"*")?;
            self.append(unit.as_bytes())?;
        }
        self.append(&[SEPARATOR])
    }

    pub(super) fn layout(&self) -> Layout {
        self.layout
    }

    /// Leaves the present row in the buffer, to be handed out, and goes on behind it.
    pub(super) fn set_row_aside(&mut self) -> Layout {
        let row = self.layout;
        self.layout = Layout::empty_at(row.end);
        row
    }

    /// Frees the room of a row that was set aside.
    pub(super) fn compact(&mut self) {
        let Layout { code: start, descriptors, values, end } = self.layout;
        if start == 0 {
            return;
        }
        for (to, from) in (start..end).enumerate() {
            if let Some(&byte) = self.bytes.get(from)
                && let Some(slot) = self.bytes.get_mut(to)
            {
                *slot = byte;
            }
        }
        self.layout = Layout {
            code: 0,
            descriptors: descriptors - start,
            values: values - start,
            end: end - start,
        };
    }

    pub(super) fn row(&self, layout: Layout, facts: RowFacts) -> Row<'_> {
        Row {
            code: self.part(layout.code, layout.descriptors),
            time: facts.time,
            status: facts.status,
            period: facts.minutes.map(|minutes| Duration::from_secs(u64::from(minutes) * 60)),
            follows_header: facts.follows_header,
            descriptors: self.part(layout.descriptors, layout.values),
            values: self.part(layout.values, layout.end),
        }
    }

    fn part(&self, start: usize, end: usize) -> Text<'_> {
        Text(self.bytes.get(start..end).unwrap_or_default())
    }

    fn append(&mut self, text: &[u8]) -> Result<(), ProfileError> {
        for &byte in text {
            let slot = self.bytes.get_mut(self.layout.end);
            *slot.ok_or(ProfileError::TooLong { capacity: N })? = byte;
            self.layout.end += 1;
        }
        Ok(())
    }
}
