use iec870_5::telecontrol::{
    CommonAddress, Layout, PointAddress, Row, RowFault, Table, TableError, check_distinct,
};

use super::rows::{Monitored, Source};
use super::{Counter, Indication, LastEvent, Measurand, SetPoint};
use crate::{Station, StationSet};

/// The points of a [`Gateway`](super::Gateway). The rows are the caller's, and hold their own
/// state.
///
/// Any number of rows may share an element, which is then asked for once.
#[derive(Debug, Default)]
pub struct Tables<'t> {
    pub(super) indications: &'t mut [Indication],
    pub(super) measurands: &'t mut [Measurand],
    pub(super) counters: &'t mut [Counter],
    pub(super) events: &'t mut [LastEvent],
    pub(super) set_points: &'t mut [SetPoint],
}

impl<'t> Tables<'t> {
    /// No rows.
    pub const fn new() -> Self {
        Self {
            indications: &mut [],
            measurands: &mut [],
            counters: &mut [],
            events: &mut [],
            set_points: &mut [],
        }
    }

    setters! {
        /// Sets the indications.
        with_indications(indications: &'t mut [Indication]);
        /// Sets the measured values.
        with_measurands(measurands: &'t mut [Measurand]);
        /// Sets the counters.
        with_counters(counters: &'t mut [Counter]);
        /// Sets the events.
        with_events(events: &'t mut [LastEvent]);
        /// Sets the set points and the access codes.
        with_set_points(set_points: &'t mut [SetPoint]);
    }

    /// Checks and resets the rows, and returns their stations.
    pub(super) fn prepare(
        &mut self,
        layout: Layout,
        own: Station,
    ) -> Result<StationSet, TableError> {
        fn each<R>(
            table: Table,
            rows: &mut [R],
            prepare: fn(&mut R) -> Result<(), RowFault>,
        ) -> Result<(), TableError> {
            let mut rows = rows.iter_mut().enumerate();
            rows.try_for_each(|(index, row)| prepare(row).map_err(|f| table.row(index).error(f)))
        }
        each(Table::Indications, self.indications, Indication::prepare)?;
        each(Table::Measurands, self.measurands, Measurand::prepare)?;
        each(Table::Counters, self.counters, Counter::prepare)?;
        each(Table::Events, self.events, LastEvent::prepare)?;
        each(Table::SetPoints, self.set_points, SetPoint::prepare)?;

        let is_impossible = |station: Station| station == own || station.number() == 0;
        if let Some((row, ..)) = self.routes().find(|&(.., station)| is_impossible(station)) {
            return Err(row.error(RowFault::UnknownStation));
        }
        layout.check_addresses(self.routes().map(|(row, point, _)| (row, point)))?;
        let codes =
            Table::SetPoints.rows(self.set_points.iter()).filter(|row| row.1.is_access_code());
        let is_same =
            |a: &&SetPoint, b: &&SetPoint| (a.station, a.element) == (b.station, b.element);
        check_distinct(codes, is_same, RowFault::DuplicateSource)?;
        Ok(self.routes().map(|(.., station)| station).collect())
    }

    /// The point and the station of every row.
    fn routes(&self) -> impl Iterator<Item = (Row, PointAddress, Station)> + Clone {
        (0..usize::MAX).map_while(|index| self.route(index))
    }

    /// The point and the station of one row, counted through all five tables.
    fn route(&self, mut index: usize) -> Option<(Row, PointAddress, Station)> {
        /// The row at `index`. If there is none, it takes the length of `rows` off `index`.
        fn pick<'a, R>(rows: &'a [R], index: &mut usize) -> Option<&'a R> {
            let row = rows.get(*index);
            *index -= if row.is_none() { rows.len() } else { 0 };
            row
        }
        let (table, source) = if let Some(row) = pick(self.indications, &mut index) {
            (Table::Indications, &row.source)
        } else if let Some(row) = pick(self.measurands, &mut index) {
            (Table::Measurands, &row.source)
        } else if let Some(row) = pick(self.counters, &mut index) {
            (Table::Counters, &row.source)
        } else if let Some(row) = pick(self.events, &mut index) {
            (Table::Events, &row.source)
        } else {
            let row = self.set_points.get(index)?;
            return Some((Table::SetPoints.row(index), row.point, row.station));
        };
        Some((table.row(index), source.point, source.station))
    }

    /// The common address of every row, so most come many times.
    pub(super) fn common_addresses(&self) -> impl Iterator<Item = CommonAddress> + Clone {
        self.routes().map(|(_, point, _)| point.common)
    }

    pub(super) fn sources(&self) -> impl Iterator<Item = &Source> + Clone {
        (self.indications.iter().map(|row| &row.source))
            .chain(self.measurands.iter().map(|row| &row.source))
            .chain(self.counters.iter().map(|row| &row.source))
            .chain(self.events.iter().map(|row| &row.source))
    }

    /// The rows that are read from the bus, counted in the order of [`sources`](Self::sources).
    pub(super) fn monitored(&mut self, index: usize) -> Option<&mut dyn Monitored> {
        let Some(index) = index.checked_sub(self.indications.len()) else {
            return Some(self.indications.get_mut(index)?);
        };
        let Some(index) = index.checked_sub(self.measurands.len()) else {
            return Some(self.measurands.get_mut(index)?);
        };
        let Some(index) = index.checked_sub(self.counters.len()) else {
            return Some(self.counters.get_mut(index)?);
        };
        Some(self.events.get_mut(index)?)
    }

    /// The source of the row at `point`, unless that is a set point.
    pub(super) fn source_at(&mut self, point: PointAddress) -> Option<&mut Source> {
        let index = self.sources().position(|source| source.point == point)?;
        Some(self.monitored(index)?.source())
    }

    /// Visits the rows that are read from one of `stations`.
    pub(super) fn visit(
        &mut self,
        stations: StationSet,
        visit: &mut dyn FnMut(&mut dyn Monitored),
    ) {
        fn each<R: Monitored>(
            rows: &mut [R],
            stations: StationSet,
            visit: &mut dyn FnMut(&mut dyn Monitored),
        ) {
            for row in rows {
                if stations.contains(row.source().station) {
                    visit(row);
                }
            }
        }
        each(self.indications, stations, visit);
        each(self.measurands, stations, visit);
        each(self.counters, stations, visit);
        each(self.events, stations, visit);
    }

    pub(super) fn visit_station(
        &mut self,
        station: Station,
        mut visit: impl FnMut(&mut dyn Monitored),
    ) {
        self.visit(StationSet::EMPTY.with(station), &mut visit);
    }

    pub(super) fn revision_bits(&self, station: Station) -> impl Iterator<Item = &Indication> {
        self.indications.iter().filter(move |row| row.is_revision && row.source.station == station)
    }
}
