//! Measured values: 13 bits of a range that is 1.2 or 2.4 times the rated value.

use meterwire_line::internal::div_rem;

use super::{InformationNumber, Point};
use crate::macros::transparent;

const OVERFLOW: u16 = 1;
const INVALID: u16 = 2;
const FULL_SCALE: i32 = 4096;

/// The multiple of the rated value that fills a [`Measurand`]. It is a setting of the device, and
/// not on the wire.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Scale {
    /// The rated value is 3413 points.
    X1_2,
    /// The rated value is 1707 points.
    X2_4,
}

impl Scale {
    const fn tenths(self) -> u8 {
        match self {
            Self::X1_2 => 12,
            Self::X2_4 => 24,
        }
    }
}

/// A value from -4096 to 4095 points, with its overflow and error flags.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias = "MEA")]
pub struct Measurand(u16);

transparent!(Measurand(u16));

impl Measurand {
    /// No value: zero points with the error flag.
    pub const INVALID: Self = Self(INVALID);

    /// So many points. Beyond the range it is the nearest end, with the overflow flag.
    pub const fn from_points(points: i32) -> Self {
        if points >= FULL_SCALE {
            Self(0x7FF8 | OVERFLOW)
        } else if points < -FULL_SCALE {
            Self(0x8000 | OVERFLOW)
        } else {
            Self((points << 3) as u16)
        }
    }

    /// `value` to the nearest point, where `rated` is in the same unit. It needs no floating point.
    /// A rated value of zero gives [`INVALID`](Self::INVALID).
    pub const fn from_rated(value: i32, rated: u32, scale: Scale) -> Self {
        let range = rated as u64 * scale.tenths() as u64;
        let magnitude = value.unsigned_abs() as u64 * (10 * FULL_SCALE as u64) + range / 2;
        if range == 0 {
            return Self::INVALID;
        }
        match div_rem(magnitude, range).0 {
            points @ ..0x8000 => Self::from_points(points as i32 * value.signum()),
            _ => Self::from_points(i32::MAX * value.signum()),
        }
    }

    /// Any two octets, as a little-endian word.
    pub const fn from_bits(bits: u16) -> Self {
        Self(bits)
    }

    /// The word on the wire.
    pub const fn bits(self) -> u16 {
        self.0
    }

    /// The points as sent, whatever the flags say.
    #[doc(alias = "MVAL")]
    pub const fn points(self) -> i16 {
        self.0 as i16 >> 3
    }

    /// Whether the true value lies beyond the range.
    #[doc(alias = "OV")]
    pub const fn is_overflow(self) -> bool {
        self.0 & OVERFLOW != 0
    }

    /// Whether there is no value.
    #[doc(alias = "ER")]
    pub const fn is_invalid(self) -> bool {
        self.0 & INVALID != 0
    }

    /// The value in the unit of `rated`. `None` if it is invalid or has overflowed.
    pub fn scaled(self, scale: Scale, rated: f32) -> Option<f32> {
        let tenths = i32::from(self.points()) * i32::from(scale.tenths());
        (self.0 & (OVERFLOW | INVALID) == 0).then(|| tenths as f32 / 40_960.0 * rated)
    }
}

/// What a measurand of ASDU 3 or 9 measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Quantity {
    /// IL1.
    CurrentL1,
    /// IL2.
    CurrentL2,
    /// IL3.
    CurrentL3,
    /// IN.
    CurrentNeutral,
    /// VL1E.
    VoltageL1,
    /// VL2E.
    VoltageL2,
    /// VL3E.
    VoltageL3,
    /// VL1L2.
    VoltageL1L2,
    /// VEN.
    VoltageNeutral,
    /// P.
    ActivePower,
    /// Q.
    ReactivePower,
    /// f.
    Frequency,
}

impl Quantity {
    /// The quantities of a standard set of measurands, in their order. A device may send only the
    /// first few. Empty for any other point.
    pub const fn of(point: Point) -> &'static [Self] {
        use Quantity::*;
        if point.name().is_none() {
            return &[];
        }
        match point.information {
            InformationNumber::MEASURAND_I => &[CurrentL2],
            InformationNumber::MEASURANDS_IV => &[CurrentL2, VoltageL1L2],
            InformationNumber::MEASURANDS_IVPQ => {
                &[CurrentL2, VoltageL1L2, ActivePower, ReactivePower]
            }
            InformationNumber::MEASURANDS_EARTH => &[CurrentNeutral, VoltageNeutral],
            InformationNumber::MEASURANDS_ALL => &[
                CurrentL1,
                CurrentL2,
                CurrentL3,
                VoltageL1,
                VoltageL2,
                VoltageL3,
                ActivePower,
                ReactivePower,
                Frequency,
            ],
            _ => &[],
        }
    }

    /// Its symbol, such as `IL1`.
    pub const fn symbol(self) -> &'static str {
        match self {
            Self::CurrentL1 => "IL1",
            Self::CurrentL2 => "IL2",
            Self::CurrentL3 => "IL3",
            Self::CurrentNeutral => "IN",
            Self::VoltageL1 => "VL1E",
            Self::VoltageL2 => "VL2E",
            Self::VoltageL3 => "VL3E",
            Self::VoltageL1L2 => "VL1L2",
            Self::VoltageNeutral => "VEN",
            Self::ActivePower => "P",
            Self::ReactivePower => "Q",
            Self::Frequency => "f",
        }
    }
}
