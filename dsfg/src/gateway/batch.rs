//! The elements of one answer, which are looked at together: a revision bit governs the values
//! beside it, and an event is a number with a time.

use heapless::Vec;
use iec870_5::telecontrol::Quality;
use iec870_5::wire::DateTime;
use meterwire_line::Instant;

use crate::{Address, Decimal, Element, Station, Status, Timestamp, Value, ValueType};

/// An element in each way that a row may read it, since a telegram does not give the type.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    address: Address,
    decimal: Option<Decimal>,
    pub(super) bits: Option<u32>,
    is_time: bool,
    stamp: Option<Timestamp>,
    /// What the element's status says of its value.
    pub(super) quality: Quality,
}

impl Reading {
    const fn missing(address: Address) -> Self {
        Self {
            address,
            decimal: None,
            bits: None,
            is_time: false,
            stamp: None,
            quality: Quality::empty(),
        }
    }

    fn new(element: &Element<'_>) -> Self {
        let bits = match element.value_as(ValueType::Hex) {
            Ok(Value::Hex(bits)) => Some(bits),
            _ => None,
        };
        Self {
            address: element.address(),
            decimal: element.number().ok(),
            bits,
            is_time: element.value_as(ValueType::Time).is_ok(),
            stamp: element.time(),
            quality: match element.status() {
                Some(Status::SUBSTITUTE | Status::FIXED) => Quality::SUBSTITUTED,
                Some(Status::HELD) => Quality::BLOCKED,
                _ => Quality::empty(),
            },
        }
    }

    pub(super) fn number(&self, is_hex: bool) -> Option<Decimal> {
        if is_hex { self.bits.map(|bits| i64::from(bits).into()) } else { self.decimal }
    }

    pub(super) fn time(&self) -> Option<Timestamp> {
        self.bits.filter(|_| self.is_time).map(Timestamp::from_secs)
    }
}

#[derive(Debug)]
pub(super) struct Batch<const N: usize> {
    pub(super) station: Station,
    /// When the last element came.
    pub(super) heard_at: Instant,
    pub(super) readings: Vec<Reading, N>,
}

impl<const N: usize> Batch<N> {
    pub(super) const EMPTY: Self =
        Self { station: Station::BROADCAST, heard_at: Instant::ZERO, readings: Vec::new() };

    /// Makes a place for each address of a query.
    pub(super) fn expect(&mut self, now: Instant, station: Station, addresses: &[Address]) {
        self.station = station;
        self.heard_at = now;
        self.readings.clear();
        for &address in addresses {
            _ = self.readings.push(Reading::missing(address));
        }
    }

    /// Puts an element in its place, if it has one.
    pub(super) fn fill(&mut self, now: Instant, element: &Element<'_>) {
        if let Some(place) = self.readings.iter_mut().find(|at| at.address == element.address()) {
            *place = Reading::new(element);
            self.heard_at = now;
        }
    }

    pub(super) fn has_room_for(&self, station: Station) -> bool {
        station == self.station && !self.readings.is_full()
    }

    pub(super) fn push(&mut self, now: Instant, station: Station, element: &Element<'_>) {
        self.station = station;
        self.heard_at = now;
        _ = self.readings.push(Reading::new(element));
    }
}

/// A batch as the rows see it.
pub(super) struct Answer<'a> {
    pub(super) readings: &'a [Reading],
    /// The gateway's clock when it came.
    pub(super) tag: DateTime,
    pub(super) uses_station_time: bool,
    pub(super) is_overheard: bool,
    pub(super) is_in_revision: bool,
}

impl Answer<'_> {
    pub(super) fn get(&self, address: Address) -> Option<&Reading> {
        self.readings.iter().rfind(|reading| reading.address == address)
    }

    pub(super) fn tag_of(&self, reading: &Reading) -> DateTime {
        let stamp = reading.stamp.filter(|_| self.uses_station_time);
        stamp.map_or(self.tag, |stamp| self.station_tag(stamp))
    }

    /// A station's time does not say whether it is summer time, so the gateway's clock does.
    pub(super) fn station_tag(&self, stamp: Timestamp) -> DateTime {
        let clock = stamp.clock();
        let tag = DateTime::from(clock);
        // A tag has no century, so the 1970 of a clock that was never set would pass for 2070.
        let time = tag.time().with_invalid(!(2000..2100).contains(&clock.year()));
        tag.with_time(time.with_summer_time(self.tag.time().is_summer_time()))
    }
}
