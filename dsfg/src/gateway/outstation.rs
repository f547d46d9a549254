//! The side of the control centre: its commands, and the messages for it.

use heapless::Deque;
use iec870_5::telecontrol::{
    Cause, Clock, CommonAddress, CounterRequest, Freeze, InitializationCause, Interrogation,
    InvalidTime, Message, Refusal, ResetQualifier, Value,
};
use iec870_5::wire::DateTime;
use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::intervals::Intervals;
use super::rows::{Monitored, ReadCommand, Unreported};
use super::{Config, Tables};
use crate::StationSet;

/// As many as a row's `owed_answers` has bits.
const MAX_INTERROGATIONS: usize = u16::BITS as usize;
/// How many confirmations of clock, test and reset commands may wait for the next poll.
const MAX_CONFIRMATIONS: usize = 4;

#[derive(Debug, Clone, Copy)]
struct Running {
    interrogation: Interrogation,
    to: CommonAddress,
}

/// A start or a reset, which is reported under each common address in ascending order.
#[derive(Debug, Clone, Copy)]
struct Announcement {
    cause: InitializationCause,
    last_told: Option<CommonAddress>,
}

#[derive(Debug, Default)]
pub(super) struct Outstation {
    pub(super) clock: Clock,
    pub(super) intervals: Intervals,
    confirmations: Deque<Message, MAX_CONFIRMATIONS>,
    announcement: Option<Announcement>,
    /// The values and terminations of interrogations wait, since the caller has no room for them.
    holds_answers: bool,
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

    pub(super) fn announce_start(&mut self, cause: InitializationCause) {
        self.announcement = Some(Announcement { cause, last_told: None });
        self.rescan_tables();
    }

    pub(super) fn hold_answers(&mut self, is_held: bool) {
        if core::mem::replace(&mut self.holds_answers, is_held) && !is_held {
            self.rescan_tables();
        }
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
            Value::Test(_) => self.confirm(command.confirm_test(tables.common_addresses())?),
            Value::Read => accept_read(now, command, tables),
            Value::ResetProcess(qualifier) => {
                let confirmation = command.confirm_reset(tables.common_addresses())?;
                // The other standard reset would throw away counters that have not been sent.
                if qualifier != ResetQualifier::GENERAL {
                    return Err(Refusal::Unsupported);
                }
                self.confirm(confirmation)?;
                if !command.header.test {
                    self.reset(now, tables);
                }
                Ok(())
            }
            Value::ClockSync(_) if !self.can_confirm_clock() => Err(Refusal::Busy),
            Value::ClockSync(_) => {
                let (old, own) = (self.clock, tables.common_addresses());
                let confirmation = self.clock.synchronize(now, command, own)?;
                self.intervals.follow(now, &old, &self.clock);
                self.confirm(confirmation)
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

    fn confirm(&mut self, confirmation: Message) -> Result<(), Refusal> {
        self.confirmations.push_back(confirmation).map_err(|_| Refusal::Busy)
    }

    /// One synchronisation is confirmed at a time.
    fn can_confirm_clock(&self) -> bool {
        let is_clock = |message: &Message| matches!(message.object.value, Value::ClockSync(_));
        !self.confirmations.is_full() && !self.confirmations.iter().any(is_clock)
    }

    /// Forgets what the control centre has asked for, and has the rows read anew. Counters keep
    /// their state, and a freeze or a write that has begun is completed.
    fn reset(&mut self, now: Instant, tables: &mut Tables<'_>) {
        trace!("gateway: reset by the control centre");
        self.running = [None; MAX_INTERROGATIONS];
        tables.visit(StationSet::ALL, &mut |row| {
            let source = row.source();
            source.owed_answers = 0;
            source.read_command = None;
            if source.is_kept_current() {
                source.make_due(now);
            }
        });
        for row in &mut *tables.set_points {
            row.expire();
        }
        self.announce_start(InitializationCause::REMOTE_RESET);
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
        if let Some(message) = self.take_station_message(tables) {
            return Some(message);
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
        let termination = if self.holds_answers { None } else { self.terminate(tables) };
        self.cursor = termination.map(|_| index);
        termination
    }

    /// The next confirmation or end of initialisation. These go before the messages of the rows.
    fn take_station_message(&mut self, tables: &Tables<'_>) -> Option<Message> {
        if let Some(confirmation) = self.confirmations.pop_front() {
            return Some(confirmation);
        }
        if let Some(Announcement { cause, last_told }) = self.announcement.take()
            && let Some(next) = tables.common_addresses().filter(|&at| Some(at) > last_told).min()
        {
            self.announcement = Some(Announcement { cause, last_told: Some(next) });
            return Some(Message::end_of_initialization(next, cause));
        }
        let mut running = self.running.iter_mut().flatten();
        running.find_map(|run| run.interrogation.confirm(tables.common_addresses()))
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
        if source.is_awaited {
            return None;
        }
        if let Some(ReadCommand { originator, is_test }) = source.read_command.take() {
            let mut answer = Message::new(Cause::REQUEST, point, row.value(), Some(tag));
            answer.header = answer.header.with_originator(originator).with_test(is_test);
            return Some(answer);
        }
        while source.owed_answers != 0 && !self.holds_answers {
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

/// A frozen counter answers with what it holds. Any other row is read from its station first.
fn accept_read(now: Instant, command: Message, tables: &mut Tables<'_>) -> Result<(), Refusal> {
    let point = command.accept_read(tables.common_addresses())?;
    let is_frozen = tables.counters.iter().any(|row| row.source.point == point && row.is_frozen());
    let source = tables.source_at(point).ok_or(Refusal::UnknownObjectAddress)?;
    let read = ReadCommand { originator: command.header.originator, is_test: command.header.test };
    if *source.read_command.get_or_insert(read) != read {
        return Err(Refusal::Busy);
    }
    if !is_frozen {
        source.await_reading(now);
    }
    Ok(())
}
