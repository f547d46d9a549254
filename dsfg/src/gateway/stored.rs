//! What a gateway keeps across a restart: its counters, its last events, and how far the counters'
//! intervals have run.

use iec870_5::telecontrol::{PointAddress, RowKind, StateWriter, StoredState};
use meterwire_line::internal::trace;

use super::intervals::Intervals;
use super::tables::Tables;

/// The record of the intervals belongs to no row, and no row can have this address.
const NO_POINT: PointAddress = PointAddress::new(0, 0);

pub(super) fn save(tables: &Tables<'_>, intervals: &Intervals, state: &mut StateWriter<'_>) {
    for row in &*tables.counters {
        state.add_row(RowKind::GasCounter, row.source.point, row.to_record());
    }
    for row in &*tables.events {
        if let Some(record) = row.to_record() {
            state.add_row(RowKind::GasEvent, row.source.point, record);
        }
    }
    if let Some(minute) = intervals.minute_to_store() {
        state.add_row(RowKind::GasIntervals, NO_POINT, minute.to_le_bytes());
    }
}

pub(super) fn restore(tables: &mut Tables<'_>, intervals: &mut Intervals, state: &StoredState<'_>) {
    for (point, record) in state.rows(RowKind::GasCounter) {
        let row = tables.counters.iter_mut().find(|row| row.source.point == point);
        if row.and_then(|row| row.restore(record)).is_none() {
            trace!("gateway: dropped the stored counter {}: its row has changed", point);
        }
    }
    for (point, record) in state.rows(RowKind::GasEvent) {
        let row = tables.events.iter_mut().find(|row| row.source.point == point);
        if row.and_then(|row| row.restore(record)).is_none() {
            trace!("gateway: dropped the stored event {}: its row has changed", point);
        }
    }
    if let Some((_, &[low, high])) = state.rows(RowKind::GasIntervals).next() {
        intervals.resume(u16::from_le_bytes([low, high]));
    }
    // A counter that is new in the table takes up the sequence numbers of its group.
    for index in 0..tables.counters.len() {
        let counters = &mut *tables.counters;
        let group = counters.get(index).map(|row| (row.source.point.common, row.group));
        let members =
            counters.iter().filter(|row| Some((row.source.point.common, row.group)) == group);
        let sequence = members.map(|row| row.group_sequence).find(|&sequence| sequence != 0);
        if let Some(row) = counters.get_mut(index).filter(|row| row.group_sequence == 0) {
            row.group_sequence = sequence.unwrap_or(0);
        }
    }
}
