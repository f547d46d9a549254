use crate::Tag;
use crate::message::Error;
use crate::wire::{Class, LinkAddress, Reason, SerialNumber};

/// What a [`Concentrator`](super::Concentrator) reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Event<'a> {
    /// A device has answered a search, and is being given an address.
    Found {
        /// The device.
        serial: SerialNumber,
        /// Why it answered.
        reason: Reason,
    },
    /// A device has answered a search, but the table has no room for it.
    TableFull {
        /// The device.
        serial: SerialNumber,
    },
    /// A device answers under its address, and can be sent to. If it comes from another
    /// concentrator, [`remove`](super::Concentrator::remove) it there.
    Enrolled {
        /// The device.
        serial: SerialNumber,
        /// Its address.
        address: LinkAddress,
    },
    /// A device is no longer enrolled. Its messages get their final events next.
    Dropped {
        /// The device.
        serial: SerialNumber,
        /// Why.
        cause: Cause,
    },
    /// Data from a device, each once and in order within their class. The device learns that they
    /// have arrived only after this event.
    Received {
        /// The device.
        serial: SerialNumber,
        /// Their class.
        class: Class,
        /// Up to 127 bytes.
        data: &'a [u8],
    },
    /// The final event of a message for this device. `Ok` means that the device's application got it
    /// exactly once.
    Finished(SerialNumber, Tag, Result<(), Error>),
    /// The final event of a broadcast. Both counts are zero for an unacknowledged one.
    BroadcastFinished {
        /// The message.
        tag: Tag,
        /// The devices that have it.
        acknowledged: u16,
        /// The devices that were dropped before they acknowledged it.
        unreached: u16,
    },
}

/// Why a concentrator dropped a device.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Cause {
    /// It has not replied for eight hours.
    Silence,
    /// It has lost its address and answered a search. It is about to enrol again.
    Restarted,
}
