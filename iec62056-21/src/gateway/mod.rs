//! Up to 100 meters on one line, as counters and archives of IEC 60870-5-101 and -104.
//!
//! The [`Gateway`] works the meters' line as a [`Machine`]. The link to the control centre is yours:
//! give its ASDUs to [`handle_asdu`](Gateway::handle_asdu), and send it each [`Event::Asdu`].
//!
//! ```
//! use iec62056_21::gateway::telecontrol::{Layout, Message, PointAddress};
//! use iec62056_21::gateway::{Config, CounterPoint, Event, Gateway, Station, StationNumber};
//! use iec62056_21::line::{Duration, Instant, Machine, Output};
//!
//! let meter = StationNumber::new(1);
//! let mut stations = [Station::new(meter, "699649".parse()?)];
//! let mut counters = [CounterPoint::new(meter, "1.8.0".parse()?, PointAddress::new(1, 100))];
//! let config = Config::new().with_cycle(Some(Duration::from_secs(900)));
//! let mut gateway = Gateway::new(config, &mut stations, &mut counters, &[])?;
//!
//! // On a real port, a driver of `line` takes the place of this loop and its canned meter.
//! let mut answers = [&b"/XMP5demo\r\n"[..], b"\x021.8.0(123.45*kWh)\r\n!\r\n\x03\x7b"].into_iter();
//! let (mut now, mut received) = (Instant::ZERO, &[][..]);
//! let message = loop {
//!     match gateway.poll(now, &mut [0; 64]) {
//!         Output::Event(Event::Asdu(message)) => break message,
//!         Output::Transmit { .. } => {
//!             gateway.handle_tx_done(now);
//!             received = answers.next().unwrap();
//!         }
//!         Output::Wait(_) if !received.is_empty() => {
//!             received = &received[gateway.handle_input(now, received)..];
//!         }
//!         Output::Wait(deadline) => {
//!             now = deadline.unwrap();
//!             gateway.handle_timeout(now);
//!         }
//!         Output::SetLine(_) | Output::Event(_) => {}
//!     }
//! };
//!
//! let mut asdu = [0; Message::MAX_LEN];
//! message.encode(Layout::IEC104, &mut asdu)?;
//! assert_eq!(asdu[..9], [37, 1, 3, 0, 1, 0, 100, 0, 0]);
//! assert_eq!(asdu[9..13], 123_450_i32.to_le_bytes());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Order
//!
//! One exchange runs at a time, and is finished with its retries before the next. Then come archive
//! queries, counter interrogations, clock settings, requested readouts and the cycle, in that order,
//! and each from the lowest station number up. Every readout ends with its counters, good or
//! [marked invalid](CounterPoint). Nothing is passed on before the block check holds.
//!
//! There is no queue of ASDUs: while the link cannot take another, do not poll.

mod archive;
mod code;
mod commands;
mod config;
mod counter;
mod event;
mod job;
mod reading;
mod schedule;
mod standby;
mod station;
mod tables;

use archive::Retrieval;
pub use archive::{Archive, ArchiveNumber, ArchiveSource, Dating, Zone};
pub use code::Code;
pub use config::Config;
pub use counter::CounterPoint;
pub use event::{CommandError, Error, Event, Task};
#[doc(no_inline)]
pub use iec870_5::telecontrol;
use job::Job;
use meterwire_line::{Instant, LineError, LineSettings, Machine, Output};
pub use reading::PowerOfTen;
use schedule::Schedule;
use standby::Standby;
use station::Purpose;
pub use station::{Station, StationNumber};
use tables::Tables;
use telecontrol::{Clock, Interrogation, Message, TableError};

use crate::client::{self, Client};

