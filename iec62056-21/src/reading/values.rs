//! The reading itself.

use core::fmt;

use super::history::{FailureLog, Peak, PeakHistory, PowerFailure};
use super::packed::PackedTime;
use super::registers::{Code, Direction, Phase, Registers, Tariff};
use super::serial::Serial;
use super::submeter::{Channel, Medium, Submeter};
use crate::value::{Quantity, Timestamp};
use crate::wire::Text;

/// How a telegram was protected on its way from the meter.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Protection {
    /// It came as plain text.
    #[default]
    Plain,
    /// It came encrypted, and its tag held.
    Authenticated,
    /// It came encrypted, and its tag was ignored. Someone on the line may have changed it.
    Unauthenticated,
}

/// The values of one message whose verdict was good. See the [module](super).
///
/// Each [`Quantity`] is exact, and in its unit without a multiplier: 1.5 kWh is 1500 Wh.
#[derive(Clone, PartialEq, Eq)]
pub struct Reading {
    pub(super) is_checked: bool,
    pub(super) is_complete: bool,
    pub(super) protection: Protection,
    pub(super) time: PackedTime,
    pub(super) peak_time: PackedTime,
    pub(super) serial: Serial,
    pub(super) registers: Registers,
    pub(super) channels: [Channel; 4],
    pub(super) failures: FailureLog,
    pub(super) peaks: PeakHistory,
}

impl Reading {
    pub(super) const EMPTY: Self = Self {
        is_checked: false,
        is_complete: true,
        protection: Protection::Plain,
        time: PackedTime::ABSENT,
        peak_time: PackedTime::ABSENT,
        serial: Serial::ABSENT,
        registers: Registers::EMPTY,
        channels: [Channel::EMPTY; 4],
        failures: FailureLog::EMPTY,
        peaks: PeakHistory::EMPTY,
    };

    /// In place, since assigning `EMPTY` would keep a copy of it in flash.
    pub(super) fn clear(&mut self) {
        self.is_complete = true;
        self.time = PackedTime::ABSENT;
        self.peak_time = PackedTime::ABSENT;
        self.serial = Serial::ABSENT;
        self.registers = Registers::EMPTY;
        self.channels = [Channel::EMPTY; 4];
        self.failures = FailureLog::EMPTY;
        self.peaks = PeakHistory::EMPTY;
    }

    /// Whether a CRC or a block check held. DSMR 2.2 and 3 and many readouts have none, and then a
    /// damaged digit goes unnoticed.
    pub const fn is_checked(&self) -> bool {
        self.is_checked
    }

    /// Whether nothing was left out for being malformed, contradictory or beyond a [limit](super#limits).
    pub const fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Whether the telegram was encrypted, and whether its tag held.
    pub const fn protection(&self) -> Protection {
        self.protection
    }

    /// The meter's clock: 0-0:1.0.0, or 0.9.1 with 0.9.2.
    pub fn time(&self) -> Option<Timestamp> {
        self.time.get()
    }

