//! The sender's clock as the receiver sees it: where its pulses fall, and how fast it runs.

use core::ops::AddAssign;

use crate::dsp::divide;

/// Drift is counted in sixteenths of a part per million.
pub(super) const DRIFT_PER_PPM: i32 = 16;
/// Far more than two modems can differ, so that a sound card's recording is followed too.
const MAX_DRIFT: i64 = 300 * DRIFT_PER_PPM as i64;
/// The weights of the first estimates, which are good to 30 ppm of drift and to 6 samples.
const FIRST_DRIFT_WEIGHT: i64 = (1 << 39) / (30 * 30);
const FIRST_TIMING_WEIGHT: i64 = (1 << 20) / (6 * 6);
/// Corrections of the timing move the frame's start only in so many segments. Later ones come from
/// drift.
const SEGMENTS_THAT_FIX_THE_START: u8 = 24;

/// Estimates of one quantity, each weighted with the inverse of its variance.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Evidence {
    weighted_sum: i64,
    weight: i64,
}

impl Evidence {
    pub(super) fn new(value: i64, weight: i64) -> Self {
        Self { weighted_sum: value * weight, weight }
    }

    /// The correction to an estimate whose weight is `known`. That weight grows by this evidence. It
    /// also shrinks by a sixteenth, so that the estimate can follow a change.
    fn correction(self, known: &mut i64) -> i64 {
        *known += self.weight - *known / 16;
        divide(self.weighted_sum, *known)
    }
}

impl AddAssign for Evidence {
    fn add_assign(&mut self, other: Self) {
        self.weighted_sum += other.weighted_sum;
        self.weight += other.weight;
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Clock {
    /// Where the search put s0.
    origin: i64,
    /// How much later than that the pulses come by now, in Q8 samples.
    delay: i32,
    /// The same at s0.
    first_delay: i32,
    /// Positive if the sender is slow.
    drift: i32,
    timing_weight: i64,
    drift_weight: i64,
    segments: u8,
}

impl Clock {
    pub(super) const EMPTY: Self = Self {
        origin: 0,
        delay: 0,
        first_delay: 0,
        drift: 0,
        timing_weight: 0,
        drift_weight: 0,
        segments: 0,
    };

    pub(super) fn new(origin: i64) -> Self {
        let (timing_weight, drift_weight) = (FIRST_TIMING_WEIGHT, FIRST_DRIFT_WEIGHT);
        Self { origin, timing_weight, drift_weight, ..Self::EMPTY }
    }

    /// The number in the stream of the frame's sample `index`, for samples about now.
    pub(super) fn locate(&self, index: u32) -> i64 {
        self.origin + i64::from(index) + i64::from((self.delay + 128) >> 8)
    }

    /// The number in the stream of s0.
    pub(super) fn start(&self) -> i64 {
        // The first timing comes from the preamble and the header, whose middle is here.
        let drifted = self.slip(12_000);
        self.origin + i64::from((self.first_delay - drifted + 128) >> 8)
    }

    pub(super) fn drift(&self) -> i32 {
        self.drift
    }

    /// How far a carrier's phase moves in `samples`, in 2^-32 turns.
    pub(super) fn phase_drift(&self, angle_per_sample: u32, samples: u32) -> i32 {
        // 2^32 / 16e6 is 268.4.
        let slip = i64::from(self.drift) * i64::from(samples) * 268;
        -((i64::from(angle_per_sample) * slip) >> 32) as i32
    }

    /// Moves on by a segment of `samples`. `lateness` is in Q8 samples with weights in Q20, and
    /// `drift` in sixteenths of a ppm with weights in Q39 per ppm squared.
    pub(super) fn advance(&mut self, samples: u32, lateness: Evidence, drift: Evidence) {
        let drift = i64::from(self.drift) + drift.correction(&mut self.drift_weight);
        self.drift = drift.clamp(-MAX_DRIFT, MAX_DRIFT) as i32;
        let correction = lateness.correction(&mut self.timing_weight) as i32;
        self.delay += correction + self.slip(samples);
        if self.segments < SEGMENTS_THAT_FIX_THE_START {
            self.segments += 1;
            self.first_delay += correction;
        }
    }

    /// How far the sender's clock falls behind in `samples`, in Q8 samples.
    fn slip(&self, samples: u32) -> i32 {
        self.drift * samples as i32 / (1_000_000 * DRIFT_PER_PPM / 256)
    }
}
