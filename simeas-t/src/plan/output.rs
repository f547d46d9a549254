//! Factor, denominator, offset and knee of an analogue output (4.1.3, 4.1.4).

use super::PlanError;
use crate::arithmetic::round_within;
use crate::settings::{
    Assignment, Characteristic, Decimal, InstrumentRange, OutputNumber, Settings,
};
use crate::{Firmware, Quantity, Scale};

/// Below this, rounding the offset alone could cost 1 % of the output's range.
const LEAST_DENOMINATOR: i16 = 64;
/// How far an output can go beyond its nominal signal (3.2.1).
const OVERRANGE: f64 = 1.2;

/// What an analogue output is to show.
///
/// Measured values are in the quantity's unit, and signals in milliamperes or volts. A power
/// factor rises from capacitive (negative) through 1 to inductive.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
pub struct OutputPlan {
    quantity: Quantity,
    measured: [f64; 2],
    signal: [f64; 2],
    knee: Option<[f64; 2]>,
    limits: Option<[f64; 2]>,
}

/// A result and a signal, each 1 at the end of its range.
#[derive(Clone, Copy)]
struct Point {
    input: f64,
    output: f64,
}

impl Point {
    fn slope_to(self, next: Self) -> Result<f64, PlanError> {
        let slope = (next.output - self.output) / (next.input - self.input);
        if self.input < next.input { Ok(slope) } else { Err(PlanError::Order) }
    }
}

impl OutputPlan {
    /// A straight line from the start to the end of `measured` and `signal`. A signal of 4 to
    /// 20 mA is a live zero.
    pub const fn new(quantity: Quantity, measured: [f64; 2], signal: [f64; 2]) -> Self {
        Self { quantity, measured, signal, knee: None, limits: None }
    }

    /// Bends the line, so that it passes through this point.
    #[doc(alias = "Spannungslupe")]
    #[must_use]
    pub const fn with_knee(self, measured: f64, signal: f64) -> Self {
        Self { knee: Some([measured, signal]), ..self }
    }

    /// Keeps the signal between these two.
    #[must_use]
    pub const fn with_limits(self, lower: f64, upper: f64) -> Self {
        Self { limits: Some([lower, upper]), ..self }
    }

    /// The numbers for an output whose nominal signal is `nominal`, such as 20 for milliamperes.
    ///
    /// The denominator is 4096, halved until all numerators have four digits. Their rounding moves
    /// the signal by about one part in the denominator.
    ///
    /// # Errors
    ///
    /// If the quantity is a counter or is not measured, or the points are out of range, out of
    /// order or too close.
    pub fn characteristic(&self, scale: &Scale, nominal: f64) -> Result<Characteristic, PlanError> {
        let quantity = self.quantity;
        if quantity.is_counter() {
            return Err(PlanError::Unsuitable(quantity));
        }
        scale.require(quantity)?;
        let output = |signal| {
            Ok(PlanError::check(signal, -OVERRANGE * nominal, OVERRANGE * nominal)? / nominal)
        };
        let point = |[measured, signal]: [f64; 2]| {
            let input = scale.measurable(quantity, measured)? / f64::from(quantity.range_end());
            Ok(Point { input, output: output(signal)? })
        };
        let [from, to] = self.measured;
        let [signal_from, signal_to] = self.signal;
        let start = point([from, signal_from])?;
        let end = point([to, signal_to])?;
        let knee = self.knee.map(point).transpose()?;
        let slopes = [start.slope_to(knee.unwrap_or(end))?, knee.unwrap_or(start).slope_to(end)?];
        let limits = match self.limits {
            Some([lower, upper]) if lower >= upper => return Err(PlanError::Order),
            Some([lower, upper]) => Some([output(lower)?, output(upper)?]),
            None => None,
        };
        core::iter::successors(Some(4096), |denominator| Some(denominator / 2))
            .take_while(|&denominator| denominator >= LEAST_DENOMINATOR)
            .find_map(|denominator| quantise(denominator, start, knee, slopes, limits))
            .ok_or(PlanError::TooSteep)
    }

