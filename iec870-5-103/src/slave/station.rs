//! The standard's procedures, between the link and the caller.
//!
//! Each new request of the master takes these steps. No step waits, so there is no timeout.
//!
//! ```text
//! request ──► handle_request ──► the caller's event ──► complete ──► the link sends the reply
//!                  │                                       ▲
//!                  └─── if the caller is not needed ───────┘
//! ```

use iec870_5::clock::Clock;
use iec870_5::field::Reader;
use iec870_5::link::{Class, Reply, Request, Reset, Service};
use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::class_1::Class1;
use super::config::Config;
use super::event::{Scan, Signal};
use super::notice::{Notice, Received};
use super::queue::{ANSWER_LEN, RESERVE};
use super::services::{Generic, GenericHooks, RecorderHooks};
use super::transfer::Transfer;
use crate::error::CommandError;
use crate::wire::{
    Address, Cause, Command, Compatibility, DateTime, DoublePoint, Point, RawBody,
    SecondaryFunction, TypeId,
};

#[derive(Debug, Clone)]
pub(super) struct Station<const N: usize> {
    pub(super) config: Config,
    pub(super) clock: Clock,
    pub(super) class_1: Class1<N>,
    pub(super) test_mode: bool,
    /// The monitor direction is blocked.
    pub(super) blocked: bool,
    /// How many reports found the queue full.
    pub(super) overflows: u32,
    /// The overflow signal has been queued, and no report has had room since.
    is_overflow_signalled: bool,
    /// The general interrogation under way.
    pub(super) scan: Option<Scan>,
    /// The caller's answer to the latest command.
    pub(super) command_accepted: bool,
    pub(super) generic: Generic,
    pub(super) transfer: Transfer,
    /// `None` unless the service is switched on.
    pub(super) generic_hooks: Option<GenericHooks<N>>,
    pub(super) recorder_hooks: Option<RecorderHooks>,
}

impl<const N: usize> Station<N> {
    pub(super) const fn new(config: Config) -> Self {
        Self {
            config,
            clock: Clock::UNSET,
            class_1: Class1::new(),
            test_mode: false,
            blocked: false,
            overflows: 0,
            is_overflow_signalled: false,
            scan: None,
            command_accepted: false,
            generic: Generic::IDLE,
            transfer: Transfer::IDLE,
            generic_hooks: None,
            recorder_hooks: None,
        }
    }

    /// The ACD bit.
    pub(super) fn has_class_1(&self) -> bool {
        self.class_1.has_data()
            || self.scan.is_some()
            || self.generic.reading.is_some()
            || self.transfer.has_data()
    }

    /// The DFC bit: the answer to another request might not fit the queue.
    pub(super) const fn is_full(&self) -> bool {
        self.class_1.queue.free() < ANSWER_LEN
    }

    /// Test mode replaces the causes "spontaneous" and "cyclic".
    pub(super) const fn cause_in_mode(&self, cause: Cause) -> Cause {
        match cause {
            Cause::SPONTANEOUS | Cause::CYCLIC if self.test_mode => Cause::TEST_MODE,
            _ => cause,
        }
    }

    /// Queues a signal, if that leaves `reserve` octets free.
    pub(super) fn push_signal(
        &mut self,
        at: Instant,
        cause: Cause,
        signal: Signal,
        supplement: u8,
        reserve: usize,
    ) -> Result<(), CommandError> {
        let header = self.config.header(cause, signal.point);
        let time = self.clock.tag(at);
        let queue = &mut self.class_1.queue;
        queue.push_short(reserve, &|writer| signal.write(writer, header, time, supplement))
    }

