//! One call of one station: the client's commands, the retries, and what is reported.

use core::ops::Range;

use iec870_5::telecontrol::{Cause, Message, Value};
use iec870_5::wire::DateTime;
use meterwire_line::{Duration, Instant};

use super::reading::Reading;
use super::station::Purpose;
use super::{CounterPoint, Error, Event, Gateway, StationNumber, Task};
use crate::client::{self, Outcome};
use crate::decoder::{Data, Verdict};
use crate::value::{Season, Timestamp};

/// The pause before the command, and half of the second that its digits cut off.
const CLOCK_LEAD: Duration = Duration::from_millis(700);

/// Nothing confirms a break. A meter that misses it stays signed on, and answers what the next is asked.
const BREAKS_ON_A_BUS: u8 = 3;

#[derive(Debug)]
pub(super) struct Job {
    /// The station's row.
    pub(super) index: usize,
    pub(super) station: StationNumber,
    pub(super) purpose: Purpose,
    /// All of the station's counters are among these rows. Reporting consumes them.
    rows: Range<usize>,
    retries: u8,
    retries_left: u8,
    spare_breaks: u8,
    step: Step,
    /// `None` until a meter has named itself.
    pub(super) is_right_meter: Option<bool>,
    is_abandoned: bool,
    /// When the meter answered, or else when it was called.
    pub(super) read_at: DateTime,
}

/// The client's running command, or what follows the last.
#[derive(Debug, Clone, Copy)]
enum Step {
    Readout,
    SignOn,
    /// Breaks for a straggler, which hears only the rate of a session. Then the try starts again.
    Clearing,
    Password,
    Time,
    Date,
    Profile,
    SignOff(Result<(), Error>),
    Report(Result<(), Error>),
}

impl Job {
    pub(super) fn counters<'r>(
        &self,
        all: &'r mut [CounterPoint],
    ) -> impl Iterator<Item = &'r mut CounterPoint> + use<'r> {
        let station = self.station;
        let rows = all.get_mut(self.rows.clone()).unwrap_or_default();
        rows.iter_mut().filter(move |row| row.station == station)
    }

    const fn task(&self) -> Task {
        match self.purpose {
            Purpose::PreviousValues | Purpose::Profile | Purpose::Search => Task::Archive,
            Purpose::Interrogation | Purpose::Request | Purpose::Cycle => Task::Readout,
            Purpose::Clock => Task::Clock,
        }
    }

    /// Provisional data go into the station's rows.
    pub(super) fn take_readout(&self, event: &client::Event<'_>, all: &mut [CounterPoint]) {
        if let (Task::Readout, client::Event::Data(Data::Set(set))) = (self.task(), event)
            && set.index == 0
        {
            super::counter::take_current(self.counters(all), set);
        }
    }

    /// A meter may answer a sign-on with its readout, which is not the data that were asked for.
    pub(super) const fn awaits_data(&self) -> bool {
        matches!(self.step, Step::Readout | Step::Profile) && !self.is_abandoned
    }
}