    /// The serial number: 0-0:96.1.1 of DSMR, or else 96.1.0, 42.0.0 or 0.0.0. Hexadecimal that spells
    /// text is decoded.
    pub fn serial(&self) -> Option<Text<'_>> {
        self.serial.get()
    }

    /// Active energy in Wh: 1.8.x and 2.8.x.
    pub fn energy(&self, direction: Direction, tariff: Tariff) -> Option<Quantity> {
        self.registers.get([1 + direction as u8, 8, tariff as u8])
    }

    /// Reactive energy in varh: 3.8.x and 4.8.x.
    pub fn reactive_energy(&self, direction: Direction, tariff: Tariff) -> Option<Quantity> {
        self.registers.get([3 + direction as u8, 8, tariff as u8])
    }

    /// The tariff that counts now: 96.14.0.
    pub fn tariff(&self) -> Option<Tariff> {
        match self.count([96, 14, 0])? {
            1 => Some(Tariff::T1),
            2 => Some(Tariff::T2),
            3 => Some(Tariff::T3),
            4 => Some(Tariff::T4),
            _ => None,
        }
    }

    /// Active power in W, of one phase or of all: 1.7.0 and 2.7.0, or 21.7.0 and its like.
    pub fn power(&self, direction: Direction, phase: Option<Phase>) -> Option<Quantity> {
        self.instantaneous(1 + direction as u8, phase)
    }

    /// Reactive power in var, of one phase or of all: 3.7.0 and 4.7.0, or 23.7.0 and its like.
    pub fn reactive_power(&self, direction: Direction, phase: Option<Phase>) -> Option<Quantity> {
        self.instantaneous(3 + direction as u8, phase)
    }

    /// Imported less exported power in W, of one phase or of all: 16.7.0, or 36.7.0 and its like.
    pub fn net_power(&self, phase: Option<Phase>) -> Option<Quantity> {
        self.instantaneous(16, phase)
    }

    /// Current in A: 31.7.0 and its like.
    pub fn current(&self, phase: Phase) -> Option<Quantity> {
        self.instantaneous(11, Some(phase))
    }

    /// Voltage in V: 32.7.0 and its like.
    pub fn voltage(&self, phase: Phase) -> Option<Quantity> {
        self.instantaneous(12, Some(phase))
    }

    /// Frequency in Hz: 14.7.0.
    pub fn frequency(&self) -> Option<Quantity> {
        self.instantaneous(14, None)
    }

    /// The current in A at which a P1 meter cuts off: 1-0:31.4.0 and its like. In a readout that code
    /// is an average, and is left out.
    pub fn fuse_threshold(&self, phase: Phase) -> Option<Quantity> {
        self.registers.get([11 + phase.offset(), 4, 0])
    }

    /// How often the voltage has sagged: 32.32.0 and its like.
    pub fn voltage_sags(&self, phase: Phase) -> Option<u32> {
        self.count([12 + phase.offset(), 32, 0])
    }

    /// How often the voltage has swollen: 32.36.0 and its like.
    pub fn voltage_swells(&self, phase: Phase) -> Option<u32> {
        self.count([12 + phase.offset(), 36, 0])
    }

    /// How often the power has failed: 0-0:96.7.21.
    pub fn power_failure_count(&self) -> Option<u32> {
        self.count([96, 7, 21])
    }

    /// How often it has failed for long: 0-0:96.7.9.
    pub fn long_power_failure_count(&self) -> Option<u32> {
        self.count([96, 7, 9])
    }

    /// The log of long power failures, as the meter orders it: 99.97.0.
    pub fn power_failures(&self) -> impl Iterator<Item = PowerFailure> {
        self.failures.failures()
    }

    /// The average imported power in W of the running measuring period: 1.4.0.
    pub fn average_demand(&self) -> Option<Quantity> {
        self.registers.get([1, 4, 0])
    }

    /// The highest such average of the running month or billing period: 1.6.0.
    pub fn peak(&self) -> Option<Peak> {
        let power = self.registers.get([1, 6, 0])?;
        Some(Peak { closed: None, time: self.peak_time.get(), power })
    }

    /// Belgium's peaks of the last 13 months: 0-0:98.1.0, where it lists 1.6.0. Hungary uses that code
    /// for other values, which are left out.
    pub fn monthly_peaks(&self) -> impl Iterator<Item = Peak> {
        self.peaks.peaks()
    }

    /// The submeters that the meter has read, by channel. A dead channel is left out.
    pub fn submeters(&self) -> impl Iterator<Item = Submeter<'_>> {
        self.channels.iter().zip(1..=4).filter_map(|(channel, number)| channel.submeter(number))
    }

    /// The submeter of `medium` that was read last. A meter that was replaced may still hold a channel.
    pub fn submeter(&self, medium: Medium) -> Option<Submeter<'_>> {
        let of_medium = self.submeters().filter(|submeter| submeter.medium() == Some(medium));
        of_medium.max_by_key(Submeter::packed_time)
    }

    fn instantaneous(&self, quantity: u8, phase: Option<Phase>) -> Option<Quantity> {
        self.registers.get([quantity + phase.map_or(0, Phase::offset), 7, 0])
    }

    fn count(&self, code: Code) -> Option<u32> {
        self.registers.get(code)?.value.exact(0)?.try_into().ok()
    }
}

/// Only the main values.
impl fmt::Debug for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let imported = [Tariff::Total, Tariff::T1, Tariff::T2];
        let mut fields = f.debug_struct("Reading");
        fields.field("is_checked", &self.is_checked).field("protection", &self.protection);
        fields.field("time", &self.time()).field("serial", &self.serial());
        fields.field("imported", &imported.map(|tariff| self.energy(Direction::Import, tariff)));
        fields.finish_non_exhaustive()
    }
}
