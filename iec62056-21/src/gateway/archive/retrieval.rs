//! One archive query, from the meters' parts to the last message of its answer.

use iec870_5::telecontrol::{Cause, Message, PointAddress, Quality, Refusal, Value};
use iec870_5::wire::DateTime;

use super::previous::PreviousValues;
use super::profile::Windows;
use super::stamp::Status;
use super::zone::{DAY, Minute};
use super::{Archive, ArchiveSource, Stamp, Zone};
use crate::client;
use crate::gateway::reading::Reading;
use crate::gateway::station::Purpose;
use crate::gateway::tables::Tables;
use crate::gateway::{CounterPoint, Station};

/// The rows of the station that is being asked.
pub(in crate::gateway) trait Rows<'r>:
    Iterator<Item = &'r mut CounterPoint>
{
}

impl<'r, I: Iterator<Item = &'r mut CounterPoint>> Rows<'r> for I {}

/// What the stored times that have been seen say about the one asked for.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Findings {
    pub(super) is_hit: bool,
    pub(super) oldest: Option<Minute>,
    /// The first that is later.
    pub(super) next: Option<Minute>,
}

impl Findings {
    pub(super) fn note(&mut self, stored: Minute, target: Minute) {
        let next = Some(stored).filter(|&stored| stored > target);
        self.add(Self { is_hit: false, oldest: Some(stored), next });
    }

    pub(super) fn add(&mut self, other: Self) {
        let earliest = |a: Option<Minute>, b| a.into_iter().chain(b).min();
        self.is_hit |= other.is_hit;
        self.oldest = earliest(self.oldest, other.oldest);
        self.next = earliest(self.next, other.next);
    }

    /// The next stored time, if `target` lies between two.
    pub(super) fn end_of_gap(&self, target: Minute) -> Option<Minute> {
        self.next.filter(|_| self.oldest.is_some_and(|oldest| oldest <= target))
    }
}

#[derive(Debug, Clone, Copy)]
enum Stage {
    Collecting,
    Counting,
    /// From this row on.
    Sending(usize),
}

#[derive(Debug)]
pub(in crate::gateway) struct Retrieval {
    pub(super) archive: Archive,
    pub(super) zone: Zone,
    stamp: Stamp,
    /// For a time that the clock never shows, it still parts what is earlier from what is later.
    pub(super) target: Minute,
    pub(super) target_exists: bool,
    /// The wall time of the query.
    pub(super) asked_at: Minute,
    pub(super) part: Purpose,
    /// From data whose check has held.
    pub(super) found: Findings,
    pub(super) provisional: Findings,
    /// A station has given all its parts, and no search has broken off since.
    is_informed: bool,
    is_searched: bool,
    stage: Stage,
    pub(super) previous: PreviousValues,
    pub(super) windows: Windows,
}

impl Retrieval {
    pub(in crate::gateway) fn new(
        archive: Archive,
        stamp: Stamp,
        now: DateTime,
        zone: Zone,
    ) -> Result<Self, Refusal> {
        let today = now.to_calendar(2000).filter(|_| !now.time().is_invalid());
        let asked_at = today.and_then(Minute::of).ok_or(Refusal::Unavailable)?;
        let wall = (asked_at + DAY).last(stamp.month, stamp.day, stamp.time);
        let wall = wall.ok_or(Refusal::Unsupported)?;
        let (target, target_exists) = match zone.first(wall) {
            Some(_) if stamp.is_doubled && zone.is_doubled(wall) => (wall, true),
            Some(first) => (first, !stamp.is_doubled),
            None => (wall.before_its_hour(), false),
        };
        Ok(Self {
            archive,
            zone,
            stamp,
            target,
            target_exists,
            asked_at,
            part: Purpose::Profile,
            found: Findings::default(),
            provisional: Findings::default(),
            is_informed: false,
            is_searched: false,
            stage: Stage::Collecting,
            previous: PreviousValues::default(),
            windows: Windows::new(target),
        })
    }

    /// Puts its parts on the stations' agendas.
    pub(in crate::gateway) fn plan(&self, tables: &mut Tables<'_>) {
        for counter in tables.counters.iter() {
            let Some(part) = self.part_of(counter) else { continue };
            for station in tables.stations.iter_mut().filter(|row| row.number == counter.station) {
                station.agenda.add(part);
            }
        }
    }

    pub(super) fn part_of(&self, counter: &CounterPoint) -> Option<Purpose> {
        self.archive.source_of(counter).map(|source| match source {
            ArchiveSource::PreviousValues => Purpose::PreviousValues,
            ArchiveSource::Profile { .. } => Purpose::Profile,
        })
    }

    pub(super) fn is_target(&self, stored: Minute) -> bool {
        self.target_exists && stored == self.target
    }

