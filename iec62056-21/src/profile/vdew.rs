//! VDEW's form: `P.01(time)(status)(minutes)(n)`, n times `(code)(unit)`, and rows of n values.

use super::error::ProfileError;
use super::status::Status;
use super::texts::{RowFacts, Texts};
use crate::decoder::DataSet;
use crate::value::{Timestamp, Value};

/// The field that comes next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Field {
    Status,
    Period,
    Channels,
    Descriptor,
    Value,
}

/// One header and its rows.
#[derive(Debug, Clone, Copy)]
pub(super) struct Vdew {
    next: Field,
    time: Option<Timestamp>,
    /// The time is written with dashes, as in a dated row, and not as VDEW has it.
    is_time_dashed: bool,
    status: Option<Status>,
    minutes: Option<u16>,
    channels: u8,
    /// The descriptors so far, or the values of the present row.
    count: u16,
    has_channel_code: bool,
    rows: u32,
    /// One bit for each value of the first row that started a line.
    line_starts: u32,
}

impl Vdew {
    /// A header, from the data set with its code and its time.
    pub(super) fn new(set: &DataSet<'_>) -> Self {
        Self {
            next: Field::Status,
            time: set.value.timestamp().ok(),
            is_time_dashed: set.value.text().as_bytes().contains(&b'-'),
            status: None,
            minutes: None,
            channels: 0,
            count: 0,
            has_channel_code: false,
            rows: 0,
            line_starts: 0,
        }
    }

    /// The time and the number of values so far, if what seemed a header is a dated row.
    ///
    /// `next` is the value that follows on the line, if any. Both forms start with a code and a
    /// time, so it shows only when a value cannot be the header's field, or the header stops short.
    pub(super) fn as_dated_row(&self, next: Option<&Value<'_>>) -> Option<(Option<Timestamp>, u8)> {
        let values = match self.next {
            Field::Status => 0,
            Field::Period => 1,
            Field::Channels => 2,
            Field::Descriptor | Field::Value => return None,
        };
        let is_dated_row = match next {
            Some(value) if self.next == Field::Status => is_measured(value),
            _ if !self.is_time_dashed => false,
            None => true,
            Some(value) if is_measured(value) => true,
            Some(value) if self.next == Field::Period => value.text().as_bytes().len() > 4,
            // Only a logbook, which has no period, may be without channels.
            Some(value) => {
                channel_count(value).is_none_or(|count| count == 0 && self.minutes.is_some())
            }
        };
        is_dated_row.then_some((self.time, values))
    }

    /// Whether the message may end here, with no part of a header or a row left over.
    pub(super) fn is_complete(&self) -> bool {
        match self.next {
            Field::Value => self.count == 0 && (self.rows > 0 || self.minutes.is_some()),
            // A code of group P with one value is no header: it may be an error message.
            Field::Status => self.time.is_none(),
            _ => false,
        }
    }

    /// Takes what stands in one pair of brackets. Returns the row if that completes one.
    pub(super) fn take<const N: usize>(
        &mut self,
        set: &DataSet<'_>,
        texts: &mut Texts<N>,
    ) -> Result<Option<RowFacts>, ProfileError> {
        match self.next {
            Field::Status => {
                let bits = set.value.bitmap().ok().and_then(|bits| u32::try_from(bits).ok());
                self.status = bits.map(Status::from_bits_retain);
                self.next = Field::Period;
                // The status and the period are kept in case they turn out to be a dated row's values.
                texts.keep(&set.value)?;
            }
            Field::Period => {
                let minutes = whole_number(&set.value).and_then(|count| u16::try_from(count).ok());
                self.minutes = minutes.filter(|&minutes| minutes > 0);
                self.next = Field::Channels;
                texts.keep(&set.value)?;
            }
            Field::Channels => {
                texts.clear_values();
                self.channels = channel_count(&set.value).ok_or(ProfileError::ChannelCount)?;
                self.next = Field::Descriptor;
                if self.channels == 0 {
                    self.start_values(texts);
                    return Ok(Some(self.end_row()));
                }
            }
            Field::Descriptor if self.is_early_value(&set.value) => {
                self.start_values(texts);
                return self.take_value(set, texts);
            }
            Field::Descriptor => {
                self.has_channel_code |= self.is_in_place_of_code(&set.value);
                texts.keep(&set.value)?;
                self.count += 1;
                if self.count == 2 * u16::from(self.channels) {
                    self.start_values(texts);
                }
            }
            Field::Value => return self.take_value(set, texts),
        }
        Ok(None)
    }

