//! Joins the blocks of a telegram in a buffer.

use super::{
    Block, FS, GS, Header, MAX_TELEGRAM, ParseError, Reference, Station, Telegram, US, Writer,
};

/// Why a block could not be joined.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum JoinError {
    /// It continues a telegram whose start was not seen. The one being joined is kept.
    #[error("the block continues a telegram whose start is missing")]
    Unrelated,
    /// A block before it is missing. The telegram is given up.
    #[error("block {expected} is missing before block {found}")]
    Missing {
        /// The next block.
        expected: u8,
        /// This block.
        found: u8,
    },
    /// The telegram has ended, and was longer than the buffer.
    #[error("the telegram is longer than the buffer")]
    TooLong,
    /// The text is no block.
    #[error(transparent)]
    Parse(#[from] ParseError),
}

/// Which telegram is being joined, and how far.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Sequence {
    sender: Option<Station>,
    reference: u16,
    blocks: u8,
    /// The number of the last block that was taken. 0 if no telegram is being joined.
    taken: u8,
}

impl Sequence {
    pub(super) const NONE: Self = Self { sender: None, reference: 0, blocks: 1, taken: 0 };

    /// The sequence just after the block with this header has been taken.
    fn at(header: &Header<'_>) -> Self {
        Self {
            sender: header.sender,
            reference: header.reference.map_or(0, Reference::get),
            blocks: header.blocks.unwrap_or(1),
            taken: header.block.unwrap_or(1),
        }
    }

    /// Takes the next block. `false` for one that is sent again because its acknowledgement was
    /// lost.
    pub(super) fn advance(&mut self, header: &Header<'_>) -> Result<bool, JoinError> {
        let next = Self::at(header);
        let is_same = self.is_of(header);
        let found = next.taken;
        if is_same && found == self.taken && next.blocks > 1 {
            return Ok(false);
        }
        if found > 1 && !is_same {
            return Err(JoinError::Unrelated);
        }
        let expected = self.taken.saturating_add(1);
        if found > 1 && found != expected {
            self.taken = 0;
            return Err(JoinError::Missing { expected, found });
        }
        *self = next;
        Ok(true)
    }

    /// Whether `header` belongs to the telegram that is being joined.
    fn is_of(&self, header: &Header<'_>) -> bool {
        self.taken > 0 && *self == Self { taken: self.taken, ..Self::at(header) }
    }

    pub(super) fn is_complete(&self) -> bool {
        self.taken >= self.blocks
    }

    /// Whether a telegram has begun and not ended.
    pub(super) fn is_open(&self) -> bool {
        self.taken > 0 && !self.is_complete()
    }
}

/// Joins the blocks of one sender in a buffer of `N` bytes. A first block starts anew.
#[derive(Clone)]
pub struct Joiner<const N: usize = MAX_TELEGRAM> {
    buffer: [u8; N],
    assembly: Assembly,
}

debug_without_secrets!([const N: usize] Joiner<N> { assembly });

impl Joiner {
    /// A joiner for any telegram.
    pub const fn new() -> Self {
        Self::with_capacity()
    }
}

impl<const N: usize> Default for Joiner<N> {
    fn default() -> Self {
        Self::with_capacity()
    }
}

impl<const N: usize> Joiner<N> {
    /// A joiner for telegrams of up to `N` bytes.
    pub const fn with_capacity() -> Self {
        Self { buffer: [0; N], assembly: Assembly::NONE }
    }

    /// Takes the text of a block, and returns the telegram if that completes it. A repeated block
    /// is ignored.
    ///
    /// # Errors
    ///
    /// The text is no block, the block does not continue the telegram, or the telegram exceeds `N`
    /// bytes.
    pub fn push(&mut self, text: &[u8]) -> Result<Option<Telegram<'_>>, JoinError> {
        let Some(len) = self.assembly.append(&mut self.buffer, text, &Block::parse(text)?)? else {
            return Ok(None);
        };
        Ok(Some(Telegram::parse(self.buffer.get(..len).unwrap_or_default())?))
    }
}

/// How far a buffer has been filled with blocks.
#[derive(Debug, Clone)]
pub(crate) struct Assembly {
    len: usize,
    sequence: Sequence,
}

impl Assembly {
    pub(crate) const NONE: Self = Self { len: 0, sequence: Sequence::NONE };

    /// Returns the length of the telegram in the buffer, once it is whole.
    pub(crate) fn append(
        &mut self,
        buffer: &mut [u8],
        text: &[u8],
        block: &Block<'_>,
    ) -> Result<Option<usize>, JoinError> {
        if !self.sequence.advance(&block.header)? {
            return Ok(None);
        }
        let is_first = block.header.is_first();
        let piece = if is_first { text } else { block.data };
        let mut out = Writer::resume(buffer, if is_first { 0 } else { self.len });
        let (piece, has_end) = piece.strip_suffix(&[FS]).map_or((piece, false), |p| (p, true));
        out.bytes(piece);
        if block.header.is_last() {
            out.byte(FS);
            return out.check_room().map(Some).map_err(|_| JoinError::TooLong);
        }
        // The next piece needs a separator after a bare header, and after a block that ended in FS.
        if is_first && matches!(block.data, [] | [FS]) && !piece.ends_with(&[US]) {
            out.byte(US);
        } else if has_end {
            out.byte(GS);
        }
        self.len = out.len();
        Ok(None)
    }

    pub(crate) fn is_continued_by(&self, header: &Header<'_>) -> bool {
        !header.is_first() && self.sequence.is_of(header)
    }
}
