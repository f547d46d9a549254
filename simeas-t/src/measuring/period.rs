//! The length of three periods of L1's voltage, from the zero crossings of its fundamental.

use super::history::History;
use super::window::{ONE_SAMPLE, PERIODS};
use super::{Sample, SampleRate};
use crate::arithmetic::{clamp_to_i16, divide_rounded};
use crate::settings::{NominalFrequency, VoltageRange};

/// The result that stands for "no frequency": 5 Hz below the nominal one.
const NO_FREQUENCY: i16 = -4096;

/// All times are in samples, Q16.
#[derive(Debug, Clone)]
pub(super) struct PeriodMeter {
    rate: SampleRate,
    nominal: NominalFrequency,
    /// A third of a period, in whole samples. The filter starts from the difference of two samples so
    /// far apart, which has no offset and next to no third harmonic.
    comb_delay: usize,
    /// Four low-passes with their corner near the nominal frequency, in counts, Q12.
    stages: [i32; 4],
    /// Their coefficient, Q16.
    smoothing: i32,
    /// The bounds of a plausible period.
    shortest: u32,
    longest: u32,
    /// The time since the last rising zero crossing.
    since_crossing: u32,
    /// The last periods, or 0 for one that was out of bounds.
    periods: [u32; PERIODS as usize],
    /// The length of three periods, as last measured.
    window: u32,
    /// The measurement before the last, which a failing voltage has not disturbed.
    earlier_window: u32,
    /// The frequency in points.
    points: i16,
}

impl PeriodMeter {
    pub(super) fn new(rate: SampleRate, nominal: NominalFrequency) -> Self {
        let second = u32::from(rate.get()) * ONE_SAMPLE;
        let period = 3 * second / nominal.thirds().max(1);
        // A margin around the bands of 3.1.1, so that their ends are measured.
        let (shortest, longest) = match nominal {
            NominalFrequency::Hz16_7 => (second / 23, second / 11),
            _ => (second / 70, second / 40),
        };
        Self {
            rate,
            nominal,
            comb_delay: (period / (3 * ONE_SAMPLE)) as usize,
            stages: [0; 4],
            smoothing: divide_rounded(6 << 32, period.into()) as i32,
            shortest,
            longest,
            since_crossing: u32::MAX,
            periods: [0; PERIODS as usize],
            window: PERIODS * period,
            earlier_window: PERIODS * period,
            points: NO_FREQUENCY,
        }
    }

    /// The length of three periods, as last measured.
    pub(super) fn window(&self) -> u32 {
        self.window
    }

    pub(super) fn feed(&mut self, history: &History) {
        let [now, ..] = history.ago(0);
        let [earlier, ..] = history.ago(self.comb_delay);
        // The filter's output before and after this sample.
        let [.., before] = self.stages;
        let mut after = (i32::from(now) - i32::from(earlier)) << 12;
        for stage in &mut self.stages {
            *stage += ((i64::from(after - *stage) * i64::from(self.smoothing)) >> 16) as i32;
            after = *stage;
        }
        self.since_crossing = self.since_crossing.saturating_add(ONE_SAMPLE);
        if before < 0 && after >= 0 {
            let ago = divide_rounded(i64::from(after) << 16, i64::from(after - before)) as u32;
            let period = core::mem::replace(&mut self.since_crossing, ago).saturating_sub(ago);
            let is_plausible = (self.shortest..=self.longest).contains(&period);
            let [_, older, newer] = self.periods;
            self.periods = [older, newer, if is_plausible { period } else { 0 }];
        }
    }

    /// Takes over the measurement if the voltage, in sixteenths of a count, is high enough
    /// (3.1.2). Returns the frequency in points.
    pub(super) fn end_window(&mut self, voltage: u32, range: VoltageRange) -> i16 {
        let range_end = 16 * Sample::RANGE_END as u32;
        let is_periodic = !self.periods.contains(&0) && self.since_crossing <= self.longest;
        if voltage < range_end / 5 || !is_periodic {
            self.points = NO_FREQUENCY;
            self.window = self.earlier_window;
        } else if voltage * u32::from(range.volts()) >= 30 * range_end {
            self.earlier_window = core::mem::replace(&mut self.window, self.periods.iter().sum());
            let window = i64::from(self.window);
            let second = i64::from(self.rate.get()) << 16;
            // The deviation from the nominal frequency in thirds of a hertz, times `window`.
            let thirds_off =
                3 * i64::from(PERIODS) * second - i64::from(self.nominal.thirds()) * window;
            self.points = clamp_to_i16(divide_rounded(thirds_off * 4096, 3 * 5 * window) as i32);
        }
        self.points
    }
}
