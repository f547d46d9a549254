//! Time as the modem counts it.

use core::ops::{Add, Sub};

use meterwire_line::{Duration, Instant};

/// 217 samples last exactly 625 µs.
const SAMPLES: u64 = 217;
const MICROS: u64 = 625;

/// How long an address lasts without a call or a reply (3.4.5, 3.4.6).
pub(crate) const ADDRESS_TIMEOUT: u64 = seconds(8 * 3600);
/// A broadcast has gone out in all its modes after this long (3.4.2.4).
pub(crate) const BROADCAST_SPAN: u64 = seconds(70);

/// A point in time, as a count of samples at 347,200 Hz from any epoch. Arithmetic saturates.
///
/// Repeats must start on the right sample, so the roles keep time by the counter that the
/// converters run on. It must count on while a station sends, and never wrap.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SampleTime(u64);

impl SampleTime {
    /// The epoch.
    pub const ZERO: Self = Self(0);

    /// The time of sample number `count`.
    pub const fn new(count: u64) -> Self {
        Self(count)
    }

    /// Its sample's number.
    pub const fn get(self) -> u64 {
        self.0
    }

    /// The time `samples` later.
    #[must_use]
    pub const fn after(self, samples: u64) -> Self {
        Self(self.0.saturating_add(samples))
    }

    /// The time `samples` earlier.
    #[must_use]
    pub const fn before(self, samples: u64) -> Self {
        Self(self.0.saturating_sub(samples))
    }
}

/// The nearest number of samples.
pub(crate) const fn samples(span: Duration) -> u64 {
    span.as_micros().saturating_mul(SAMPLES).saturating_add(MICROS / 2) / MICROS
}

/// The nearest number of microseconds.
pub(crate) const fn duration(samples: u64) -> Duration {
    Duration::from_micros(samples.saturating_mul(MICROS).saturating_add(SAMPLES / 2) / SAMPLES)
}

pub(crate) const fn seconds(count: u64) -> u64 {
    count.saturating_mul(cx1_phy::SAMPLE_RATE as u64)
}

/// Rounds to the nearest sample.
impl Add<Duration> for SampleTime {
    type Output = Self;

    fn add(self, span: Duration) -> Self {
        self.after(samples(span))
    }
}

/// The time since `earlier`, or zero if that is in fact later.
impl Sub for SampleTime {
    type Output = Duration;

    fn sub(self, earlier: Self) -> Duration {
        duration(self.0.saturating_sub(earlier.0))
    }
}

/// With the same epoch. Converting back gives the same sample.
impl From<SampleTime> for Instant {
    fn from(time: SampleTime) -> Self {
        Self::ZERO + duration(time.0)
    }
}

/// With the same epoch.
impl From<Instant> for SampleTime {
    fn from(instant: Instant) -> Self {
        Self(samples(instant - Instant::ZERO))
    }
}
