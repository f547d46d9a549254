//! `Retrieval`: one archive query, from the calls that it needs to the last message of its answer.
//!
//! ```text
//! Collecting ─► status 5 ─► Counting ─► status 0 ─► Sending the values ─► status 15
//!     └───────► status 1, 3 or 4, if no meter has the time asked for
//! ```
//!
//! `Collecting` lasts while any station is to be called for it. A call that fails leaves that
//! station's values missing, and they are sent marked invalid.

use iec870_5::telecontrol::{Cause, Message, PointAddress, Quality, Refusal, Value};
use iec870_5::wire::DateTime;

use super::question::{Findings, Question};
use super::stamp::{Stamp, Status};
use super::windows::MARGIN;
use super::zone::Zone;
use crate::gateway::table::agenda::Purpose;
use crate::gateway::table::archive::{Archive, ArchiveSource};
use crate::gateway::table::counter::CounterPoint;
use crate::gateway::table::reading::Reading;
use crate::gateway::table::tables::{Rows, Tables};

#[derive(Debug)]
pub(in crate::gateway) struct Retrieval {
    pub(in crate::gateway) question: Question,
    pub(in crate::gateway) found: Findings,
    stamp: Stamp,
    coverage: Coverage,
    stage: Stage,
}

/// How far the findings can be trusted to describe the archive.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Coverage {
    /// No station has given all its parts, or a search has broken off.
    Unknown,
    /// A station has given all its parts.
    Partial,
    /// A profile that has rows has been searched, so no other need be.
    Searched,
}

#[derive(Debug, Clone, Copy)]
enum Stage {
    Collecting,
    Counting,
    Sending { next_row: usize },
}

impl Retrieval {
    pub(in crate::gateway) fn new(
        archive: Archive,
        query: &Message,
        now: DateTime,
        zone: Zone,
    ) -> Result<Self, Refusal> {
        let stamp = Stamp::of_query(query)?;
        Ok(Self {
            question: Question::new(archive, stamp, now, zone)?,
            found: Findings::default(),
            stamp,
            coverage: Coverage::Unknown,
            stage: Stage::Collecting,
        })
    }

    /// Puts the calls that it needs on the stations' agendas.
    pub(in crate::gateway) fn plan(&self, tables: &mut Tables<'_>) {
        for counter in tables.counters.iter() {
            let part = match counter.source_in(&self.question.archive) {
                Some(ArchiveSource::PreviousValues) => Purpose::PreviousValues,
                Some(ArchiveSource::Profile { .. }) => Purpose::Profile,
                None => continue,
            };
            for station in tables.stations.iter_mut().filter(|row| row.number == counter.station) {
                station.agenda.add(part);
            }
        }
    }

    /// One of its calls is over.
    pub(in crate::gateway) fn end_part(
        &mut self,
        part: Purpose,
        found: Findings,
        is_good: bool,
        rows: &mut Rows<'_>,
    ) {
        self.found = found;
        let agenda = &mut rows.station.agenda;
        match (part, is_good) {
            (Purpose::Search, true) if found.oldest.is_some() => self.coverage = Coverage::Searched,
            (Purpose::Search, false) => self.coverage = Coverage::Unknown,
            (Purpose::Profile, true) => {
                self.coverage = Coverage::Partial;
                agenda.add(Purpose::Search);
            }
            (Purpose::Profile, false) => {}
            (Purpose::PreviousValues, true) if agenda.has(Purpose::Profile) => {}
            (_, true) => self.coverage = Coverage::Partial,
            (_, false) => {
                // The meter does not answer, so its profile is not asked for either.
                agenda.remove(Purpose::Profile);
                rows.counters().for_each(|row| row.archived = Reading::Missing);
            }
        }
    }

    /// Status 2, for a query that comes while another runs.
    pub(in crate::gateway) fn busy(&self, now: DateTime) -> Message {
        self.status(self.stamp.with_status(Status::Busy), now)
    }

    /// Between calls: the next message of the answer, and whether it is the last. `None` while
    /// meters are still to be asked.
    pub(in crate::gateway) fn next_message(
        &mut self,
        tables: &mut Tables<'_>,
        now: DateTime,
    ) -> Option<(Message, bool)> {
        let archive = self.question.archive;
        let is_own = |(_, row): &(usize, &CounterPoint)| row.source_in(&archive).is_some();
        let (bits, is_last) = match self.stage {
            Stage::Collecting if !self.finish_collecting(tables) => return None,
            Stage::Collecting if !self.found.is_hit => (self.status_without_values(), true),
            Stage::Collecting => {
                self.stage = Stage::Counting;
                (self.stamp.with_status(Status::Found), false)
            }
            Stage::Counting => {
                self.stage = Stage::Sending { next_row: 0 };
                let count = tables.counters.iter().enumerate().filter(is_own).count();
                (self.stamp.with_count(count as u16), false)
            }
            Stage::Sending { next_row } => {
                match tables.counters.iter().enumerate().skip(next_row).find(is_own) {
                    Some((index, row)) => {
                        self.stage = Stage::Sending { next_row: index + 1 };
                        return Some((self.value(row), false));
                    }
                    None => (self.stamp.with_status(Status::End), true),
                }
            }
        };
        Some((self.status(bits, now), is_last))
    }

    /// Calls off the searches that are no longer needed. Returns whether no call is left.
    fn finish_collecting(&self, tables: &mut Tables<'_>) -> bool {
        if tables.is_due(Purpose::PreviousValues) || tables.is_due(Purpose::Profile) {
            return false;
        }
        let target = self.question.target;
        let is_gap_known =
            self.found.end_of_gap(target).is_some_and(|next| next <= target + MARGIN);
        if self.found.is_hit || self.coverage == Coverage::Searched || is_gap_known {
            tables.stations.iter_mut().for_each(|station| station.agenda.remove(Purpose::Search));
        }
        !tables.is_due(Purpose::Search)
    }

    fn status_without_values(&self) -> u32 {
        let at = |minute| self.stamp.at(minute, self.question.zone);
        let oldest = self.found.oldest.filter(|_| self.coverage != Coverage::Unknown);
        match (oldest, self.found.end_of_gap(self.question.target)) {
            (None, _) => self.stamp.with_status(Status::Empty),
            (Some(_), Some(next)) => at(next).with_status(Status::Gap),
            (Some(oldest), None) => at(oldest).with_status(Status::Outside),
        }
    }

    fn status(&self, bits: u32, now: DateTime) -> Message {
        let value = Value::BitString(bits, Quality::empty());
        self.message(Cause::SPONTANEOUS, self.question.archive.answer, value, now)
    }

    fn value(&self, row: &CounterPoint) -> Message {
        let Question { zone, target, .. } = self.question;
        let count = row.archived.count().unwrap_or(0).cast_unsigned();
        let time = DateTime::from(zone.local(target).clock());
        let time = time.with_time(time.time().with_summer_time(zone.is_summer(target)));
        let value = Value::BitString(count, row.archived.quality());
        self.message(Cause::REQUEST, row.archive_address, value, time)
    }

    fn message(
        &self,
        cause: Cause,
        address: PointAddress,
        value: Value,
        time: DateTime,
    ) -> Message {
        let message = Message::new(cause, address, value, Some(time));
        Message { header: message.header.with_originator(self.stamp.originator), ..message }
    }
}
