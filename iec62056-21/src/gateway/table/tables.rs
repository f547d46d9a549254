//! The caller's tables, and the rows of one station in them.

use core::ops::Range;

use iec870_5::telecontrol::CommonAddress;

use super::agenda::Purpose;
use super::archive::Archive;
use super::counter::CounterPoint;
use super::measurand::Measurand;
use super::station::{Station, StationNumber};
use crate::client;

#[derive(Debug)]
pub(in crate::gateway) struct Tables<'t> {
    pub(in crate::gateway) stations: &'t mut [Station],
    pub(in crate::gateway) counters: &'t mut [CounterPoint],
    pub(in crate::gateway) measurands: &'t mut [Measurand],
    pub(in crate::gateway) archives: &'t [Archive],
}

/// Where a station and its points stand in the tables. It saves searching them for each data set.
/// Other stations' rows may lie within the ranges.
#[derive(Debug, Clone)]
pub(in crate::gateway) struct Place {
    station: usize,
    counters: Range<usize>,
    pub(in crate::gateway) measurands: Range<usize>,
}

/// The rows at a [`Place`].
pub(in crate::gateway) struct Rows<'r> {
    pub(in crate::gateway) station: &'r mut Station,
    counters: &'r mut [CounterPoint],
    measurands: &'r mut [Measurand],
}

impl Rows<'_> {
    /// The station's counters.
    pub(in crate::gateway) fn counters(&mut self) -> impl Iterator<Item = &mut CounterPoint> {
        let station = self.station.number;
        self.counters.iter_mut().filter(move |row| row.station == station)
    }

    /// The station's measured values.
    pub(in crate::gateway) fn measurands(&mut self) -> impl Iterator<Item = &mut Measurand> {
        let station = self.station.number;
        self.measurands.iter_mut().filter(move |row| row.station == station)
    }
}

impl Tables<'_> {
    /// Forgets what an earlier gateway has left in the rows.
    pub(in crate::gateway) fn reset(&mut self) {
        self.stations.iter_mut().for_each(Station::reset);
        self.counters.iter_mut().for_each(CounterPoint::reset);
    }

    pub(in crate::gateway) fn station(&mut self, number: StationNumber) -> Option<&mut Station> {
        self.stations.iter_mut().find(|station| station.number == number)
    }

    /// Whether any station is still to be called for `purpose`.
    pub(in crate::gateway) fn is_due(&self, purpose: Purpose) -> bool {
        self.stations.iter().any(|station| station.agenda.has(purpose))
    }

    /// Whether the one station is a meter that pushes.
    pub(in crate::gateway) fn has_pushes(&self) -> bool {
        matches!(&*self.stations, [only] if only.pushes.is_some())
    }

    /// The client's settings at the start and as a standby: those of the only station, or `common`.
    pub(in crate::gateway) fn resting_config(&self, common: client::Config) -> client::Config {
        if let [only] = &*self.stations { only.client_config(common) } else { common }
    }

    /// Finds the rows of the station at `index`.
    pub(in crate::gateway) fn locate(&self, index: usize) -> Option<Place> {
        let number = self.stations.get(index)?.number;
        Some(Place {
            station: index,
            counters: span(self.counters, |row| row.station == number),
            measurands: span(self.measurands, |row| row.station == number),
        })
    }

    pub(in crate::gateway) fn rows(&mut self, place: &Place) -> Option<Rows<'_>> {
        Some(Rows {
            station: self.stations.get_mut(place.station)?,
            counters: self.counters.get_mut(place.counters.clone())?,
            measurands: self.measurands.get_mut(place.measurands.clone())?,
        })
    }

    /// Takes the station's first counter off `place`.
    pub(in crate::gateway) fn next_counter(
        &mut self,
        place: &mut Place,
    ) -> Option<&mut CounterPoint> {
        let station = self.stations.get(place.station)?.number;
        let is_own =
            |&index: &usize| self.counters.get(index).is_some_and(|it| it.station == station);
        let index = place.counters.find(is_own)?;
        self.counters.get_mut(index)
    }

    /// Takes the station's first measured value off `place`.
    pub(in crate::gateway) fn next_measurand(
        &mut self,
        place: &mut Place,
    ) -> Option<&mut Measurand> {
        let station = self.stations.get(place.station)?.number;
        let is_own =
            |&index: &usize| self.measurands.get(index).is_some_and(|it| it.station == station);
        let index = place.measurands.find(is_own)?;
        self.measurands.get_mut(index)
    }

    /// The common address of every point, so most come several times.
    pub(in crate::gateway) fn common_addresses(
        &self,
    ) -> impl Iterator<Item = CommonAddress> + Clone {
        let counters = self.counters.iter().map(|row| row.address);
        let measurands = self.measurands.iter().map(|row| row.address);
        let failures = self.stations.iter().filter_map(|row| row.failure_point);
        counters.chain(measurands).chain(failures).map(|address| address.common)
    }
}

/// From the first row that `is_own` to the last.
fn span<T>(rows: &[T], is_own: impl Fn(&T) -> bool) -> Range<usize> {
    let first = rows.iter().position(&is_own).unwrap_or(0);
    first..rows.iter().rposition(is_own).map_or(0, |last| last + 1)
}
