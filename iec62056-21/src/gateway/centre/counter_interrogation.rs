//! `CounterInterrogation`: a read or a freeze of counters.
//!
//! It confirms, sends the frozen counts if it reads, and terminates when its stations have been read.
//! The counts from those readouts are sent by their reports, marked invalid if a meter is silent.

use iec870_5::telecontrol::{Freeze, Interrogation, Message, Value};

use crate::gateway::table::agenda::Purpose;
use crate::gateway::table::tables::Tables;

#[derive(Debug)]
pub(super) struct CounterInterrogation {
    pub(super) request: Interrogation,
    /// The first row that has not been looked at for a frozen count.
    next_row: usize,
    pub(super) is_over: bool,
}

impl CounterInterrogation {
    /// Gives the counters that need a readout their next sequence number, and makes that readout due.
    pub(super) fn start(request: Interrogation, tables: &mut Tables<'_>) -> Self {
        let started = Self { request, next_row: 0, is_over: false };
        for counter in tables.counters.iter_mut() {
            let needs_readout = started.freezes() || counter.frozen.is_none();
            if needs_readout && request.covers_counter(counter.address.common, counter.group) {
                counter.sequence = (counter.sequence + 1) % 32;
                for station in tables.stations.iter_mut().filter(|it| it.number == counter.station)
                {
                    station.agenda.add(started.purpose());
                }
            }
        }
        started
    }

    pub(super) fn freezes(&self) -> bool {
        self.request.counters().is_some_and(|counters| counters.freeze == Freeze::Freeze)
    }

    /// `is_idle` says that no station is being called or reported. While answers are held, it only
    /// confirms.
    pub(super) fn next_message(
        &mut self,
        tables: &Tables<'_>,
        is_idle: bool,
        is_held: bool,
    ) -> Option<Message> {
        let confirmation = self.request.confirm(tables.common_addresses());
        if confirmation.is_some() || is_held {
            return confirmation;
        }
        while let Some(row) = tables.counters.get(self.next_row).filter(|_| !self.freezes()) {
            self.next_row += 1;
            if let Some((count, time)) = row.frozen
                && self.request.covers_counter(row.address.common, row.group)
            {
                return Some(self.request.answer(row.address, Value::Counter(count), time));
            }
        }
        if !is_idle || tables.is_due(self.purpose()) {
            return None;
        }
        let termination = self.request.terminate(tables.common_addresses());
        self.is_over = termination.is_none();
        termination
    }

    fn purpose(&self) -> Purpose {
        if self.freezes() { Purpose::Freeze } else { Purpose::Interrogation }
    }
}