    pub(in crate::gateway) fn start_part<'r>(&mut self, part: Purpose, rows: impl Rows<'r>) {
        (self.part, self.previous) = (part, PreviousValues::default());
        self.windows = Windows::new(self.target);
        rows.for_each(|row| row.multiplier = row.default_multiplier.get());
    }

    /// Drops what has come since the last good check.
    pub(in crate::gateway) fn forget_try<'r>(&mut self, rows: impl Rows<'r>) {
        self.provisional = Findings::default();
        self.previous.forget_try();
        self.windows.forget_try();
        self.forget_values(rows);
    }

    pub(super) fn forget_values<'r>(&self, rows: impl Rows<'r>) {
        for row in rows.filter(|row| self.part_of(row) == Some(self.part)) {
            row.reading = Reading::Missing;
        }
    }

    pub(in crate::gateway) fn take<'r>(&mut self, event: &client::Event<'_>, rows: impl Rows<'r>) {
        match self.part {
            Purpose::PreviousValues => self.take_readout(event, rows),
            _ => self.take_profile(event, rows),
        }
    }

    pub(in crate::gateway) fn end_part<'r>(
        &mut self,
        station: &mut Station,
        rows: impl Rows<'r>,
        is_good: bool,
    ) {
        match (self.part, is_good) {
            (Purpose::Search, _) => {
                self.is_informed = is_good;
                self.is_searched = is_good && self.found.oldest.is_some();
            }
            (Purpose::Profile, true) => {
                self.is_informed = true;
                station.agenda.add(Purpose::Search);
            }
            (_, true) => self.is_informed |= !station.agenda.has(Purpose::Profile),
            (Purpose::Profile, false) => {}
            (_, false) => {
                // It would only fail again.
                station.agenda.remove(Purpose::Profile);
                rows.for_each(|row| row.reading = Reading::Missing);
            }
        }
    }

    /// Status 2.
    pub(in crate::gateway) fn busy(&self, now: DateTime) -> Message {
        self.status(self.stamp.with_status(Status::Busy), now)
    }

    /// Between exchanges: the next message of the answer, and whether it is the last. `None` while
    /// meters are still to be asked.
    pub(in crate::gateway) fn next_message(
        &mut self,
        tables: &mut Tables<'_>,
        now: DateTime,
    ) -> Option<(Message, bool)> {
        let archive = self.archive;
        let mut own = tables.counters.iter().enumerate();
        let is_own = |(_, row): &(usize, &CounterPoint)| archive.source_of(row).is_some();
        let (bits, is_last) = match self.stage {
            Stage::Collecting if !self.is_collected(tables.stations) => return None,
            Stage::Collecting if !self.found.is_hit => (self.miss(), true),
            Stage::Collecting => {
                self.stage = Stage::Counting;
                (self.stamp.with_status(Status::Found), false)
            }
            Stage::Counting => {
                self.stage = Stage::Sending(0);
                (self.stamp.with_count(own.filter(is_own).count() as u16), false)
            }
            Stage::Sending(first) => match own.by_ref().skip(first).find(is_own) {
                Some((index, row)) => {
                    self.stage = Stage::Sending(index + 1);
                    return Some((self.value(row), false));
                }
                None => (self.stamp.with_status(Status::End), true),
            },
        };
        Some((self.status(bits, now), is_last))
    }

    fn is_collected(&self, stations: &mut [Station]) -> bool {
        let is_due = |stations: &[Station], part| stations.iter().any(|row| row.agenda.has(part));
        if is_due(stations, Purpose::PreviousValues) || is_due(stations, Purpose::Profile) {
            return false;
        }
        if self.found.is_hit || self.is_searched || self.is_gap_known() {
            stations.iter_mut().for_each(|station| station.agenda.remove(Purpose::Search));
        }
        !is_due(stations, Purpose::Search)
    }

    fn miss(&self) -> u32 {
        let at = |minute| self.stamp.at(minute, self.zone);
        match (self.found.oldest.filter(|_| self.is_informed), self.found.end_of_gap(self.target)) {
            (None, _) => self.stamp.with_status(Status::Empty),
            (Some(_), Some(next)) => at(next).with_status(Status::Gap),
            (Some(oldest), None) => at(oldest).with_status(Status::Outside),
        }
    }

    fn status(&self, bits: u32, now: DateTime) -> Message {
        let value = Value::BitString(bits, Quality::empty());
        self.message(Cause::SPONTANEOUS, self.archive.answer, value, now)
    }

    fn value(&self, row: &CounterPoint) -> Message {
        let count = row.reading.count().unwrap_or(0).cast_unsigned();
        let time = DateTime::from(self.zone.local(self.target).clock());
        let time = time.with_time(time.time().with_summer_time(self.zone.is_summer(self.target)));
        let value = Value::BitString(count, row.reading.quality());
        self.message(Cause::REQUEST, row.archive_address, value, time)
    }

    fn message(
        &self,
        cause: Cause,
        address: PointAddress,
        value: Value,
        time: DateTime,
    ) -> Message {
        let message = Message::new(cause, address, value, Some(time));
        Message { header: message.header.with_originator(self.stamp.originator), ..message }
    }
}
