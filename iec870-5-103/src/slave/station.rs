//! The standard's procedures, between the link and the caller.

use meterwire_line::Instant;

use super::event::Scan;
use super::generic::{Reading, Refusal};
use super::queue::{ANSWER_LEN, Queue, RESERVE};
use super::services::Hooks;
use super::upload::Transfer;
use super::{Config, Signal};
use crate::CommandError;
use crate::wire::generic::WriteStep;
use crate::wire::{
    self, Address, Cause, Compatibility, DateTime, DoublePoint, FaultNumber, Identification,
    InformationNumber, ParseError, Point, RawBody, ReturnId, SecondaryFunction, TypeId,
};
use iec870_5::clock::Clock;
use iec870_5::field::Reader;
use iec870_5::link::{Class, Reply, Request, Reset, Service};

/// An event, without what it borrows.
#[derive(Debug, Clone, Copy)]
pub(super) enum Notice {
    Reset(Reset, usize),
    TimeSet(DateTime),
    BadTime(DateTime),
    Measurands,
    Interrogation,
    Command(Point, wire::Command),
    Read,
    Write(WriteStep, ReturnId),
    Upload,
    Uploaded(FaultNumber, bool),
    Other,
    Malformed(ParseError),
}

/// What the last answer carried. It stays until the master's next request proves that it arrived,
/// so that a reset of the frame count loses nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum InFlight {
    Nothing,
    Start,
    OldestQueued,
}

#[derive(Debug, Clone)]
pub(super) struct Station<const N: usize> {
    pub(super) config: Config,
    pub(super) clock: Clock,
    pub(super) queue: Queue<N>,
    pub(super) test_mode: bool,
    pub(super) blocked: bool,
    pub(super) lost: u32,
    overflow_is_told: bool,
    reset_to_announce: Option<Reset>,
    start_to_announce: bool,
    in_flight: InFlight,
    pub(super) scan: Option<Scan>,
    pub(super) reading: Option<Reading>,
    pub(super) transfer: Transfer,
    pub(super) command_accepted: bool,
    pub(super) write_refusal: Refusal,
    /// The write that has had a part refused.
    pub(super) spoilt_write: Option<ReturnId>,
    pub(super) generic: Option<Hooks<N>>,
    pub(super) recorder: Option<Hooks<N>>,
}

impl<const N: usize> Station<N> {
    pub(super) const fn new(config: Config) -> Self {
        Self {
            config,
            clock: Clock::UNSET,
            queue: Queue::new(),
            test_mode: false,
            blocked: false,
            lost: 0,
            overflow_is_told: false,
            reset_to_announce: None,
            start_to_announce: true,
            in_flight: InFlight::Nothing,
            scan: None,
            reading: None,
            transfer: Transfer::IDLE,
            command_accepted: false,
            write_refusal: None,
            spoilt_write: None,
            generic: None,
            recorder: None,
        }
    }

    pub(super) fn has_class_1(&self) -> bool {
        self.reset_to_announce.is_some()
            || (self.start_to_announce && self.in_flight != InFlight::Start)
            || self.queue.count() > usize::from(self.in_flight == InFlight::OldestQueued)
            || self.scan.is_some()
            || self.reading.is_some()
            || self.transfer.has_data()
    }

    pub(super) const fn is_full(&self) -> bool {
        self.queue.free() < ANSWER_LEN
    }

    pub(super) const fn cause_in_mode(&self, cause: Cause) -> Cause {
        match cause {
            Cause::SPONTANEOUS | Cause::CYCLIC if self.test_mode => Cause::TEST_MODE,
            _ => cause,
        }
    }

    pub(super) fn push_signal(
        &mut self,
        at: Instant,
        cause: Cause,
        signal: Signal,
        supplement: u8,
        reserve: usize,
    ) -> Result<(), CommandError> {
        let (header, time) = (self.config.header(cause, signal.point), self.clock.tag(at));
        self.queue.push_short(reserve, &|writer| signal.write(writer, header, time, supplement))
    }

