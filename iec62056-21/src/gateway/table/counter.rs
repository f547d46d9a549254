//! A row of the table of counters.

use core::convert::Infallible;

use iec870_5::telecontrol::{Counter, CounterGroup, PointAddress};
use iec870_5::wire::DateTime;
use meterwire_line::internal::Writer;

use super::archive::{Archive, ArchiveNumber, ArchiveSource};
use super::code::Code;
use super::multiplier::Multiplier;
use super::reading::{PowerOfTen, Reading, Scale};
use super::station::StationNumber;

const UNREAD: Counter = Counter::new(0).with_invalid(true);

pub(in crate::gateway) const STORED_LEN: usize = 18;
// The flags of a stored frozen count.
const IS_FROZEN: u8 = 1;
const IS_INVALID: u8 = 2;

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
    pub(in crate::gateway) scale: Scale,
    pub(in crate::gateway) group: CounterGroup,
    pub(in crate::gateway) archive: Option<(ArchiveNumber, ArchiveSource)>,
    pub(in crate::gateway) archive_address: PointAddress,
    /// Provisional until the exchange that brings it has succeeded.
    pub(in crate::gateway) reading: Reading,
    /// The same for the running archive query.
    pub(in crate::gateway) archived: Reading,
    /// The multiplier of the current value's unit. Previous values come without a unit, and take it.
    pub(in crate::gateway) multiplier: Multiplier,
    last_good: i32,
    /// From the last readout, without a sequence number.
    pub(in crate::gateway) latest: Counter,
    /// Counts the counter interrogations that had the meter read for it.
    pub(in crate::gateway) sequence: u8,
    /// The count of the last freeze, with its time tag.
    pub(in crate::gateway) frozen: Option<(Counter, DateTime)>,
}

impl CounterPoint {
    /// The register `code` of `station`, sent under `address`.
    pub const fn new(station: StationNumber, code: Code, address: PointAddress) -> Self {
        Self {
            station,
            code,
            address,
            scale: Scale::ONE,
            group: CounterGroup::General,
            archive: None,
            archive_address: address,
            reading: Reading::Missing,
            archived: Reading::Missing,
            multiplier: Multiplier::Power(0),
            last_good: 0,
            latest: UNREAD,
            sequence: 0,
            frozen: None,
        }
    }

    /// The correction factor, from 10<sup>-5</sup> to 10<sup>5</sup>. Default: 1.
    #[must_use]
    pub const fn with_factor(mut self, factor: PowerOfTen) -> Self {
        self.scale.factor = factor;
        self
    }

    /// The multiplier of a value that comes without a unit, as in a dated profile row, from
    /// 10<sup>-9</sup> to 10<sup>9</sup>. Default: 1.
    #[must_use]
    pub const fn with_default_multiplier(mut self, multiplier: PowerOfTen) -> Self {
        self.scale.default_multiplier = multiplier;
        self
    }

    /// The multiplier of a unit that has one which the crate cannot tell: 9 counts `Gcal` in
    /// calories, and 0 as the meter shows it. Default: such a value is marked invalid.
    #[must_use]
    pub const fn with_unknown_multiplier(mut self, multiplier: PowerOfTen) -> Self {
        self.scale.unknown_multiplier = Some(multiplier);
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

    /// Takes what a readout has brought as the latest count.
    pub(in crate::gateway) fn end_readout(&mut self) {
        if let Reading::Good(count) = self.reading {
            self.last_good = count;
        }
        self.latest = Counter::new(self.reading.count().unwrap_or(self.last_good))
            .with_invalid(!self.reading.quality().is_empty());
    }

    /// Forgets what an earlier gateway has left in it.
    pub(super) const fn reset(&mut self) {
        self.last_good = 0;
        self.latest = UNREAD;
        self.sequence = 0;
        self.frozen = None;
    }

    /// Its state as it is stored: the last good count, the sequence number, the frozen count, that
    /// count's sequence number, the flags, and its time tag. Counts have their low octet first.
    pub(in crate::gateway) fn stored(&self) -> [u8; STORED_LEN] {
        let (frozen, time) = self.frozen.map_or((UNREAD, [0; 7]), |it| (it.0, it.1.to_bytes()));
        let flag = |is_set, flag| if is_set { flag } else { 0 };
        let flags = flag(self.frozen.is_some(), IS_FROZEN) | flag(frozen.invalid, IS_INVALID);
        let mut stored = [0; STORED_LEN];
        let mut writer = Writer::<Infallible>::new(&mut stored);
        writer.bytes(&self.last_good.to_le_bytes());
        writer.byte(self.sequence);
        writer.bytes(&frozen.value.to_le_bytes());
        writer.bytes(&[frozen.sequence, flags]);
        writer.bytes(&time);
        stored
    }

    pub(in crate::gateway) fn restore(&mut self, stored: &[u8; STORED_LEN]) {
        let [a, b, c, d, sequence, e, f, g, h, frozen_sequence, flags, time @ ..] = *stored;
        self.last_good = i32::from_le_bytes([a, b, c, d]);
        self.latest = Counter::new(self.last_good).with_invalid(true);
        self.sequence = sequence % 32;
        let frozen = Counter::new(i32::from_le_bytes([e, f, g, h]))
            .with_sequence(frozen_sequence)
            .with_invalid(flags & IS_INVALID != 0);
        self.frozen = (flags & IS_FROZEN != 0).then_some((frozen, DateTime::from_bytes(time)));
    }
}
