//! From the means of a window to the results R1 to R26 (3.1.2).

use super::angle;
use super::window::Means;
use crate::arithmetic::{clamp_to_i16, divide_rounded};
use crate::settings::{Corrections, Method};
use crate::{Firmware, Quantity, Results};

/// The power with voltage and current at the ends of their ranges, in counts squared.
pub(super) const POWER_END: i64 = 1 << 26;

/// Powers in counts squared.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Powers {
    pub(super) active: i64,
    pub(super) reactive: i64,
    pub(super) apparent: i64,
}

impl Powers {
    /// In points: 0 at unity, and negative for a capacitive load (3.7.4).
    fn power_factor(&self) -> i64 {
        let from_unity = 4096 - divide_rounded(4096 * self.active.abs(), self.apparent).min(4096);
        if self.reactive < 0 { -from_unity } else { from_unity }
    }
}

#[derive(Debug)]
pub(super) struct Evaluation {
    /// In sixteenths of a count, in the order of [`Means::squares`].
    rms: [u32; 11],
    pub(super) phases: [Powers; 3],
    /// The mean of the phases, since the total's range is three times theirs.
    pub(super) total: Powers,
}

impl Evaluation {
    pub(super) fn new(means: &Means, method: Method) -> Self {
        let rms = means.squares.map(root);
        let [u1, u2, u3, i1, i2, i3, ..] = rms;
        let [p1, p2, p3, q1, q2, q3] = means.products;
        let phases = [(p1, q1, u1, i1), (p2, q2, u2, i2), (p3, q3, u3, i3)].map(
            |(active, reactive, u, i)| Powers {
                active,
                reactive,
                apparent: (i64::from(u) * i64::from(i)) >> 8,
            },
        );
        let [first, ..] = phases;
        let mean = |part: fn(&Powers) -> i64| divide_rounded(phases.iter().map(part).sum(), 3);
        let total = match method {
            Method::SinglePhase | Method::ThreeWireBalanced | Method::FourWireBalanced => first,
            Method::ThreeWire | Method::FourWire | Method::PerPhase => Powers {
                active: mean(|phase| phase.active),
                reactive: mean(|phase| phase.reactive),
                apparent: mean(|phase| phase.apparent),
            },
        };
        Self { rms, phases, total }
    }

    pub(super) fn voltage_l1(&self) -> u32 {
        let [u1, ..] = self.rms;
        u1
    }

    pub(super) fn uncorrected_inputs(&self, corrections: &Corrections) -> [[u32; 3]; 2] {
        let [u1, u2, u3, i1, i2, i3, ..] = self.rms;
        let mut inputs = [[u1, u2, u3], [i1, i2, i3]];
        let factors = corrections.voltages.iter().chain(&corrections.currents);
        for (input, &factor) in inputs.as_flattened_mut().iter_mut().zip(factors) {
            *input =
                (*input * u32::from(Corrections::UNITY)).checked_div(factor.into()).unwrap_or(0);
        }
        inputs
    }

    /// Sets all but the frequency and the counters. `results` holds the last angle.
    pub(super) fn report(&self, results: &mut Results, firmware: Firmware) {
        let least_percent = if firmware < Firmware::V02_00_07 { 5 } else { 1 };
        let is_loaded = |powers: &Powers| 100 * powers.apparent >= least_percent * POWER_END;
        let last_angle = results.get(Quantity::Angle).unwrap_or(0);
        let mut set = |number: u8, points: i64| {
            if let Some(quantity) = Quantity::from_number(number) {
                results.set(quantity, Some(clamp_to_i16(points as i32)));
            }
        };
        let rms = |sixteenths: u32| i64::from((sixteenths + 16) / 32);
        let power = |power| divide_rounded(power, POWER_END / 8192);
        let power_factor = |powers| if is_loaded(powers) { powers.power_factor() } else { 0 };

        let [direct @ .., voltage_sum, current_sum] = self.rms;
        (1..).zip(direct).for_each(|(number, value)| set(number, rms(value)));
        set(Quantity::NeutralVoltage.number(), rms(voltage_sum / 3));
        set(Quantity::NeutralCurrent.number(), rms(current_sum));
        let Powers { active, reactive, apparent } = self.total;
        set(Quantity::ActivePower.number(), power(active));
        set(Quantity::ReactivePower.number(), power(reactive));
        set(Quantity::ApparentPower.number(), power(apparent));
        set(Quantity::PowerFactor.number(), power_factor(&self.total));
        let angle = if is_loaded(&self.total) {
            angle::with_hysteresis(last_angle, active, reactive)
        } else {
            0
        };
        set(Quantity::Angle.number(), angle.into());
        for (phase, powers) in (0..).zip(&self.phases) {
            set(Quantity::ActivePowerL1.number() + phase, power(powers.active));
            set(Quantity::ReactivePowerL1.number() + phase, power(powers.reactive));
            set(Quantity::PowerFactorL1.number() + phase, power_factor(powers));
        }
    }
}

/// The square root in sixteenths.
fn root(square: i64) -> u32 {
    (square.max(0).unsigned_abs() << 8).isqrt() as u32
}
