//! A row of the table of counters.

use iec870_5::telecontrol::{Counter, CounterGroup, PointAddress};

use super::reading::Reading;
use super::{ArchiveNumber, ArchiveSource, Code, PowerOfTen, StationNumber};
use crate::decoder::DataSet;

/// A meter's register that is sent as a counter (TI 37). The gateway keeps its state in it.
///
/// The count is the meter's number times its unit's multiplier times the factor, cut to a whole
/// number: `(123.45*kWh)` is 123450. It is marked invalid if it does not fit 31 bits and a sign, and
/// then stands at the limit. It is also marked invalid, with the last good count or 0, if the readout
/// fails, lacks the code, holds no number there, or holds two different ones.
#[derive(Debug, Clone)]
pub struct CounterPoint {
    pub(super) station: StationNumber,
    pub(super) code: Code,
    pub(super) address: PointAddress,
    pub(super) factor: PowerOfTen,
    pub(super) default_multiplier: PowerOfTen,
    pub(super) group: CounterGroup,
    pub(super) archive: Option<(ArchiveNumber, ArchiveSource)>,
    pub(super) archive_address: PointAddress,
    /// Provisional until the exchange that brings it has succeeded.
    pub(super) reading: Reading,
    /// Of the current value, since previous values come without a unit.
    pub(super) multiplier: i8,
    pub(super) last_good: i32,
    pub(super) sequence: u8,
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
            multiplier: 0,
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

    /// Makes it part of an [`Archive`](super::Archive). Default: of none.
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

    /// Ends a readout: the counter to send, without a sequence number.
    pub(super) fn take_counter(&mut self) -> Counter {
        if let Reading::Good(count) = self.reading {
            self.last_good = count;
        }
        Counter::new(self.reading.count().unwrap_or(self.last_good))
            .with_invalid(!self.reading.quality().is_empty())
    }
}

/// Gives a data set of a readout to the rows that name it.
pub(super) fn take_current<'r>(
    rows: impl Iterator<Item = &'r mut CounterPoint>,
    set: &DataSet<'_>,
) {
    let decoded = set.obis().ok();
    for row in rows.filter(|row| row.code.matches(set.code, decoded)) {
        row.reading.add(Reading::of(&set.value, row.default_multiplier.get(), row.factor));
    }
}
