//! Firmware versions, and what differs between them.

use core::fmt;

/// A firmware version, such as V02.00.07. It decides the forms of the telegrams.
///
/// | From | What changes |
/// |---|---|
/// | V02.00.00 | The bus mode, 'V' and 'W'. Addresses may be 0 |
/// | V02.00.07 | Addresses are hexadecimal. A result of zero is `0`, not blanks. Angle and power factor are given from 1 % of the range, not from 5 % |
/// | V02.00.10 | The reply delay and the refusal count |
/// | V02.02.00 | Knees, limits, exponents, the 240 % scale, the signals in 'N', and 'X', 'Y' and 'Z' |
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Firmware(
    #[cfg_attr(feature = "serde", serde(deserialize_with = "crate::digit_pairs::deserialize"))]
    pub(crate) [u8; 3],
);

impl Firmware {
    /// The first version, without a bus mode.
    pub const V01_00_00: Self = Self([1, 0, 0]);
    /// The last version with decimal addresses.
    pub const V02_00_03: Self = Self([2, 0, 3]);
    /// The first version with hexadecimal addresses.
    pub const V02_00_07: Self = Self([2, 0, 7]);
    /// The first version with a reply delay and a refusal count.
    pub const V02_00_10: Self = Self([2, 0, 10]);
    /// The newest version that the manual describes, and the default.
    pub const V02_02_00: Self = Self([2, 2, 0]);
    pub(crate) const OLDEST: Self = Self([0, 0, 0]);
    pub(crate) const FIRST_WITH_BUS: Self = Self([2, 0, 0]);

    /// Any version whose three numbers have two digits each.
    pub const fn new(major: u8, minor: u8, patch: u8) -> Option<Self> {
        if major < 100 && minor < 100 && patch < 100 {
            Some(Self([major, minor, patch]))
        } else {
            None
        }
    }

    /// Its three numbers.
    pub const fn numbers(self) -> [u8; 3] {
        self.0
    }

    /// Whether a result of zero looks like an absent one. See
    /// [`Results::restore_zeros`](crate::Results::restore_zeros).
    pub fn sends_zero_as_blanks(self) -> bool {
        self < Self::V02_00_07
    }

    pub(crate) fn address_radix(self) -> u8 {
        if self < Self::V02_00_07 { 10 } else { 16 }
    }

    /// Whether its telegrams have the fields that V02.02.00 added at their ends.
    pub(crate) fn has_long_forms(self) -> bool {
        self >= Self::V02_02_00
    }
}

impl Default for Firmware {
    fn default() -> Self {
        Self::V02_02_00
    }
}

impl fmt::Display for Firmware {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, patch] = self.0;
        write!(f, "V{major:02}.{minor:02}.{patch:02}")
    }
}
