//! The recent voltages, and from them the voltages of a quarter period ago (3.1.1).

use super::window::{ONE_SAMPLE, PERIODS};
use crate::arithmetic::divide_rounded;

/// A quarter period of 11 Hz at the highest sample rate, and half the taps.
const LEN: usize = 128;
const TAPS: usize = 8;
/// For each tap, the product of its distances from the others.
const LAGRANGE_DIVISORS: [i64; TAPS] = [-5040, 720, -240, 144, -144, 240, -720, 5040];
const WEIGHT_BITS: u32 = 14;

#[derive(Debug, Clone)]
pub(super) struct History {
    voltages: [[i16; 3]; LEN],
    newest: usize,
    first_tap: usize,
    /// Q14. Their magnitudes sum to less than 1.5, so a weighted sum fits 31 bits.
    weights: [i16; TAPS],
}

impl History {
    /// It gives zeros for the delayed voltages until a window is set.
    pub(super) const fn new() -> Self {
        Self { voltages: [[0; 3]; LEN], newest: 0, first_tap: 0, weights: [0; TAPS] }
    }

    /// Sets up Lagrange interpolation for a delay that is no whole number of samples.
    pub(super) fn set_window(&mut self, window: u32) {
        let delay = window / (4 * PERIODS);
        self.first_tap = ((delay / ONE_SAMPLE) as usize).saturating_sub(TAPS / 2 - 1);
        let place = i64::from(delay) - self.first_tap as i64 * i64::from(ONE_SAMPLE);
        for ((tap, weight), divisor) in (0..).zip(&mut self.weights).zip(LAGRANGE_DIVISORS) {
            let distances =
                (0..TAPS as i64).filter(|&other| other != tap).map(|other| place - (other << 16));
            let product = distances.fold(1 << 24, |product, distance| (product * distance) >> 16);
            *weight =
                divide_rounded(product * divisor.signum(), divisor.abs() << (24 - WEIGHT_BITS))
                    as i16;
        }
    }

    pub(super) fn push(&mut self, voltages: [i16; 3]) {
        self.newest = (self.newest + 1) % LEN;
        if let Some(slot) = self.voltages.get_mut(self.newest) {
            *slot = voltages;
        }
    }

    #[inline(always)]
    pub(super) fn ago(&self, samples: usize) -> [i16; 3] {
        self.voltages.get(self.newest.wrapping_sub(samples) % LEN).copied().unwrap_or_default()
    }

    /// The gain is right to 0.02 % up to a tenth of the sample rate, and to 3 % up to a quarter.
    pub(super) fn quarter_period_ago(&self) -> [i32; 3] {
        let [mut a, mut b, mut c] = [1 << (WEIGHT_BITS - 1); 3];
        for (tap, &weight) in self.weights.iter().enumerate() {
            let [u1, u2, u3] = self.ago(self.first_tap + tap);
            a += i32::from(weight) * i32::from(u1);
            b += i32::from(weight) * i32::from(u2);
            c += i32::from(weight) * i32::from(u3);
        }
        [a >> WEIGHT_BITS, b >> WEIGHT_BITS, c >> WEIGHT_BITS]
    }
}
