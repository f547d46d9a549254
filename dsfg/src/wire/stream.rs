//! Reads the elements of a telegram block by block, without joining the blocks.

use super::join::{JoinError, Sequence};
use super::{Block, FS, GS, MAX_ELEMENT, Text, US, take_until};
use crate::data::{Element, ElementError, Preset};

/// Yields the elements of one sender's telegrams block by block. It keeps only the element that a
/// block may end in, of up to [`MAX_ELEMENT`] bytes.
///
/// ```
/// use dsfg::wire::{Block, Stream};
///
/// let mut stream = Stream::new();
/// let mut values = Vec::new();
/// for text in ["|255|7|2|1|A|R|N|M|2|bdde|4.5\x1dbd", "|15|7|2|2|A|fe|12.25\x1c"] {
///     let text = text.replace('|', "\x1f");
///     let block = Block::parse(text.as_bytes())?;
///     stream.push(&block)?;
///     while stream.advance(block.data) {
///         values.push(stream.element(None)?.value().to_string());
///     }
/// }
/// assert!(stream.is_complete());
/// assert_eq!(values, ["4.5", "12.25"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Stream {
    element: [u8; MAX_ELEMENT],
    /// The length of the element so far. It counts on when `element` is full.
    len: u8,
    /// The element has ended, so the next `advance` starts a new one.
    is_whole: bool,
    /// How many bytes at the end of the latest block have not been read.
    unread: u16,
    sequence: Sequence,
}

debug_without_secrets!([] Stream { unread, sequence });

impl Default for Stream {
    fn default() -> Self {
        Self::new()
    }
}

impl Stream {
    /// A stream that awaits a first block.
    pub const fn new() -> Self {
        let sequence = Sequence::NONE;
        Self { element: [0; MAX_ELEMENT], len: 0, is_whole: false, unread: 0, sequence }
    }

    /// Starts on a block. Returns `false` for a repeated one, which yields no elements.
    ///
    /// # Errors
    ///
    /// The block does not continue the telegram.
    pub fn push(&mut self, block: &Block<'_>) -> Result<bool, JoinError> {
        self.unread = 0;
        let len = u16::try_from(block.data.len()).map_err(|_| JoinError::TooLong)?;
        let is_new = self.sequence.advance(&block.header)?;
        if is_new {
            self.unread = len;
            self.is_whole |= block.header.is_first();
        }
        Ok(is_new)
    }

    /// Moves to the next whole element, skipping empty ones. `data` is that of the block pushed
    /// last, or anything that ends with it.
    pub fn advance(&mut self, data: &[u8]) -> bool {
        let unread = data.len().checked_sub(self.unread.into()).and_then(|at| data.get(at..));
        if core::mem::take(&mut self.is_whole) {
            self.len = 0;
        }
        for &byte in unread.unwrap_or_default() {
            self.unread -= 1;
            if byte != GS && byte != FS {
                if let Some(slot) = self.element.get_mut(usize::from(self.len)) {
                    *slot = byte;
                }
                self.len = self.len.saturating_add(1);
            } else if self.len > 0 {
                self.is_whole = true;
                break;
            }
        }
        self.is_whole
    }

    /// The element that [`advance`](Self::advance) found.
    ///
    /// # Errors
    ///
    /// The element is too long or malformed, or its seal does not fit.
    pub fn element(&self, preset: Option<Preset>) -> Result<Element<'_>, ElementError> {
        Element::parse(self.element.get(..self.len.into()).ok_or(ElementError::TooLong)?, preset)
    }

    /// That element as it was sent, or its start if it is too long.
    pub fn text(&self) -> Text<'_> {
        Text::new(self.element.get(..self.len.into()).unwrap_or(&self.element))
    }

    /// Whether the last block of the telegram has been pushed.
    pub fn is_complete(&self) -> bool {
        self.sequence.is_complete()
    }

    /// Gives back the value to an element that was [detached](Element::detach) from this stream.
    pub(crate) fn attach(&self, element: Element<'static>) -> Element<'_> {
        let mut parts = self.text().as_bytes();
        take_until(&mut parts, US);
        element.with_value(Text::new(take_until(&mut parts, US)))
    }

    /// Whether a telegram has begun and not ended.
    pub(crate) fn is_open(&self) -> bool {
        self.sequence.is_open()
    }

    pub(crate) fn forget(&mut self) {
        self.sequence = Sequence::NONE;
        self.unread = 0;
    }
}
