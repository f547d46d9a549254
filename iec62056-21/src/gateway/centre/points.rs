//! The points that a station interrogation or a read command asks for.

use iec870_5::telecontrol::{PointAddress, Value};
use iec870_5::wire::DateTime;

use crate::gateway::table::agenda::Purpose;
use crate::gateway::table::station::{Station, StationNumber};
use crate::gateway::table::tables::Tables;

/// A point, by the index of its row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Point {
    Failure(usize),
    Measurand(usize),
    Counter(usize),
}

impl Point {
    pub(super) fn find(address: PointAddress, tables: &Tables<'_>) -> Option<Self> {
        let failure = tables.stations.iter().position(|row| row.failure_point == Some(address));
        let measurand = tables.measurands.iter().position(|row| row.address == address);
        let counter = tables.counters.iter().position(|row| row.address == address);
        failure.map(Self::Failure).or(measurand.map(Self::Measurand)).or(counter.map(Self::Counter))
    }

    /// Numbers the points of a station interrogation: one for each station, then the measured values.
    pub(super) fn of_interrogation(number: usize, tables: &Tables<'_>) -> Option<Self> {
        match number.checked_sub(tables.stations.len()) {
            None => Some(Self::Failure(number)),
            Some(index) => (index < tables.measurands.len()).then_some(Self::Measurand(index)),
        }
    }

    /// `None` for a station without a failure point.
    pub(super) fn address(self, tables: &Tables<'_>) -> Option<PointAddress> {
        Some(self.row(tables)?.0)
    }

    /// Has its station read, unless the cycle or its pushes keep its values up to date already.
    pub(super) fn refresh(self, tables: &mut Tables<'_>, has_cycle: bool) {
        let Some(station) = self.station(tables) else { return };
        let is_followed = station.pushes.is_some() || (has_cycle && station.is_in_cycle);
        if !is_followed || station.read_at.is_none() {
            station.agenda.add(Purpose::Refresh);
        }
    }

    /// Its latest value and that value's time tag. `None` while its station is still to be read.
    pub(super) fn send(self, tables: &mut Tables<'_>) -> Option<(Value, DateTime)> {
        let station = self.station(tables).filter(|it| !it.agenda.has(Purpose::Refresh))?;
        let read_at = station.read_at?;
        let value = match self {
            Self::Failure(_) => station.send_failure(),
            Self::Measurand(index) => tables.measurands.get_mut(index)?.send(),
            Self::Counter(index) => Value::Counter(tables.counters.get(index)?.latest),
        };
        Some((value, read_at))
    }

    fn station<'r>(self, tables: &'r mut Tables<'_>) -> Option<&'r mut Station> {
        tables.station(self.row(tables)?.1)
    }

    fn row(self, tables: &Tables<'_>) -> Option<(PointAddress, StationNumber)> {
        match self {
            Self::Failure(index) => {
                tables.stations.get(index).and_then(|row| Some((row.failure_point?, row.number)))
            }
            Self::Measurand(index) => {
                tables.measurands.get(index).map(|it| (it.address, it.station))
            }
            Self::Counter(index) => tables.counters.get(index).map(|it| (it.address, it.station)),
        }
    }
}
