//! The caller's tables, and their checks.

use core::ops::Range;

use iec870_5::telecontrol::{CommonAddress, Layout, RowFault, Table, TableError, check_distinct};

use super::agenda::{Agenda, Purpose};
use super::archive::{Archive, ArchiveSource};
use super::counter::CounterPoint;
use super::station::{Station, StationNumber};
use crate::decoder::CheckEvidence;

const MAX_STATIONS: usize = 100;
/// The answer to an archive query counts its values in 16 bits.
const MAX_COUNTERS: usize = u16::MAX as usize;

#[derive(Debug)]
pub(in crate::gateway) struct Tables<'t> {
    pub(in crate::gateway) stations: &'t mut [Station],
    pub(in crate::gateway) counters: &'t mut [CounterPoint],
    pub(in crate::gateway) archives: &'t [Archive],
}

/// Where a station and its points stand in the tables. It saves searching them for each data set.
#[derive(Debug, Clone)]
pub(in crate::gateway) struct Place {
    pub(in crate::gateway) station: usize,
    /// Other stations' rows may lie in between.
    pub(in crate::gateway) counters: Range<usize>,
}

/// The rows at a [`Place`].
pub(in crate::gateway) struct Rows<'r> {
    pub(in crate::gateway) station: &'r mut Station,
    counters: &'r mut [CounterPoint],
}

impl Rows<'_> {
    /// The station's counters.
    pub(in crate::gateway) fn counters(&mut self) -> impl Iterator<Item = &mut CounterPoint> {
        let station = self.station.number;
        self.counters.iter_mut().filter(move |row| row.station == station)
    }
}

impl Tables<'_> {
    pub(in crate::gateway) fn check(&self, layout: Layout) -> Result<(), TableError> {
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
    pub(in crate::gateway) fn reset(&mut self) {
        for station in self.stations.iter_mut() {
            station.is_failed = false;
            station.owes_clock = false;
            station.agenda = Agenda::EMPTY;
            station.evidence = CheckEvidence::NONE;
        }
        for counter in self.counters.iter_mut() {
            counter.last_good = 0;
            counter.sequence = 0;
        }
    }

    pub(in crate::gateway) fn station(&mut self, number: StationNumber) -> Option<&mut Station> {
        self.stations.iter_mut().find(|station| station.number == number)
    }

    /// Whether any station is still to be called for `purpose`.
    pub(in crate::gateway) fn is_due(&self, purpose: Purpose) -> bool {
        self.stations.iter().any(|station| station.agenda.has(purpose))
    }

    /// Finds the rows of the station at `index`.
    pub(in crate::gateway) fn locate(&self, index: usize) -> Option<Place> {
        let number = self.stations.get(index)?.number;
        Some(Place { station: index, counters: span(self.counters, |row| row.station == number) })
    }

    pub(in crate::gateway) fn rows(&mut self, place: &Place) -> Option<Rows<'_>> {
        Some(Rows {
            station: self.stations.get_mut(place.station)?,
            counters: self.counters.get_mut(place.counters.clone())?,
        })
    }

    /// The common address of every row, so most come several times.
    pub(in crate::gateway) fn common_addresses(
        &self,
    ) -> impl Iterator<Item = CommonAddress> + Clone {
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
        let is_archived = self.archives.iter().any(|archive| counter.source_in(archive).is_some());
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

/// From the first row that `is_own` to the last.
fn span<T>(rows: &[T], is_own: impl Fn(&T) -> bool) -> Range<usize> {
    let first = rows.iter().position(&is_own).unwrap_or(0);
    first..rows.iter().rposition(is_own).map_or(0, |last| last + 1)
}

fn check_length(table: Table, len: usize, most: usize) -> Result<(), TableError> {
    if len > most { Err(table.row(most).error(RowFault::TooManyRows { most })) } else { Ok(()) }
}
