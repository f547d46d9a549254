//! Walks through the records that make up a readout or the answer to a read.

use super::store::{Entry, Kind};
use crate::profile::Query;
use crate::value::Timestamp;

/// What is left of an answer.
#[derive(Debug, Clone, Copy)]
pub(super) enum Answer {
    Nothing,
    /// The records from `next` on.
    Readout {
        next: usize,
    },
    /// The records from `next` to `end`. The last ends no line.
    Register {
        next: usize,
        end: usize,
    },
    Profile(ProfileAnswer),
}

impl Answer {
    /// Takes the next entry. `query` says which rows of a profile are wanted.
    pub(super) fn next<'a>(
        &mut self,
        records: &'a [u8],
        query: Option<&Query<'_>>,
    ) -> Option<Entry<'a>> {
        match self {
            Self::Nothing => None,
            Self::Readout { next } => take_entry(records, next),
            Self::Register { next, end } => {
                let mut entry = take_entry(records.get(..*end)?, next)?;
                entry.ends_line &= next < end;
                Some(entry)
            }
            Self::Profile(profile) => profile.next(records, query?),
        }
    }
}

/// The rows of a profile within a query's times. The first gets a header, even if it had none.
#[derive(Debug, Clone, Copy)]
pub(super) struct ProfileAnswer {
    next: usize,
    end: usize,
    /// Where the last header starts.
    header: usize,
    /// The next field of that header, while it is being sent.
    header_field: Option<usize>,
    /// Whether the query wants the row that `next` is in.
    is_row_wanted: bool,
}

impl ProfileAnswer {
    /// The profiles' records lie from `start` to `end`.
    pub(super) fn new(start: usize, end: usize) -> Self {
        Self { next: start, end, header: start, header_field: None, is_row_wanted: false }
    }

    fn next<'a>(&mut self, records: &'a [u8], query: &Query<'_>) -> Option<Entry<'a>> {
        let records = records.get(..self.end)?;
        let field = self.header_field.take().and_then(|start| Entry::at(records, start));
        if let Some(field) = field.filter(|field| field.kind == Kind::HeaderField) {
            self.header_field = Some(field.end);
            return Some(field);
        }
        loop {
            let start = self.next;
            let entry = take_entry(records, &mut self.next)?;
            match entry.kind {
                Kind::RowTime => {
                    if let Some(header) = self.start_row(records, start, entry, query) {
                        return Some(header);
                    }
                }
                Kind::Value if self.is_row_wanted => return Some(entry),
                _ => {}
            }
        }
    }

    /// Takes a row's time, which lies at `start`. Returns the first entry of a header if the row is
    /// wanted and needs one.
    fn start_row<'a>(
        &mut self,
        records: &'a [u8],
        start: usize,
        mut time: Entry<'a>,
        query: &Query<'_>,
    ) -> Option<Entry<'a>> {
        let has_header = !time.code.is_empty();
        if has_header {
            self.header = start;
        }
        let header = Entry::at(records, self.header)?;
        let follows_wanted_row = self.is_row_wanted;
        self.is_row_wanted = header.code == query.code().as_bytes()
            && Timestamp::parse(time.contents).is_ok_and(|time| is_in_range(time, query));
        if !self.is_row_wanted || (follows_wanted_row && !has_header) {
            return None;
        }
        self.header_field = Some(header.end);
        time.code = header.code;
        Some(time)
    }
}

/// Like the ZDUE modems, it ignores the season of a query.
fn is_in_range(time: Timestamp, query: &Query<'_>) -> bool {
    query.start().is_none_or(|start| start.clock() <= time.clock())
        && query.end().is_none_or(|end| time.clock() <= end.clock())
}

fn take_entry<'a>(records: &'a [u8], next: &mut usize) -> Option<Entry<'a>> {
    let entry = Entry::at(records, *next)?;
    *next = entry.end;
    Some(entry)
}
