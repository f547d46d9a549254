//! One character as bits on the wire, and what a UART makes of it.

use super::Rng;
use crate::{Framing, Instant, LineError, LineSettings, Parity};

#[derive(Debug, Clone, Copy)]
pub(super) struct Character {
    /// The bits after the start bit, first in bit 0, padded with the idle level.
    bits: u16,
    line: LineSettings,
    pub(super) start: Instant,
    pub(super) end: Instant,
    /// It collided with another, or the rate changed while it was on the wire.
    pub(super) garbled: bool,
}

/// A byte as a UART delivers it, with the error that it flags.
pub(super) type Sampled = (u8, Option<LineError>);

impl Character {
    pub(super) fn new(byte: u8, line: LineSettings, start: Instant) -> Self {
        let bits = frame(byte, line.framing);
        Self { bits, line, start, end: start + line.wire_time(1), garbled: false }
    }

    pub(super) fn flip_bits(&mut self, rng: &mut Rng) {
        let width = u32::from(self.line.framing.bits() - 1 - self.line.framing.stop_bits as u8);
        let first = rng.below(width);
        self.bits ^= 1 << first;
        if rng.below(4) == 0 {
            self.bits ^= 1 << ((first + 1 + rng.below(width - 1)) % width);
        }
    }

    pub(super) fn sample(&self, receiver: LineSettings, rng: &mut Rng) -> Sampled {
        if self.garbled || receiver.baud != self.line.baud {
            return garbage(receiver.framing, rng);
        }
        unframe(self.bits, receiver.framing)
    }
}

pub(super) fn garbage(framing: Framing, rng: &mut Rng) -> Sampled {
    unframe(rng.next_u64() as u16, framing)
}

fn data_mask(framing: Framing) -> u16 {
    (1 << framing.data_bits as u8) - 1
}

fn frame(byte: u8, framing: Framing) -> u16 {
    let data = u16::from(byte) & data_mask(framing);
    let odd_ones = data.count_ones() % 2 == 1;
    let next_bit = match framing.parity {
        Parity::None => true,
        Parity::Even => odd_ones,
        Parity::Odd => !odd_ones,
    };
    data | ((0xFFFE | u16::from(next_bit)) << framing.data_bits as u8)
}

fn unframe(bits: u16, framing: Framing) -> Sampled {
    let byte = (bits & data_mask(framing)) as u8;
    let stop_bit = 1 << (framing.data_bits as u8 + u8::from(framing.parity != Parity::None));
    let error = if bits & stop_bit == 0 {
        Some(LineError::Framing)
    } else if (bits ^ frame(byte, framing)) & (stop_bit - 1) != 0 {
        Some(LineError::Parity)
    } else {
        None
    };
    (byte, error)
}
