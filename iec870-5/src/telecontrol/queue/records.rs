//! The queue's memory: a row of records, each a tag, a length and an encoded ASDU.
//!
//! ```text
//! 0        start             sent            end          memory.len()
//! │  free  │ unacknowledged  │    unsent     │    free    │
//! ```

use core::ops::Range;

use super::kind::Kind;
use crate::field::{Writer, flag};
use crate::link::Class;
use crate::telecontrol::asdu::MAX_OBJECTS;

/// The tag and the length.
pub(super) const OVERHEAD: usize = 2;

// The bits of the tag. The first two are stored, and so must keep their meaning.
const KIND: u8 = 0x03;
const CLASS_2: u8 = 0x04;
/// The record was the last of those that were sent as one ASDU.
const ENDS_ASDU: u8 = 0x80;

/// One ASDU as it was pushed.
#[derive(Debug, Clone, Copy)]
pub(super) struct Record<'a> {
    pub(super) kind: Kind,
    pub(super) class: Class,
    pub(super) asdu: &'a [u8],
}

impl<'a> Record<'a> {
    /// The record that `bytes` start with.
    pub(super) fn parse(bytes: &'a [u8]) -> Option<Self> {
        let [tag, len, rest @ ..] = bytes else { return None };
        let kind = match tag & KIND {
            0 => Kind::Measurand,
            1 => Kind::Answer,
            2 => Kind::Counter,
            _ => Kind::Event,
        };
        let class = if tag & CLASS_2 == 0 { Class::One } else { Class::Two };
        Some(Self { kind, class, asdu: rest.get(..usize::from(*len))? })
    }

    /// The records in `bytes`, up to the first that is cut short.
    pub(super) fn all_in(mut bytes: &'a [u8]) -> impl Iterator<Item = Self> + Clone {
        core::iter::from_fn(move || {
            let record = Self::parse(bytes)?;
            bytes = bytes.get(record.size()..)?;
            Some(record)
        })
    }

    pub(super) fn tag_and_len(&self) -> [u8; OVERHEAD] {
        [self.kind as u8 | flag(self.class == Class::Two, CLASS_2), self.asdu.len() as u8]
    }

    /// The memory that it takes.
    pub(super) const fn size(&self) -> usize {
        OVERHEAD + self.asdu.len()
    }

    pub(super) fn objects(&self) -> u8 {
        self.asdu.get(1).map_or(0, |qualifier| qualifier & MAX_OBJECTS)
    }
}

pub(super) struct Records<'m> {
    memory: &'m mut [u8],
    start: usize,
    sent: usize,
    end: usize,
    /// The memory that answers take.
    answers_size: usize,
    /// How many records are of class 2. It spares a poll for that class the search for none.
    class_2_count: usize,
}

impl<'m> Records<'m> {
    pub(super) const fn new(memory: &'m mut [u8]) -> Self {
        Self { memory, start: 0, sent: 0, end: 0, answers_size: 0, class_2_count: 0 }
    }

    pub(super) const fn capacity(&self) -> usize {
        self.memory.len()
    }

    pub(super) const fn size(&self) -> usize {
        self.end - self.start
    }

    pub(super) const fn answers_size(&self) -> usize {
        self.answers_size
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Record<'_>> + Clone {
        Record::all_in(self.memory.get(self.start..self.end).unwrap_or_default())
    }

    /// The unsent records, each with its place in the memory.
    pub(super) fn unsent(&self) -> impl Iterator<Item = (Range<usize>, Record<'_>)> {
        let records = Record::all_in(self.memory.get(self.sent..self.end).unwrap_or_default());
        records.scan(self.sent, |next, record| {
            let place = *next..*next + record.size();
            *next = place.end;
            Some((place, record))
        })
    }

    /// Appends a record, for which the caller has made room.
    pub(super) fn append(&mut self, record: Record<'_>) {
        if self.start > 0 && self.end + record.size() > self.capacity() {
            self.close_gap(0..self.start);
            self.sent -= self.start;
            self.start = 0;
        }
        let free = self.memory.iter_mut().skip(self.end);
        for (place, octet) in free.zip(record.tag_and_len().iter().chain(record.asdu)) {
            *place = *octet;
        }
        self.end += record.size();
        self.answers_size += if record.kind == Kind::Answer { record.size() } else { 0 };
        self.class_2_count += usize::from(record.class == Class::Two);
    }

    /// Removes the unsent record at `place`.
    pub(super) fn remove(&mut self, place: Range<usize>) {
        self.subtract_from_totals(place.start);
        self.close_gap(place);
    }

    /// Marks the unsent records up to the one at `last` as one ASDU that has been sent.
    pub(super) fn mark_sent(&mut self, last: Range<usize>) {
        // The marks of an earlier try may be elsewhere.
        while self.sent < last.end
            && let Some([tag, len, ..]) = self.memory.get_mut(self.sent..)
        {
            *tag = *tag & !ENDS_ASDU | flag(self.sent == last.start, ENDS_ASDU);
            self.sent += OVERHEAD + usize::from(*len);
        }
    }

    /// Removes the records of the oldest ASDU that has been sent.
    pub(super) fn remove_oldest_sent(&mut self) {
        while let Some(&[tag, len, ..]) = self.memory.get(self.start..self.sent) {
            self.subtract_from_totals(self.start);
            self.start += OVERHEAD + usize::from(len);
            if tag & ENDS_ASDU != 0 {
                break;
            }
        }
    }

    pub(super) const fn mark_all_unsent(&mut self) {
        self.sent = self.start;
    }

    pub(super) fn has_unsent(&self, class: Class) -> bool {
        (class == Class::One || self.class_2_count > 0)
            && self.unsent().any(|(_, record)| record.class == class)
    }

    /// Moves the first unsent records of `class` that follow each other before all other unsent ones.
    pub(super) fn bring_forward(&mut self, class: Class) {
        let mut run = (self.unsent().skip_while(|(_, record)| record.class != class))
            .take_while(|(_, record)| record.class == class)
            .map(|(place, _)| place);
        let Some(first) = run.next().filter(|first| first.start > self.sent) else { return };
        let end = run.last().map_or(first.end, |last| last.end);
        if let Some(passed) = self.memory.get_mut(self.sent..end) {
            passed.rotate_right(end - first.start);
        }
    }

    pub(super) const fn clear(&mut self) {
        self.start = 0;
        self.sent = 0;
        self.end = 0;
        self.answers_size = 0;
        self.class_2_count = 0;
    }

    fn subtract_from_totals(&mut self, at: usize) {
        if let Some(record) = self.memory.get(at..).and_then(Record::parse) {
            self.answers_size -= if record.kind == Kind::Answer { record.size() } else { 0 };
            self.class_2_count -= usize::from(record.class == Class::Two);
        }
    }

    /// Moves all that follows `gap` to its start, in pieces that do not overlap. `copy_within` would link
    /// `memmove`, which is a tenth of a station's flash.
    fn close_gap(&mut self, gap: Range<usize>) {
        let Some(moved) = self.memory.get_mut(gap.start..self.end) else { return };
        let mut pieces = moved.chunks_mut(gap.len().max(1));
        let mut free = pieces.next().unwrap_or_default();
        for piece in pieces {
            Writer::new(free).bytes(piece);
            free = piece;
        }
        self.end -= gap.len();
    }
}
