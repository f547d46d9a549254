//! The control system: it polls its stations and runs the standard's procedures with them.
//!
//! To send one command, with a simulated line and relay in place of a port:
//!
//! ```
//! use core::ops::ControlFlow;
//!
//! use iec870_5_103::line::sim::{Faults, Line};
//! use iec870_5_103::master::{Config, Event, Master, Procedure};
//! use iec870_5_103::wire::{Address, FunctionType, InformationNumber, Point};
//! use iec870_5_103::{Slave, link, slave};
//!
//! let relay = Address::new(1);
//! let led_reset = Point::new(FunctionType::OVERCURRENT, InformationNumber::LED_RESET);
//! let mut master = Master::new(Config::default());
//! master.add_station(relay).expect("the table has room");
//! master.command(relay, led_reset, true).expect("no other command is running");
//!
//! let mut line = Line::new(1, Faults::default());
//! let ours = line.attach(link::Config::default().line());
//! let theirs = line.attach(link::Config::default().line());
//! let mut slave = Slave::new(slave::Config::default());
//! let result = loop {
//!     let finished = line.service(ours, &mut master, |event| match event {
//!         Event::Finished(_, Procedure::Command, result) => ControlFlow::Break(result),
//!         _ => ControlFlow::Continue(()),
//!     });
//!     if let Some(result) = finished {
//!         break result;
//!     }
//!     line.service(theirs, &mut slave, |event| {
//!         if let slave::Event::Command(command) = event {
//!             command.accept();
//!         }
//!         ControlFlow::<()>::Continue(())
//!     });
//!     line.advance();
//! };
//! assert_eq!(result, Ok(()));
//! ```
//!
//! # States of a station
//!
//! ```text
//!            reset acknowledged            no answer, even to the repeats
//! untried ──────────────────────► online ─────────────────────────────────► offline
//!    │                              ▲                                        │   ▲
//!    │                              └────────── reset acknowledged ──────────┘   │
//!    └─────────────────────────────── no answer ─────────────────────────────────┘
//! ```
//!
//! When a reply times out, the link repeats the request. After the last repeat the station is reported
//! [`Offline`](Event::Offline) and all its procedures fail. If the link is answered but a procedure
//! makes no progress, only that procedure fails, with [`Error::Timeout`].

mod config;
mod event;
mod filter;
mod job;
mod polling;
mod read;
mod requests;
mod schedule;
mod station;
mod task;
mod upload;

use heapless::Vec;
use iec870_5::link::Primary;
use meterwire_line::{Instant, LineError, Machine, Output};

pub use config::Config;
pub use event::{Error, Event, Part, Procedure};
pub use read::Read;

use crate::link::Peer;
use crate::wire::{Address, Asdu, MAX_ASDU_LEN, PrimaryFunction};
use iec870_5::clock::Clock;
use schedule::Schedule;
use station::{Action, Notice, Station};
use task::Slot;

/// The exchange that the link is running.
#[derive(Debug, Clone, Copy)]
enum Exchange {
    /// With the index of the station.
    Station(usize, Action),
    Broadcast(Procedure),
}

/// A control system with up to `N` stations on one line.
///
/// By itself it resets each station, fetches its identification, sets its clock, interrogates it, and
/// then polls it. A station that falls silent is reported and tried again from time to time.
///
/// With each station, one time synchronisation, one interrogation, one upload and one other request
/// can run at a time; a second of a kind is [`Busy`](crate::CommandError::Busy). Each ends in one
/// [`Event::Finished`]. A request to a station that has not been tried yet waits for its start.
#[derive(Clone)]
pub struct Master<const N: usize = 32> {
    config: Config,
    link: Primary,
    stations: Vec<Station, N>,
    schedule: Schedule,
    clock: Option<Clock>,
    exchange: Option<Exchange>,
    /// A broadcast that is waiting or running. It goes out before any other exchange.
    broadcast: Option<Procedure>,
    /// The ASDU of the one write, send or broadcast that has yet to go out.
    outbox: [u8; MAX_ASDU_LEN],
    outbox_len: usize,
}

/// Leaves out the octets, which may hold a password.
impl<const N: usize> core::fmt::Debug for Master<N> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Master")
            .field("config", &self.config)
            .field("link", &self.link)
            .field("stations", &self.stations)
            .field("exchange", &self.exchange)
            .finish_non_exhaustive()
    }
}

impl Master {
    /// A master for up to 32 stations, with none yet.
    pub const fn new(config: Config) -> Self {
        Self::with_capacity(config)
    }
}

impl<const N: usize> Master<N> {
    /// A master for up to `N` stations.
    pub const fn with_capacity(config: Config) -> Self {
        Self {
            config,
            link: Primary::new(config.link),
            stations: Vec::new(),
            schedule: Schedule::new(),
            clock: None,
            exchange: None,
            broadcast: None,
            outbox: [0; MAX_ASDU_LEN],
            outbox_len: 0,
        }
    }

