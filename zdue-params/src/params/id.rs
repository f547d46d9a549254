//! The numbers of the classes.

use core::fmt;

/// The two-digit number of a class.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ClassId(u8);

impl ClassId {
    /// 51: [`Mobile`](super::Mobile).
    pub const MOBILE: Self = Self(51);
    /// 52: [`Access`](super::Access).
    pub const ACCESS: Self = Self(52);
    /// 53: [`Identity`](super::Identity).
    pub const IDENTITY: Self = Self(53);
    /// 54: [`Clock`](super::Clock).
    pub const CLOCK: Self = Self(54);
    /// 55: [`Rs232`](super::Rs232).
    pub const RS232: Self = Self(55);
    /// 56: [`CurrentLoop`](super::CurrentLoop).
    pub const CURRENT_LOOP: Self = Self(56);
    /// 57: [`Bus`](super::Bus).
    pub const BUS: Self = Self(57);
    /// 58: [`Pulses`](super::Pulses).
    pub const PULSES: Self = Self(58);
    /// 60: [`Provider`](super::Provider).
    pub const PROVIDER: Self = Self(60);
    /// 70: [`Gprs`](super::Gprs).
    pub const GPRS: Self = Self(70);
    /// 75: [`LanServer`](super::LanServer).
    pub const LAN_SERVER: Self = Self(75);
    /// 77: [`Lan`](super::Lan).
    pub const LAN: Self = Self(77);
    /// 59, `[GENERAL]`: read only, and of unknown layout.
    pub const GENERAL: Self = Self(59);
    /// 76: reserved for a second server of the LAN model.
    pub const SECOND_SERVER: Self = Self(76);
    /// 78: the delays of the LAN model, of unknown layout.
    pub const LAN_DELAYS: Self = Self(78);

    /// Any number up to 99.
    pub const fn new(number: u8) -> Option<Self> {
        if number < 100 { Some(Self(number)) } else { None }
    }

    /// Class 60 + `slot`, for slots 0 to 9.
    pub const fn provider(slot: u8) -> Option<Self> {
        if slot < 10 { Some(Self(Self::PROVIDER.0 + slot)) } else { None }
    }

    /// The number.
    pub const fn get(self) -> u8 {
        self.0
    }

    pub(super) const fn provider_slot(self) -> Option<u8> {
        match self.0.checked_sub(Self::PROVIDER.0) {
            Some(slot @ 0..10) => Some(slot),
            _ => None,
        }
    }

    /// The first class with the same fields.
    pub(super) const fn layout(self) -> Self {
        if self.provider_slot().is_some() { Self::PROVIDER } else { self }
    }
}

impl fmt::Display for ClassId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "class {:02}", self.0)
    }
}
