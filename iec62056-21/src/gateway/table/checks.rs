//! What a gateway refuses in its tables.

use iec870_5::telecontrol::{
    Layout, PointAddress, Row, RowFault, Table, TableError, check_distinct,
};

use super::archive::{Archive, ArchiveSource};
use super::code::Code;
use super::counter::CounterPoint;
use super::measurand::Measurand;
use super::reading::Scale;
use super::station::{Station, StationNumber};
use super::tables::Tables;

const MAX_STATIONS: usize = 100;
/// The answer to an archive query counts its values in 16 bits.
const MAX_COUNTERS: usize = u16::MAX as usize;

impl Tables<'_> {
    pub(in crate::gateway) fn check(&self, layout: Layout) -> Result<(), TableError> {
        check_length(Table::Stations, self.stations.len(), MAX_STATIONS)?;
        self.check_stations()?;
        check_each(Table::Archives, self.archives, |row| self.archive_fault(row))?;

        check_length(Table::Counters, self.counters.len(), MAX_COUNTERS)?;
        check_each(Table::Counters, self.counters, |row| self.counter_fault(row))?;
        check_registers(Table::Counters, self.counters, |row| (row.station, &row.code))?;

        check_each(Table::Measurands, self.measurands, |row| self.measurand_fault(row))?;
        check_registers(Table::Measurands, self.measurands, |row| (row.station, &row.code))?;
        layout.check_addresses(self.addresses())
    }

    fn addresses(&self) -> impl Iterator<Item = (Row, PointAddress)> + Clone {
        let counters = Table::Counters.rows(self.counters.iter());
        let archives = Table::Archives.rows(self.archives.iter());
        let measurands = Table::Measurands.rows(self.measurands.iter());
        let stations = Table::Stations.rows(self.stations.iter());
        counters
            .map(|(row, counter)| (row, counter.address, counter.archive_address))
            .chain(archives.map(|(row, archive)| (row, archive.query, archive.answer)))
            // A row's two addresses may be the same.
            .flat_map(|(row, first, second)| {
                [(row, first), (row, second)].into_iter().take(if first == second { 1 } else { 2 })
            })
            .chain(measurands.map(|(row, measurand)| (row, measurand.address)))
            .chain(stations.filter_map(|(row, station)| Some((row, station.failure_point?))))
    }

    fn check_stations(&self) -> Result<(), TableError> {
        let rows = Table::Stations.rows(self.stations.iter());
        check_distinct(rows.clone(), |a, b| a.number == b.number, RowFault::DuplicateAddress)?;
        let both_answer = |a: &&Station, b: &&Station| {
            a.address.answers_to(&b.address) || b.address.answers_to(&a.address)
        };
        check_distinct(rows, both_answer, RowFault::DuplicateSource)?;
        check_each(Table::Stations, self.stations, |station| self.station_fault(station))
    }

    fn has_station(&self, number: StationNumber) -> bool {
        self.stations.iter().any(|station| station.number == number)
    }

    fn station_fault(&self, station: &Station) -> Option<RowFault> {
        let field = match station.pushes {
            _ if station.number > StationNumber::MAX => "station number",
            Some(_) if self.stations.len() > 1 => "pushes: such a meter needs a line of its own",
            Some(_) if station.sets_clock => "clock setting: a meter that pushes takes no commands",
            _ => return None,
        };
        Some(RowFault::Invalid(field))
    }

    fn archive_fault(&self, archive: &Archive) -> Option<RowFault> {
        if self.has_pushes() {
            return Some(RowFault::Invalid("archive: a meter that pushes has none"));
        }
        archive.station.filter(|&it| !self.has_station(it)).map(|_| RowFault::UnknownStation)
    }

    fn counter_fault(&self, counter: &CounterPoint) -> Option<RowFault> {
        let has_history = counter.code.obis().is_some_and(|code| code.previous_period().is_none());
        let is_archived = self.archives.iter().any(|archive| counter.source_in(archive).is_some());
        self.register_fault(counter.station, &counter.code, counter.scale).or(
            match counter.archive {
                Some((_, ArchiveSource::PreviousValues)) if !has_history => {
                    Some(RowFault::Invalid("code"))
                }
                Some(_) if !is_archived => Some(RowFault::Invalid("archive")),
                _ => None,
            },
        )
    }

    fn measurand_fault(&self, row: &Measurand) -> Option<RowFault> {
        let threshold = (!row.thresholds.are_valid()).then_some(RowFault::Invalid("threshold"));
        self.register_fault(row.station, &row.code, row.scale).or(threshold)
    }

    fn register_fault(
        &self,
        station: StationNumber,
        code: &Code,
        scale: Scale,
    ) -> Option<RowFault> {
        if !self.has_station(station) {
            Some(RowFault::UnknownStation)
        } else if !scale.is_possible() {
            Some(RowFault::ImpossibleScale)
        } else {
            code.is_empty().then_some(RowFault::Invalid("code"))
        }
    }
}

fn check_length(table: Table, len: usize, most: usize) -> Result<(), TableError> {
    if len > most { Err(table.row(most).error(RowFault::TooManyRows { most })) } else { Ok(()) }
}

fn check_each<T>(
    table: Table,
    rows: &[T],
    fault: impl Fn(&T) -> Option<RowFault>,
) -> Result<(), TableError> {
    table.rows(rows.iter()).find_map(|(row, it)| Some(row.error(fault(it)?))).map_or(Ok(()), Err)
}

/// No two rows of a table may name one register.
fn check_registers<T>(
    table: Table,
    rows: &[T],
    register: impl Fn(&T) -> (StationNumber, &Code),
) -> Result<(), TableError> {
    let registers = table.rows(rows.iter().map(&register));
    check_distinct(registers, |a, b| a.0 == b.0 && a.1.overlaps(b.1), RowFault::DuplicateSource)
}