    /// Takes the result of queueing a report. If there was no room, it counts that, and queues the
    /// overflow signal once for each run of such reports.
    pub(super) fn track_overflow(&mut self, at: Instant, queued: Result<(), CommandError>) {
        match queued {
            Ok(()) => self.is_overflow_signalled = false,
            Err(CommandError::Full) => {
                trace!("slave: refused a report: the queue is full");
                self.overflows = self.overflows.saturating_add(1);
                if let Some(point) = self.config.overflow_point
                    && !self.is_overflow_signalled
                {
                    let signal = Signal::new(point, DoublePoint::On);
                    let reserve = RESERVE - ANSWER_LEN;
                    self.is_overflow_signalled =
                        self.push_signal(at, Cause::SPONTANEOUS, signal, 0, reserve).is_ok();
                }
            }
            Err(_) => {}
        }
    }

    pub(super) const fn announce_records(&mut self) {
        self.transfer.list_is_due |= self.recorder_hooks.is_some() && !self.blocked;
    }

    /// Does what the slave can do alone. If it gives an event, call `complete` after the caller has
    /// seen that.
    pub(super) fn handle_request(
        &mut self,
        now: Instant,
        mut request: Request<'_>,
    ) -> Option<Notice> {
        if let Service::Poll(_) | Service::Data(_) = request.service {
            self.class_1.confirm_last_answer();
        }
        let notice = match request.service {
            Service::Reset(kind) => self.reset(kind),
            Service::Poll(Class::One) => self.handle_class_1_poll(&mut request.reply)?,
            Service::Poll(Class::Two) if !self.blocked => Notice::Measurands,
            Service::Data(asdu) if self.class_1.queue.free() < room_to_answer(asdu) => {
                trace!("slave: refused an ASDU: the queue has no room for its answer");
                request.reply.answer(SecondaryFunction::BUSY);
                return None;
            }
            Service::Data(asdu) | Service::Unconfirmed(asdu) => self
                .handle_asdu(now, asdu, &request)
                .unwrap_or_else(|error| Some(Notice::Malformed(error)))?,
            _ => return None,
        };
        if self.needs_caller(notice) {
            trace!("slave: event {:?}", notice);
            return Some(notice);
        }
        trace!("slave: answers {:?} without the caller", notice);
        self.complete(now, notice, request);
        None
    }

    /// Acts on the caller's answer to an event. The queue was checked for room beforehand.
    pub(super) fn complete(&mut self, now: Instant, notice: Notice, mut request: Request<'_>) {
        match notice {
            Notice::Interrogation if !request.reply.has_data() => self.end_scan(&mut request.reply),
            Notice::Command(point, command) => self.answer_command(now, point, command),
            Notice::Read | Notice::Write(..) => {
                if let Some(hooks) = self.generic_hooks {
                    let queue = &mut self.class_1.queue;
                    (hooks.complete)(&mut self.generic, &self.config, queue, notice, request);
                }
            }
            Notice::Upload => {
                if let Some(hooks) = self.recorder_hooks {
                    (hooks.complete)(&mut self.transfer, &self.config, &mut request.reply);
                }
            }
            _ => {}
        }
    }

    /// Without the caller, the answer is that of an ignored event.
    fn needs_caller(&self, notice: Notice) -> bool {
        match notice {
            Notice::Interrogation => !self.blocked,
            // A command is refused until the master has fetched the answer to the one before.
            Notice::Command(_, command) => {
                matches!(command.state, DoublePoint::On | DoublePoint::Off)
                    && !self.class_1.queue.holds_command_answer()
            }
            Notice::Read => {
                self.generic.reading.as_ref().is_some_and(|read| read.needs_directory(self.blocked))
            }
            Notice::Upload => self.transfer.needs_records(),
            _ => true,
        }
    }

    fn reset(&mut self, kind: Reset) -> Notice {
        self.scan = None;
        self.generic = Generic::IDLE;
        self.transfer = Transfer::IDLE;
        Notice::Reset { kind, discarded: self.class_1.reset(kind) }
    }

