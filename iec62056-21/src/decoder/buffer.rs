//! The text that the decoder is collecting.

use core::ops::Range;

use crate::wire::Text;

/// Plain characters are `+` to `~`: digits, letters and most signs, but no bracket, `*` or `!`.
const FIRST_PLAIN: u8 = b'+';

pub(super) const fn is_plain(byte: u8) -> bool {
    matches!(byte, FIRST_PLAIN..=b'~')
}

/// How many plain characters `bytes` starts with, unless all four are plain.
fn plain_len(bytes: [u8; 4]) -> Option<usize> {
    let each = |byte| u32::from_ne_bytes([byte; 4]);
    let word = u32::from_le_bytes(bytes);
    // Bit 7 is set by the subtraction in a byte below `+`, and by either in a byte above `~`. A borrow
    // or a carry disturbs only the bytes after that one.
    let marks = (word.wrapping_sub(each(FIRST_PLAIN)) | word.wrapping_add(each(1))) & each(0x80);
    (marks != 0).then(|| marks.trailing_zeros() as usize / 8)
}

/// Unlike a `heapless::Vec`, it can be written beyond its length. A run is copied there before it is
/// measured.
#[derive(Clone)]
pub(super) struct Buffer<const N: usize> {
    len: usize,
    bytes: [u8; N],
}

impl<const N: usize> Buffer<N> {
    pub(super) const fn new() -> Self {
        Self { len: 0, bytes: [0; N] }
    }

    pub(super) const fn len(&self) -> usize {
        self.len
    }

    pub(super) const fn is_full(&self) -> bool {
        self.len >= N
    }

    pub(super) const fn set_len(&mut self, len: usize) {
        self.len = len;
    }

    #[inline(never)]
    pub(super) fn as_slice(&self) -> &[u8] {
        self.tail(0)
    }

    /// The text without the blanks at its end.
    pub(super) fn trimmed(&self) -> &[u8] {
        let mut text = self.as_slice();
        while let [rest @ .., b' ' | b'\t'] = text {
            text = rest;
        }
        text
    }

    /// The text from `start` on.
    pub(super) fn tail(&self, start: usize) -> &[u8] {
        self.text(start..self.len).0
    }

    pub(super) fn text(&self, range: Range<usize>) -> Text<'_> {
        let end = range.end.min(N);
        Text(self.bytes.get(range.start.min(end)..end).unwrap_or_default())
    }

    pub(super) fn first_bytes(&self) -> [u8; 4] {
        self.bytes.first_chunk().copied().unwrap_or_default()
    }

    /// Does nothing if the buffer is full.
    pub(super) fn push(&mut self, byte: u8) {
        if let Some(slot) = self.bytes.get_mut(self.len) {
            *slot = byte;
            self.len += 1;
        }
    }

    /// Appends the plain characters that `input` starts with, as far as they fit. Returns the rest.
    pub(super) fn append_run<'i>(&mut self, mut input: &'i [u8]) -> &'i [u8] {
        let mut len = self.len;
        while let Some((&word, rest)) = input.split_first_chunk()
            && let Some(slot) = self.bytes.get_mut(len..).and_then(<[u8]>::first_chunk_mut)
        {
            *slot = word;
            if let Some(plain_len) = plain_len(word) {
                self.len = len + plain_len;
                return input.get(plain_len % 4..).unwrap_or_default();
            }
            len += 4;
            input = rest;
        }
        self.len = len;
        while let [byte, rest @ ..] = input
            && is_plain(*byte)
            && !self.is_full()
        {
            self.push(*byte);
            input = rest;
        }
        input
    }

    /// Closes up the text over `gap`. `copy_within` would link in a panic.
    #[inline(never)]
    pub(super) fn remove(&mut self, gap: Range<usize>) {
        let old_len = core::mem::replace(&mut self.len, gap.start);
        for from in gap.end..old_len {
            if let Some(&byte) = self.bytes.get(from) {
                self.push(byte);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{is_plain, plain_len};

    #[test]
    fn four_bytes_at_once_are_judged_as_each_alone() {
        for place in 0..3 {
            for [byte, next] in (0..=u16::MAX).map(u16::to_le_bytes) {
                let mut word = *b"+~+~";
                word[place..place + 2].copy_from_slice(&[byte, next]);
                assert_eq!(plain_len(word), word.iter().position(|&byte| !is_plain(byte)));
            }
        }
    }
}
