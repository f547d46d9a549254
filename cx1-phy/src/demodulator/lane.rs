//! One carrier's chips in one segment: scaled for the decision, then compared with the decided symbols.

use super::bursts::FULL_TRUST;
use super::chips::{Chips, MAX_ROWS};
use crate::dsp::{Complex, divide, ratio, root};
use crate::wire::symbol_of_chip;

/// A lane's values are scaled so that their mean magnitude is about 2^`UNIT_BITS`.
const UNIT_BITS: u32 = 10;

/// The greatest age of an [`Expectation`], in Q4 rows. It is reached only if a carrier's chips are
/// distrusted for long.
const MAX_AGE: i32 = 1000;

/// Each symbol's change of phase in quarter turns. DQPSK's fixed eighth of a turn is not included.
pub(super) type Steps = [u8; MAX_ROWS];

/// A carrier's amplitude and phase, as predicted from earlier pulses.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Expectation {
    /// The filter's output for the pulse before the segment, were there no noise.
    pub(super) value: Complex,
    /// Its weight, on the scale of the trust in a chip.
    pub(super) trust: i32,
    /// How long before that pulse it was measured on average, in Q4 rows.
    pub(super) age: i32,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Lane {
    /// The chips in the lane's unit, times their share of full trust, with the drift taken off.
    pub(super) chips: [Complex; MAX_ROWS],
    /// In the lane's unit.
    pub(super) expected: Expectation,
    trust: [u8; MAX_ROWS],
    /// The trust in all chips.
    pub(super) total_trust: i32,
    /// The mean power of the filter's outputs.
    pub(super) power: i64,
    /// The output of the filter that counts as 2^`UNIT_BITS`.
    pub(super) unit: i32,
}

/// How well a lane agrees with the decided steps. Values and powers are those of the filter.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Fit {
    pub(super) signal: i64,
    pub(super) noise: i64,
    /// The power of the difference between the expected value and this segment's.
    pub(super) prediction_error: i64,
    /// For the next segment, but without the drift.
    pub(super) next: Expectation,
    /// What is left of the drift, in Q16 radians a row.
    pub(super) slope: i32,
    /// The sum of the chips' squared distances from their middle, in rows: the slope's leverage.
    pub(super) leverage: i32,
}

impl Lane {
    /// `row_angle` is how far the phase moves by itself from row to row.
    pub(super) fn fill(
        &mut self,
        chips: &Chips,
        rows: usize,
        expected: Expectation,
        row_angle: u32,
    ) {
        let trusted = || chips.values.iter().zip(chips.trust.map(i32::from)).take(rows);
        let energy = trusted().map(|(value, trust)| value.power() * i64::from(trust)).sum();
        self.trust = chips.trust;
        self.total_trust = trusted().map(|(_, trust)| trust).sum();
        self.power = divide(energy, self.total_trust.into());
        self.unit = root(self.power.max(expected.value.power())).max(16);

        let shift = self.unit.ilog2();
        let inverse = (1 << 30) / (((i64::from(self.unit) << 15) >> shift) as i32).max(1);
        let shift = shift + 15 - UNIT_BITS;
        let back = Complex::unit(row_angle).conj();
        let mut rotation = back;
        for (chip, (value, trust)) in self.chips.iter_mut().zip(trusted()) {
            *chip = value.rotated(rotation).scaled(inverse * trust, shift + FULL_TRUST.ilog2());
            rotation = rotation.rotated(back);
        }
        self.expected = Expectation { value: expected.value.scaled(inverse, shift), ..expected };
    }

    /// The expected value, counted as often as it is trusted.
    pub(super) fn prior(&self) -> Complex {
        self.expected.value.scaled(self.expected.trust, FULL_TRUST.ilog2())
    }

    /// The chips with the modulation taken off, if `steps` are right, and the phase taken off each.
    pub(super) fn without_modulation(
        &self,
        carrier: usize,
        steps: &[u8],
    ) -> impl Iterator<Item = (Complex, u8)> {
        let mut phase = 0;
        self.chips.iter().take(steps.len()).enumerate().map(move |(row, chip)| {
            phase += steps.get(symbol_of_chip(steps.len(), row, carrier)).unwrap_or(&0);
            (chip.turned_back(phase), phase)
        })
    }

    pub(super) fn fit(&self, carrier: usize, steps: &[u8]) -> Fit {
        let Expectation { trust: prior_trust, age, .. } = self.expected;
        // Sums of values and of trust, each also times the time in Q4 rows.
        let (mut sum, mut moment, mut last_phase) = (Complex::ZERO, Complex::ZERO, 0);
        let (mut times, mut squares) = (0, 0);
        for (row, ((chip, phase), trust)) in
            (1..).zip(self.without_modulation(carrier, steps).zip(self.trust))
        {
            sum += chip;
            moment += Complex { re: chip.re * row, im: chip.im * row };
            times += i32::from(trust) * row;
            squares += i32::from(trust) * row * row;
            last_phase = phase;
        }
        let mean_of = |sum: Complex, trust: i32| sum.scaled((FULL_TRUST << 16) / trust.max(1), 16);
        let trust = (self.total_trust + prior_trust).max(1);
        let (own, all) = (mean_of(sum, self.total_trust), sum + self.prior());
        let mean = mean_of(all, trust);

        let middle = (16 * times - prior_trust * age) / trust;
        let spread = 256 * squares + prior_trust * age * age - trust * middle * middle;
        let leverage = spread / (256 * FULL_TRUST);
        let moment = moment - self.prior().scaled(age, 4) - all.scaled(middle, 4);
        let across = moment.dot(Complex { re: -mean.im, im: mean.re });
        let slope = ratio(16 * across, mean.power() * i64::from(leverage));

        let output = |value: Complex| value.scaled(self.unit, UNIT_BITS);
        // The mean has taken one chip's share of the noise.
        let residue = (self.power - output(own).power()).max(0);
        let share = divide(
            residue * i64::from(FULL_TRUST),
            (self.total_trust - FULL_TRUST).max(FULL_TRUST).into(),
        );
        Fit {
            signal: self.power - residue - share,
            noise: residue + share,
            prediction_error: output(own - self.expected.value).power(),
            next: Expectation {
                value: output(mean).turned_back(last_phase.wrapping_neg()),
                trust,
                age: (16 * steps.len() as i32 - middle).min(MAX_AGE),
            },
            slope: slope.clamp(-1 << 14, 1 << 14),
            leverage: leverage.max(0),
        }
    }
}
