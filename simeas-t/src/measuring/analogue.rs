//! The three analogue outputs and their pulse streams (3.2, 3.3).

use crate::Results;
use crate::arithmetic::divide_rounded;
use crate::settings::{Characteristic, Corrections, Measuring, OutputNumber};

/// The steps in one cycle of a pulse stream.
const CYCLE: u16 = 2048;
/// The pulses in a cycle that give no signal.
const ZERO: u16 = CYCLE / 2;
/// The level of 4 mA out of 20.
const LIVE_ZERO: i32 = Characteristic::NOMINAL_LEVEL / 5;
/// Levels per point, in tenths: 1024 points are 110 % of the nominal signal (4.2.2).
const TENTHS_PER_POINT: i64 = 44;

/// First-order noise shaping for one output (3.2).
///
/// The [`Core`](super::Core) has three. Keep your own in a timer's interrupt if that must not wait
/// for a call of [`feed`](super::Core::feed).
#[derive(Debug, Clone, Default)]
pub struct PulseStream {
    /// The part of a pulse that is due but not yet given, in 2048ths.
    owed: u32,
}

impl PulseStream {
    /// Whether the next 128 µs are a pulse, for a mean of `pulses` in 2048 steps. Any run of steps
    /// is within one pulse of its share.
    #[inline(always)]
    pub fn step(&mut self, pulses: u16) -> bool {
        let owed = self.owed + u32::from(pulses);
        self.owed = owed % u32::from(CYCLE);
        owed >= u32::from(CYCLE)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Analogue {
    /// The points at which the command 'K' holds all outputs.
    pub(super) fixed: Option<u16>,
    pub(super) levels: [i32; 3],
    pub(super) pulses: [u16; 3],
    streams: [PulseStream; 3],
}

impl Analogue {
    pub(super) fn new(corrections: &Corrections) -> Self {
        let mut analogue =
            Self { fixed: None, levels: [0; 3], pulses: [ZERO; 3], streams: Default::default() };
        analogue.update(&Measuring::default(), corrections, None);
        analogue
    }

    pub(super) fn update(
        &mut self,
        measuring: &Measuring,
        corrections: &Corrections,
        results: Option<&Results>,
    ) {
        for output in OutputNumber::ALL {
            let tenths = match self.fixed {
                Some(points) => (i64::from(points.min(CYCLE)) - i64::from(ZERO)) * TENTHS_PER_POINT,
                None => 10 * i64::from(level(measuring, output, results).unwrap_or(0)),
            };
            let correction = output.of(&corrections.outputs);
            let gain = correction.gain;
            let points = divide_rounded(
                tenths * i64::from(gain.numerator),
                TENTHS_PER_POINT * i64::from(gain.denominator),
            );
            let pulses = points + i64::from(correction.zero) + i64::from(ZERO);
            *output.of_mut(&mut self.levels) = divide_rounded(tenths, 10) as i32;
            *output.of_mut(&mut self.pulses) = pulses.clamp(0, i64::from(CYCLE - 1)) as u16;
        }
    }

    #[inline]
    pub(super) fn next_pulses(&mut self) -> [bool; 3] {
        let [a, b, c] = &mut self.streams;
        let [first, second, third] = self.pulses;
        [a.step(first), b.step(second), c.step(third)]
    }
}

fn level(measuring: &Measuring, output: OutputNumber, results: Option<&Results>) -> Option<i32> {
    let assignment = output.of(&measuring.assignments);
    let quantity = assignment.quantity?;
    let level = output.of(&measuring.characteristics).level(quantity, results?.get(quantity)?);
    let zero = if assignment.live_zero { LIVE_ZERO } else { 0 };
    Some(if assignment.hold_at_zero { level.max(zero) } else { level })
}
