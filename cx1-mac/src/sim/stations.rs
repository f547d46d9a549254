//! The simulated stations: their numbers, and what each has besides its state machine.

use alloc::vec::Vec;

use crate::concentrator::{Concentrator, Entry};
use crate::wire::{ChannelId, NetworkId, SerialNumber};
use crate::{SampleTime, Tag};

pub(super) const NETWORK: NetworkId = NetworkId::new(0x2A07);
const FIRST_SERIAL: u64 = 0x51_0000_0000;

pub(super) fn serial_of(device: usize) -> SerialNumber {
    SerialNumber::new(FIRST_SERIAL + device as u64).unwrap_or_default()
}

pub(super) fn device_of(serial: SerialNumber) -> usize {
    (serial.get() - FIRST_SERIAL) as usize
}

pub(super) fn channel_of(hub: usize) -> ChannelId {
    ChannelId::new(0x0101 + hub as u16)
}

/// A station's application and power supply.
#[derive(Debug, Clone, Default)]
pub(super) struct Host {
    /// The tags without a final event, which it keeps over a power cut.
    pub(super) unfinished: Vec<Tag>,
    pub(super) power_cut: Option<PowerCut>,
    pub(super) is_full: bool,
}

#[derive(Debug, Clone)]
pub(super) struct PowerCut {
    /// What the station stored when the power failed.
    pub(super) record: Vec<u8>,
    pub(super) end: SampleTime,
}

impl Host {
    pub(super) fn has_power(&self) -> bool {
        self.power_cut.is_none()
    }
}

/// A concentrator with a queue that is long enough for the simulated traffic.
pub(super) type Hub = Concentrator<Vec<Entry>, 64>;
