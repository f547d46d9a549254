//! The device's address (3.4.3, 3.4.6).

use crate::SampleTime;
use crate::wire::{ChannelId, LinkAddress, Timestamp};

/// At `expiry`, a device becomes unenrolled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Link {
    Unenrolled,
    /// After a power cut of over two hours. It answers no call.
    Locked {
        channel: ChannelId,
        former: Option<FormerAddress>,
        expiry: SampleTime,
    },
    Enrolled {
        channel: ChannelId,
        address: LinkAddress,
        expiry: SampleTime,
    },
}

/// The address that a locked device may resume.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct FormerAddress {
    pub(super) address: LinkAddress,
    pub(super) power_down: Timestamp,
}

impl Link {
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Unenrolled => "Unenrolled",
            Self::Locked { .. } => "Locked",
            Self::Enrolled { .. } => "Enrolled",
        }
    }

    pub(super) fn is_enrolled(&self) -> bool {
        matches!(self, Self::Enrolled { .. })
    }

    pub(super) fn channel(&self) -> Option<ChannelId> {
        match *self {
            Self::Unenrolled => None,
            Self::Locked { channel, .. } | Self::Enrolled { channel, .. } => Some(channel),
        }
    }

    pub(super) fn address(&self) -> LinkAddress {
        match *self {
            Self::Unenrolled => LinkAddress::BROADCAST,
            Self::Locked { .. } => LinkAddress::LOCKED,
            Self::Enrolled { address, .. } => address,
        }
    }

    pub(super) fn expiry(&self) -> Option<SampleTime> {
        match *self {
            Self::Unenrolled => None,
            Self::Locked { expiry, .. } | Self::Enrolled { expiry, .. } => Some(expiry),
        }
    }

    pub(super) fn answers_to(&self, channel: ChannelId, address: LinkAddress) -> bool {
        self.is_enrolled() && self.holds(channel, address)
    }

    /// Whether this is its address, or the one that it could resume.
    pub(super) fn holds(&self, channel: ChannelId, address: LinkAddress) -> bool {
        match *self {
            Self::Enrolled { channel: own, address: held, .. }
            | Self::Locked {
                channel: own,
                former: Some(FormerAddress { address: held, .. }),
                ..
            } => (own, held) == (channel, address),
            _ => false,
        }
    }
}
