//! The protection device: it answers a master by the standard's procedures.
//!
//! The slave keeps the link, the clock and the queue of events. Signals, measurands, the generic
//! directory and the records stay the caller's: an [`Event`] asks for them when they are due. The
//! generic services and the disturbance upload take no flash unless they are switched on. The
//! [front page](crate) has an example.
//!
//! ```text
//!         reset              request             event              answer, or the next call
//! silent ───────► listening ─────────► received ───────► with the caller ─────────► replying
//!                     ▲                    └─── a repeat, or no event is needed ──────► │
//!                     └─────────────────────────────────────────────────────────────────┘
//! ```
//!
//! A slave never waits for the master, so nothing times out. A reply that is lost, or that the caller
//! has delayed beyond the reply timeout, goes out when the master repeats its request.

mod class_1;
mod config;
mod event;
mod notice;
mod queue;
mod read;
mod refusal;
mod services;
mod station;
mod transfer;
mod upload;
mod write;

use iec870_5::clock::Clock;
use iec870_5::link::{Request, Secondary, Service};
use iec870_5::wire::LinkAddress;
use meterwire_line::{Instant, LineError, Machine, Output};

pub use config::Config;
pub use event::{Command, Event, Interrogation, Measurands, Signal};
pub use read::Read;
pub use upload::{Record, Upload};
pub use write::Write;

use crate::error::CommandError;
use crate::wire::{
    Asdu, Body, Cause, DateTime, DoublePoint, InformationNumber, MAX_ASDU_LEN, Point, RawBody,
    TimeOfDay,
};
use notice::Notice;
use queue::RESERVE;
use services::{GenericHooks, RecorderHooks};
use station::Station;

/// A protection device on the line.
///
/// `N` is the size of its queue in octets, at least 256. Of these, 48 are kept for answers, and a
/// [`Signal`] takes 13, or 17 with a fault. So the default holds 35 events.
#[derive(Debug, Clone)]
pub struct Slave<const N: usize = 512> {
    link: Secondary,
    station: Station<N>,
    /// The event that the caller has last seen, until its answer is acted on.
    asked: Option<Notice>,
}

impl Slave {
    /// A slave with the default queue. It is silent until the master resets it.
    pub const fn new(config: Config) -> Self {
        Self::with_capacity(config)
    }
}

impl<const N: usize> Slave<N> {
    /// A slave with a queue of `N` octets.
    pub const fn with_capacity(config: Config) -> Self {
        const { assert!(N >= 256, "the queue must hold the echo of the longest generic write") };
        Self {
            link: Secondary::new(LinkAddress::One(config.address.get()), config.link),
            station: Station::new(config),
            asked: None,
        }
    }

    /// Switches the generic services on, and says so in the identification. They ask through
    /// [`Event::Read`] and [`Event::Write`].
    #[must_use]
    pub const fn with_generic_services(mut self) -> Self {
        self.station.generic_hooks = Some(GenericHooks::ON);
        self
    }

    /// Switches the disturbance upload on. It asks through [`Event::Upload`]. The list of records
    /// then follows each general interrogation.
    #[must_use]
    pub const fn with_recorder(mut self) -> Self {
        self.station.recorder_hooks = Some(RecorderHooks::ON);
        self
    }

    /// Queues a change that happened at `at`. The cause is mostly [`Cause::SPONTANEOUS`], which test
    /// mode turns into [`Cause::TEST_MODE`].
    ///
    /// # Errors
    ///
    /// [`CommandError::Full`] if the queue has no room. Nothing older is pushed out, so the caller
    /// can keep the event and try again. [`CommandError::Blocked`] while that is set.
    pub fn report(
        &mut self,
        at: Instant,
        cause: Cause,
        signal: Signal,
    ) -> Result<(), CommandError> {
        let cause = self.prepare_report(at, cause)?;
        let queued = self.station.push_signal(at, cause, signal, 0, RESERVE);
        self.station.track_overflow(at, queued);
        queued
    }

    /// Queues any other ASDU in class 1, such as a fault location, generic data or a private type.
    ///
    /// # Errors
    ///
    /// Those of [`report`](Self::report), and [`CommandError::Encode`]. An ASDU of more than `N` −
    /// 49 octets never has room.
    pub fn send(
        &mut self,
        now: Instant,
        cause: Cause,
        point: Point,
        body: Body<'_>,
    ) -> Result<(), CommandError> {
        let cause = self.prepare_report(now, cause)?;
        let mut asdu = [0; MAX_ASDU_LEN];
        let len = Asdu::new(self.station.config.header(cause, point), body).encode(&mut asdu)?;
        let queued =
            self.station.class_1.queue.push([asdu.get(..len).unwrap_or_default(), &[]], RESERVE);
        self.station.track_overflow(now, queued);
        queued
    }

    /// How many reports have failed for lack of room.
    pub const fn overflows(&self) -> u32 {
        self.station.overflows
    }

    /// Sends the list of disturbances, as when it has changed. It does nothing while the monitor
    /// direction is blocked.
    pub const fn announce_records(&mut self) {
        self.station.announce_records();
    }

    /// Switches test mode, and reports INF 21 if that is a change.
    ///
    /// # Errors
    ///
    /// Those of [`report`](Self::report). The mode is switched all the same.
    pub fn set_test_mode(&mut self, now: Instant, on: bool) -> Result<(), CommandError> {
        let was_on = core::mem::replace(&mut self.station.test_mode, on);
        if was_on == on { Ok(()) } else { self.report_mode(now, InformationNumber::TEST_MODE, on) }
    }