    /// Counts an event that had no room, and tells the master once for each run of them.
    pub(super) fn account(
        &mut self,
        at: Instant,
        queued: Result<(), CommandError>,
    ) -> Result<(), CommandError> {
        if queued != Err(CommandError::Full) {
            self.overflow_is_told &= queued.is_err();
            return queued;
        }
        self.lost = self.lost.saturating_add(1);
        if let Some(point) = self.config.overflow_point.filter(|_| !self.overflow_is_told) {
            let signal = Signal::new(point, DoublePoint::On);
            self.overflow_is_told =
                self.push_signal(at, Cause::SPONTANEOUS, signal, 0, RESERVE - ANSWER_LEN).is_ok();
        }
        queued
    }

    /// Does what the slave can do alone, and says what the caller must see.
    pub(super) fn attend(&mut self, now: Instant, mut request: Request<'_>) -> Option<Notice> {
        if let Service::Poll(_) | Service::Data(_) = request.service {
            match core::mem::replace(&mut self.in_flight, InFlight::Nothing) {
                InFlight::Start => self.start_to_announce = false,
                InFlight::OldestQueued => self.queue.pop(),
                InFlight::Nothing => {}
            }
        }
        let notice = match request.service {
            Service::Reset(kind) => self.reset(kind),
            Service::Poll(Class::One) => self.class_1(&mut request.reply)?,
            Service::Poll(Class::Two) if !self.blocked => Notice::Measurands,
            Service::Data(asdu) if self.queue.free() < room_to_answer(asdu) => {
                request.reply.answer(SecondaryFunction::BUSY);
                return None;
            }
            Service::Data(asdu) | Service::Unconfirmed(asdu) => {
                self.receive(now, asdu, &request)
                    .unwrap_or_else(|error| Some(Notice::Malformed(error)))?
            }
            _ => return None,
        };
        if self.needs_caller(notice) {
            return Some(notice);
        }
        self.complete(now, notice, request);
        None
    }

    fn needs_caller(&self, notice: Notice) -> bool {
        match notice {
            Notice::Interrogation => !self.blocked,
            Notice::Command(_, command) => {
                matches!(command.state, DoublePoint::On | DoublePoint::Off)
                    && !self.queue.holds_command_answer()
            }
            Notice::Read => {
                self.reading.as_ref().is_some_and(|read| read.needs_directory(self.blocked))
            }
            Notice::Upload => self.transfer.needs_records(),
            _ => true,
        }
    }

    fn reset(&mut self, kind: Reset) -> Notice {
        (self.scan, self.reading, self.transfer) = (None, None, Transfer::IDLE);
        (self.reset_to_announce, self.in_flight, self.spoilt_write) =
            (Some(kind), InFlight::Nothing, None);
        Notice::Reset(kind, if kind == Reset::Unit { self.queue.clear() } else { 0 })
    }

    /// Answers with what the slave holds, or else names the procedure whose turn it is.
    fn class_1(&mut self, reply: &mut Reply<'_>) -> Option<Notice> {
        let (cause, information) = match self.reset_to_announce.take() {
            Some(Reset::Unit) => (Cause::RESET_UNIT, InformationNumber::RESET_UNIT),
            Some(Reset::FrameCount) => (Cause::RESET_FCB, InformationNumber::RESET_FCB),
            None if self.start_to_announce => {
                self.in_flight = InFlight::Start;
                let power_on = (Cause::POWER_ON, InformationNumber::POWER_ON);
                if self.config.after_power_on {
                    power_on
                } else {
                    (Cause::RESTART, InformationNumber::RESTART)
                }
            }
            None if self.queue.count() > 0 => {
                let len = self.queue.peek(reply.buffer());
                reply.set_len(len);
                self.in_flight = InFlight::OldestQueued;
                return None;
            }
            None if self.scan.is_some() => return Some(Notice::Interrogation),
            None if self.reading.is_some() => return Some(Notice::Read),
            None => return self.transfer.has_data().then_some(Notice::Upload),
        };
        let header = self.config.header(cause, self.config.point(information));
        let level =
            if self.generic.is_some() { Compatibility::GENERIC } else { Compatibility::BASIC };
        let body = Identification::new(level, self.config.manufacturer, self.config.software);
        _ = reply.write(|writer| header.write_single(writer, TypeId::IDENTIFICATION, &body));
        None
    }