/// Polls meters and turns their registers into ASDUs. See the [module](self).
///
/// It borrows the caller's tables, in which it keeps the state of each row. `N` is the size of its
/// [`Client`]'s buffers.
#[derive(Debug)]
pub struct Gateway<'t, const N: usize = 128> {
    pending: Option<Pending>,
    /// Waits behind `pending`.
    notice: Option<Event>,
    /// The one-message answer to the last ASDU.
    reply: Option<Message>,
    is_mid_message: bool,
    is_line_failed: bool,
    /// A sign-on has failed halfway, so that meter may not have understood its breaks.
    has_straggler: bool,
    client_deadline: Option<Instant>,
    job: Option<Job>,
    counter_interrogation: Option<Interrogation>,
    station_interrogation: Option<Interrogation>,
    schedule: Schedule,
    clock: Clock,
    tables: Tables<'t>,
    config: Config,
    client: Client<N>,
    standby: Option<Standby<N>>,
    retrieval: Option<Retrieval>,
}

/// An output that has been worked out before `poll` asks for it.
#[derive(Debug, Clone, Copy)]
enum Pending {
    SetLine(LineSettings),
    Event(Event),
}

impl<'t> Gateway<'t> {
    /// An active gateway over these tables, whose rows may be in any order.
    ///
    /// # Errors
    ///
    /// The first row with a duplicate or unfit address, a duplicate meter or register, an impossible
    /// factor, or a station or archive that is not there.
    pub fn new(
        config: Config,
        stations: &'t mut [Station],
        counters: &'t mut [CounterPoint],
        archives: &'t [Archive],
    ) -> Result<Self, TableError> {
        Self::with_capacity(config, stations, counters, archives)
    }
}

impl<'t, const N: usize> Gateway<'t, N> {
    /// Like [`new`](Gateway::new), with client buffers of `N` bytes. 64 hold every command, but
    /// a dated profile row must fit as well.
    ///
    /// # Errors
    ///
    /// As for `new`.
    pub fn with_capacity(
        config: Config,
        stations: &'t mut [Station],
        counters: &'t mut [CounterPoint],
        archives: &'t [Archive],
    ) -> Result<Self, TableError> {
        let mut tables = Tables { stations, counters, archives };
        tables.check(config.layout)?;
        tables.reset();
        let mut schedule = Schedule::default();
        schedule.is_round_due = true;
        Ok(Self {
            pending: None,
            notice: None,
            reply: None,
            is_mid_message: false,
            is_line_failed: false,
            has_straggler: false,
            client_deadline: None,
            job: None,
            counter_interrogation: None,
            station_interrogation: None,
            schedule,
            clock: Clock::UNSET,
            tables,
            config,
            client: Client::with_capacity(config.client),
            standby: None,
            retrieval: None,
        })
    }

    /// Works until the caller is needed for an output, or until there is nothing to do.
    fn has_output(&mut self, now: Instant) -> bool {
        while self.pending.is_none() {
            if self.run_client(now) {
                return true;
            }
            self.pending = self.next_event(now).map(Pending::Event);
            if self.pending.is_none() {
                let call = if self.job.is_none() { self.next_call(now) } else { None };
                let Some((index, purpose)) = call else { return false };
                self.start_job(now, index, purpose);
            }
        }
        true
    }

    /// Takes the client's events. Returns whether it has bytes or settings for the caller.
    fn run_client(&mut self, now: Instant) -> bool {
        loop {
            // Without room for a byte, a message stays where it is.
            match self.client.poll(now, &mut []) {
                Output::Transmit { .. } if self.standby.is_some() && !self.is_mid_message => {
                    if let Output::Transmit { last: true, .. } = self.client.poll(now, &mut [0; 16])
                    {
                        self.client.handle_tx_done(now);
                    }
                }
                Output::Transmit { .. } => return true,
                Output::SetLine(settings) => {
                    self.pending = Some(Pending::SetLine(settings));
                    return true;
                }
                Output::Wait(deadline) => {
                    self.client_deadline = deadline;
                    return false;
                }
                Output::Event(client::Event::Finished(outcome)) => self.continue_job(now, outcome),
                Output::Event(client::Event::Identification(heard)) => {
                    if let Some(job) = &mut self.job {
                        let station = self.tables.stations.get(job.index);
                        job.is_right_meter = station.map(|station| station.may_be(&heard));
                        job.read_at = self.clock.tag(now);
                    }
                    if core::mem::take(&mut self.is_line_failed) {
                        self.notice = Some(Event::LineReturned);
                    }
                }
                Output::Event(event) => match (&self.job, &mut self.retrieval) {
                    (Some(job), _) if !job.awaits_data() => {}
                    (Some(job), Some(retrieval)) if job.purpose.is_for_archive() => {
                        retrieval.take(&event, job.counters(self.tables.counters));
                    }
                    (Some(job), _) => job.take_readout(&event, self.tables.counters),
                    (None, _) => {}
                },
            }
        }
    }

