//! Collects the octets of a frame. They are kept, so that the search can go on from the second octet
//! if the first turns out not to start a frame.

use crate::wire::{AddressSize, LinkFrame, MAX_FRAME_LEN, ParseError};

#[derive(Clone)]
pub(crate) struct Framer {
    buffer: [u8; MAX_FRAME_LEN],
    len: u16,
    pub(crate) address_size: AddressSize,
}

/// Leaves out the octets, which may hold a password.
impl core::fmt::Debug for Framer {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Framer").field("len", &self.len).finish_non_exhaustive()
    }
}

impl Framer {
    pub(crate) const fn new(address_size: AddressSize) -> Self {
        Self { buffer: [0; MAX_FRAME_LEN], len: 0, address_size }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        self.buffer.get(..self.len.into()).unwrap_or_default()
    }

    #[inline]
    pub(crate) const fn len(&self) -> u16 {
        self.len
    }

    pub(crate) const fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The frame at the start of the buffer.
    pub(crate) fn frame(&self) -> Result<LinkFrame<'_>, ParseError> {
        LinkFrame::parse_start(self.bytes(), self.address_size)
    }

    /// Takes octets from `input` until the buffer starts with a whole frame or with a fault. The
    /// error is `Truncated` only if `input` is used up.
    pub(crate) fn fill(&mut self, input: &mut &[u8]) -> Result<LinkFrame<'_>, ParseError> {
        while let Err(ParseError::Truncated { missing }) = self.frame()
            && !input.is_empty()
        {
            let (taken, rest) = input.split_at(input.len().min(missing.into()));
            for (slot, &byte) in self.buffer.iter_mut().skip(self.len.into()).zip(taken) {
                *slot = byte;
            }
            self.len += taken.len() as u16;
            *input = rest;
        }
        self.frame()
    }

    /// Drops the first `count` octets.
    pub(crate) fn discard(&mut self, count: usize) {
        self.len = usize::from(self.len).saturating_sub(count) as u16;
        // By hand, since `copy_within` links a `memmove` that is larger than this whole module.
        for to in 0..usize::from(self.len) {
            let byte = self.buffer.get(to + count).copied().unwrap_or_default();
            if let Some(slot) = self.buffer.get_mut(to) {
                *slot = byte;
            }
        }
    }

    pub(crate) const fn clear(&mut self) {
        self.len = 0;
    }
}
