//! The information elements of measurands and set points.

use crate::field::{Field, Reader, Writer, flag};
use crate::macros::{code, transparent};

/// What is wrong with a value. Empty means good.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias("QDS", "SIQ"))]
pub struct Quality(u8);

transparent!(Quality(u8));

bitflags::bitflags! {
    impl Quality: u8 {
        /// OV: beyond the range. A single point has no such flag.
        const OVERFLOW = 0x01;
        /// BL: frozen at its value before the blocking.
        const BLOCKED = 0x10;
        /// SB: entered by an operator or an automatic source.
        const SUBSTITUTED = 0x20;
        /// NT: the last update failed.
        const NOT_TOPICAL = 0x40;
        /// IV: not to be used.
        const INVALID = 0x80;
    }
}

code! {
    /// A fraction from -1 to just below 1, in 32768ths.
    #[doc(alias = "NVA")]
    Normalized(i16);
}

impl Normalized {
    /// The nearest step, or `None` outside -1 to 1. 1 itself becomes the highest step.
    pub fn from_f32(fraction: f32) -> Option<Self> {
        let half = if fraction < 0.0 { -0.5 } else { 0.5 };
        (-1.0..=1.0).contains(&fraction).then_some(Self((fraction * 32768.0 + half) as i16))
    }

    /// The fraction.
    pub fn to_f32(self) -> f32 {
        f32::from(self.0) / 32768.0
    }
}

/// The position of a switch that has a contact at each end.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias = "DPI")]
pub enum DoublePoint {
    /// Neither contact is closed.
    Intermediate = 0,
    /// Off.
    Off = 1,
    /// On.
    On = 2,
    /// Both contacts are closed.
    Indeterminate = 3,
}

impl DoublePoint {
    /// The bits that it has in the octet that it shares with its quality.
    pub(super) const MASK: u8 = 0x03;

    pub(super) const fn from_octet(octet: u8) -> Self {
        match octet & Self::MASK {
            0 => Self::Intermediate,
            1 => Self::Off,
            2 => Self::On,
            _ => Self::Indeterminate,
        }
    }
}

code! {
    /// The position of a tap changer, as its octet.
    #[doc(alias = "VTI")]
    StepPosition(u8);
}

impl StepPosition {
    /// The step, from -64 to 63.
    pub const fn step(self) -> i8 {
        (self.0 << 1) as i8 >> 1
    }

    /// Whether it is moving.
    pub const fn is_transient(self) -> bool {
        self.0 & 0x80 != 0
    }
}

/// Whether a set point is selected or executed. The default is to execute it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias = "QOS")]
#[non_exhaustive]
pub struct SetPointQualifier {
    /// Only select the set point; another command executes it.
    pub select: bool,
    /// From 0, the default, to 127.
    pub qualifier: u8,
}

impl SetPointQualifier {
    /// Execute, with the default qualifier.
    pub const EXECUTE: Self = Self { select: false, qualifier: 0 };
    /// Select, with the default qualifier.
    pub const SELECT: Self = Self { select: true, qualifier: 0 };
}

impl Field<'_> for SetPointQualifier {
    const SIZE: usize = 1;

    fn read(reader: &mut Reader<'_>) -> Self {
        let octet: u8 = reader.get();
        Self { select: octet & 0x80 != 0, qualifier: octet & 0x7F }
    }

    fn write(&self, writer: &mut Writer<'_>) {
        writer.number_and_flags(self.qualifier, 0x7F, flag(self.select, 0x80));
    }
}
