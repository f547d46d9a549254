//! Reading and setting the clock. The date and the time are two commands, and midnight may fall
//! between them.

use iec62056_21::client::{Client, CommandError};
use iec62056_21::wire::CommandId;
use iec62056_21::{Password, Season, Timestamp};
use meterwire_line::Instant;
use time::{Date, Duration, PrimitiveDateTime, Time};

use super::answer::Answer;
use super::event::Error;
use crate::wire::codes;

/// Longer than any two commands take.
const MARGIN: Duration = Duration::minutes(2);
const TRIES: u8 = 3;

#[derive(Debug, Clone, Copy)]
enum Step {
    SetTime,
    SetDate,
    ReadDate,
    ReadTime(Date),
    /// It was just after midnight, so the first date may be yesterday's.
    ReadDateAgain(Time, Option<Season>),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct ClockTask {
    step: Step,
    /// What the clock is to show at that instant.
    wanted: Option<(Instant, Timestamp)>,
    tries: u8,
}

impl ClockTask {
    pub(super) const READ: Self = Self { step: Step::ReadDate, wanted: None, tries: 0 };

    pub(super) const fn set(now: Instant, clock: Timestamp) -> Self {
        Self { step: Step::SetTime, wanted: Some((now, clock)), tries: 1 }
    }

    /// What the clock is to show at `now`. Half a second is added, so that it is rounded when sent.
    fn wanted(&self, now: Instant) -> Option<Timestamp> {
        let (then, clock) = self.wanted?;
        let millis = i64::try_from((now - then).as_millis()).ok()?.saturating_add(500);
        Some(Timestamp::new(
            clock.clock().checked_add(Duration::milliseconds(millis))?,
            clock.season(),
        ))
    }

    /// Takes the answer to the present step, and returns the clock if that was the last.
    pub(super) fn advance(
        &mut self,
        now: Instant,
        answer: &Answer,
    ) -> Result<Option<Timestamp>, Error> {
        let value = || answer.value().ok_or(Error::Malformed);
        let date = || value()?.date().map(|date| date.0).map_err(|_| Error::Malformed);
        let step = self.step;
        let mut go_on = |step| {
            self.step = step;
            Ok(None)
        };
        let (date, time, season) = match step {
            Step::SetTime => return go_on(Step::SetDate),
            Step::SetDate => return go_on(Step::ReadDate),
            Step::ReadDate => return go_on(Step::ReadTime(date()?)),
            Step::ReadTime(date) => match value()?.time_of_day().map_err(|_| Error::Malformed)? {
                (time, season) if time - Time::MIDNIGHT < MARGIN => {
                    return go_on(Step::ReadDateAgain(time, season));
                }
                (time, season) => (date, time, season),
            },
            Step::ReadDateAgain(time, season) => (date()?, time, season),
        };
        let shown = Timestamp::new(PrimitiveDateTime::new(date, time), season);
        match self.wanted(now) {
            Some(wanted) if (wanted.standard_time() - shown.standard_time()).abs() > MARGIN => {
                self.step = Step::SetTime;
                self.tries += 1;
                if self.tries > TRIES { Err(Error::ClockNotSet) } else { Ok(None) }
            }
            _ => Ok(Some(shown)),
        }
    }

    /// Sends the command of the present step, and returns what is to collect its answer.
    pub(super) fn send(
        &self,
        now: Instant,
        exchange: &mut Client<{ codes::COMMAND_LEN }>,
        password: Option<&Password>,
    ) -> Result<Answer, CommandError> {
        let code = match (self.step, self.wanted(now)) {
            (Step::SetTime, Some(clock)) => {
                return exchange.set_time(clock, password).map(|()| Answer::Nothing);
            }
            (Step::SetDate, Some(clock)) => {
                return exchange.set_date(clock, password).map(|()| Answer::Nothing);
            }
            (Step::ReadTime(_), _) => codes::TIME,
            _ => codes::DATE,
        };
        exchange.read(CommandId::R5, code)?;
        Ok(Answer::Values(code, Default::default()))
    }
}
