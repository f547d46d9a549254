//! The controlled station, with its redundancy group.
//!
//! Each connection has these states:
//!
//! ```text
//!           STARTDT act             STARTDT con is sent
//! Stopped ──────────────► Starting ────────────────────► Started
//!    ▲                        ▲ STARTDT act                 │
//!    │                        │                             │ STOPDT act
//!    └─────────────────── Stopping ◄────────────────────────┘
//!     all is acknowledged, and STOPDT con is sent
//! ```
//!
//! Only one connection at a time is not stopped. If another is started, it is closed. If an ASDU is
//! not acknowledged within t1, it is closed too. Either way, the next started connection gets all
//! that was not acknowledged.

use meterwire_line::internal::trace;
use meterwire_line::{Instant, LineError, Machine, Output};

use super::apdu::Function;
use super::close_reason::CloseReason;
use super::config::Config;
use super::link::{Input, Link};
use crate::telecontrol::{Command, Queue};
use crate::wire::ParseError;

/// What a connection of a [`Station`] reports.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The centre has started the data transfer. The queue is now sent on this connection.
    Started,
    /// It has stopped the data transfer, and has acknowledged all that was sent.
    Stopped,
    /// It has sent an ASDU.
    Command(Command<'a>),
    /// It has sent an ASDU that is shorter than a header. The connection stays open.
    Malformed(ParseError),
    /// Close the socket. This is the last event.
    Closed(CloseReason),
}

/// Tells the connections of a station apart. It counts them as they are accepted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
struct ConnectionNumber(u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum State {
    Stopped,
    Starting,
    Started,
    Stopping,
}

/// An event that the next `poll` gives.
#[derive(Debug, Clone, Copy)]
enum Pending {
    Started,
    Stopped,
    Command,
}

/// A controlled station: one [`Queue`], and any number of connections as a redundancy group.
///
/// Keep a [`Connection`] beside each socket, and drive [`serve`](Self::serve) for it. After a push to
/// the queue or an [`Event::Started`], poll every connection.
#[derive(Debug)]
#[doc(alias("controlled station", "server", "outstation"))]
pub struct Station<'m> {
    config: Config,
    queue: Queue<'m>,
    /// The connection that the queue is sent on.
    started: Option<ConnectionNumber>,
    next_number: ConnectionNumber,
}

/// The state of one TCP connection. Use it only with the [`Station`] that accepted it.
#[derive(Debug)]
pub struct Connection {
    number: ConnectionNumber,
    state: State,
    pending: Option<Pending>,
    link: Link,
}

/// A [`Connection`] joined with its [`Station`]: the [`Machine`] to drive for that socket.
///
/// It has no state of its own, so it may be made anew for each call.
#[derive(Debug)]
pub struct Serving<'s, 'm> {
    station: &'s mut Station<'m>,
    connection: &'s mut Connection,
}

impl<'m> Station<'m> {
    /// A station without connections.
    pub const fn new(config: Config, queue: Queue<'m>) -> Self {
        Self { config, queue, started: None, next_number: ConnectionNumber(0) }
    }

    /// The queue.
    pub const fn queue(&self) -> &Queue<'m> {
        &self.queue
    }

    /// The queue, to push to.
    pub const fn queue_mut(&mut self) -> &mut Queue<'m> {
        &mut self.queue
    }

    /// The state for a socket that has just been accepted.
    pub const fn accept(&mut self, now: Instant) -> Connection {
        let number = self.next_number;
        self.next_number = ConnectionNumber(number.0.wrapping_add(1));
        Connection {
            number,
            state: State::Stopped,
            pending: None,
            link: Link::new(self.config, now),
        }
    }

    /// The machine of `connection`.
    pub const fn serve<'s>(&'s mut self, connection: &'s mut Connection) -> Serving<'s, 'm> {
        Serving { station: self, connection }
    }

    /// Whether the queue is sent on `connection`.
    pub fn is_started(&self, connection: &Connection) -> bool {
        self.started == Some(connection.number)
    }

    /// Says that the socket is closed, for whatever reason.
    pub fn disconnect(&mut self, connection: Connection) {
        self.release(&connection);
    }

    /// Takes the queue from `connection`, if that has it.
    fn release(&mut self, connection: &Connection) {
        if self.is_started(connection) {
            self.started = None;
            self.queue.resend();
        }
    }
}

