//! `PreviousValues`: finds an archive's values among the previous values of a readout.
//!
//! ```text
//! First ─► done
//!   └────► Second, if a value came before its date or its unit ─► done
//! ```
//!
//! A readout streams past and is not stored, which is why it may be needed twice. If the meter is
//! silent or the check does not hold, the try fails, and a retry repeats the same pass.

use super::step::{Answer, Next, require_sound_readout};
use crate::client::Event;
use crate::decoder::{Data, DataSet};
use crate::gateway::archive::question::{Findings, Question};
use crate::gateway::event::Error;
use crate::gateway::table::archive::{ArchiveSource, Dating};
use crate::gateway::table::counter::CounterPoint;
use crate::gateway::table::multiplier::split;
use crate::gateway::table::reading::Reading;
use crate::gateway::table::tables::Rows;
use crate::value::{BillingPeriod, Obis};

const RESET_REGISTER: Obis = Obis::new(0, 1, 2);

#[derive(Debug)]
pub(in crate::gateway) struct PreviousValues {
    question: Question,
    pass: Pass,
    seen: Seen,
    /// From data whose check has held.
    pub(super) found: Findings,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Pass {
    First,
    /// With the number of the period that the first pass found for the time asked for.
    Second(Option<u8>),
}

/// What this readout has shown so far. Provisional.
#[derive(Debug, Clone, Copy, Default)]
struct Seen {
    times: Findings,
    /// The period whose reset has the time asked for.
    period: Option<u8>,
    has_previous_values: bool,
    /// A value came before its date or its unit.
    is_out_of_order: bool,
}

impl PreviousValues {
    pub(super) fn new(question: Question, found: Findings, rows: &mut Rows<'_>) -> Self {
        rows.counters().for_each(|row| row.multiplier = row.scale.default_multiplier());
        Self { question, pass: Pass::First, seen: Seen::default(), found }
    }

    pub(super) fn take(&mut self, event: &Event<'_>, rows: &mut Rows<'_>) {
        let Event::Data(Data::Set(set @ DataSet { index: 0, .. })) = event else { return };
        let Ok(code) = set.obis() else { return };
        let (register, period) = (Obis { period: None, ..code }, code.previous_period());
        if let (Some(period), Dating::ResetRegister) = (period, self.question.archive.dating)
            && register.matches(RESET_REGISTER)
        {
            return self.take_reset(set, period.number());
        }
        for row in rows.counters().filter(|row| row.code.matches(set.code, Some(register))) {
            match period {
                _ if !self.fills(row) => {}
                None => self.take_current(set, row),
                Some(period) => self.take_previous(set, period, row),
            }
        }
    }

    pub(super) fn on_answer(&mut self, answer: Answer, rows: &mut Rows<'_>) -> Result<Next, Error> {
        require_sound_readout(answer, rows.station)?;
        if self.seen.is_out_of_order && self.pass == Pass::First {
            self.pass = Pass::Second(self.seen.period);
            return Ok(Next::StartAgain);
        }
        self.found.add(self.seen.times);
        if self.seen.is_out_of_order || !self.seen.times.is_hit {
            self.forget_try(rows);
        }
        Ok(Next::Done)
    }

    pub(super) fn forget_try(&mut self, rows: &mut Rows<'_>) {
        self.seen = Seen::default();
        rows.counters()
            .filter(|row| self.fills(row))
            .for_each(|row| row.archived = Reading::Missing);
    }

    fn fills(&self, row: &CounterPoint) -> bool {
        row.source_in(&self.question.archive) == Some(ArchiveSource::PreviousValues)
    }

    /// Only the unit of a current value matters.
    fn take_current(&mut self, set: &DataSet<'_>, row: &mut CounterPoint) {
        let multiplier = split(&set.value).1.unwrap_or(row.multiplier);
        self.seen.is_out_of_order |=
            multiplier != row.multiplier && row.archived != Reading::Missing;
        row.multiplier = multiplier;
    }

    fn take_previous(&mut self, set: &DataSet<'_>, period: BillingPeriod, row: &mut CounterPoint) {
        // Periods that are numbered by month come again each year. The first is the latest.
        let is_from_earlier_year = self.question.archive.dating != Dating::ResetRegister
            && row.archived != Reading::Missing;
        if self.is_wanted(period) && !is_from_earlier_year {
            row.archived.add(Reading::of(&set.value, row.multiplier, row.scale));
        }
    }

    fn take_reset(&mut self, set: &DataSet<'_>, period: u8) {
        let time = set.value.timestamp().ok();
        let stored = time.and_then(|time| self.question.zone.minute_of(time, None));
        let Some(stored) = stored else { return };
        self.seen.times.note(stored, self.question.target);
        if self.question.is_target(stored) && self.seen.period.is_none() {
            self.seen.is_out_of_order |= match self.known_period() {
                Some(known) => known != period,
                None => self.seen.has_previous_values,
            };
            self.seen.period = Some(period);
            self.seen.times.is_hit = true;
        }
    }

    const fn known_period(&self) -> Option<u8> {
        match self.pass {
            Pass::First => None,
            Pass::Second(period) => period,
        }
    }

    /// Whether this period ended at the time asked for.
    fn is_wanted(&mut self, period: BillingPeriod) -> bool {
        let question = &self.question;
        match (question.archive.dating, period) {
            (Dating::ResetRegister, _) => {
                self.seen.has_previous_values = true;
                self.seen.period.or(self.known_period()) == Some(period.number())
            }
            (Dating::Monthly(time), BillingPeriod::Automatic(month)) => {
                let wall = question.asked_at.last(month, 1, time);
                let Some(stored) = wall.and_then(|wall| question.zone.first(wall)) else {
                    return false;
                };
                self.seen.times.note(stored, question.target);
                self.seen.times.is_hit |= question.is_target(stored);
                question.is_target(stored)
            }
            (Dating::Monthly(_), BillingPeriod::Manual(_)) => false,
        }
    }
}
