//! Appending bytes to a caller's buffer.

use core::convert::Infallible;

/// What was written does not fit the buffer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Overflow {
    /// The length of everything written.
    pub needed: usize,
    /// The length of the buffer.
    pub capacity: usize,
}

/// Appends to a buffer, and gives one verdict at the end.
///
/// Once the buffer is full it only counts, so the verdict can say how much room is needed. An
/// encoder notes its own errors, of type `E`, with [`fail`](Self::fail) and writes on.
#[derive(Debug)]
pub struct Writer<'a, E = Infallible> {
    buffer: &'a mut [u8],
    len: usize,
    first_error: Option<E>,
}

impl<'a, E: Copy> Writer<'a, E> {
    /// Starts at the beginning of `buffer`.
    pub const fn new(buffer: &'a mut [u8]) -> Self {
        Self::resume(buffer, 0)
    }

    /// Continues after the `len` bytes that `buffer` already holds.
    pub const fn resume(buffer: &'a mut [u8], len: usize) -> Self {
        Self { buffer, len, first_error: None }
    }

    /// How many bytes were appended, including those that did not fit.
    pub const fn len(&self) -> usize {
        self.len
    }

    /// Whether nothing was appended.
    pub const fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bytes so far, for a checksum. Empty after an overflow.
    pub fn written(&self) -> &[u8] {
        self.written_since(0)
    }

    /// The bytes from offset `start` on. Empty after an overflow.
    pub fn written_since(&self, start: usize) -> &[u8] {
        self.buffer.get(start..self.len).unwrap_or_default()
    }

    /// Appends one byte.
    pub fn byte(&mut self, byte: u8) {
        self.bytes(&[byte]);
    }

    /// Appends `bytes`.
    pub fn bytes(&mut self, bytes: &[u8]) {
        for (slot, &byte) in self.buffer.iter_mut().skip(self.len).zip(bytes) {
            *slot = byte;
        }
        self.len = self.len.saturating_add(bytes.len());
    }

    /// Appends `number` in ASCII, with zeros in front up to `width` digits.
    ///
    /// `radix` is from 10 to 16, with capital letters. `width` is at most 10.
    pub fn digits(&mut self, mut number: u32, radix: u32, width: usize) {
        let mut digits = [0; 10];
        let mut count = 0;
        for digit in digits.iter_mut().rev() {
            if number == 0 && count >= width {
                break;
            }
            let value = number.checked_rem(radix).unwrap_or(0) as u8;
            *digit = value + if value < 10 { b'0' } else { b'A' - 10 };
            number = number.checked_div(radix).unwrap_or(0);
            count += 1;
        }
        self.bytes(digits.get(digits.len() - count..).unwrap_or_default());
    }

    /// Notes an error. Only the first is kept.
    pub fn fail(&mut self, error: E) {
        self.first_error.get_or_insert(error);
    }

    /// The first error that was noted.
    pub const fn error(&self) -> Option<E> {
        self.first_error
    }

    /// The length so far, if it fits the buffer. For an encoder that stops at the first overflow.
    pub const fn check_room(&self) -> Result<usize, Overflow> {
        if self.len > self.buffer.len() {
            return Err(Overflow { needed: self.len, capacity: self.buffer.len() });
        }
        Ok(self.len)
    }

    /// The verdict: the first error, or else what `no_room` makes of an overflow, or else the length.
    pub fn finish(&self, no_room: impl FnOnce(Overflow) -> E) -> Result<usize, E> {
        match self.first_error {
            Some(error) => Err(error),
            None => self.check_room().map_err(no_room),
        }
    }
}
