//! What is learnt about one carrier in the course of a frame.

use super::bursts::FULL_TRUST;
use super::chips::Chips;
use super::clock::{DRIFT_PER_PPM, Evidence};
use super::lane::{Expectation, Fit, Lane};
use crate::dsp::{Complex, RATIO_ONE, divide, ratio};
use crate::wire::MAX_CARRIERS;

/// The expected value from earlier segments weighs at most as much as so many chips, and at least as
/// much as one.
const LONGEST_MEMORY: i32 = 40;
/// Running means follow the last so many segments.
const MEAN_SEGMENTS: i64 = 6;

#[derive(Debug, Clone, Copy)]
pub(super) struct Track {
    pub(super) expected: Expectation,
    /// The running mean of the noise's power.
    pub(super) noise: i64,
    /// The last segment's power.
    power: i64,
    /// Sums over all segments, for the report.
    pub(super) total_signal: i64,
    pub(super) total_noise: i64,
}

impl Track {
    pub(super) const EMPTY: Self = Self {
        expected: Expectation { value: Complex::ZERO, trust: 0, age: 0 },
        noise: 0,
        power: 0,
        total_signal: 0,
        total_noise: 0,
    };

    /// The noise to expect in this lane. A sudden rise of power counts as noise.
    pub(super) fn noise_in(&self, lane: &Lane) -> i64 {
        self.noise + (lane.power - 4 * self.power).max(0)
    }

    /// Takes in the fit of the segment with this number, from 0.
    pub(super) fn learn(&mut self, segment: u32, lane: &Lane, fit: &Fit) {
        let share = (1 << 8) / (segment as i32 + 1).clamp(1, MEAN_SEGMENTS as i32);
        self.noise += ((fit.noise - self.noise) * i64::from(share)) >> 8;
        self.power = lane.power;
        self.total_signal += fit.signal;
        self.total_noise += fit.noise;
        self.expected = fit.next;
    }

    /// Trusts the expected value less, the faster the line changes.
    /// `instability` is the power of its change in a segment over that of the noise, in Q12.
    pub(super) fn reduce_trust(&mut self, instability: i32) {
        let trust = self.expected.trust.min(LONGEST_MEMORY * FULL_TRUST);
        let doubt = RATIO_ONE + trust * instability.clamp(0, 16 * RATIO_ONE) / FULL_TRUST;
        self.expected.trust = (trust * RATIO_ONE / doubt.max(1)).max(FULL_TRUST);
    }
}

/// Replaces the carriers' estimates of noise that are near their median with the median, which is
/// more exact. A carrier with a tone on it keeps its own.
pub(super) fn pool_noise(noise: &mut [i64]) {
    let below = |value: i64| noise.iter().filter(|&&other| other < value).count();
    let lower_half = noise.iter().copied().filter(|&value| below(value) <= noise.len() / 2);
    let median = lower_half.max().unwrap_or(0);
    for value in noise.iter_mut().take(MAX_CARRIERS) {
        if *value < 2 * median && median < 3 * *value {
            *value = median;
        }
    }
}

/// Measures the timing and the drift of the sender's clock on one carrier.
pub(super) struct ClockMeasurement<'a> {
    fit: &'a Fit,
    signal: i64,
    /// In Q8. Capped, since echoes and other senders mislead a strong carrier as much as a weak one.
    snr: i64,
}

impl<'a> ClockMeasurement<'a> {
    pub(super) fn new(fit: &'a Fit, noise: i64) -> Self {
        let signal = fit.next.value.power();
        Self { fit, signal, snr: i64::from(ratio(signal, noise).min(32 * RATIO_ONE) >> 4) }
    }

    /// How much later the pulses come than they were looked for.
    pub(super) fn lateness(&self, chips: &Chips, probe_distance: i64) -> Evidence {
        // For a bell-shaped pulse, the excess is 1.25 times the signal per probe distance.
        let probed = i64::from(chips.probed);
        let distances = ratio(4 * chips.late_excess, 5 * probed * self.signal);
        let lateness = (i64::from(distances.clamp(-RATIO_ONE, RATIO_ONE)) * probe_distance) >> 4;
        let variance = (307 + self.snr * 7 / 5) * probe_distance.pow(2);
        Evidence::new(lateness, divide((probed * self.snr.pow(2)) << 12, variance))
    }

    /// How much slower the sender is than was thought. The carrier turns by `row_angle` (in 2^-32
    /// turns, not wrapped) in one row.
    pub(super) fn drift(&self, row_angle: i64) -> Evidence {
        // The slope that one ppm causes, in Q16 radians a row: 2 pi / 10^6 / 2^16 is 1687 / 2^44.
        let per_ppm = ((row_angle * 1687) >> 44) as i32;
        let drift = (-self.fit.slope * DRIFT_PER_PPM).checked_div(per_ppm).unwrap_or(0);
        let weight = self.snr * i64::from(self.fit.leverage) * i64::from(per_ppm).pow(2);
        Evidence::new(drift.into(), weight)
    }
}
