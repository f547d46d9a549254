//! The settings of the binary output (3.4).

use core::ops::RangeInclusive;

use crate::Quantity;
use crate::wire::{Cursor, FieldError, FieldResult, Format};

/// What the binary output signals: a row of Table 3.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum BinaryFunction {
    /// Nothing.
    Off,
    /// That the transducer is running.
    #[default]
    InService,
    /// A pulse for each step of this energy counter.
    Pulses(Quantity),
    /// That a voltage, a current or S is above a positive limit, or below the magnitude of a
    /// negative one.
    Magnitude(Quantity),
    /// That an active or reactive power, or the frequency, is above the limit.
    Above(Quantity),
    /// That one of those is below the limit.
    Below(Quantity),
    /// That a power factor is inductive and below the limit.
    Inductive(Quantity),
    /// That a power factor is capacitive and below the limit.
    Capacitive(Quantity),
}

impl BinaryFunction {
    /// The function that a character from `0` to `h` stands for.
    pub fn from_code(code: char) -> Option<Self> {
        // Table 3 has export before import, and Table 7 the other way round.
        let counter =
            |index: u8| Quantity::from_number(27 + if index % 4 < 2 { index ^ 1 } else { index });
        // These rows come in pairs: two functions for each quantity, from the result `first` on.
        let pair = |pairs: [fn(Quantity) -> Self; 2], first: u8, index: u8| {
            Some(pairs.get(usize::from(index % 2))?(Quantity::from_number(first + index / 2)?))
        };
        let directions = [Self::Above, Self::Below];
        let loads = [Self::Inductive, Self::Capacitive];
        match u8::try_from(code).ok()? {
            b'0' => Some(Self::Off),
            b'1' => Some(Self::InService),
            code @ b'2'..=b'5' => counter(code - b'2').map(Self::Pulses),
            code @ b'6'..=b'7' => pair(loads, 13, code - b'6'),
            code @ b'8'..=b'@' => Quantity::from_number(1 + code - b'8').map(Self::Magnitude),
            code @ b'A'..=b'D' => pair(directions, 10, code - b'A'),
            b'E' => Some(Self::Magnitude(Quantity::ApparentPower)),
            code @ b'F'..=b'G' => pair(directions, 15, code - b'F'),
            b'H' => Some(Self::Magnitude(Quantity::NeutralVoltage)),
            b'I' => Some(Self::Magnitude(Quantity::NeutralCurrent)),
            code @ b'J'..=b'U' => pair(directions, 17, code - b'J'),
            code @ b'V'..=b'[' => pair(loads, 23, code - b'V'),
            code @ b'\\'..=b'g' => counter(4 + code - b'\\').map(Self::Pulses),
            b'h' => Some(Self::Pulses(Quantity::ApparentEnergy)),
            _ => None,
        }
    }

    /// Its character, unless Table 3 lacks this function for this quantity.
    pub fn code(self) -> Option<char> {
        ('0'..='h').find(|&code| Self::from_code(code) == Some(self))
    }

    pub(crate) fn value_range(self) -> RangeInclusive<i32> {
        match self {
            Self::Off | Self::InService => -99999..=99999,
            Self::Pulses(_) => {
                BinaryOutput::HOUR_AT_RANGE_END / 7200..=BinaryOutput::HOUR_AT_RANGE_END / 256
            }
            Self::Inductive(_) | Self::Capacitive(_) => -4096..=4096,
            Self::Magnitude(_) | Self::Above(_) | Self::Below(_) => -9999..=9999,
        }
    }
}

/// The binary output. A [`BinaryPlan`](crate::plan::BinaryPlan) calculates one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct BinaryOutput {
    /// What it signals.
    pub function: BinaryFunction,
    /// A limit in points, or 4096 × the limit of a power factor, or for pulses 14745600 over their
    /// number in an hour at the end of the range, which is from 256 to 7200.
    pub value: i32,
}

impl BinaryOutput {
    /// The energy of an hour at the end of the range, in the unit of `value`.
    pub(crate) const HOUR_AT_RANGE_END: i32 = 14_745_600;

    /// A function with its value.
    pub const fn new(function: BinaryFunction, value: i32) -> Self {
        Self { function, value }
    }

    /// The step of every energy counter: a pulse's energy, or else a second at the range's end.
    pub(crate) fn energy_per_count(&self) -> i32 {
        match self.function {
            BinaryFunction::Pulses(_) if self.function.value_range().contains(&self.value) => {
                self.value
            }
            _ => Self::HOUR_AT_RANGE_END / 3600,
        }
    }

    pub(crate) fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        let unknown = FieldError::Invalid { rule: "the binary output has no such function" };
        let mut code = [self.function.code().ok_or(unknown)? as u8];
        cursor.text(&mut code)?;
        let [code] = code;
        self.function = BinaryFunction::from_code(code.into()).ok_or(unknown)?;
        cursor.number(
            "the binary output's value",
            &mut self.value,
            Format::Signed(6),
            self.function.value_range(),
        )
    }
}
