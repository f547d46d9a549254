//! Gas, water and heat meters on the M-Bus channels of a P1 meter.

use core::fmt;

use super::packed::{PackedNumber, PackedTime};
use super::registers::Code;
use super::serial::Serial;
use crate::decoder::DataSet;
use crate::value::{Quantity, Timestamp, Unit, Value};
use crate::wire::Text;

/// What a submeter measures, by its M-Bus device type.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Medium {
    /// Type 2.
    Electricity,
    /// Type 3.
    Gas,
    /// Types 4 and 12.
    Heat,
    /// Type 6.
    WarmWater,
    /// Type 7.
    Water,
    /// Types 10 and 11.
    Cooling,
    /// Any other type.
    Other(u8),
}

impl Medium {
    const fn from_device_type(device_type: u8) -> Self {
        match device_type {
            2 => Self::Electricity,
            3 => Self::Gas,
            4 | 12 => Self::Heat,
            6 => Self::WarmWater,
            7 => Self::Water,
            10 | 11 => Self::Cooling,
            other => Self::Other(other),
        }
    }
}

/// A submeter that the main meter has read.
#[derive(Clone, Copy)]
pub struct Submeter<'a> {
    number: u8,
    value: Quantity,
    time: Timestamp,
    channel: &'a Channel,
}

impl<'a> Submeter<'a> {
    /// Its channel, from 1 to 4.
    pub const fn channel(&self) -> u8 {
        self.number
    }

    /// What it measures, if the meter says so.
    pub fn medium(&self) -> Option<Medium> {
        self.channel.device_type.map(Medium::from_device_type)
    }

    /// Its register: m3 for gas and water, and J for heat.
    pub const fn value(&self) -> Quantity {
        self.value
    }

    /// When the main meter read it. That may be an hour before the telegram.
    pub const fn time(&self) -> Timestamp {
        self.time
    }

    /// Its serial number.
    pub fn serial(&self) -> Option<Text<'a>> {
        self.channel.serial.get()
    }

    pub(super) const fn packed_time(&self) -> PackedTime {
        self.channel.time
    }
}

impl fmt::Debug for Submeter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Submeter");
        fields.field("channel", &self.number).field("medium", &self.medium());
        fields.field("value", &self.value).field("time", &self.time);
        fields.field("serial", &self.serial()).finish()
    }
}

/// What a telegram has said about one channel.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Channel {
    device_type: Option<u8>,
    serial: Serial,
    time: PackedTime,
    value: PackedNumber,
    /// With the power of ten that a unit in a bracket of its own has left for the value.
    unit: Option<(Unit, i8)>,
}

impl Channel {
    pub(super) const EMPTY: Self = Self {
        device_type: None,
        serial: Serial::ABSENT,
        time: PackedTime::ABSENT,
        value: PackedNumber::ABSENT,
        unit: None,
    };

    /// `None` for a dead channel: meters fill in a zero there, without a unit or without a true time.
    pub(super) fn submeter(&self, number: u8) -> Option<Submeter<'_>> {
        let (unit, power) = self.unit?;
        let value = Quantity { value: self.value.get()?.shifted(power)?, unit: Some(unit) };
        Some(Submeter { number, value, time: self.time.get()?, channel: self })
    }

    /// Returns `false` if a value is lost.
    pub(super) fn take(&mut self, code: Code, set: &DataSet<'_>) -> bool {
        let value = &set.value;
        match (code, set.index) {
            ([24, 1, 0], 0) => {
                let number = value.decimal().ok().filter(|number| number.exponent() == 0);
                self.device_type = number.and_then(|number| number.mantissa().try_into().ok());
            }
            ([96, 1, 0 | 1], 0) => return self.serial.set(value, true),
            // DSMR 4 and 5 send 24.2.1 and Belgium 24.2.3, with the time and then the value. DSMR 2.2
            // and 3 send 24.3.0, with the unit in the sixth bracket and the value in the seventh.
            ([24, 2, 1 | 3] | [24, 3, 0], 0) => self.time = true_time(value),
            ([24, 3, 0], 5) => self.unit = Unit::parse(value.text().0).ok(),
            ([24, 3, 0], 6) => return value.decimal().is_ok_and(|number| self.value.set(number)),
            ([24, 2, 1 | 3], 1) if value.unit().is_some() => {
                let Ok(quantity) = value.quantity() else { return false };
                self.unit = quantity.unit.map(|unit| (unit, 0));
                return self.value.set(quantity.value);
            }
            _ => {}
        }
        true
    }
}

/// Meters write "never" as an impossible time, or as the first day of 1970 or 2000.
pub(super) fn true_time(value: &Value<'_>) -> PackedTime {
    match value.text().0 {
        [b'7' | b'0', b'0', b'0', b'1', b'0', b'1', ..] => PackedTime::ABSENT,
        _ => PackedTime::new(value.timestamp().ok()),
    }
}
