//! The "extended parameters": what the user typed into the PC program, kept so that it can be
//! shown again. None of it changes what the transducer does.

use super::Decimal;
use crate::coded::coded;
use crate::wire::{Cursor, FieldResult, Format};

/// What the outputs were planned for, in engineering units. The transducer only stores it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Labels {
    /// The measured ranges.
    pub spans: Spans,
    /// The instruments on the outputs.
    pub instruments: Instruments,
    /// The knees, from V02.02.00 on.
    pub knees: Knees,
    /// The limits, from V02.02.00 on.
    pub limits: Limits,
}

/// The part of the measured range that each output shows, in four digits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Spans {
    /// Where each starts.
    pub starts: [Decimal; 3],
    /// Where each ends.
    pub ends: [Decimal; 3],
}

impl Spans {
    fn values(&mut self) -> impl Iterator<Item = &mut Decimal> {
        self.starts.iter_mut().zip(&mut self.ends).flat_map(|(start, end)| [start, end])
    }

    pub(crate) fn mantissas(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        self.values().try_for_each(|value| cursor.mantissa("a span", value, Format::Signed(5)))
    }

    pub(crate) fn exponents(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        self.values().try_for_each(|value| cursor.exponent(&mut value.exponent))
    }

    pub(crate) fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        self.mantissas(cursor)?;
        if cursor.has_long_form(12) { self.exponents(cursor) } else { Ok(()) }
    }
}

coded! {
    /// The range of an instrument on an output (Table 10).
    #[derive(Default)]
    InstrumentRange {
        /// The code 00, which the table lacks and this crate's device refuses.
        Unset = 0, "unset";
        Milliamperes1 = 1, "0..1 mA";
        Milliamperes2 = 2, "0..2 mA";
        Milliamperes5 = 3, "0..5 mA";
        Milliamperes10 = 4, "0..10 mA";
        Milliamperes20 = 5, "0..20 mA";
        Volts1 = 6, "0..1 V";
        Volts10 = 7, "0..10 V";
        BipolarMilliamperes1 = 8, "-1..1 mA";
        BipolarMilliamperes2 = 9, "-2..2 mA";
        BipolarMilliamperes5 = 10, "-5..5 mA";
        BipolarMilliamperes10 = 11, "-10..10 mA";
        #[default]
        BipolarMilliamperes20 = 12, "-20..20 mA";
        BipolarVolts1 = 13, "-1..1 V";
        BipolarVolts10 = 14, "-10..10 V";
        LiveZero = 15, "4..20 mA";
    }
}

/// The instruments on the outputs, and the rated inputs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Instruments {
    /// They take a voltage, not a current.
    pub is_voltage: bool,
    /// The range of each.
    pub ranges: [InstrumentRange; 3],
    /// The rated input voltage, up to 999.
    pub rated_voltage: u16,
    /// The rated input current, up to 999.
    pub rated_current: u16,
    /// Their ranges as numbers, from V02.02.00 on.
    pub ends: InstrumentEnds,
}

impl Instruments {
    pub(crate) fn short_fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        cursor.flags("is_voltage", core::slice::from_mut(&mut self.is_voltage))?;
        self.ranges
            .iter_mut()
            .try_for_each(|range| cursor.choice("an instrument's range", range))?;
        cursor.number("rated_voltage", &mut self.rated_voltage, Format::Digits(3), 0..=999)?;
        cursor.number("rated_current", &mut self.rated_current, Format::Digits(3), 0..=999)
    }

    pub(crate) fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        cursor.needs_long_form("an instrument's end", self.ends != InstrumentEnds::default())?;
        self.short_fields(cursor)?;
        if cursor.has_long_form(30) { self.ends.fields(cursor) } else { Ok(()) }
    }
}

/// The range of each instrument in milliamperes or volts, in two digits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct InstrumentEnds {
    /// Where each starts.
    pub lower: [Decimal; 3],
    /// Where each ends.
    pub upper: [Decimal; 3],
}

impl InstrumentEnds {
    fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        cursor.decimals("an instrument's lower end", &mut self.lower, 3)?;
        cursor.decimals("an instrument's upper end", &mut self.upper, 3)
    }
}

/// The knee of each output.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Knees {
    /// The measured value there, in four digits.
    pub measured: [Decimal; 3],
    /// The signal there, in two digits.
    pub signal: [Decimal; 3],
}

impl Knees {
    pub(crate) fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        cursor.decimals("a knee's measured value", &mut self.measured, 5)?;
        cursor.decimals("a knee's signal", &mut self.signal, 3)
    }
}

/// The limits of the outputs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Limits {
    /// The least signal of each, in two digits.
    pub lower: [Decimal; 3],
    /// The largest signal of each, in two digits.
    pub upper: [Decimal; 3],
    /// The binary output's limit or energy per pulse, in four digits.
    pub binary: Decimal,
}

impl Limits {
    /// The fields of 'Y', or with `ends` the last ones of 'j'.
    pub(crate) fn fields(
        &mut self,
        cursor: &mut Cursor<'_>,
        ends: Option<&mut InstrumentEnds>,
    ) -> FieldResult {
        cursor.decimals("the label of a lower limit", &mut self.lower, 3)?;
        cursor.decimals("the label of an upper limit", &mut self.upper, 3)?;
        ends.map_or(Ok(()), |ends| ends.fields(cursor))?;
        cursor.decimals("the binary output's label", core::slice::from_mut(&mut self.binary), 5)
    }
}
