//! Finds telegrams in a stream of bytes.

use crate::wire::{ETX, Frame, MAX_TELEGRAM_LEN, ParseError, STX};

/// What a [`Decoder`] finds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// A telegram whose length and checksum are right.
    Frame(Frame<'a>),
    /// An STX that was not followed by a good telegram.
    Damaged(ParseError),
}

/// Finds the telegrams of both directions in a stream, however it is cut.
///
/// Bytes between telegrams are passed over. Every STX starts afresh, so a damaged telegram costs
/// no other.
///
/// ```
/// use simeas_t::decoder::{Decoder, Event};
///
/// let mut decoder = Decoder::new();
/// let mut bytes = &b"noise\x0201a0000130\x03"[..];
/// assert!(matches!(decoder.decode(&mut bytes), Some(Event::Frame(frame)) if frame.code() == 'a'));
/// assert!(decoder.decode(&mut bytes).is_none() && decoder.finish().is_none());
/// ```
#[derive(Debug, Clone)]
pub struct Decoder {
    /// The telegram so far. The first byte is always STX.
    buffer: [u8; MAX_TELEGRAM_LEN],
    /// Its length, or 0 between telegrams.
    len: usize,
}

impl Decoder {
    /// A decoder that waits for an STX.
    pub const fn new() -> Self {
        Self { buffer: [STX; MAX_TELEGRAM_LEN], len: 0 }
    }

    /// Takes bytes from the front of `bytes`, up to the end of the next telegram. `None` means
    /// that all were taken.
    pub fn decode(&mut self, bytes: &mut &[u8]) -> Option<Event<'_>> {
        while let Some((&byte, rest)) = bytes.split_first() {
            *bytes = rest;
            if byte == STX {
                if core::mem::replace(&mut self.len, 1) > 0 {
                    return Some(Event::Damaged(ParseError::Incomplete));
                }
            } else if self.len > 0 {
                let len = core::mem::take(&mut self.len);
                let Some(slot) = self.buffer.get_mut(len) else {
                    return Some(Event::Damaged(ParseError::TooLong));
                };
                *slot = byte;
                if byte == ETX {
                    let frame = Frame::parse(self.buffer.get(..=len)?);
                    return Some(frame.map_or_else(Event::Damaged, Event::Frame));
                }
                self.len = len + 1;
            }
        }
        None
    }

    /// The telegram of `len` bytes that was reported last, until more bytes are taken.
    pub(crate) fn last_telegram(&self, len: usize) -> Option<Frame<'_>> {
        Frame::parse(self.buffer.get(..len)?).ok()
    }

    /// Ends the stream, or a telegram that a line error has spoilt. Reports one that was begun.
    pub fn finish(&mut self) -> Option<Event<'_>> {
        (core::mem::take(&mut self.len) > 0).then_some(Event::Damaged(ParseError::Incomplete))
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}
