//! The layout of a frame on the line: modes, carriers, coding and lengths (clause 2.2).

mod coding;
mod envelopes;
mod error;
mod layout;
mod mode;
mod pulse;

pub(crate) use coding::{
    HEADER_CHIP, HEADER_SYMBOLS, MODE_BITS, PREAMBLE, PREAMBLE_ROWS, bits_of_step, data_step,
    header_step, symbol_of_chip,
};
pub use error::EncodeError;
pub(crate) use layout::{DATA_START, MAX_CARRIERS};
pub use layout::{MAX_FIELD_LEN, MIN_FIELD_LEN, PAUSE_SAMPLES, SAMPLE_RATE};
pub use mode::{Carrier, Mode, Modulation};
pub(crate) use pulse::{MAX_PULSE_LEN, Pulse};