impl<const N: usize> Gateway<'_, N> {
    pub(super) fn start_job(&mut self, now: Instant, index: usize, purpose: Purpose) {
        let Some(station) = self.tables.stations.get(index) else { return };
        let is_own = |row: &CounterPoint| row.station == station.number;
        let first = self.tables.counters.iter().position(is_own).unwrap_or(0);
        let end = self.tables.counters.iter().rposition(is_own).map_or(0, |last| last + 1);
        let retries = station.retries.unwrap_or(self.config.retries);
        let retries = if station.is_failed { 0 } else { retries };
        let mut job = Job {
            index,
            station: station.number,
            purpose,
            rows: first..end,
            retries,
            retries_left: retries,
            spare_breaks: 0,
            step: Step::SignOn,
            is_right_meter: None,
            is_abandoned: false,
            read_at: self.clock.tag(now),
        };
        if let (true, Some(retrieval)) = (purpose.is_for_archive(), &mut self.retrieval) {
            retrieval.start_part(purpose, job.counters(self.tables.counters));
        }
        self.try_job(&mut job);
        self.job = Some(job);
    }

    pub(super) fn abandon_job(&mut self) {
        let Some(job) = &mut self.job else { return };
        job.is_abandoned = true;
        self.client.abort();
    }

    /// Before each message.
    pub(super) fn plan_another_break(&mut self) {
        if let Some(job) = &mut self.job
            && job.spare_breaks > 0
            && self.client.repeat_break()
        {
            job.spare_breaks -= 1;
        }
    }

    /// The client's command is over.
    pub(super) fn continue_job(&mut self, now: Instant, outcome: Result<Outcome, client::Error>) {
        let Some(mut job) = self.job.take() else { return };
        let is_halfway = matches!(job.step, Step::SignOn) && job.is_right_meter.is_some();
        self.has_straggler |= is_halfway && outcome.is_err() && self.is_on_bus();
        match self.next_step(now, &mut job, outcome) {
            Ok(Some(step)) => job.step = step,
            ended => self.end_try(&mut job, ended.map(|_| ())),
        }
        self.job = Some(job);
    }

    fn is_on_bus(&self) -> bool {
        self.tables.stations.len() > 1
    }

    fn try_job(&mut self, job: &mut Job) {
        let Some(station) = self.tables.stations.get(job.index) else { return };
        let started;
        (job.step, started) = match job.purpose {
            Purpose::Clock | Purpose::Profile | Purpose::Search => {
                (Step::SignOn, self.client.sign_on(&station.address))
            }
            _ => (Step::Readout, self.client.read_out(&station.address)),
        };
        job.is_right_meter = None;
        job.spare_breaks = if self.is_on_bus() { BREAKS_ON_A_BUS - 1 } else { 0 };
        self.forget_try(job);
        if let Err(error) = started {
            job.step = Step::Report(Err(error.into()));
        }
    }

    fn forget_try(&mut self, job: &Job) {
        let rows = job.counters(self.tables.counters);
        match (job.task(), &mut self.retrieval) {
            (Task::Readout, _) => rows.for_each(|row| row.reading = Reading::Missing),
            (Task::Archive, Some(retrieval)) => retrieval.forget_try(rows),
            _ => {}
        }
    }

    /// Gives the client its next command. `None` if the job is done.
    fn next_step(
        &mut self,
        now: Instant,
        job: &mut Job,
        outcome: Result<Outcome, client::Error>,
    ) -> Result<Option<Step>, Error> {
        let station = self.tables.stations.get(job.index);
        let password = station.and_then(|station| station.password.as_ref());
        let time = timestamp(self.clock.tag(now + CLOCK_LEAD));
        match (job.step, outcome) {
            (Step::SignOff(result) | Step::Report(result), _) => return result.map(|()| None),
            _ if job.is_abandoned => return Err(client::Error::Aborted.into()),
            // That is how a meter says that it has no rows for those times.
            (Step::Profile, Err(client::Error::Refused)) => {}
            (_, Err(error)) => return Err(error.into()),
            _ if job.is_right_meter == Some(false) => return Err(Error::WrongMeter),
            (_, Ok(Outcome::Data(Verdict::Verified(_)))) => {}
            (_, Ok(Outcome::Data(_))) => {
                return Err(client::Error::Message(Verdict::CheckMissing).into());
            }
            (Step::Readout | Step::Profile, _) => {
                return Err(client::Error::UnexpectedAnswer.into());
            }
            _ => {}
        }
        let (step, started) = match (job.step, password, &mut self.retrieval) {
            (Step::SignOn, ..) if self.has_straggler => {
                self.has_straggler = false;
                (Step::Clearing, self.client.sign_off())
            }
            (Step::Clearing, ..) => {
                self.try_job(job);
                return Ok(Some(job.step));
            }
            (Step::SignOn, Some(password), _) => (Step::Password, self.client.password(password)),
            (Step::SignOn | Step::Password, ..) if job.purpose == Purpose::Clock => {
                (Step::Time, self.client.set_time(time, password))
            }
            (Step::Time, ..) => (Step::Date, self.client.set_date(time, password)),
            (Step::Readout, _, Some(retrieval)) if job.purpose == Purpose::PreviousValues => {
                if retrieval.end_readout(job.counters(self.tables.counters)) {
                    return Ok(None);
                }
                self.try_job(job);
                return Ok(Some(job.step));
            }
            (Step::Readout | Step::Date, ..) | (_, _, None) => return Ok(None),
            (step, _, Some(retrieval)) => {
                if let Step::Profile = step {
                    retrieval.end_window()?;
                    job.retries_left = job.retries;
                }
                let Some(query) = retrieval.next_window() else { return Ok(None) };
                (Step::Profile, self.client.read_profile(&query))
            }
        };
        started?;
        Ok(Some(step))
    }

    fn end_try(&mut self, job: &mut Job, result: Result<(), Error>) {
        if self.client.sign_off().is_ok() {
            job.step = Step::SignOff(result);
            return;
        }
        if result.is_err() {
            // This sets the port anew. One that had missed a change of rate would lose every meter.
            _ = self.client.set_config(self.config.client);
        }
        if result.is_err_and(Error::is_worth_retrying) && job.retries_left > 0 && !job.is_abandoned
        {
            job.retries_left -= 1;
            self.try_job(job);
        } else {
            job.step = Step::Report(result);
            if result.is_err() {
                self.forget_try(job);
            }
        }
    }

    /// The station's failure or return, then its counters, and last the end of the job.
    pub(super) fn next_report(&mut self) -> Option<Event> {
        let job = self.job.as_mut()?;
        let Step::Report(result) = job.step else { return None };
        let (station, task) = (job.station, job.task());
        let row = self.tables.stations.get_mut(job.index)?;
        match (task, result, &mut self.retrieval) {
            (Task::Clock, Err(_), _) if job.is_abandoned => row.agenda.add(Purpose::Clock),
            (Task::Clock, ..) => row.owes_clock = result.is_err_and(Error::is_worth_retrying),
            _ if job.is_abandoned => {}
            (Task::Archive, _, Some(retrieval)) => {
                retrieval.end_part(row, job.counters(self.tables.counters), result.is_ok());
            }
            (Task::Readout, Ok(()), _) if row.note_return() => {
                return Some(Event::StationReturned { station });
            }
            (Task::Readout, Err(error), _) if !row.is_failed => {
                row.is_failed = true;
                return Some(Event::StationFailed { station, error });
            }
            _ => {
                if let Some(message) = self.next_counter() {
                    return Some(Event::Asdu(message));
                }
            }
        }
        self.job = None;
        Some(Event::Finished { station, task, result })
    }

    fn next_counter(&mut self) -> Option<Message> {
        let job = self.job.as_mut()?;
        let asked = self.counter_interrogation.filter(|_| job.purpose == Purpose::Interrogation);
        job.rows.find_map(|index| {
            let row =
                self.tables.counters.get_mut(index).filter(|row| row.station == job.station)?;
            let counter = row.take_counter();
            let Some(asked) = asked else {
                let value = Value::Counter(counter);
                return Some(Message::new(
                    Cause::SPONTANEOUS,
                    row.address,
                    value,
                    Some(job.read_at),
                ));
            };
            let value = Value::Counter(counter.with_sequence(row.sequence));
            let is_meant = asked.covers_counter(row.address.common, row.group);
            is_meant.then(|| asked.answer(row.address, value, job.read_at))
        })
    }
}

fn timestamp(time: DateTime) -> Timestamp {
    let season = if time.time().is_summer_time() { Season::Summer } else { Season::Standard };
    // A clock's tags are in the calendar, and the client would refuse this stand-in.
    Timestamp::new(time.to_calendar(2000).unwrap_or(time::PrimitiveDateTime::MIN), Some(season))
}