    /// Answers with what the slave holds, or else gives the event of the procedure whose turn it is.
    fn handle_class_1_poll(&mut self, reply: &mut Reply<'_>) -> Option<Notice> {
        let level = if self.generic_hooks.is_some() {
            Compatibility::GENERIC
        } else {
            Compatibility::BASIC
        };
        self.class_1.answer(&self.config, level, reply);
        if reply.has_data() {
            None
        } else if self.scan.is_some() {
            Some(Notice::Interrogation)
        } else if self.generic.reading.is_some() {
            Some(Notice::Read)
        } else {
            self.transfer.has_data().then_some(Notice::Upload)
        }
    }

    fn handle_asdu(&mut self, now: Instant, asdu: &[u8], request: &Request<'_>) -> Received {
        const OTHER: Received = Ok(Some(Notice::Other));
        let (header, raw) = RawBody::split(asdu)?;
        let is_confirmed = matches!(request.service, Service::Data(_));
        let is_ours =
            [self.config.common_address(), Address::BROADCAST].contains(&header.common_address);
        match raw.type_id {
            _ if !is_ours => OTHER,
            TypeId::TIME_SYNC => {
                let time = raw.read(Reader::get)?;
                Ok(Some(self.set_time(now, request.started, time, is_confirmed)))
            }
            _ if !is_confirmed => OTHER,
            TypeId::INTERROGATION => {
                let number = raw.read(Reader::get)?;
                trace!("slave: interrogation {:?} begins", number);
                self.scan = Some(Scan { number, sent: 0 });
                self.announce_records();
                Ok(None)
            }
            TypeId::COMMAND if header.cause == Cause::COMMAND => {
                self.command_accepted = false;
                Ok(Some(Notice::Command(header.point, raw.read(Reader::get)?)))
            }
            TypeId::GENERIC_COMMAND | TypeId::GENERIC_DATA => {
                let Some(hooks) = self.generic_hooks else { return OTHER };
                let queue = &mut self.class_1.queue;
                (hooks.receive)(&mut self.generic, &self.config, queue, header, raw)
            }
            TypeId::ORDER | TypeId::ACKNOWLEDGEMENT => {
                let Some(hooks) = self.recorder_hooks else { return OTHER };
                (hooks.receive)(&mut self.transfer, raw)
            }
            _ => OTHER,
        }
    }

    fn set_time(
        &mut self,
        now: Instant,
        first_bit: Instant,
        time: DateTime,
        needs_answer: bool,
    ) -> Notice {
        let Some(clock) = Clock::new(first_bit, time) else { return Notice::BadTime(time) };
        self.clock = clock;
        if needs_answer {
            let header = self.config.header(Cause::TIME_SYNC, Point::GLOBAL);
            let time = clock.just_after_setting(now);
            let queue = &mut self.class_1.queue;
            _ = queue
                .push_short(0, &|writer| header.write_single(writer, TypeId::TIME_SYNC, &time));
        }
        Notice::TimeSet(time)
    }

    fn end_scan(&mut self, reply: &mut Reply<'_>) {
        let number = self.scan.take().map(|scan| scan.number).unwrap_or_default();
        trace!("slave: interrogation {:?} ends", number);
        let header = self.config.header(Cause::END_OF_INTERROGATION, Point::GLOBAL);
        _ = reply
            .write(|writer| header.write_single(writer, TypeId::END_OF_INTERROGATION, &number));
    }

    fn answer_command(&mut self, now: Instant, point: Point, command: Command) {
        let cause = if self.command_accepted { Cause::COMMAND } else { Cause::COMMAND_REFUSED };
        let signal = Signal::new(point, command.state);
        _ = self.push_signal(now, cause, signal, command.return_id.get(), 0);
    }
}

/// The octets of the queue that the answer to `asdu` can take. A generic write is answered by its echo.
fn room_to_answer(asdu: &[u8]) -> usize {
    let is_write = asdu.first() == Some(&TypeId::GENERIC_DATA.get());
    ANSWER_LEN.max(if is_write { 1 + asdu.len() } else { 0 })
}