    /// Whether `value` is not blank, and stands where a channel's code belongs.
    fn is_in_place_of_code(&self, value: &Value<'_>) -> bool {
        self.count.is_multiple_of(2) && !value.text().as_bytes().trim_ascii().is_empty()
    }

    /// The ZDUE modems' logbook gives its channels no codes, and leaves out the last blank pairs.
    fn is_early_value(&self, value: &Value<'_>) -> bool {
        self.is_in_place_of_code(value)
            && self.count > 0
            && !self.has_channel_code
            && self.minutes.is_none()
            && value.obis().is_err()
    }

    fn start_values<const N: usize>(&mut self, texts: &mut Texts<N>) {
        self.next = Field::Value;
        self.count = 0;
        texts.start_values();
    }

    fn take_value<const N: usize>(
        &mut self,
        set: &DataSet<'_>,
        texts: &mut Texts<N>,
    ) -> Result<Option<RowFacts>, ProfileError> {
        if self.count == 0 {
            texts.clear_values();
        }
        let is_surplus = self.rows > 0 && (self.minutes.is_none() || self.channels == 0);
        if is_surplus || self.is_out_of_step(set.starts_line) {
            return Err(ProfileError::RowLength);
        }
        texts.keep(&set.value)?;
        self.count += 1;
        Ok((self.count >= self.channels.into()).then(|| self.end_row()))
    }

    fn end_row(&mut self) -> RowFacts {
        let earlier_rows = self.rows;
        self.count = 0;
        self.rows = earlier_rows.saturating_add(1);
        let minutes = self.minutes.unwrap_or(0);
        RowFacts {
            time: self.time.and_then(|first| later_time(first, minutes, earlier_rows)),
            status: self.status,
            minutes: self.minutes,
            follows_header: earlier_rows == 0,
        }
    }

    /// Rows may be wrapped over lines or run together, but only as the first one shows. Otherwise one
    /// missing value would shift every later one into the wrong channel.
    fn is_out_of_step(&mut self, starts_line: bool) -> bool {
        let place = 1 << self.count.min(31);
        if self.rows == 0 {
            self.line_starts = if self.count == 0 { 0 } else { self.line_starts };
            self.line_starts |= if starts_line { place } else { 0 };
            return false;
        }
        let started_line = self.line_starts & place != 0;
        match self.count {
            0 => {
                // The first row may have shared the header's line.
                self.line_starts |= u32::from(starts_line);
                started_line && !starts_line
            }
            _ => self.line_starts & 1 != 0 && starts_line && !started_line,
        }
    }
}

fn whole_number(value: &Value<'_>) -> Option<i64> {
    value.decimal().ok()?.exact(0)
}

fn channel_count(value: &Value<'_>) -> Option<u8> {
    whole_number(value).and_then(|count| u8::try_from(count).ok())
}

/// Whether `value` is a number with a unit or decimal places, which no field of a header is.
fn is_measured(value: &Value<'_>) -> bool {
    let has_places = value.text().as_bytes().iter().any(|byte| matches!(byte, b'.' | b','));
    value.decimal().is_ok() && (has_places || value.unit().is_some())
}

/// A period that a power cut or the clock has cut short ends off the grid; the next ones end on it.
fn later_time(first: Timestamp, minutes: u16, periods: u32) -> Option<Timestamp> {
    if periods == 0 {
        return Some(first);
    }
    let period = u32::from(minutes) * 60;
    let clock = first.clock();
    let into_hour = u32::from(clock.minute()) * 60 + u32::from(clock.second());
    let off_grid =
        if 3600_u32.is_multiple_of(period) { into_hour.checked_rem(period)? } else { 0 };
    let seconds = i64::from(period) * i64::from(periods) - i64::from(off_grid);
    Some(Timestamp::new(clock.checked_add(time::Duration::seconds(seconds))?, first.season()))
}
