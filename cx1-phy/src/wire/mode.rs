//! The 16 transmission modes.

use core::fmt;

use super::layout::{DATA_START, SAMPLE_RATE};
use super::pulse::Pulse;

static PULSES: [Pulse; 7] = Pulse::ALL;

/// How the data field is sent: one of the 16 rows of table 1.
///
/// Modes 0 to 7 are DBPSK. Modes 8 to 15 send the same pulses as DQPSK, at twice the bit rate.
/// The preamble and the header are always sent as in mode 0, which is the default.
///
/// ```
/// use cx1_phy::Mode;
///
/// let mode = Mode::new(11).unwrap();
/// assert_eq!(mode.nominal_bit_rate(), 3000);
/// assert_eq!(mode.frame_samples(24), 46_415);
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(transparent))]
#[doc(alias = "Tx-Modus")]
pub struct Mode(u8);

/// How many bits a change of phase carries.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Modulation {
    /// One bit (table 3).
    Dbpsk,
    /// Two bits (table 4).
    Dqpsk,
}

/// One frequency of a mode's hop list (table 2).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Carrier {
    index: u8,
    hertz: u32,
}

impl Carrier {
    /// Its place in the hop list, from 0.
    pub const fn index(self) -> usize {
        self.index as usize
    }

    /// Its frequency, to the nearest hertz.
    pub const fn hertz(self) -> u32 {
        self.hertz
    }
}

impl Mode {
    /// Mode 0, in which every preamble and header is sent.
    pub const BASE: Self = Self(0);

    /// The mode with this number, if it is below 16.
    pub const fn new(number: u8) -> Option<Self> {
        if number < 16 { Some(Self(number)) } else { None }
    }

    /// All 16 modes, by number.
    pub fn all() -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        (0..16).map(Self)
    }

    /// Its number, 0 to 15.
    pub const fn number(self) -> u8 {
        self.0
    }

    /// DBPSK or DQPSK.
    pub const fn modulation(self) -> Modulation {
        if self.0 < 8 { Modulation::Dbpsk } else { Modulation::Dqpsk }
    }

    /// How many carriers it hops over, and so how often each bit is repeated: 5 to 8.
    #[doc(alias = "N")]
    pub const fn carrier_count(self) -> usize {
        match self.0 % 8 {
            0 => 8,
            1 | 4 => 7,
            2 | 5 => 6,
            _ => 5,
        }
    }

    /// Its carriers, in the order of the hops.
    #[doc(alias = "FHL")]
    pub fn carriers(self) -> impl ExactSizeIterator<Item = Carrier> + Clone {
        let len = self.pulse_samples().max(1);
        self.pulse().cycles.iter().enumerate().map(move |(index, &cycles)| Carrier {
            index: index as u8,
            hertz: (SAMPLE_RATE * u32::from(cycles) + len / 2) / len,
        })
    }

    /// Samples from one pulse to the next.
    ///
    /// For modes 4 to 7 and 12 to 15, table 1 prints the overlap of two pulses in this column.
    /// These values agree with its bit rates and with table 7.
    pub const fn hop_samples(self) -> u32 {
        match self.0 % 8 {
            0 => 72,
            1 => 55,
            2 => 48,
            4 => 83,
            5 => 64,
            6 => 58,
            _ => 46,
        }
    }

    /// The length of one pulse, in samples. Pulses overlap.
    #[doc(alias = "T")]
    pub fn pulse_samples(self) -> u32 {
        self.pulse().len() as u32
    }

    /// The envelope of a pulse, in Q1.15 (annex A).
    pub fn envelope(self) -> impl Iterator<Item = i16> + Clone {
        let half = self.pulse().rising_half.iter().copied();
        half.clone().chain(half.rev())
    }

    /// The bit rate that table 1 names, in bit/s. The true one is within 1 % of it.
    pub const fn nominal_bit_rate(self) -> u32 {
        let rate = SAMPLE_RATE * self.segment_bits() / self.segment_samples();
        (rate + 150) / 300 * 300
    }

    /// The data bits in one interleaver segment: A in table 7.
    pub const fn segment_bits(self) -> u32 {
        (self.segment_symbols() * self.symbol_bits()) as u32
    }

    /// The duration of one segment, in samples: B in table 7.
    pub const fn segment_samples(self) -> u32 {
        self.segment_chips() as u32 * self.hop_samples()
    }

    /// The segments that a data field of `field_len` bytes takes. Padding fills the last.
    pub const fn segments(self, field_len: usize) -> u32 {
        field_bits(field_len).div_ceil(self.segment_bits())
    }

    /// The length of a frame with a data field of `field_len` bytes: from s0 to the end of the
    /// second silent element, without the pause.
    pub fn frame_samples(self, field_len: usize) -> u32 {
        let reference_and_silence = (self.carrier_count() as u32 + 1) * self.hop_samples();
        let data = self.segments(field_len) * self.segment_samples();
        DATA_START + data + reference_and_silence + self.pulse_samples()
    }

    pub(crate) const fn symbol_bits(self) -> usize {
        match self.modulation() {
            Modulation::Dbpsk => 1,
            Modulation::Dqpsk => 2,
        }
    }

    pub(crate) const fn segment_symbols(self) -> usize {
        2 * self.carrier_count()
    }

    pub(crate) const fn segment_chips(self) -> usize {
        self.segment_symbols() * self.carrier_count()
    }

    /// Picks this mode's element from an array with one for each of the seven envelopes.
    pub(crate) const fn by_envelope<T>(self, [w0, w1, w2, w3, w4, w5, w6]: &[T; 7]) -> &T {
        match self.0 % 8 {
            0 => w0,
            1 => w1,
            2 => w2,
            3 => w3,
            4 => w4,
            5 => w5,
            _ => w6,
        }
    }

    pub(crate) fn pulse(self) -> &'static Pulse {
        self.by_envelope(&PULSES)
    }
}

/// Lengths far beyond any frame are capped, so that no sum overflows.
const fn field_bits(field_len: usize) -> u32 {
    8 * if field_len < 0xFFFF { field_len as u32 } else { 0xFFFF }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Mode {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(u8::deserialize(deserializer)?)
            .ok_or_else(|| serde::de::Error::custom("a mode is 0 to 15"))
    }
}
