//! Rows that each start with their time in brackets, as Turkish meters send them.
//!
//! ```text
//! P.01(26-01-01,00:15)(001234.500)(0)        LPCH:1.8.0*kWh,2.8.0*kWh
//! P.01(26-01-01,00:30)(001234.750)(0)        (26-01-01,00:15)(001234.500)(000012.000)
//! ```

use super::error::ProfileError;
use super::texts::{RowFacts, Texts};
use crate::decoder::DataSet;
use crate::value::{Timestamp, Value, ValueError};

/// Starts the line that names the channels.
pub(super) const HEADER_MARK: &[u8] = b"LPCH:";

#[derive(Debug, Clone, Copy)]
pub(super) struct DatedBrackets {
    width: Width,
    place: Place,
}

/// How many values a row has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Width {
    /// A row is complete only when something else starts.
    Unknown,
    AsInHeader(u8),
    AsInFirstRow(u8),
}

#[derive(Debug, Clone, Copy)]
enum Place {
    BetweenRows,
    InRow {
        time: Option<Timestamp>,
        values: u8,
    },
    /// The rest of a faulty row is passed over.
    AfterFault,
}

impl DatedBrackets {
    /// Rows without a header. `values` of the first are in the texts already.
    pub(super) fn in_first_row(time: Option<Timestamp>, values: u8) -> Self {
        Self { width: Width::Unknown, place: Place::InRow { time, values } }
    }

    /// Rows under a header. `channels` is what follows its mark, such as `1.8.0*kWh,2.8.0*kWh`.
    pub(super) fn under_header<const N: usize>(
        channels: &[u8],
        texts: &mut Texts<N>,
    ) -> Result<Self, ProfileError> {
        texts.start(b"")?;
        let mut count: u8 = 0;
        for channel in channels.split(|byte| b",; ".contains(byte)).filter(|name| !name.is_empty())
        {
            let channel = Value::parse(channel);
            texts.keep(&Value::new(channel.text()))?;
            texts.keep(&Value::new(channel.unit().unwrap_or_default()))?;
            count = count.checked_add(1).ok_or(ProfileError::ChannelCount)?;
        }
        if count == 0 {
            return Err(ProfileError::ChannelCount);
        }
        texts.start_values();
        Ok(Self { width: Width::AsInHeader(count), place: Place::BetweenRows })
    }

    /// Whether `set` starts another row of this profile, whose rows so far had `code`.
    pub(super) fn is_next_row(&self, set: &DataSet<'_>, code: &[u8]) -> bool {
        let has_header = matches!(self.width, Width::AsInHeader(_));
        // A later partial block, or what follows something malformed, has lost the code.
        let is_same_profile = set.code.is_empty() || set.code.as_bytes() == code;
        starts_row(set) && (is_same_profile || (has_header && is_profile_code(set)))
    }

    /// The row so far, if only the start of something else can complete it.
    pub(super) fn open_row(&self) -> Option<RowFacts> {
        match (self.width, self.place) {
            (Width::Unknown, Place::InRow { time, values: 1.. }) => {
                Some(RowFacts::dated(time, None))
            }
            _ => None,
        }
    }

    /// The open row is complete. If `fixes_width`, later rows must have as many values.
    pub(super) fn end_open_row(&mut self, fixes_width: bool) {
        if let Place::InRow { values, .. } = self.place
            && fixes_width
        {
            self.width = Width::AsInFirstRow(values);
        }
        self.place = Place::BetweenRows;
    }

    pub(super) fn is_between_rows(&self) -> bool {
        !matches!(self.place, Place::InRow { .. })
    }

    pub(super) fn skip_row(&mut self) {
        self.place = Place::AfterFault;
    }

    /// Starts a row at its time. It is an error if the row before lacks values.
    pub(super) fn start_row<const N: usize>(
        &mut self,
        set: &DataSet<'_>,
        texts: &mut Texts<N>,
    ) -> Result<(), ProfileError> {
        let was_between_rows = self.is_between_rows();
        self.place = Place::AfterFault;
        match self.width {
            Width::AsInHeader(_) => texts.clear_values(),
            _ => texts.start(set.code.as_bytes())?,
        }
        self.place = Place::InRow { time: set.value.timestamp().ok(), values: 0 };
        if was_between_rows { Ok(()) } else { Err(ProfileError::RowLength) }
    }

    /// Takes what stands in one pair of brackets. Returns the row if that completes it.
    pub(super) fn take_value<const N: usize>(
        &mut self,
        set: &DataSet<'_>,
        texts: &mut Texts<N>,
    ) -> Result<Option<RowFacts>, ProfileError> {
        let (time, values) = match core::mem::replace(&mut self.place, Place::AfterFault) {
            Place::InRow { time, values } if !set.starts_line => (time, values),
            Place::AfterFault => return Ok(None),
            _ => return Err(ProfileError::RowLength),
        };
        let added = self.keep(&set.value, texts)?;
        let values = values.checked_add(added).ok_or(ProfileError::RowLength)?;
        match self.width {
            Width::AsInHeader(width) | Width::AsInFirstRow(width) if values == width => {
                self.place = Place::BetweenRows;
                Ok(Some(RowFacts::dated(time, None)))
            }
            _ => {
                self.place = Place::InRow { time, values };
                Ok(None)
            }
        }
    }

    /// Keeps one value, or a list of one for each channel of the header. Returns how many.
    fn keep<const N: usize>(
        &self,
        value: &Value<'_>,
        texts: &mut Texts<N>,
    ) -> Result<u8, ProfileError> {
        let text = value.text().as_bytes();
        let list = text.split(|&byte| byte == b',');
        match self.width {
            // Beside a decimal point, a comma can only separate values.
            Width::AsInHeader(width @ 2..)
                if text.contains(&b'.') && list.clone().count() == width.into() =>
            {
                list.into_iter().try_for_each(|text| texts.keep(&Value::new(text)))?;
                Ok(width)
            }
            _ => texts.keep(value).map(|()| 1),
        }
    }
}

/// Whether `set` is the first of its line or its code, and holds a time like `YY-MM-DD,hh:mm`.
pub(super) fn starts_row(set: &DataSet<'_>) -> bool {
    (set.starts_line || set.index == 0)
        && set.value.text().as_bytes().contains(&b'-')
        && matches!(set.value.timestamp(), Ok(_) | Err(ValueError::NoSuchTime))
}

/// Whether the code is of group P.
pub(super) fn is_profile_code(set: &DataSet<'_>) -> bool {
    set.obis().is_ok_and(|code| code.quantity == 99)
}