    fn receive(
        &mut self,
        now: Instant,
        asdu: &[u8],
        request: &Request<'_>,
    ) -> Result<Option<Notice>, ParseError> {
        let (header, raw) = RawBody::split(asdu)?;
        let is_confirmed = matches!(request.service, Service::Data(_));
        let is_ours =
            [self.config.common_address(), Address::BROADCAST].contains(&header.common_address);
        let service = match raw.type_id {
            _ if !is_ours => None,
            TypeId::TIME_SYNC => {
                return Ok(Some(self.set_time(
                    now,
                    request.started,
                    raw.read(Reader::get)?,
                    is_confirmed,
                )));
            }
            _ if !is_confirmed => None,
            TypeId::INTERROGATION => {
                self.scan = Some(Scan { number: raw.read(Reader::get)?, sent: 0 });
                self.announce_records();
                return Ok(None);
            }
            TypeId::COMMAND if header.cause == Cause::COMMAND => {
                self.command_accepted = false;
                return Ok(Some(Notice::Command(header.point, raw.read(Reader::get)?)));
            }
            TypeId::GENERIC_COMMAND | TypeId::GENERIC_DATA => self.generic,
            TypeId::ORDER | TypeId::ACKNOWLEDGEMENT => self.recorder,
            _ => None,
        };
        service.map_or(Ok(Some(Notice::Other)), |hooks| (hooks.receive)(self, header, raw))
    }

    pub(super) const fn announce_records(&mut self) {
        self.transfer.list_is_due |= self.recorder.is_some() && !self.blocked;
    }

    fn set_time(
        &mut self,
        now: Instant,
        first_bit: Instant,
        time: DateTime,
        answer: bool,
    ) -> Notice {
        let Some(clock) = Clock::new(first_bit, time) else { return Notice::BadTime(time) };
        self.clock = clock;
        if answer {
            let header = self.config.header(Cause::TIME_SYNC, Point::GLOBAL);
            let time = clock.just_after_setting(now);
            _ = self
                .queue
                .push_short(0, &|writer| header.write_single(writer, TypeId::TIME_SYNC, &time));
        }
        Notice::TimeSet(time)
    }

    /// Acts on what the caller made of an event. Room for the answers was checked beforehand.
    pub(super) fn complete(&mut self, now: Instant, notice: Notice, mut request: Request<'_>) {
        let service = match notice {
            Notice::Interrogation if !request.reply.has_data() => {
                let number = self.scan.take().map(|scan| scan.number).unwrap_or_default();
                let header = self.config.header(Cause::END_OF_INTERROGATION, Point::GLOBAL);
                _ = request.reply.write(|writer| {
                    header.write_single(writer, TypeId::END_OF_INTERROGATION, &number)
                });
                None
            }
            Notice::Command(point, command) => {
                let cause =
                    if self.command_accepted { Cause::COMMAND } else { Cause::COMMAND_REFUSED };
                _ = self.push_signal(
                    now,
                    cause,
                    Signal::new(point, command.state),
                    command.return_id.get(),
                    0,
                );
                None
            }
            Notice::Read | Notice::Write(..) => self.generic,
            Notice::Upload => self.recorder,
            _ => None,
        };
        if let Some(hooks) = service {
            (hooks.complete)(self, notice, request);
        }
    }
}

/// A generic write is answered by its echo.
fn room_to_answer(asdu: &[u8]) -> usize {
    let is_write = asdu.first() == Some(&TypeId::GENERIC_DATA.get());
    ANSWER_LEN.max(if is_write { 1 + asdu.len() } else { 0 })
}
