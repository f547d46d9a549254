//! The link address of a frame.

use crate::macros::code;

code! {
    /// A link address of one octet. In -103 it is also the common address of an ASDU, which normally
    /// has the same value.
    #[doc(alias = "CA")]
    Address(u8);
}

impl Address {
    /// 255: all stations.
    pub const BROADCAST: Self = Self(255);
}

/// The octets of a link address. It is a setting of the line: a frame does not say it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum AddressSize {
    /// Frames have no address.
    Zero = 0,
    /// One octet.
    One = 1,
    /// Two octets.
    Two = 2,
}

impl AddressSize {
    /// 0, 1 or 2.
    #[inline]
    pub const fn octets(self) -> usize {
        self as usize
    }

    /// The longest ASDU that a frame can carry: 254, 253 or 252 octets.
    pub const fn max_asdu_len(self) -> usize {
        // The length octet counts the control field and the address too.
        u8::MAX as usize - 1 - self.octets()
    }
}

/// A link address, with its size on the wire.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum LinkAddress {
    /// The only slave of a line whose frames have no address.
    Absent,
    /// One octet. 255 means all stations.
    One(u8),
    /// Two octets. 65535 means all stations.
    Two(u16),
}

impl LinkAddress {
    /// Its size on the wire.
    #[inline]
    pub const fn size(self) -> AddressSize {
        match self {
            Self::Absent => AddressSize::Zero,
            Self::One(_) => AddressSize::One,
            Self::Two(_) => AddressSize::Two,
        }
    }

    /// The number, or 0 if it is absent.
    #[inline]
    pub const fn get(self) -> u16 {
        match self {
            Self::Absent => 0,
            Self::One(number) => number as u16,
            Self::Two(number) => number,
        }
    }

    /// Whether it means all stations.
    pub const fn is_broadcast(self) -> bool {
        matches!(self, Self::One(u8::MAX) | Self::Two(u16::MAX))
    }

    /// The address that `bytes` start with, and what follows it.
    #[inline]
    pub(super) const fn split(bytes: &[u8], size: AddressSize) -> Option<(Self, &[u8])> {
        match (size, bytes) {
            (AddressSize::Zero, rest) => Some((Self::Absent, rest)),
            (AddressSize::One, [number, rest @ ..]) => Some((Self::One(*number), rest)),
            (AddressSize::Two, [low, high, rest @ ..]) => {
                Some((Self::Two(u16::from_le_bytes([*low, *high])), rest))
            }
            _ => None,
        }
    }
}

impl From<Address> for LinkAddress {
    fn from(address: Address) -> Self {
        Self::One(address.get())
    }
}
