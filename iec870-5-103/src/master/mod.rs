//! The control system: it polls its stations and runs the standard's procedures with them.
//!
//! ```
//! use core::ops::ControlFlow;
//!
//! use iec870_5_103::master::{Config, Event, Master, Procedure};
//! use iec870_5_103::wire::{Address, FunctionType, InformationNumber, Point};
//! use iec870_5_103::{Slave, link, slave};
//! use iec870_5_103::line::sim::{Faults, Line};
//!
//! let relay = Address::new(1);
//! let mut master = Master::new(Config::default());
//! master.add_station(relay)?;
//! master.command(relay, Point::new(FunctionType::OVERCURRENT, InformationNumber::LED_RESET), true)?;
//!
//! // On a real port, a driver of `iec870_5_103::line` takes the place of this line and its slave.
//! let mut line = Line::new(1, Faults::default());
//! let [ours, theirs] = [(); 2].map(|()| line.attach(link::Config::default().line()));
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
//! # Ok::<(), iec870_5_103::CommandError>(())
//! ```

mod config;
mod event;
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
pub use task::Read;

use crate::link::Peer;
use crate::wire::{Address, Asdu, MAX_ASDU_LEN, PrimaryFunction};
use iec870_5::clock::Clock;
use schedule::Schedule;
use station::{Action, Notice, Presence, Station};
use task::Lane;

/// What is on the line.
#[derive(Debug, Clone, Copy)]
enum Exchange {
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
    /// A broadcast that has yet to end. It goes before every poll.
    broadcast: Option<Procedure>,
    /// The ASDU of the one write, send or broadcast that has yet to go out.
    outbox: [u8; MAX_ASDU_LEN],
    outbox_len: usize,
}

/// Without the octets, which may be a password.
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
    fn conclude(&mut self, now: Instant) -> Option<Due> {
        let outcome = self.link.take_outcome();
        let (index, action) = match self.exchange.take()? {
            Exchange::Station(index, action) => (index, action),
            Exchange::Broadcast(procedure) => {
                self.broadcast = None;
                return Some(Due::Ready(Event::Finished(Address::BROADCAST, procedure, Ok(()))));
            }
        };
        let station = self.stations.get_mut(index)?;
        let notice = match outcome {
            Ok(Some(answer)) => station.answered(now, &self.config, action, answer),
            _ => station.unanswered(now, &self.config, action),
        };
        let address = station.peer.address();
        Some(match notice? {
            Notice::Online => {
                // After an outage of the whole line, the others need not wait a round each.
                self.schedule.may_probe = true;
                Due::Ready(Event::Online(address))
            }
            Notice::Offline => Due::Ready(Event::Offline(address)),
            Notice::Data => Due::Asdu { address, is_part: false },
            Notice::Part => Due::Asdu { address, is_part: true },
        })
    }

    fn take_finished(&mut self) -> Option<Due> {
        self.stations.iter_mut().find_map(|station| {
            let (procedure, result) = station.take_finished()?;
            Some(Due::Ready(Event::Finished(station.peer.address(), procedure, result)))
        })
    }

    fn event(&self, due: Due) -> Event<'_> {
        let (address, is_part) = match due {
            Due::Ready(event) => return event,
            Due::Asdu { address, is_part } => (address, is_part),
        };
        match Asdu::parse(self.link.last_asdu()) {
            Ok(asdu) if is_part => Event::Upload(address, upload::part(asdu.body)),
            Ok(asdu) => Event::Data(address, asdu),
            Err(error) => Event::Malformed(address, error, self.link.last_asdu()),
        }
    }

    /// Starts the next exchange on a free line, if any is due.
    fn start(&mut self, now: Instant) -> Option<Exchange> {
        for station in &mut self.stations {
            station.wind_up(now, &self.config, self.clock.is_some());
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
            Action::Send(lane, _) => (PrimaryFunction::SEND_CONFIRM, Some(station.task(lane)?.job)),
        };
        let Station { peer, common_address, function: main_function, presence, .. } = station;
        let started = self.link.request_with(&mut peer.0, function, |writer| {
            job.iter().for_each(|job| job.write(writer, *common_address, *main_function, outbox));
        });
        if *presence == Presence::Offline {
            self.link.disable_repeats();
        }
        started.ok().map(|()| Exchange::Station(index, action))
    }

    /// Puts the time of its first bit into each attempt at a time synchronisation.
    fn stamp(&mut self, now: Instant) -> Option<()> {
        let common_address = match self.exchange? {
            Exchange::Broadcast(Procedure::TimeSync) => Address::BROADCAST,
            Exchange::Station(index, Action::Send(Lane::Time, _)) => {
                self.stations.get(index)?.common_address
            }
            _ => return None,
        };
        let clock = self.clock?;
        self.link
            .replace_asdu(|writer| task::write_time(writer, common_address, clock.date_time(now)));
        Some(())
    }
}

/// An event that is to be reported, without what it borrows.
enum Due {
    Ready(Event<'static>),
    Asdu { address: Address, is_part: bool },
}

impl<const N: usize> Machine for Master<N> {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        let taken = self.link.handle_input(now, bytes);
        // What follows an answer means nothing, and an answer may give no event to wait for.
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
        // The pause before each exchange ends here, so a busy line cannot put this off.
        if self.link.is_idle() {
            self.stations.iter_mut().for_each(|station| station.expire(now));
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        let mut due = if self.link.is_done() { self.conclude(now) } else { None };
        if due.is_none() && self.link.is_idle() {
            due = self.take_finished();
        }
        if let Some(due) = due {
            return Output::Event(self.event(due));
        }
        if self.link.can_send_now() {
            self.exchange = self.start(now);
            if self.exchange.is_none() {
                return Output::Wait(self.stations.iter().map(Station::next_deadline).min());
            }
        }
        self.stamp(now);
        self.link.poll_line(now, tx)
    }
}