    /// Sets an output's assignment, characteristic and labels. Measured values are those of the
    /// primary side, so set the method, the ranges, the transformers and the signals first.
    ///
    /// # Errors
    ///
    /// Those of [`characteristic`](Self::characteristic). `settings` is then unchanged.
    pub fn apply(
        &self,
        settings: &mut Settings,
        output: OutputNumber,
        firmware: Firmware,
    ) -> Result<(), PlanError> {
        let nominal = settings.signals.nominal(output);
        let line = self.characteristic(&Scale::primary(settings), nominal)?;
        let [start, end] = self.signal;
        let assignment = output.of_mut(&mut settings.measuring.assignments);
        *assignment =
            Assignment { live_zero: start * 5.0 == nominal, ..Assignment::new(self.quantity) };
        *output.of_mut(&mut settings.measuring.characteristics) = line;

        let is_voltage = *output.of(&settings.signals.is_voltage);
        let labels = &mut settings.labels;
        if let Some(range) = instrument_range(start, end, is_voltage) {
            *output.of_mut(&mut labels.instruments.ranges) = range;
        }
        let label = |row: &mut [Decimal; 3], value: f64, max| {
            let whole = || round_within(value, max).map(|whole| Decimal::new(whole, 0));
            let fitted =
                if firmware.has_long_forms() { Decimal::nearest(value, max) } else { whole() };
            *output.of_mut(row) = fitted.unwrap_or_default();
        };
        let [from, to] = self.measured;
        label(&mut labels.spans.starts, from, 9999);
        label(&mut labels.spans.ends, to, 9999);
        if firmware.has_long_forms() {
            let [measured, signal] = self.knee.unwrap_or_default();
            let [lower, upper] = self.limits.unwrap_or_default();
            label(&mut labels.instruments.ends.lower, start, 99);
            label(&mut labels.instruments.ends.upper, end, 99);
            label(&mut labels.knees.measured, measured, 9999);
            label(&mut labels.knees.signal, signal, 99);
            label(&mut labels.limits.lower, lower, 99);
            label(&mut labels.limits.upper, upper, 99);
        }
        Ok(())
    }
}

/// The characteristic with this denominator, if every numerator has at most four digits.
fn quantise(
    denominator: i16,
    start: Point,
    knee: Option<Point>,
    [below, above]: [f64; 2],
    limits: Option<[f64; 2]>,
) -> Option<Characteristic> {
    let digits = |value: f64| round_within(value, 9999).map(|whole| whole as i16);
    let numerator = |value: f64| digits(value * f64::from(denominator));
    let below = numerator(below)?;
    // From the rounded slope, so that its error does not grow with the distance from zero.
    let offset = digits(start.output * f64::from(denominator) - start.input * f64::from(below))?;
    let mut line = Characteristic {
        offset,
        slope: numerator(above)?,
        denominator,
        ..Characteristic::default()
    };
    if let Some(knee) = knee {
        line.slope_below_knee = below;
        line.knee = digits(knee.input * 4096.0)?;
        // Two zeros would mean a straight line, so the knee moves by one point.
        if below == 0 && line.knee == 0 {
            line.knee = if knee.input < 0.0 { -1 } else { 1 };
        }
    }
    if let Some([lower, upper]) = limits {
        line.lower_limit = numerator(lower)?;
        line.upper_limit = numerator(upper)?;
    }
    Some(line)
}

/// The row of Table 10 for a signal, if it has one.
fn instrument_range(start: f64, end: f64, is_voltage: bool) -> Option<InstrumentRange> {
    const ENDS: [(f64, bool); 7] = [
        (1.0, false),
        (2.0, false),
        (5.0, false),
        (10.0, false),
        (20.0, false),
        (1.0, true),
        (10.0, true),
    ];
    let row = ENDS.iter().position(|&known| known == (end, is_voltage))?;
    match start {
        0.0 => InstrumentRange::ALL.get(1 + row).copied(),
        4.0 if end == 20.0 => Some(InstrumentRange::LiveZero),
        _ if start == -end => InstrumentRange::ALL.get(1 + ENDS.len() + row).copied(),
        _ => None,
    }
}
