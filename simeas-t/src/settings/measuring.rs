//! The settings that the measuring core works from.

use super::{Assignment, BinaryOutput, Characteristic};
use crate::Quantity;
use crate::coded::coded;
use crate::wire::{Cursor, FieldResult};

coded! {
    /// How the transducer is connected (3.7.3).
    #[doc(alias = "Meßverfahren")]
    #[derive(Default)]
    Method {
        /// M1: U1 and I1.
        SinglePhase = 0, "single-phase";
        /// M2: three voltages without a neutral, I1 and I3.
        ThreeWire = 1, "three-wire";
        /// M3: three voltages without a neutral, and I1.
        ThreeWireBalanced = 2, "three-wire-balanced";
        /// M4: three voltages and three currents.
        #[default]
        FourWire = 3, "four-wire";
        /// M5: U1 and I1, which stand for all three phases.
        FourWireBalanced = 4, "four-wire-balanced";
        /// M6: as M4, but the bus carries the powers of each phase.
        PerPhase = 5, "per-phase";
    }
}

impl Method {
    /// Whether this method gives the result (Table 7).
    pub const fn measures(self, quantity: Quantity) -> bool {
        match (self, quantity.number()) {
            (_, 4 | 10..=15 | 27..=30 | 43)
            | (Self::SinglePhase, 1 | 31..=34)
            | (Self::ThreeWire, 5..=9)
            | (Self::ThreeWireBalanced, 7..=9)
            | (Self::FourWire, _)
            | (Self::FourWireBalanced, 1) => true,
            (Self::PerPhase, number) => number != Quantity::NeutralVoltage.number(),
            _ => false,
        }
    }
}

coded! {
    /// The end of the voltage range, from phase to neutral (Table 6).
    #[derive(Default)]
    VoltageRange {
        /// For 200 or 230 V.
        #[default]
        V450 = 0, "450 V";
        /// For 100 to 120 V.
        V180 = 1, "180 V";
        /// For 57 or 63.5 V.
        V90 = 2, "90 V";
    }
}

impl VoltageRange {
    /// The end of the range in volts.
    pub const fn volts(self) -> u16 {
        match self {
            Self::V450 => 450,
            Self::V180 => 180,
            Self::V90 => 90,
        }
    }
}

coded! {
    /// The end of the current range (Table 6).
    #[derive(Default)]
    CurrentRange {
        /// For 5 A.
        #[default]
        A10 = 0, "10 A";
        /// For 2 A.
        A4 = 1, "4 A";
        /// For 1 A.
        A2 = 2, "2 A";
    }
}

impl CurrentRange {
    /// The end of the range in amperes.
    pub const fn amperes(self) -> u16 {
        match self {
            Self::A10 => 10,
            Self::A4 => 4,
            Self::A2 => 2,
        }
    }
}

/// The input ranges, which the manual calls gain steps.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Ranges {
    /// That of the three voltages.
    pub voltage: VoltageRange,
    /// That of the three currents.
    pub current: CurrentRange,
}

impl Ranges {
    /// These two ranges.
    pub const fn new(voltage: VoltageRange, current: CurrentRange) -> Self {
        Self { voltage, current }
    }

    pub(crate) fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        cursor.choice("the voltage range", &mut self.voltage)?;
        cursor.choice("the current range", &mut self.current)
    }
}

coded! {
    /// The frequency from which the measured one is counted.
    #[doc(alias = "Zentralwert")]
    #[derive(Default)]
    NominalFrequency {
        /// Railway grids.
        Hz16_7 = 0, "16.7 Hz";
        #[default]
        Hz50 = 1, "50 Hz";
        Hz60 = 2, "60 Hz";
    }
}

impl NominalFrequency {
    /// The frequency in hertz: exactly 16⅔, 50 or 60.
    pub fn hertz(self) -> f64 {
        f64::from(self.thirds()) / 3.0
    }

    /// In thirds of a hertz, which makes each a whole number.
    pub(crate) const fn thirds(self) -> u32 {
        match self {
            Self::Hz16_7 => 50,
            Self::Hz50 => 150,
            Self::Hz60 => 180,
        }
    }
}

/// What is measured, and what goes to the outputs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Measuring {
    /// How the transducer is connected.
    pub method: Method,
    /// The input ranges.
    pub ranges: Ranges,
    /// The nominal frequency.
    pub frequency: NominalFrequency,
    /// What each analogue output shows.
    pub assignments: [Assignment; 3],
    /// How each analogue output shows it.
    pub characteristics: [Characteristic; 3],
    /// The binary output.
    pub binary: BinaryOutput,
}

impl Default for Measuring {
    fn default() -> Self {
        Self {
            method: Method::default(),
            ranges: Ranges::default(),
            frequency: NominalFrequency::default(),
            assignments: [Quantity::VoltageL1, Quantity::CurrentL1, Quantity::ActivePower]
                .map(Assignment::new),
            characteristics: Default::default(),
            binary: BinaryOutput::default(),
        }
    }
}
