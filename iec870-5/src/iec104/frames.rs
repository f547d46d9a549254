//! The frame that is being received, and the one that is being sent.

use super::apdu::{Apdu, HEADER_LEN, ParseError};
use crate::field::Writer;
use crate::telecontrol::layout::MAX_IEC104_LEN;

/// Collects one frame from octets that are cut anywhere.
#[derive(Clone)]
pub(super) struct Incoming {
    octets: [u8; Apdu::MAX_LEN],
    len: usize,
}

impl Incoming {
    pub(super) const fn new() -> Self {
        Self { octets: [0; Apdu::MAX_LEN], len: 0 }
    }

    pub(super) const fn len(&self) -> usize {
        self.len
    }

    pub(super) fn apdu(&self) -> Result<Apdu<'_>, ParseError> {
        Apdu::parse(self.octets.get(..self.len).unwrap_or_default())
    }

    /// Takes octets from `input` until it has a whole frame or a fault, and none beyond.
    pub(super) fn fill(&mut self, input: &mut &[u8]) {
        while let Err(ParseError::Truncated { missing }) = self.apdu()
            && !input.is_empty()
        {
            // The start and the length are judged one by one, so that a fault shows at its own octet.
            let wanted = if self.len < 2 { 1 } else { missing.into() };
            let (taken, rest) = input.split_at_checked(wanted).unwrap_or((input, &[]));
            Writer::resume(&mut self.octets, self.len).bytes(taken);
            self.len += taken.len();
            *input = rest;
        }
    }

    pub(super) const fn clear(&mut self) {
        self.len = 0;
    }

    /// Drops the first `count` octets.
    pub(super) fn discard(&mut self, count: usize) {
        let count = count.min(self.len);
        if let Some(octets) = self.octets.get_mut(..self.len) {
            octets.copy_within(count.., 0);
        }
        self.len -= count;
    }
}

/// Hands out one frame in pieces of any length.
#[derive(Clone)]
pub(super) struct Outgoing {
    header: [u8; HEADER_LEN],
    /// An I frame's ASDU is written here before [`begin`](Self::begin).
    pub(super) asdu: [u8; MAX_IEC104_LEN],
    len: usize,
    handed_out: usize,
}

impl Outgoing {
    pub(super) const fn new() -> Self {
        Self { header: [0; HEADER_LEN], asdu: [0; MAX_IEC104_LEN], len: 0, handed_out: 0 }
    }

    pub(super) const fn is_idle(&self) -> bool {
        self.handed_out == self.len
    }

    /// Begins a frame with the control field of `apdu`.
    pub(super) const fn begin(&mut self, apdu: Apdu<'_>, asdu_len: usize) {
        self.header = apdu.header(asdu_len);
        self.len = HEADER_LEN + asdu_len;
        self.handed_out = 0;
    }

    /// Copies the next octets to `tx`, and returns their number.
    pub(super) fn next_piece(&mut self, tx: &mut [u8]) -> usize {
        let len = tx.len().min(self.len - self.handed_out);
        let octets = self.header.iter().chain(&self.asdu).skip(self.handed_out);
        for (place, octet) in tx.iter_mut().take(len).zip(octets) {
            *place = *octet;
        }
        self.handed_out += len;
        len
    }
}
