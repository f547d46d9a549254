//! The binary output: limits with hysteresis, and energy pulses (3.4).

use super::SampleRate;
use crate::settings::{BinaryFunction, BinaryOutput};
use crate::{Quantity, Results};

#[derive(Debug, Clone)]
pub(super) struct Binary {
    is_violated: bool,
    /// 50 ms in samples. Ten pulses a second keep up with five times the range.
    pulse_len: u16,
    pulses_owed: u16,
    /// Samples left of the present pulse and the gap after it.
    countdown: u16,
}

impl Binary {
    pub(super) fn new(rate: SampleRate) -> Self {
        Self { is_violated: false, pulse_len: rate.get() / 20, pulses_owed: 0, countdown: 0 }
    }

    pub(super) fn is_on(&self, setting: &BinaryOutput) -> bool {
        match setting.function {
            BinaryFunction::Off => false,
            BinaryFunction::InService => true,
            BinaryFunction::Pulses(_) => self.countdown > self.pulse_len,
            _ => self.is_violated,
        }
    }

    /// Moves the energy pulses on by one sample.
    pub(super) fn tick(&mut self) {
        self.countdown = self.countdown.saturating_sub(1);
        if self.countdown == 0 && self.pulses_owed > 0 {
            self.pulses_owed -= 1;
            self.countdown = 2 * self.pulse_len;
        }
    }

    pub(super) fn count(&mut self, setting: &BinaryOutput, counter: Quantity, counts: u16) {
        if setting.function == BinaryFunction::Pulses(counter) {
            self.pulses_owed = self.pulses_owed.saturating_add(counts);
        }
    }

    /// Compares a result with the limit. A violation ends only when the result is back by 2 % of it.
    pub(super) fn check_limit(&mut self, setting: &BinaryOutput, results: &Results) {
        let limit = i64::from(setting.value);
        let hysteresis = if self.is_violated { (limit.abs() / 50).max(1) } else { 0 };
        let points = |quantity| results.get(quantity).map(i64::from);
        let from_unity = 4096 - limit.abs();
        let excess = match setting.function {
            BinaryFunction::Magnitude(quantity) if limit < 0 => {
                points(quantity).map(|points| -limit - points)
            }
            BinaryFunction::Magnitude(quantity) | BinaryFunction::Above(quantity) => {
                points(quantity).map(|points| points - limit)
            }
            BinaryFunction::Below(quantity) => points(quantity).map(|points| limit - points),
            BinaryFunction::Inductive(quantity) => {
                points(quantity).map(|points| points - from_unity)
            }
            BinaryFunction::Capacitive(quantity) => {
                points(quantity).map(|points| -points - from_unity)
            }
            BinaryFunction::Off | BinaryFunction::InService | BinaryFunction::Pulses(_) => None,
        };
        self.is_violated = excess.is_some_and(|excess| excess + hysteresis > 0);
    }
}
