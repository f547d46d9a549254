//! The 43 results of Table 7.

use meterwire_line::internal::Coded;

use crate::coded::coded;

coded! {
    /// One of the results R1 to R43. The first 26 can drive an analogue output, and the rest are
    /// energy counters.
    #[doc(alias = "Resultat")]
    Quantity {
        /// Voltage from L1 to neutral.
        VoltageL1 = 1, "U1";
        /// Voltage from L2 to neutral.
        VoltageL2 = 2, "U2";
        /// Voltage from L3 to neutral.
        VoltageL3 = 3, "U3";
        /// Current in L1.
        CurrentL1 = 4, "I1";
        /// Current in L2.
        CurrentL2 = 5, "I2";
        /// Current in L3.
        CurrentL3 = 6, "I3";
        /// Voltage from L1 to L2.
        VoltageL1L2 = 7, "U12";
        /// Voltage from L2 to L3.
        VoltageL2L3 = 8, "U23";
        /// Voltage from L3 to L1.
        VoltageL3L1 = 9, "U31";
        /// Total active power, positive for import.
        ActivePower = 10, "P";
        /// Total reactive power, positive if inductive.
        ReactivePower = 11, "Q";
        /// The sum of the phases' U × I.
        ApparentPower = 12, "S";
        /// P / S.
        PowerFactor = 13, "PF";
        /// The angle of P + jQ.
        Angle = 14, "phi";
        /// The frequency of L1's voltage.
        Frequency = 15, "f";
        /// Voltage from the star point to earth: a third of the phases' sum.
        NeutralVoltage = 16, "U0";
        /// Active power of L1.
        ActivePowerL1 = 17, "P1";
        /// Active power of L2.
        ActivePowerL2 = 18, "P2";
        /// Active power of L3.
        ActivePowerL3 = 19, "P3";
        /// Reactive power of L1.
        ReactivePowerL1 = 20, "Q1";
        /// Reactive power of L2.
        ReactivePowerL2 = 21, "Q2";
        /// Reactive power of L3.
        ReactivePowerL3 = 22, "Q3";
        /// Power factor of L1.
        PowerFactorL1 = 23, "PF1";
        /// Power factor of L2.
        PowerFactorL2 = 24, "PF2";
        /// Power factor of L3.
        PowerFactorL3 = 25, "PF3";
        /// The sum of the three currents.
        NeutralCurrent = 26, "IN";
        /// Imported active energy.
        ActiveImport = 27, "EP+";
        /// Exported active energy.
        ActiveExport = 28, "EP-";
        /// Inductive reactive energy.
        ReactiveInductive = 29, "EQ+";
        /// Capacitive reactive energy.
        ReactiveCapacitive = 30, "EQ-";
        /// Imported active energy of L1.
        ActiveImportL1 = 31, "EP1+";
        /// Exported active energy of L1.
        ActiveExportL1 = 32, "EP1-";
        /// Inductive reactive energy of L1.
        ReactiveInductiveL1 = 33, "EQ1+";
        /// Capacitive reactive energy of L1.
        ReactiveCapacitiveL1 = 34, "EQ1-";
        /// Imported active energy of L2.
        ActiveImportL2 = 35, "EP2+";
        /// Exported active energy of L2.
        ActiveExportL2 = 36, "EP2-";
        /// Inductive reactive energy of L2.
        ReactiveInductiveL2 = 37, "EQ2+";
        /// Capacitive reactive energy of L2.
        ReactiveCapacitiveL2 = 38, "EQ2-";
        /// Imported active energy of L3.
        ActiveImportL3 = 39, "EP3+";
        /// Exported active energy of L3.
        ActiveExportL3 = 40, "EP3-";
        /// Inductive reactive energy of L3.
        ReactiveInductiveL3 = 41, "EQ3+";
        /// Capacitive reactive energy of L3.
        ReactiveCapacitiveL3 = 42, "EQ3-";
        /// Apparent energy.
        ApparentEnergy = 43, "ES";
    }
}

/// Quantities of one kind share a scale.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Voltage,
    Current,
    Power,
    PowerFactor,
    Angle,
    Frequency,
    Energy,
}

impl Quantity {
    /// The result with this number, from 1 to 43.
    pub fn from_number(number: u8) -> Option<Self> {
        Self::from_code(number)
    }

    /// The number after the R.
    pub const fn number(self) -> u8 {
        self as u8
    }

    /// Whether it is an energy counter, which runs from 0 to 4095 and then starts again.
    pub const fn is_counter(self) -> bool {
        self.number() >= Self::ActiveImport.number()
    }

    pub(crate) const fn index(self) -> usize {
        self as usize - 1
    }

    pub(crate) const fn kind(self) -> Kind {
        match self.number() {
            1..=3 | 7..=9 | 16 => Kind::Voltage,
            4..=6 | 26 => Kind::Current,
            10..=12 | 17..=22 => Kind::Power,
            13 | 23..=25 => Kind::PowerFactor,
            14 => Kind::Angle,
            15 => Kind::Frequency,
            _ => Kind::Energy,
        }
    }

    /// Whether it is a power or energy of all phases together.
    pub(crate) const fn is_total(self) -> bool {
        matches!(self.number(), 10..=12 | 27..=30 | 43)
    }

    /// The points at the end of the range (Table 9). For the angle that is 180°.
    pub(crate) const fn range_end(self) -> i32 {
        if matches!(self.kind(), Kind::Power) { 8192 } else { 4096 }
    }
}
