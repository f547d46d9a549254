//! From bits to changes of phase: repetition, interleaving and mapping (clauses 2.2.3 to 2.2.6).
//!
//! A *chip* is one pulse. A *row* is one chip on each carrier. A *symbol* is the one or two bits
//! that are repeated on every carrier. Changes of phase are counted in eighths of a turn.

use super::layout::PADDING;
use super::mode::{Mode, Modulation};

/// The preamble's 22 bits, the first one lowest (clause 2.2.1.1).
pub(crate) const PREAMBLE: u32 = 0b10_1001_0001_1101_1011_1000;
/// The preamble with the row of reference chips before it.
pub(crate) const PREAMBLE_ROWS: usize = 23;
/// The number of the header's first chip, from 0.
pub(crate) const HEADER_CHIP: usize = 8 * PREAMBLE_ROWS;
/// The header is one segment of the base mode.
pub(crate) const HEADER_SYMBOLS: usize = 16;
/// Its first symbols are the mode's number.
pub(crate) const MODE_BITS: usize = 4;

/// Which symbol of its segment a chip carries.
///
/// The interleaver of clause 2.2.4 comes down to this: each carrier sends the segment's symbols in
/// order, rotated by two places more than on the carrier before.
pub(crate) const fn symbol_of_chip(symbols: usize, row: usize, carrier: usize) -> usize {
    if row >= 2 * carrier { row - 2 * carrier } else { row + symbols - 2 * carrier }
}

/// The change of phase for one bit of the header, which is the mode's number and 12 zeros.
pub(crate) const fn header_step(mode: Mode, symbol: usize) -> u8 {
    if symbol < MODE_BITS { 4 * (mode.number() >> symbol & 1) } else { 0 }
}

/// The change of phase for one symbol of the padded data field (tables 3 and 4).
pub(crate) fn data_step(mode: Mode, field: &[u8], symbol: usize) -> u8 {
    let bit = |index: usize| match field.get(index / 8) {
        Some(byte) => byte >> (index % 8) & 1,
        None => (PADDING >> ((index - 8 * field.len()) % 64)) as u8 & 1,
    };
    match mode.modulation() {
        Modulation::Dbpsk => 4 * bit(symbol),
        Modulation::Dqpsk => match (bit(2 * symbol + 1), bit(2 * symbol)) {
            (0, 0) => 5,
            (0, _) => 7,
            (_, 0) => 3,
            _ => 1,
        },
    }
}

/// The bits of a change of phase, the first one lowest. It is given in whole quarter turns.
pub(crate) const fn bits_of_step(modulation: Modulation, quarters: u8) -> u8 {
    match (modulation, quarters) {
        (Modulation::Dbpsk, _) => quarters / 2,
        (Modulation::Dqpsk, 0) => 0b11,
        (Modulation::Dqpsk, 1) => 0b10,
        (Modulation::Dqpsk, 2) => 0b00,
        (Modulation::Dqpsk, _) => 0b01,
    }
}
