//! `Report`: hands out what came of a call, one event at a time. It waits for nothing.
//!
//! After a readout: the station's failure or return if that is news, then its counters. After any
//! call, last, [`Event::Finished`]. An abandoned call gives only that.

use iec870_5::telecontrol::{Cause, Interrogation, Message, Value};
use iec870_5::wire::DateTime;

use super::call::procedure::Summary;
use super::call::tries::Ended;
use super::centre::requests::Requests;
use super::event::{Error, Event, Task};
use super::table::agenda::Purpose;
use super::table::station::{Station, StationNumber};
use super::table::tables::Tables;

/// Rows that have been reported are taken off the front of the call's place.
#[derive(Debug)]
pub(super) struct Report(pub(super) Ended);

impl Report {
    pub(super) const fn abandon(&mut self) {
        self.0.is_abandoned = true;
    }

    /// The next event. [`Event::Finished`] is the last.
    pub(super) fn next(
        &mut self,
        tables: &mut Tables<'_>,
        requests: Option<&mut Requests>,
    ) -> Option<Event> {
        let Ended { purpose, summary, result, is_abandoned, .. } = self.0;
        let mut rows = tables.rows(&self.0.place)?;
        let station = rows.station.number;
        let requests = requests.filter(|_| !is_abandoned);
        let task = match summary {
            Summary::ClockSetting => {
                match result {
                    Err(_) if is_abandoned => rows.station.agenda.add(Purpose::Clock),
                    _ => rows.station.owes_clock = result.is_err_and(Error::is_worth_retrying),
                }
                Task::Clock
            }
            Summary::Archive(found) => {
                if let Some(retrieval) = requests.and_then(|it| it.retrieval.as_mut()) {
                    retrieval.end_part(purpose, found, result.is_ok(), &mut rows);
                }
                Task::Archive
            }
            Summary::Readout { read_at } => {
                if let Some(requests) = requests {
                    if let Some(change) = note_result(rows.station, result) {
                        return Some(change);
                    }
                    let asked = requests.counters.filter(|_| purpose == Purpose::Interrogation);
                    if let Some(message) = self.next_counter(tables, station, read_at, asked) {
                        return Some(Event::Asdu(message));
                    }
                }
                Task::Readout
            }
        };
        Some(Event::Finished { station, task, result })
    }

    /// `asked` is the counter interrogation that the station was read for.
    fn next_counter(
        &mut self,
        tables: &mut Tables<'_>,
        station: StationNumber,
        read_at: DateTime,
        asked: Option<Interrogation>,
    ) -> Option<Message> {
        self.0.place.counters.find_map(|index| {
            let row = tables.counters.get_mut(index).filter(|row| row.station == station)?;
            let counter = row.take_counter();
            let Some(asked) = asked else {
                let value = Value::Counter(counter);
                return Some(Message::new(Cause::SPONTANEOUS, row.address, value, Some(read_at)));
            };
            let value = Value::Counter(counter.with_sequence(row.sequence));
            let is_meant = asked.covers_counter(row.address.common, row.group);
            is_meant.then(|| asked.answer(row.address, value, read_at))
        })
    }
}

/// Notes how a readout ended. Returns the station's failure or return, if that is news.
fn note_result(row: &mut Station, result: Result<(), Error>) -> Option<Event> {
    let station = row.number;
    match result {
        Ok(()) => row.note_return().then_some(Event::StationReturned { station }),
        Err(_) if row.is_failed => None,
        Err(error) => {
            row.is_failed = true;
            Some(Event::StationFailed { station, error })
        }
    }
}
