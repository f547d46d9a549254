//! `ProfileReading`: finds an archive's values in a load profile, or the times that the profile has.
//!
//! ```text
//! signing on ─► reading a window ─► done
//!                  ▲         │
//!                  └─────────┘ the search goes on
//! ```
//!
//! A whole profile takes minutes to send, under a single block check. So it is read in windows. If an
//! answer does not come, the try fails. A retry signs on again and goes on with the same window.

use super::sign_on::SignOn;
use super::step::{Answer, Next, require_checked_data};
use crate::client::{self, Event};
use crate::decoder::{Data, Verdict};
use crate::gateway::archive::question::{Findings, Question};
use crate::gateway::archive::windows::Windows;
use crate::gateway::archive::zone::Minute;
use crate::gateway::bus::Bus;
use crate::gateway::event::Error;
use crate::gateway::table::archive::ArchiveSource;
use crate::gateway::table::reading::Reading;
use crate::gateway::table::tables::Rows;
use crate::profile::{ProfileReader, Query, Status};

/// A row with one of these bits has no value to bill on.
const UNSOUND: Status = Status::FATAL_ERROR.union(Status::CLOCK_INVALID).union(Status::DISTURBED);

#[derive(Debug)]
pub(in crate::gateway) struct ProfileReading {
    question: Question,
    /// `None` once the meter takes commands.
    pub(super) sign_on: Option<SignOn>,
    windows: Windows,
    reader: ProfileReader<384>,
    seen: Seen,
    /// From data whose check has held.
    pub(super) found: Findings,
}

/// What this window has shown so far. Provisional.
#[derive(Debug, Clone, Copy, Default)]
struct Seen {
    times: Findings,
    last_row: Option<Minute>,
    has_good_block: bool,
    fault: Option<Error>,
}

impl ProfileReading {
    pub(super) fn new(question: Question, windows: Windows, found: Findings) -> Self {
        Self {
            question,
            sign_on: Some(SignOn::Requesting),
            windows,
            reader: ProfileReader::with_capacity(),
            seen: Seen::default(),
            found,
        }
    }

    pub(super) fn take(&mut self, event: &Event<'_>, rows: &mut Rows<'_>) {
        match event {
            // A meter may answer a sign-on with its readout.
            _ if self.sign_on.is_some() => {}
            Event::Data(data) => self.take_data(data, rows),
            Event::End(end) if end.verdict.is_verified() => self.seen.has_good_block = true,
            Event::End(_) => {
                // The client asks for this block again, but not for those before it.
                let has_lost_rows = self.seen.has_good_block;
                self.forget_window(rows);
                let damaged = client::Error::Message(Verdict::Damaged).into();
                self.seen.fault = has_lost_rows.then_some(damaged);
                self.seen.has_good_block = has_lost_rows;
            }
            _ => {}
        }
    }

    pub(super) fn on_answer<const N: usize>(
        &mut self,
        answer: Answer,
        rows: &Rows<'_>,
        bus: &mut Bus<N>,
    ) -> Result<Next, Error> {
        let next = match &mut self.sign_on {
            Some(sign_on) => match sign_on.on_answer(answer, rows.station, bus)? {
                Some(next) => return Ok(next),
                None => Next::Wait,
            },
            None => {
                self.end_window(answer)?;
                Next::WaitWithNewRetries
            }
        };
        self.sign_on = None;
        let Some((start, end)) = self.windows.next(&self.question, &self.found) else {
            return Ok(Next::Done);
        };
        let local = |minute| Some(self.question.zone.local(minute));
        bus.client
            .read_profile(&Query::LOAD_PROFILE.with_start(local(start)).with_end(local(end)))?;
        Ok(next)
    }

    pub(super) fn forget_try(&mut self, rows: &mut Rows<'_>) {
        self.sign_on = Some(SignOn::Requesting);
        self.forget_window(rows);
    }

    fn forget_window(&mut self, rows: &mut Rows<'_>) {
        _ = self.reader.finish();
        self.seen = Seen::default();
        for row in rows.counters().filter(|_| !self.windows.is_search()) {
            if let Some(ArchiveSource::Profile { .. }) = row.source_in(&self.question.archive) {
                row.archived = Reading::Missing;
            }
        }
    }

    fn end_window(&mut self, answer: Answer) -> Result<(), Error> {
        // An error message is how a meter says that it has no rows for those times.
        if answer != Err(client::Error::Refused) {
            require_checked_data(answer)?;
        }
        self.seen.fault.map_or(Ok(()), Err)?;
        self.reader.finish()?;
        self.found.add(core::mem::take(&mut self.seen).times);
        self.windows.advance();
        Ok(())
    }

    fn take_data(&mut self, data: &Data<'_>, rows: &mut Rows<'_>) {
        let row = match self.reader.push(data) {
            Ok(Some(row)) => row,
            Ok(None) => return,
            Err(error) => {
                self.seen.fault.get_or_insert(error.into());
                return;
            }
        };
        // A period that was cut short ends within a minute, and no query can name that.
        let time = row.time.filter(|time| time.clock().second() == 0);
        let stored = time.and_then(|time| self.question.zone.minute_of(time, self.seen.last_row));
        let Some(stored) = stored else { return };
        self.seen.last_row = Some(stored);
        self.seen.times.note(stored, self.question.target);
        if self.windows.is_search() || !self.question.is_target(stored) {
            return;
        }
        self.seen.times.is_hit = true;
        let is_unsound = row.status.is_some_and(|status| status.intersects(UNSOUND));
        for counter in rows.counters() {
            if let Some(ArchiveSource::Profile { channel }) =
                counter.source_in(&self.question.archive)
                && let Some(channel) = row.channels().nth(channel.into())
            {
                let multiplier = counter.scale.default_multiplier();
                counter.archived.add(
                    match Reading::of(&channel.value, multiplier, counter.scale) {
                        Reading::Good(count) if is_unsound => Reading::Doubtful(count),
                        reading => reading,
                    },
                );
            }
        }
    }
}
