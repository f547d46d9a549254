//! Records in the caller's bytes.
//!
//! A record is its code, a byte for its [`Kind`], its contents, and a byte that says whether it ends
//! its line. Those two bytes are control characters, which no code or contents can hold. The format
//! lasts only as long as the meter, and is not for keeping.

use core::ops::Range;

use crate::value::Value;
use crate::wire::{BlockEncoder, Envelope, Item, Piece, is_printable};

/// Values are sent in pieces of this length, so that any fits a server's buffer.
const PIECE_LEN: usize = 100;
/// The longest item that is kept, with its code and its brackets.
const MAX_ITEM_LEN: usize = 1000;
const ENDS_LINE: u8 = b'\n';
const CONTINUES_LINE: u8 = 0;

/// The bytes given to a [`StoredMeter`](super::StoredMeter) do not hold the capture's data.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[error("the capture's data do not fit the storage")]
#[non_exhaustive]
pub struct StorageFull;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// What stands in a pair of brackets.
    Value = 1,
    /// A line without brackets.
    Line = 2,
    /// The time of a profile's row. It has the profile's code if a header follows.
    RowTime = 3,
    /// A field of a profile's header, after its time.
    HeaderField = 4,
}

impl Kind {
    fn from_byte(byte: u8) -> Option<Self> {
        let kinds = [Self::Value, Self::Line, Self::RowTime, Self::HeaderField];
        kinds.into_iter().find(|&kind| kind as u8 == byte)
    }
}

/// A record, or one piece of a long one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Entry<'a> {
    pub(super) kind: Kind,
    /// Empty if the value belongs to the record before.
    pub(super) code: &'a [u8],
    pub(super) contents: &'a [u8],
    piece: Option<Piece>,
    pub(super) ends_line: bool,
    /// Where the next entry starts.
    pub(super) end: usize,
}

impl<'a> Entry<'a> {
    /// The entry at `start` in `records`, which are whole records.
    pub(super) fn at(records: &'a [u8], start: usize) -> Option<Self> {
        let (before, rest) = records.split_at_checked(start)?;
        let is_first = before.last().is_none_or(|&byte| is_record_end(byte));
        let (kind, code, contents_start) = if is_first {
            let (len, kind) = rest
                .iter()
                .enumerate()
                .find_map(|(len, &byte)| Some((len, Kind::from_byte(byte)?)))?;
            (kind, rest.get(..len)?, start + len + 1)
        } else {
            (Kind::Value, &[][..], start)
        };
        let rest = records.get(contents_start..)?;
        let longest = if kind == Kind::Value { PIECE_LEN } else { usize::MAX - 1 };
        let (len, piece, end) =
            match rest.iter().take(longest + 1).position(|&byte| is_record_end(byte)) {
                Some(len) => (len, (!is_first).then_some(Piece::Last), len + 1),
                None => (
                    PIECE_LEN,
                    Some(if is_first { Piece::First } else { Piece::Middle }),
                    PIECE_LEN,
                ),
            };
        let ends_line = rest.get(len) == Some(&ENDS_LINE);
        Some(Self {
            kind,
            code,
            contents: rest.get(..len)?,
            piece,
            ends_line,
            end: contents_start + end,
        })
    }

    /// The entries from `start` on, each with its own start.
    pub(super) fn all_from(records: &'a [u8], start: usize) -> impl Iterator<Item = (usize, Self)> {
        let at = |start| Self::at(records, start).map(|entry| (start, entry));
        core::iter::successors(at(start), move |(_, entry)| at(entry.end))
    }

    pub(super) fn item(&self) -> Item<'a> {
        let item = match (self.kind, self.piece) {
            (Kind::Line, _) => Item::line(self.contents),
            (_, Some(piece)) => Item::fragment(self.code, self.contents, piece),
            (_, None) => Item::new(self.code, Value::parse(self.contents)),
        };
        item.with_line_end(self.ends_line)
    }
}

fn is_record_end(byte: u8) -> bool {
    matches!(byte, ENDS_LINE | CONTINUES_LINE)
}

/// Records one after the other, at the front of the storage.
#[derive(Debug, Clone)]
pub(super) struct Store<S> {
    storage: S,
    len: usize,
}

impl<S: AsRef<[u8]> + AsMut<[u8]>> Store<S> {
    pub(super) fn new(storage: S) -> Self {
        Self { storage, len: 0 }
    }

    pub(super) fn records(&self) -> &[u8] {
        self.storage.as_ref().get(..self.len).unwrap_or_default()
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Appends a whole record.
    pub(super) fn push_record(
        &mut self,
        kind: Kind,
        code: &[u8],
        contents: &[u8],
        ends_line: bool,
    ) -> Result<(), StorageFull> {
        self.start_record(kind, code)?;
        self.push_text(contents.iter().copied())?;
        self.end_record(ends_line)
    }

    pub(super) fn start_record(&mut self, kind: Kind, code: &[u8]) -> Result<(), StorageFull> {
        self.push_text(code.iter().copied())?;
        self.push(kind as u8)
    }

    /// Starts a value with the code that lies at `code`.
    pub(super) fn start_value_like(&mut self, code: Range<usize>) -> Result<(), StorageFull> {
        for position in code {
            self.push(self.records().get(position).copied().unwrap_or_default())?;
        }
        self.push(Kind::Value as u8)
    }

    /// Appends to the code or the contents of the record that has been started.
    pub(super) fn push_text(
        &mut self,
        text: impl IntoIterator<Item = u8>,
    ) -> Result<(), StorageFull> {
        // Any other byte is stored as one that cannot be sent either, and that marks nothing here.
        let harmless = |byte| if is_printable(byte) || byte == b'\t' { byte } else { 0xFF };
        text.into_iter().try_for_each(|byte| self.push(harmless(byte)))
    }

    pub(super) fn end_record(&mut self, ends_line: bool) -> Result<(), StorageFull> {
        self.push(if ends_line { ENDS_LINE } else { CONTINUES_LINE })
    }

    /// Has the line go on after the record that ends at `end`.
    pub(super) fn continue_line(&mut self, end: usize) {
        if let Some(byte) = end.checked_sub(1).and_then(|last| self.storage.as_mut().get_mut(last))
        {
            *byte = CONTINUES_LINE;
        }
    }

    /// Drops the records from `start` on unless a meter can send them all. Returns whether they stay.
    pub(super) fn keep_if_sendable(&mut self, start: usize) -> bool {
        let mut encoder = BlockEncoder::new(Envelope::Unchecked);
        let mut buffer = [0; MAX_ITEM_LEN];
        let is_sendable = Entry::all_from(self.records(), start)
            .all(|(_, entry)| encoder.item(&entry.item(), &mut buffer).is_ok());
        if !is_sendable {
            self.truncate(start);
        }
        is_sendable
    }

    /// Moves the records from `new_start` on into the place of those at `old`.
    pub(super) fn replace(&mut self, old: Range<usize>, new_start: usize) {
        let new_len = self.len - new_start;
        let Some(moved) = self.storage.as_mut().get_mut(old.start..self.len) else { return };
        moved.rotate_right(new_len);
        if let Some(old_and_rest) = moved.get_mut(new_len..) {
            old_and_rest.rotate_left(old.len());
        }
        self.len -= old.len();
    }

    fn push(&mut self, byte: u8) -> Result<(), StorageFull> {
        *self.storage.as_mut().get_mut(self.len).ok_or(StorageFull)? = byte;
        self.len += 1;
        Ok(())
    }
}
