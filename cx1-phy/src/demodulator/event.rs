//! What the demodulator reports.

use core::fmt;

use crate::wire::{Carrier, MAX_CARRIERS, Mode};

/// How a frame whose preamble and header were heard has ended. There is one for each such frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Event<'a> {
    /// It arrived, and the link layer found it intact.
    Frame(Frame<'a>),
    /// It was damaged or cut off.
    Lost(Loss),
}

/// A ratio of powers, to a tenth of a decibel.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Decibels(i16);

impl Decibels {
    /// So many tenths of a decibel.
    pub const fn from_tenths(tenths: i16) -> Self {
        Self(tenths)
    }

    /// In tenths of a decibel.
    pub const fn tenths(self) -> i16 {
        self.0
    }
}

/// The number alone, such as `-0.5`.
impl fmt::Display for Decibels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, tenths) = (if self.0 < 0 { "-" } else { "" }, self.0.unsigned_abs());
        write!(f, "{sign}{}.{}", tenths / 10, tenths % 10)
    }
}

/// How one carrier of a data field arrived, on average.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct CarrierQuality {
    /// Which one.
    pub carrier: Carrier,
    /// The peak of its pulses in the units of a sample, like [`Amplitude`](crate::modulator::Amplitude).
    pub level: u16,
    /// The energy of one pulse over the density of noise and interference, from -20 to 30 dB.
    pub snr: Decibels,
}

/// The measurements of a frame. The demodulator keeps them, so that an event stays small.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct Measurements {
    pub(super) mode: Mode,
    pub(super) start: u64,
    pub(super) end: u64,
    pub(super) clock_error_ppm: i16,
    pub(super) eb_n0: Decibels,
    pub(super) carriers: [(u16, Decibels); MAX_CARRIERS],
}

impl Measurements {
    pub(super) const EMPTY: Self = Self {
        mode: Mode::BASE,
        start: 0,
        end: 0,
        clock_error_ppm: 0,
        eb_n0: Decibels(0),
        carriers: [(0, Decibels(0)); MAX_CARRIERS],
    };
}

/// A frame that arrived whole.
///
/// Samples are numbered like [`Demodulator::position`](crate::Demodulator::position).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Frame<'a> {
    pub(super) field: &'a [u8],
    pub(super) measured: &'a Measurements,
}

impl<'a> Frame<'a> {
    /// The mode of its data field.
    pub fn mode(&self) -> Mode {
        self.measured.mode
    }

    /// Its data field, without the padding.
    pub fn field(&self) -> &'a [u8] {
        self.field
    }

    /// The number of its first sample, s0. Zero if it began before the stream did.
    pub fn start(&self) -> u64 {
        self.measured.start
    }

    /// The number of the sample after its last, with the sender's clock error taken into account.
    ///
    /// A repetition begins [`PAUSE_SAMPLES`](crate::wire::PAUSE_SAMPLES) later.
    pub fn end(&self) -> u64 {
        self.measured.end
    }

    /// How much faster the sender's sample clock ran than the receiver's, in parts per million.
    pub fn clock_error_ppm(&self) -> i16 {
        self.measured.clock_error_ppm
    }

    /// The energy of one data bit over the density of the noise, summed over the carriers.
    ///
    /// Nine frames in ten get through at about 7.5 dB, so what exceeds that is the link's margin.
    pub fn eb_n0(&self) -> Decibels {
        self.measured.eb_n0
    }

    /// The level and the signal-to-noise ratio of each carrier, in the order of the hops.
    pub fn carriers(&self) -> impl ExactSizeIterator<Item = CarrierQuality> + use<'a> {
        let carriers = self.measured.mode.carriers().zip(&self.measured.carriers);
        carriers.map(|(carrier, &(level, snr))| CarrierQuality { carrier, level, snr })
    }
}

/// A frame that began and did not arrive.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Loss {
    pub(super) mode: Mode,
    pub(super) start: u64,
    pub(super) cause: Cause,
}

impl Loss {
    /// The mode that its header named.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// The number of its first sample, as in [`Frame::start`].
    pub fn start(&self) -> u64 {
        self.start
    }

    /// Why it was given up.
    pub fn cause(&self) -> Cause {
        self.cause
    }
}

/// Why a frame was given up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Cause {
    /// The link layer found no length in the first ten bytes.
    #[error("its MAC header is damaged")]
    BadHeader,
    /// The link layer refused the whole field.
    #[error("its data are damaged")]
    BadData,
    /// The signal faded, another frame took its place, or the stream ended.
    #[error("it was cut off")]
    Cut,
}
