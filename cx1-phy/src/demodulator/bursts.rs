//! Notices bursts of noise by the line's loudness: its power at all frequencies. That shows a burst
//! far better than one carrier's filter does.

use crate::dsp::ratio;

/// The trust in a chip that no burst has touched.
pub(super) const FULL_TRUST: i32 = 16;

/// Watches the loudness at one carrier's pulses.
#[derive(Debug, Clone)]
pub(super) struct BurstDetector {
    /// The running mean of the loudness outside bursts.
    usual: i64,
    /// How far the loudness may exceed the usual by chance: six mean deviations. In white noise that
    /// is about as much again. It is far less where a steady tone makes up most of the loudness.
    margin: i64,
}

impl BurstDetector {
    pub(super) const EMPTY: Self = Self { usual: 0, margin: 0 };

    /// Takes the loudness during a pulse, and returns the trust in that pulse.
    #[inline]
    pub(super) fn trust_in(&mut self, loudness: i64) -> u8 {
        if self.usual == 0 || self.usual_was_a_burst(loudness) {
            *self = Self { usual: loudness, margin: loudness };
        }
        let (excess, margin) = (loudness - self.usual, self.margin);
        let change = excess.min(margin);
        self.usual += change >> 3;
        let deviations = 6 * change.abs().min(margin >> 1);
        self.margin = (margin + ((deviations - margin) >> 3)).min(self.usual).max(self.usual >> 3);
        if excess <= margin {
            return FULL_TRUST as u8;
        }
        (ratio(3 * margin, 2 * (margin + excess)).pow(2) >> 20) as u8
    }

    /// Whether this loudness shows that what seemed usual was a burst.
    #[inline]
    pub(super) fn usual_was_a_burst(&self, loudness: i64) -> bool {
        3 * loudness < self.usual
    }

    #[inline]
    pub(super) fn is_calm(&self, loudness: i64) -> bool {
        loudness <= self.usual + 2 * self.margin
    }
}
