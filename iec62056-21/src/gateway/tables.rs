//! The caller's tables, and their checks.

use iec870_5::telecontrol::{CommonAddress, Layout, RowFault, Table, TableError, check_distinct};

use super::station::Agenda;
use super::{Archive, ArchiveSource, CounterPoint, Station, StationNumber};

const MAX_STATIONS: usize = 100;
/// The answer to an archive query counts its values in 16 bits.
const MAX_COUNTERS: usize = u16::MAX as usize;

#[derive(Debug)]
pub(super) struct Tables<'t> {
    pub(super) stations: &'t mut [Station],
    pub(super) counters: &'t mut [CounterPoint],
    pub(super) archives: &'t [Archive],
}

impl Tables<'_> {
    pub(super) fn check(&self, layout: Layout) -> Result<(), TableError> {
        self.check_stations()?;
        self.check_archives()?;
        self.check_counters()?;
        let counters = Table::Counters.rows(self.counters.iter());
        let archives = Table::Archives.rows(self.archives.iter());
        let pairs = counters
            .map(|(row, counter)| (row, counter.address, counter.archive_address))
            .chain(archives.map(|(row, archive)| (row, archive.query, archive.answer)));
        // A row's two addresses may be the same.
        layout.check_addresses(pairs.flat_map(|(row, first, second)| {
            [(row, first), (row, second)].into_iter().take(if first == second { 1 } else { 2 })
        }))
    }

    /// Forgets what an earlier gateway has left in the rows.
    pub(super) fn reset(&mut self) {
        for station in self.stations.iter_mut() {
            (station.is_failed, station.owes_clock, station.agenda) = (false, false, Agenda::EMPTY);
        }
        for counter in self.counters.iter_mut() {
            (counter.last_good, counter.sequence) = (0, 0);
        }
    }

    pub(super) fn station(&mut self, number: StationNumber) -> Option<&mut Station> {
        self.stations.iter_mut().find(|station| station.number == number)
    }

    /// With repeats.
    pub(super) fn common_addresses(&self) -> impl Iterator<Item = CommonAddress> + Clone {
        self.counters.iter().map(|counter| counter.address.common)
    }

    fn has_station(&self, number: StationNumber) -> bool {
        self.stations.iter().any(|station| station.number == number)
    }

    fn check_stations(&self) -> Result<(), TableError> {
        check_length(Table::Stations, self.stations.len(), MAX_STATIONS)?;
        let mut rows = Table::Stations.rows(self.stations.iter());
        check_distinct(rows.clone(), |a, b| a.number == b.number, RowFault::DuplicateAddress)?;
        let both_answer = |a: &&Station, b: &&Station| {
            a.address.answers_to(&b.address) || b.address.answers_to(&a.address)
        };
        check_distinct(rows.clone(), both_answer, RowFault::DuplicateSource)?;
        match rows.find(|(_, station)| station.number > StationNumber::MAX) {
            Some((row, _)) => Err(row.error(RowFault::Invalid("station number"))),
            None => Ok(()),
        }
    }

    fn check_archives(&self) -> Result<(), TableError> {
        let is_unknown =
            |archive: &Archive| archive.station.is_some_and(|at| !self.has_station(at));
        match self.archives.iter().position(is_unknown) {
            Some(index) => Err(Table::Archives.row(index).error(RowFault::UnknownStation)),
            None => Ok(()),
        }
    }

    fn check_counters(&self) -> Result<(), TableError> {
        check_length(Table::Counters, self.counters.len(), MAX_COUNTERS)?;
        let rows = Table::Counters.rows(self.counters.iter());
        for (row, counter) in rows.clone() {
            self.fault_of(counter).map_or(Ok(()), |fault| Err(row.error(fault)))?;
        }
        let same_register = |a: &&CounterPoint, b: &&CounterPoint| {
            a.station == b.station && a.code.overlaps(&b.code)
        };
        check_distinct(rows, same_register, RowFault::DuplicateSource)
    }

    fn fault_of(&self, counter: &CounterPoint) -> Option<RowFault> {
        let has_history = counter.code.obis().is_some_and(|code| code.previous_period().is_none());
        let needs_history = matches!(counter.archive, Some((_, ArchiveSource::PreviousValues)));
        let is_archived = self.archives.iter().any(|archive| archive.source_of(counter).is_some());
        if !self.has_station(counter.station) {
            Some(RowFault::UnknownStation)
        } else if counter.factor.get().unsigned_abs() > 5
            || counter.default_multiplier.get().unsigned_abs() > 9
        {
            Some(RowFault::ImpossibleScale)
        } else if counter.code.is_empty() || (needs_history && !has_history) {
            Some(RowFault::Invalid("code"))
        } else {
            (counter.archive.is_some() && !is_archived).then_some(RowFault::Invalid("archive"))
        }
    }
}

fn check_length(table: Table, len: usize, most: usize) -> Result<(), TableError> {
    if len > most { Err(table.row(most).error(RowFault::TooManyRows { most })) } else { Ok(()) }
}
