//! A row of the table of counters.

use iec870_5::telecontrol::{Counter, CounterGroup, PointAddress};

use super::archive::{Archive, ArchiveNumber, ArchiveSource};
use super::code::Code;
use super::multiplier::Multiplier;
use super::reading::{PowerOfTen, Reading};
use super::station::StationNumber;

/// A meter's register that is sent as a counter (TI 37). The gateway keeps its state in it.
///
/// The count is the meter's number times its unit's multiplier times the factor, cut to a whole
/// number: `(123.45*kWh)` is 123450. It is marked invalid if it does not fit 31 bits and a sign, and
/// then stands at the limit. It is also marked invalid, with the last good count or 0, if the readout
/// fails, lacks the code, holds no number there, or holds two different ones. So it is if the
/// crate does not know the unit and that plainly has a multiplier, as `Gcal` and `kNm3` do.
#[derive(Debug, Clone)]
pub struct CounterPoint {
    pub(in crate::gateway) station: StationNumber,
    pub(in crate::gateway) code: Code,
    pub(in crate::gateway) address: PointAddress,
    pub(in crate::gateway) factor: PowerOfTen,
    pub(in crate::gateway) default_multiplier: PowerOfTen,
    pub(in crate::gateway) group: CounterGroup,
    pub(in crate::gateway) archive: Option<(ArchiveNumber, ArchiveSource)>,
    pub(in crate::gateway) archive_address: PointAddress,
    /// Provisional until the exchange that brings it has succeeded.
    pub(in crate::gateway) reading: Reading,
    /// The multiplier of the current value's unit. Previous values come without a unit, and take it.
    pub(in crate::gateway) multiplier: Multiplier,
    pub(in crate::gateway) last_good: i32,
    pub(in crate::gateway) sequence: u8,
}

impl CounterPoint {
    /// The register `code` of `station`, sent under `address`.
    pub const fn new(station: StationNumber, code: Code, address: PointAddress) -> Self {
        Self {
            station,
            code,
            address,
            factor: PowerOfTen::new(0),
            default_multiplier: PowerOfTen::new(0),
            group: CounterGroup::General,
            archive: None,
            archive_address: address,
            reading: Reading::Missing,
            multiplier: Multiplier::Power(0),
            last_good: 0,
            sequence: 0,
        }
    }

    /// The correction factor, from 10<sup>-5</sup> to 10<sup>5</sup>. Default: 1.
    #[must_use]
    pub const fn with_factor(mut self, factor: PowerOfTen) -> Self {
        self.factor = factor;
        self
    }

    /// The multiplier of a value that comes without a unit, as in a dated profile row, from
    /// 10<sup>-9</sup> to 10<sup>9</sup>. Default: 1.
    #[must_use]
    pub const fn with_default_multiplier(mut self, multiplier: PowerOfTen) -> Self {
        self.default_multiplier = multiplier;
        self
    }

    /// Its group. Default: it answers only the general counter interrogation.
    #[must_use]
    pub const fn with_group(mut self, group: CounterGroup) -> Self {
        self.group = group;
        self
    }

    /// Makes it part of an [`Archive`]. Default: of none.
    #[must_use]
    pub const fn with_archive(mut self, archive: ArchiveNumber, source: ArchiveSource) -> Self {
        self.archive = Some((archive, source));
        self
    }

    /// The address of its archived values (TI 33), for a control centre that allows an address only
    /// one type. Default: the counter's.
    #[must_use]
    pub const fn with_archive_address(mut self, address: PointAddress) -> Self {
        self.archive_address = address;
        self
    }

    /// Where the meter keeps its past values. `None` if it is no part of `archive`.
    pub(in crate::gateway) fn source_in(&self, archive: &Archive) -> Option<ArchiveSource> {
        let (number, source) = self.archive?;
        let is_of_station = archive.station.is_none_or(|station| station == self.station);
        (number == archive.number && is_of_station).then_some(source)
    }

    /// Ends a readout: the counter to send, without a sequence number.
    pub(in crate::gateway) fn take_counter(&mut self) -> Counter {
        if let Reading::Good(count) = self.reading {
            self.last_good = count;
        }
        Counter::new(self.reading.count().unwrap_or(self.last_good))
            .with_invalid(!self.reading.quality().is_empty())
    }
}
