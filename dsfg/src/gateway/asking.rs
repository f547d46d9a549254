//! What the gateway asks next.

use heapless::Vec;
use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::engine::{Engine, Purpose};
use super::rows::{Monitored, NEVER};
use crate::query::MAX_LIST;
use crate::{Address, CommandError, Query, Station, StationSet};

/// The instance's `ask`.
pub(super) type Ask<'a> = &'a mut dyn FnMut(Station, &Query<'_>) -> Result<(), CommandError>;

#[derive(Default)]
struct List(Vec<Address, MAX_LIST>);

impl List {
    /// Adds all that the row needs, or nothing.
    fn add(&mut self, row: &mut dyn Monitored) {
        let len = self.0.len();
        let mut elements = [Some(row.source().element), row.companion()].into_iter().flatten();
        if !elements.all(|element| self.add_element(element)) {
            self.0.truncate(len);
        }
    }

    fn add_element(&mut self, element: Address) -> bool {
        self.0.contains(&element) || self.0.push(element).is_ok()
    }

    /// Whether the list has all that the row needs.
    fn serves(&self, row: &mut dyn Monitored) -> bool {
        self.0.contains(&row.source().element)
            && row.companion().is_none_or(|element| self.0.contains(&element))
    }
}

impl Engine<'_> {
    /// Expires set points, freezes counters and starts the next query, as far as they are due.
    /// `ask` is `None` while the instance is busy with a query.
    pub(super) fn plan(&mut self, now: Instant, ask: Option<Ask<'_>>) {
        self.needs_plan = false;
        self.outstation.rescan_tables();
        let reachable = self.reachable();
        for row in &mut *self.tables.set_points {
            if row.deadline <= now || (row.is_queued() && !reachable.contains(row.station)) {
                row.expire();
            }
        }
        let outstation = &mut self.outstation;
        let next_minute = outstation.intervals.run(now, &outstation.clock, self.tables.counters);
        if !self.failed.is_empty() {
            let tag = self.outstation.clock.tag(now);
            self.tables.visit(self.failed, &mut |row| {
                if row.source().due <= now {
                    row.fail(tag);
                    row.source().due = NEVER;
                }
            });
        }
        if let Some(ask) = ask {
            self.purpose = self.write(ask).or_else(|| self.read(now, reachable, ask));
        }
        let dues = self.tables.sources().map(|source| source.due);
        let deadlines = self.tables.set_points.iter().map(|row| row.deadline);
        // A row that is due already needs no timer. It waits for the instance to be free or for its
        // station to be up, and an event tells of either.
        let next_row = dues.chain(deadlines).filter(|&at| now < at && at < NEVER).min();
        self.next_plan = Instant::earliest(next_row, next_minute);
    }

    /// Starts the set point that has waited longest.
    fn write(&mut self, ask: Ask<'_>) -> Option<Purpose> {
        let rows = &mut *self.tables.set_points;
        let queued = rows.iter().enumerate().filter(|(_, row)| row.is_queued());
        let (index, row) = queued.min_by_key(|(_, row)| row.deadline)?;
        let (mut credentials, mut digits) = (row.credentials, [[0; 10]; 2]);
        let codes = credentials.codes.iter_mut().zip([address!("add"), address!("ade")]);
        for ((code, element), digits) in codes.zip(&mut digits) {
            let holder = rows.iter().find(|at| (at.station, at.element) == (row.station, element));
            *code = holder.and_then(|holder| holder.write_code(digits)).unwrap_or(code);
        }
        let is_started = row.value().is_some_and(|value| {
            ask(row.station, &Query::write(&[(row.element, value)], credentials)).is_ok()
        });
        let row = rows.get_mut(index)?;
        if !is_started {
            row.finish(false);
            self.needs_plan = true;
            return None;
        }
        trace!("gateway: writing {} at {}", row.element, row.station);
        row.start();
        Some(Purpose::Write { index, is_confirmed: true })
    }

    /// Asks for the row that has been due longest, and for what else is due at its station.
    fn read(&mut self, now: Instant, reachable: StationSet, ask: Ask<'_>) -> Option<Purpose> {
        let sources = self.tables.sources().enumerate();
        let (index, first) = sources
            .filter(|(_, source)| source.due <= now && reachable.contains(source.station))
            .min_by_key(|(_, source)| source.due)?;
        let (station, oldest, is_alone) = (first.station, first.due, first.is_suspect);
        let mut list = List::default();
        list.add(self.tables.monitored(index)?);
        // The revision bits are read with the values that they block, so that they are not stale.
        let needs_revision_bits = self.tables.measurands.iter().any(|row| {
            row.source.station == station && row.source.due <= now && row.is_held_in_revision()
        });
        for row in self.tables.revision_bits(station) {
            if needs_revision_bits && !row.source.is_suspect {
                list.add_element(row.source.element);
            }
        }
        // The list may fill up, so the rows that have been due longest are added first.
        for until in [oldest, now].into_iter().filter(|_| !is_alone) {
            self.tables.visit_station(station, |row| {
                if row.source().due <= until && !row.source().is_suspect {
                    list.add(row);
                }
            });
        }
        ask(station, &Query::list(&list.0)).ok()?;
        trace!("gateway: asking {} for {} elements", station, list.0.len());
        self.asked.expect(now, station, &list.0);
        self.tables.visit_station(station, |row| {
            if list.serves(row) && row.source().takes_readings() {
                row.source().is_asked = true;
                row.source().restart_cycle(now, &self.config);
            }
        });
        Some(Purpose::Read { is_alone })
    }
}