    /// Applies the outcome of the exchange that has just ended.
    fn finish_exchange(&mut self, now: Instant) -> Option<Pending> {
        let outcome = self.link.take_outcome();
        let (index, action) = match self.exchange.take()? {
            Exchange::Station(index, action) => (index, action),
            Exchange::Broadcast(procedure) => {
                self.broadcast = None;
                return Some(Pending::Ready(Event::Finished(
                    Address::BROADCAST,
                    procedure,
                    Ok(()),
                )));
            }
        };
        let station = self.stations.get_mut(index)?;
        let notice = match outcome {
            Ok(Some(answer)) => station.handle_answer(now, &self.config, action, answer),
            _ => station.go_offline(now, &self.config, action),
        };
        let address = station.address();
        Some(match notice? {
            Notice::Online => {
                // After an outage of the whole line, the others need not wait a round each.
                self.schedule.allow_probe();
                Pending::Ready(Event::Online(address))
            }
            Notice::Offline => Pending::Ready(Event::Offline(address)),
            Notice::Data => Pending::Asdu { address, is_part: false },
            Notice::Part => Pending::Asdu { address, is_part: true },
        })
    }

    fn take_finished(&mut self) -> Option<Pending> {
        self.stations.iter_mut().find_map(|station| {
            let (procedure, result) = station.take_finished()?;
            Some(Pending::Ready(Event::Finished(station.address(), procedure, result)))
        })
    }

    fn event(&self, pending: Pending) -> Event<'_> {
        let (address, is_part) = match pending {
            Pending::Ready(event) => return event,
            Pending::Asdu { address, is_part } => (address, is_part),
        };
        match Asdu::parse(self.link.last_asdu()) {
            Ok(asdu) if is_part => Event::Upload(address, upload::part(asdu.body)),
            Ok(asdu) => Event::Data(address, asdu),
            Err(error) => Event::Malformed(address, error, self.link.last_asdu()),
        }
    }

    /// Starts the next exchange on a free line, if any is due.
    fn start_exchange(&mut self, now: Instant) -> Option<Exchange> {
        for station in &mut self.stations {
            station.begin_periodic(now, &self.config, self.clock.is_some());
            station.set_deadlines(now, &self.config);
        }
        let outbox = self.outbox.get(..self.outbox_len).unwrap_or_default();
        if let Some(procedure) = self.broadcast {
            let mut all = Peer::new(Address::BROADCAST);
            self.link.request(&mut all.0, PrimaryFunction::SEND_NO_REPLY, outbox).ok()?;
            return Some(Exchange::Broadcast(procedure));
        }
        let (index, action) = self.schedule.next(now, &self.stations)?;
        let station = self.stations.get_mut(index)?;
        let (function, job) = match action {
            Action::Reset(reset) => (reset.into(), None),
            Action::Poll(class) => (class.into(), None),
            Action::Send(slot, _) => (PrimaryFunction::SEND_CONFIRM, Some(station.task(slot)?.job)),
        };
        let started = self.link.request_with(&mut station.peer.0, function, |writer| {
            if let Some(job) = job {
                job.write_request(writer, station.identity, outbox);
            }
        });
        if station.next_probe().is_some() {
            self.link.disable_repeats();
        }
        started.ok().map(|()| Exchange::Station(index, action))
    }

    /// If an attempt at a time synchronisation is about to go out, puts the present time into it.
    fn update_time_sync(&mut self, now: Instant) -> Option<()> {
        let common_address = match self.exchange? {
            Exchange::Broadcast(Procedure::TimeSync) => Address::BROADCAST,
            Exchange::Station(index, Action::Send(Slot::TimeSync, _)) => {
                self.stations.get(index)?.identity.common_address
            }
            _ => return None,
        };
        let clock = self.clock?;
        self.link.replace_asdu(|writer| {
            job::write_time_sync(writer, common_address, clock.date_time(now))
        });
        Some(())
    }
}

/// An event to report. One that borrows the received ASDU is built only when `poll` returns.
enum Pending {
    Ready(Event<'static>),
    Asdu { address: Address, is_part: bool },
}

impl<const N: usize> Machine for Master<N> {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        let taken = self.link.handle_input(now, bytes);
        // Input after the answer is dropped. Refusing it would promise an output, and an answer such as
        // "no data" causes none.
        if self.link.is_done() { bytes.len() } else { taken }
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        self.link.handle_line_error(now, error);
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.link.handle_tx_done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.link.handle_timeout(now);
        // Procedures time out only between exchanges. The pause after each exchange ends in this call,
        // so that happens even on a line that is always busy.
        if self.link.is_idle() {
            self.stations.iter_mut().for_each(|station| station.fail_overdue_tasks(now));
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        let mut pending = if self.link.is_done() { self.finish_exchange(now) } else { None };
        if pending.is_none() && self.link.is_idle() {
            pending = self.take_finished();
        }
        if let Some(pending) = pending {
            return Output::Event(self.event(pending));
        }
        if self.link.can_send_now() {
            self.exchange = self.start_exchange(now);
            if self.exchange.is_none() {
                return Output::Wait(self.stations.iter().map(Station::next_deadline).min());
            }
        }
        self.update_time_sync(now);
        self.link.poll_line(now, tx)
    }
}
