//! `Report`: hands out what came of a call, one event at a time. It waits for nothing.
//!
//! After a readout: the station's failure or return if that is news, its counters, and the measured
//! values that have changed. After any call, last, [`Event::Finished`]. An abandoned call gives only
//! that.

use iec870_5::telecontrol::{Cause, Interrogation, Message, Value};
use iec870_5::wire::DateTime;

use super::call::procedure::Summary;
use super::call::tries::Ended;
use super::centre::requests::Requests;
use super::event::{Error, Event, Task};
use super::table::agenda::Purpose;
use super::table::counter::CounterPoint;
use super::table::station::Station;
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
                    let news = station_news(rows.station, result, read_at);
                    let asked = requests.counter_interrogation();
                    let event =
                        news.or_else(|| self.next_value(tables, read_at, asked).map(Event::Asdu));
                    if event.is_some() {
                        return event;
                    }
                }
                let sends_counters = !matches!(purpose, Purpose::Refresh | Purpose::Push);
                if sends_counters { Task::Readout } else { Task::Measurands }
            }
        };
        Some(Event::Finished { station, task, result })
    }

    fn next_value(
        &mut self,
        tables: &mut Tables<'_>,
        read_at: DateTime,
        asked: Option<&Interrogation>,
    ) -> Option<Message> {
        while let Some(row) = tables.next_counter(&mut self.0.place) {
            row.end_readout();
            if let Some(message) = counter_message(row, self.0.purpose, read_at, asked) {
                return Some(message);
            }
        }
        while let Some(row) = tables.next_measurand(&mut self.0.place) {
            if row.end_readout(self.0.result.is_ok()) {
                return Some(Message::new(
                    Cause::SPONTANEOUS,
                    row.address,
                    row.send(),
                    Some(read_at),
                ));
            }
        }
        None
    }
}

/// Notes how a readout ended. Returns the station's failure or return, and when it is called again
/// the new state of the failure point, each only if it is news.
fn station_news(row: &mut Station, result: Result<(), Error>, read_at: DateTime) -> Option<Event> {
    let station = row.number;
    row.read_at = Some(read_at);
    row.agenda.remove(Purpose::Refresh);
    match result {
        Ok(()) if row.note_return() => return Some(Event::StationReturned { station }),
        Err(error) if !row.is_failed => {
            row.is_failed = true;
            if row.reports_failure {
                return Some(Event::StationFailed { station, error });
            }
        }
        _ => {}
    }
    let address = row.failure_point.filter(|_| row.sent_failure != Some(row.shows_failure()))?;
    Some(Event::Asdu(Message::new(Cause::SPONTANEOUS, address, row.send_failure(), Some(read_at))))
}

/// What is sent of a counter that has just been read. `asked` is the running counter interrogation.
fn counter_message(
    row: &mut CounterPoint,
    purpose: Purpose,
    read_at: DateTime,
    asked: Option<&Interrogation>,
) -> Option<Message> {
    let asked = asked.filter(|asked| asked.covers_counter(row.address.common, row.group));
    let numbered = row.latest.with_sequence(row.sequence);
    let counter = match (purpose, asked) {
        (Purpose::Request | Purpose::Cycle, _) => row.latest,
        (Purpose::Interrogation, Some(asked)) if row.frozen.is_none() => {
            return Some(asked.answer(row.address, Value::Counter(numbered), read_at));
        }
        (Purpose::Freeze, Some(_)) => {
            row.frozen = Some((numbered, read_at));
            numbered
        }
        _ => return None,
    };
    Some(Message::new(Cause::SPONTANEOUS, row.address, Value::Counter(counter), Some(read_at)))
}