    /// Blocks or frees the monitor direction, and reports INF 20 if that is a change. While it is
    /// blocked, there are no new events and no measurands, and an interrogation gets only its end.
    ///
    /// # Errors
    ///
    /// [`CommandError::Full`] if the report had no room. The mode is switched all the same.
    pub fn set_blocked(&mut self, now: Instant, on: bool) -> Result<(), CommandError> {
        // The change itself is reported while the direction is free.
        let was_on = core::mem::replace(&mut self.station.blocked, false);
        let reported = if was_on == on {
            Ok(())
        } else {
            self.report_mode(now, InformationNumber::MONITOR_BLOCKED, on)
        };
        self.station.blocked = on;
        reported
    }

    /// Sets the clock from the device's own source, as a time synchronisation does.
    ///
    /// # Errors
    ///
    /// [`CommandError::NoTime`] if `time` is not in the calendar.
    pub fn set_clock(&mut self, now: Instant, time: DateTime) -> Result<(), CommandError> {
        self.station.clock = Clock::new(now, time).ok_or(CommandError::NoTime)?;
        Ok(())
    }

    /// The time tag for `at`. It is marked invalid until the clock is set, and from 23 hours after.
    pub fn time_of_day(&self, at: Instant) -> TimeOfDay {
        self.station.clock.tag(at)
    }

    /// The time tag with its date. `now` must not be earlier than when the clock was last set.
    pub fn date_time(&self, now: Instant) -> DateTime {
        self.station.clock.date_time(now).with_time(self.time_of_day(now))
    }

    fn report_mode(
        &mut self,
        now: Instant,
        mode: InformationNumber,
        on: bool,
    ) -> Result<(), CommandError> {
        self.report(
            now,
            Cause::LOCAL_OPERATION,
            Signal::new(self.station.config.point(mode), on.into()),
        )
    }

    /// Gives the cause under which a report is sent, unless reports are blocked.
    fn prepare_report(&mut self, now: Instant, cause: Cause) -> Result<Cause, CommandError> {
        // The acknowledgement of a command goes before the change that it causes.
        self.complete(now);
        if self.station.blocked {
            Err(CommandError::Blocked)
        } else {
            Ok(self.station.cause_in_mode(cause))
        }
    }

    /// Acts on the caller's answer to the last event, and updates the ACD and DFC bits.
    fn complete(&mut self, now: Instant) {
        if let Some(notice) = self.asked.take() {
            self.station.complete(now, notice, self.link.request());
        }
        self.link.set_access_demand(self.station.has_class_1());
        self.link.set_full(self.station.is_full());
    }

    /// Answers requests until one needs the caller.
    fn next_notice(&mut self, now: Instant) -> Option<Notice> {
        loop {
            self.complete(now);
            self.link.advance(now);
            if !self.link.has_request() {
                return None;
            }
            self.asked = self.station.handle_request(now, self.link.request());
            if self.asked.is_some() {
                return self.asked;
            }
        }
    }

    fn event(&mut self, now: Instant, notice: Notice) -> Option<Event<'_>> {
        let Request { service, reply, started, .. } = self.link.request();
        let cause = self.station.cause_in_mode(Cause::CYCLIC);
        let Station { config, clock, scan, generic, transfer, command_accepted, .. } =
            &mut self.station;
        let asdu = match service {
            Service::Data(asdu) | Service::Unconfirmed(asdu) => RawBody::split(asdu).ok(),
            _ => None,
        };
        Some(match notice {
            Notice::Reset { kind, discarded } => Event::Reset { kind, discarded },
            Notice::TimeSet(time) => Event::TimeSet { time, at: started },
            Notice::BadTime(time) => Event::BadTime(time),
            Notice::Measurands => Event::Measurands(Measurands { reply, config, cause }),
            Notice::Interrogation => Event::Interrogation(Interrogation {
                reply,
                config,
                scan: scan.as_mut()?,
                time: clock.tag(now),
            }),
            Notice::Command(point, command) => Event::Command(Command {
                point,
                on: command.state == DoublePoint::On,
                accepted: command_accepted,
            }),
            Notice::Read => Event::Read(Read { reply, config, reading: generic.reading.as_mut()? }),
            Notice::Write(step, return_id) => Event::Write(Write {
                step,
                return_id,
                body: asdu?.1,
                refusal: &mut generic.writing.refusal,
            }),
            Notice::Upload => Event::Upload(Upload { reply, config, transfer }),
            Notice::Uploaded { fault, received } => Event::Uploaded { fault, received },
            Notice::Other => asdu.map(|(header, body)| Event::Other(header, body))?,
            Notice::Malformed(error) => Event::Malformed(error),
        })
    }
}

impl<const N: usize> Machine for Slave<N> {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        self.complete(now);
        self.link.handle_input(now, bytes)
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        self.link.handle_line_error(now, error);
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.link.handle_tx_done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.link.handle_timeout(now);
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        match self.next_notice(now) {
            Some(notice) => self.event(now, notice).map_or(Output::Wait(Some(now)), Output::Event),
            None => self.link.poll_line(tx),
        }
    }
}