    fn next_event(&mut self, now: Instant) -> Option<Event> {
        (self.notice.take().or_else(|| self.next_report()))
            .or_else(|| self.next_answer(now).map(Event::Asdu))
    }

    fn next_answer(&mut self, now: Instant) -> Option<Message> {
        if let Some(reply) = self.reply.take() {
            return Some(reply);
        }
        let is_between_jobs = self.job.is_none();
        let are_counters_sent = is_between_jobs && !self.is_pending(Purpose::Interrogation);
        let interrogations = [
            (&mut self.station_interrogation, true),
            (&mut self.counter_interrogation, are_counters_sent),
        ];
        for (slot, is_answered) in interrogations {
            let (Some(running), own) = (slot.as_mut(), self.tables.common_addresses()) else {
                continue;
            };
            match running.confirm(own.clone()) {
                None if is_answered => match running.terminate(own) {
                    None => *slot = None,
                    termination => return termination,
                },
                None => {}
                confirmation => return confirmation,
            }
        }
        let retrieval = self.retrieval.as_mut().filter(|_| is_between_jobs)?;
        let (message, is_last) = retrieval.next_message(&mut self.tables, self.clock.tag(now))?;
        self.retrieval.take_if(|_| is_last);
        Some(message)
    }

    /// Takes bytes up to the next identification.
    fn overhear(&mut self, now: Instant, bytes: &[u8]) -> usize {
        let mut rest = bytes;
        if let Some(standby) = &mut self.standby
            && let Some(heard) = standby.listen(&mut rest, self.tables.stations)
        {
            standby.silent_at = self.config.standby_timeout.map(|timeout| now + timeout);
            let is_back = core::mem::take(&mut self.is_line_failed);
            self.pending = is_back.then_some(Pending::Event(Event::LineReturned));
            self.notice = heard.returned;
        }
        // The client notes the traffic, so that a takeover does not interrupt a meter.
        self.client.handle_input(now, bytes.get(..bytes.len() - rest.len()).unwrap_or_default())
    }
}

impl<const N: usize> Machine for Gateway<'_, N> {
    type Event<'a> = Event;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        let mut taken = 0;
        while let Some(rest @ [_, ..]) = bytes.get(taken..)
            && !self.has_output(now)
        {
            taken += match (&self.standby, &self.job) {
                (Some(_), None) => self.overhear(now, rest),
                _ => self.client.handle_input(now, rest),
            };
        }
        taken
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        self.client.handle_line_error(now, error);
        if let Some(standby) = &mut self.standby {
            standby.restart();
        }
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.client.handle_tx_done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.client.handle_timeout(now);
        self.on_schedule_timeout(now);
        if let (Some(standby), None) = (&mut self.standby, self.notice)
            && standby.silent_at.take_if(|at| *at <= now).is_some()
            && !core::mem::replace(&mut self.is_line_failed, true)
        {
            self.notice = Some(Event::LineFailed);
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event> {
        while self.has_output(now) {
            match self.pending.take() {
                Some(Pending::Event(event)) => return Output::Event(event),
                Some(Pending::SetLine(settings)) => return Output::SetLine(settings),
                None => {
                    if !self.is_mid_message {
                        self.plan_another_break();
                    }
                    if let Output::Transmit { len, last } = self.client.poll(now, tx) {
                        self.is_mid_message = !last;
                        return Output::Transmit { len, last };
                    }
                }
            }
        }
        let silent_at = self.standby.as_ref().and_then(|standby| standby.silent_at);
        let own = Instant::earliest(self.schedule.deadline(), silent_at);
        Output::Wait(Instant::earliest(self.client_deadline, own))
    }
}