impl Connection {
    fn enter(&mut self, state: State) {
        trace!("-104 station: connection {}: {:?} -> {:?}", self.number.0, self.state, state);
        self.state = state;
    }

    /// The confirmation that can be sent now.
    const fn due_confirmation(&self) -> Option<Function> {
        match self.state {
            State::Starting => Some(Function::StartConfirmed),
            State::Stopping if self.link.unacknowledged() == 0 => Some(Function::StopConfirmed),
            _ => None,
        }
    }

    const fn has_output(&self) -> bool {
        let has_own = self.pending.is_some() || self.due_confirmation().is_some();
        self.link.has_output() || (has_own && self.link.is_open())
    }
}

impl Serving<'_, '_> {
    /// Closes the connection if another has been started, and frees the queue of a closed one.
    fn check_group(&mut self) {
        let Self { station, connection } = self;
        let has_queue = match connection.state {
            State::Starting | State::Started => true,
            State::Stopping => connection.link.unacknowledged() > 0,
            State::Stopped => false,
        };
        if has_queue && !station.is_started(connection) {
            connection.link.close(CloseReason::Replaced);
        }
        if !connection.link.is_open() {
            connection.pending = None;
            station.release(connection);
        }
    }

    fn take_input(&mut self, input: Input) {
        let Self { station, connection } = self;
        match input {
            Input::Acknowledged(count) => station.queue.acknowledge(count),
            Input::Asdu { acknowledged } if connection.state == State::Started => {
                station.queue.acknowledge(acknowledged);
                connection.pending = Some(Pending::Command);
            }
            Input::Asdu { .. } => connection.link.close(CloseReason::NotStarted),
            Input::Control(Function::Start) => {
                if !station.is_started(connection) {
                    station.started = Some(connection.number);
                    station.queue.resend();
                    connection.pending = Some(Pending::Started);
                }
                connection.enter(State::Starting);
            }
            Input::Control(Function::Stop) => {
                connection.link.acknowledge_now();
                connection.enter(State::Stopping);
            }
            Input::Control(function) => {
                trace!("-104 station: dropped {:?}, which only a station sends", function);
            }
        }
    }

    /// Begins a confirmation or an ASDU, if one is due and the link is free.
    fn begin_frame(&mut self, now: Instant) {
        let Self { station, connection } = self;
        if let Some(confirmation) = connection.due_confirmation() {
            if !connection.link.try_send_control(confirmation) {
                return;
            }
            if connection.state == State::Starting {
                return connection.enter(State::Started);
            }
            connection.pending = station.is_started(connection).then_some(Pending::Stopped);
            station.release(connection);
            connection.enter(State::Stopped);
        } else if connection.state == State::Started
            && let Some(room) = connection.link.room_for_asdu()
            && let Some(len) = station.queue.next_asdu(room)
        {
            connection.link.send_asdu(now, len);
        }
    }
}

impl Machine for Serving<'_, '_> {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        self.check_group();
        if bytes.is_empty() || self.connection.has_output() {
            return 0;
        }
        let mut rest = bytes;
        if let Some(input) = self.connection.link.receive(now, &mut rest) {
            self.take_input(input);
        }
        bytes.len() - rest.len()
    }

    fn handle_line_error(&mut self, _: Instant, _: LineError) {
        self.connection.link.close(CloseReason::InputLost);
    }

    /// The timers run from the start of a frame.
    fn handle_tx_done(&mut self, _: Instant) {}

    fn handle_timeout(&mut self, now: Instant) {
        self.check_group();
        self.connection.link.handle_timeout(now);
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        self.check_group();
        if self.connection.pending.is_none() {
            self.begin_frame(now);
        }
        let event = match self.connection.pending.take() {
            Some(Pending::Started) => Event::Started,
            Some(Pending::Stopped) => Event::Stopped,
            Some(Pending::Command) => {
                Command::parse(self.connection.link.asdu(), &mut self.station.queue)
                    .map_or_else(Event::Malformed, Event::Command)
            }
            None => return self.connection.link.poll(tx).map_event(Event::Closed),
        };
        Output::Event(event)
    }
}
