//! The corrections of the inputs and outputs (3.6, 4.2).

use super::output::pick;
use super::{Date, Ranges};
use crate::arithmetic::round_within;
use crate::wire::{Cursor, FieldResult, Format};

/// The true value of what is applied to the inputs during a calibration.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Reference {
    /// The RMS value, with 2048 at the end of the range.
    pub value: u16,
    /// Today.
    pub date: Date,
}

impl Reference {
    /// A reference that is this share of the range: 0.6 for 54 V in the 90 V range. It should be
    /// from 0.5 to 0.75. `None` if four digits cannot hold it.
    pub fn new(share_of_range: f64, date: Date) -> Option<Self> {
        let value = round_within(share_of_range * 2048.0, 9999).filter(|&value| value > 0)?;
        Some(Self { value: value as u16, date })
    }

    pub(crate) fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        cursor.number("the reference", &mut self.value, Format::Digits(4), 1..=9999)?;
        self.date.valid_fields(cursor)
    }
}

/// The factor that corrects an output's gain. Both parts are from 1 to 9999.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Gain {
    /// The numerator.
    pub numerator: i16,
    /// The denominator, as a rule 4096.
    pub denominator: i16,
}

impl Gain {
    /// `numerator` / 4096.
    pub const fn new(numerator: i16) -> Self {
        Self { numerator, denominator: 4096 }
    }

    pub(crate) fn fields(&mut self, cursor: &mut Cursor<'_>, numerator: Format) -> FieldResult {
        cursor.number("the gain's numerator", &mut self.numerator, numerator, 1..=9999)?;
        cursor.number("the gain's denominator", &mut self.denominator, Format::Digits(4), 1..=9999)
    }
}

/// A factor of 1.
impl Default for Gain {
    fn default() -> Self {
        Self::new(4096)
    }
}

/// The corrections of one analogue output (Equation 8). The default changes nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct OutputCorrection {
    /// Its gain.
    pub gain: Gain,
    /// The points added after that.
    pub zero: i16,
}

impl OutputCorrection {
    /// The correction for an output that, uncorrected, gave `at_zero` when fixed at 1024 points
    /// and `at_end` when fixed at 2048. `nominal` is in the same unit, such as 20 for milliamperes.
    ///
    /// Afterwards those two give zero and 110 % of `nominal` (4.2.2). `None` if no correction
    /// achieves that.
    pub fn from_readings(at_zero: f64, at_end: f64, nominal: f64) -> Option<Self> {
        // 2048 points are cut to 2047, which is 1023 above zero.
        let per_point = (at_end - at_zero) / 1023.0;
        let numerator = round_within(4096.0 * 1.1 * nominal / (1024.0 * per_point), 9999)?;
        let zero = round_within(-at_zero / per_point, 4096)? as i16;
        (numerator > 0).then_some(Self { gain: Gain::new(numerator as i16), zero })
    }
}

/// The corrections that apply in the present ranges: the content of the reply 'd'.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Corrections {
    /// The factors of the three voltages, with 1024 for 1 (Equation 10).
    pub voltages: [u16; 3],
    /// Those of the three currents.
    pub currents: [u16; 3],
    /// Those of the outputs. 'd' has no room for a zero below −999.
    pub outputs: [OutputCorrection; 3],
}

impl Corrections {
    /// The factor that leaves an input as it is.
    pub const UNITY: u16 = 1024;

    pub(crate) fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        factor_fields(&mut self.voltages, cursor)?;
        factor_fields(&mut self.currents, cursor)?;
        self.outputs
            .iter_mut()
            .try_for_each(|output| output.gain.fields(cursor, Format::Digits(4)))?;
        self.outputs.iter_mut().try_for_each(|output| {
            cursor.number("a zero correction", &mut output.zero, Format::Digits(4), -999..=4096)
        })
    }
}

impl Default for Corrections {
    fn default() -> Self {
        Calibration::default().corrections(Ranges::default())
    }
}

fn factor_fields(factors: &mut [u16], cursor: &mut Cursor<'_>) -> FieldResult {
    factors.iter_mut().try_for_each(|factor| {
        cursor.number("an input's correction", factor, Format::Digits(4), 0..=2048)
    })
}

/// All that calibration leaves in a transducer: 18 factors for the inputs (Table 5), the outputs'
/// corrections and the date. The default corrects nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Calibration {
    /// The factors of L1 to L3 in the ranges 450, 180 and 90 V, with 1024 for 1.
    pub voltages: [[u16; 3]; 3],
    /// Those in the ranges 10, 4 and 2 A.
    pub currents: [[u16; 3]; 3],
    /// The corrections of the outputs.
    pub outputs: [OutputCorrection; 3],
    /// The day of the last step.
    pub date: Date,
}

impl Calibration {
    /// The part that applies in these ranges.
    pub fn corrections(&self, ranges: Ranges) -> Corrections {
        Corrections {
            voltages: pick(ranges.voltage as u8, self.voltages),
            currents: pick(ranges.current as u8, self.currents),
            outputs: self.outputs,
        }
    }

    /// The voltages' and the currents' factors in these ranges.
    pub(crate) fn factors_mut(&mut self, ranges: Ranges) -> [&mut [u16; 3]; 2] {
        [
            pick(ranges.voltage as u8, self.voltages.each_mut()),
            pick(ranges.current as u8, self.currents.each_mut()),
        ]
    }

    pub(crate) fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        factor_fields(self.voltages.as_flattened_mut(), cursor)?;
        factor_fields(self.currents.as_flattened_mut(), cursor)?;
        for output in &mut self.outputs {
            output.gain.fields(cursor, Format::Digits(4))?;
            cursor.number(
                "a zero correction",
                &mut output.zero,
                Format::Signed(5),
                -4096..=4096,
            )?;
        }
        self.date.fields(cursor)
    }
}

impl Default for Calibration {
    fn default() -> Self {
        let unity = [[Corrections::UNITY; 3]; 3];
        Self { voltages: unity, currents: unity, outputs: Default::default(), date: Date::NEVER }
    }
}
