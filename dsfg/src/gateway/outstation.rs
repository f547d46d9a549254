//! The side of the control centre: its commands, and the messages for it.

use iec870_5::telecontrol::{
    Cause, Clock, CommonAddress, CounterRequest, Freeze, Interrogation, InvalidTime, Message,
    Refusal, Value,
};
use iec870_5::wire::DateTime;
use meterwire_line::Instant;

use super::intervals::Intervals;
use super::rows::{Monitored, Unreported};
use super::{Config, Tables};
use crate::StationSet;

/// As many as a row's `owed_answers` has bits.
const MAX_INTERROGATIONS: usize = u16::BITS as usize;

#[derive(Debug, Clone, Copy)]
struct Running {
    interrogation: Interrogation,
    to: CommonAddress,
}

#[derive(Debug, Default)]
pub(super) struct Outstation {
    pub(super) clock: Clock,
    pub(super) intervals: Intervals,
    clock_confirmation: Option<Message>,
    running: [Option<Running>; MAX_INTERROGATIONS],
    /// The first row that may have a message, set points counted first. `None` if there is
    /// nothing at all, so that a poll does not search the tables.
    cursor: Option<usize>,
}

impl Outstation {
    pub(super) fn set_clock(&mut self, now: Instant, time: DateTime) -> Result<(), InvalidTime> {
        let old = self.clock;
        self.clock.set(now, time)?;
        self.intervals.follow(now, &old, &self.clock);
        Ok(())
    }

    pub(super) fn handle_command(
        &mut self,
        now: Instant,
        command: Message,
        tables: &mut Tables<'_>,
        reachable: StationSet,
        config: &Config,
    ) -> Result<(), Refusal> {
        match command.object.value {
            Value::ClockSync(_) if self.clock_confirmation.is_some() => Err(Refusal::Busy),
            Value::ClockSync(_) => {
                let (old, own) = (self.clock, tables.common_addresses());
                self.clock_confirmation = Some(self.clock.synchronize(now, command, own)?);
                self.intervals.follow(now, &old, &self.clock);
                Ok(())
            }
            Value::SetScaled(..) | Value::SetFloat(..) => {
                let (header, point) = (command.header, command.address());
                if header.negative
                    || !matches!(header.cause, Cause::ACTIVATION | Cause::DEACTIVATION)
                {
                    return Err(Refusal::UnknownCause);
                }
                if !tables.common_addresses().any(|own| own == point.common) {
                    return Err(Refusal::UnknownCommonAddress);
                }
                let row = tables.set_points.iter_mut().find(|row| row.point == point);
                let row = row.ok_or(Refusal::UnknownObjectAddress)?;
                row.accept(now, command, reachable.contains(row.station), config)
            }
            _ => self.interrogate(now, command, tables),
        }
    }

    fn interrogate(
        &mut self,
        now: Instant,
        command: Message,
        tables: &mut Tables<'_>,
    ) -> Result<(), Refusal> {
        let interrogation = Interrogation::accept(command, tables.common_addresses())?;
        let (to, counters) = (command.header.common_address, interrogation.counters());
        if counters.is_some_and(|request| request.freeze == Freeze::Reset) {
            return Err(Refusal::Unsupported);
        }
        // A control centre that has timed out or lost its link asks again, and that starts it anew.
        let is_same = |other: Running| (other.to, other.interrogation.counters()) == (to, counters);
        let index = (self.running.iter().position(|slot| slot.is_some_and(is_same)))
            .or_else(|| self.running.iter().position(Option::is_none))
            .ok_or(Refusal::Busy)?;
        *self.running.get_mut(index).ok_or(Refusal::Busy)? = Some(Running { interrogation, to });
        let Some(CounterRequest { freeze, .. }) = counters else {
            tables.visit(StationSet::ALL, &mut |row| {
                let source = row.source();
                if source.is_kept_current() && interrogation.covers(source.point.common) {
                    source.owed_answers |= 1 << index;
                    source.await_reading(now);
                }
            });
            return Ok(());
        };
        for row in &mut *tables.counters {
            if interrogation.covers_counter(row.source.point.common, row.group) {
                row.source.owed_answers |= 1 << index;
                if freeze != Freeze::Read {
                    row.advance_group();
                    row.freeze(now);
                } else if !row.is_frozen() {
                    row.source.await_reading(now);
                }
            }
        }
        Ok(())
    }

    /// Has the tables searched for messages from their start again.
    pub(super) fn rescan_tables(&mut self) {
        self.cursor = Some(0);
    }

    pub(super) fn take_message(&mut self, tables: &mut Tables<'_>) -> Option<Message> {
        let mut index = self.cursor?;
        let mut running = self.running.iter_mut().flatten();
        let confirmation = (self.clock_confirmation.take()).or_else(|| {
            running.find_map(|run| run.interrogation.confirm(tables.common_addresses()))
        });
        if confirmation.is_some() {
            return confirmation;
        }
        loop {
            let message = match index.checked_sub(tables.set_points.len()) {
                None => tables.set_points.get_mut(index)?.take_answer(),
                Some(index) => match tables.monitored(index) {
                    Some(row) => self.report(row),
                    None => break,
                },
            };
            if message.is_some() {
                self.cursor = Some(index);
                return message;
            }
            index += 1;
        }
        let termination = self.terminate(tables);
        self.cursor = termination.map(|_| index);
        termination
    }

    fn report(&self, row: &mut dyn Monitored) -> Option<Message> {
        let source = row.source();
        let (point, tag) = (source.point, source.tag);
        match core::mem::replace(&mut source.unreported, Unreported::Nothing) {
            Unreported::Change => {
                return Some(Message::new(Cause::SPONTANEOUS, point, row.value(), Some(tag)));
            }
            Unreported::FirstValue if source.owed_answers == 0 => {
                return Some(Message::new(Cause::INTERROGATED, point, row.value(), None));
            }
            _ => {}
        }
        while source.owed_answers != 0 && !source.is_awaited {
            let index = source.owed_answers.trailing_zeros();
            source.owed_answers &= !(1 << index);
            // The readings of a freeze are sent spontaneously, and not as its answers.
            if let Some(Some(Running { interrogation, .. })) = self.running.get(index as usize)
                && interrogation.counters().is_none_or(|request| request.freeze == Freeze::Read)
            {
                return Some(interrogation.answer(point, row.value(), tag));
            }
        }
        None
    }

    fn terminate(&mut self, tables: &Tables<'_>) -> Option<Message> {
        self.running.iter().flatten().next()?;
        let owed_answers =
            tables.sources().fold(0, |owed_answers, source| owed_answers | source.owed_answers);
        let mut answered =
            self.running.iter_mut().enumerate().filter(|(i, _)| owed_answers >> i & 1 == 0);
        answered.find_map(|(_, slot)| {
            let termination = slot.as_mut()?.interrogation.terminate(tables.common_addresses());
            *slot = slot.filter(|_| termination.is_some());
            termination
        })
    }
}
