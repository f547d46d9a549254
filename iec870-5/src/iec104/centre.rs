//! The controlling station.
//!
//! ```text
//!          start             STARTDT act is sent             STARTDT con
//! Stopped ───────► StartDue ────────────────────► Starting ──────────────► Started
//!    ▲                                                                        │ stop
//!    └─────────── Stopping ◄──────────────────── StopDue ◄────────────────────┘
//!     STOPDT con             STOPDT act is sent
//! ```
//!
//! If a confirmation or an acknowledgement does not come within t1, the connection is closed. Nothing
//! is repeated: an ASDU that was not acknowledged may or may not have been acted on.

use meterwire_line::internal::trace;
use meterwire_line::{Instant, LineError, Machine, Output};

use super::apdu::Function;
use super::close_reason::CloseReason;
use super::config::Config;
use super::link::{Input, Link};
use crate::telecontrol::layout::MAX_IEC104_LEN;
use crate::telecontrol::{Asdu, Layout, Message};
use crate::wire::{EncodeError, ParseError};

/// What a [`ControlCentre`] reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// The station has confirmed the start of the data transfer.
    Started,
    /// It has confirmed the stop.
    Stopped,
    /// It has sent an ASDU. The acknowledgement goes out only after this event.
    Asdu(Asdu<'a>),
    /// It has sent an ASDU that is shorter than a header. The connection stays open.
    Malformed(ParseError),
    /// It has acknowledged so many of the sent ASDUs, the oldest first.
    Acknowledged(u16),
    /// Close the socket. This is the last event.
    Closed(CloseReason),
}

/// Why a command was not started. Nothing was sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CommandError {
    /// A frame waits for `poll`, k ASDUs are unacknowledged, or a start or stop is not yet confirmed.
    #[error("an earlier command is still under way")]
    Busy,
    /// The data transfer has not been started.
    #[error("the data transfer is stopped")]
    Stopped,
    /// The connection is closed.
    #[error("the connection is closed")]
    Closed,
    /// The ASDU cannot be encoded.
    #[error(transparent)]
    Encode(#[from] EncodeError),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum State {
    Stopped,
    StartDue,
    Starting { deadline: Instant },
    Started,
    StopDue,
    Stopping { deadline: Instant },
}

/// An event that the next `poll` gives.
#[derive(Debug, Clone, Copy)]
enum Pending {
    Started,
    Stopped,
    Asdu,
}

/// A controlling station, for one TCP connection.
///
/// For a redundancy group, give each connection its own, and [`start`](Self::start) one of them. The
/// others keep their connections tested.
///
/// ```
/// use core::ops::ControlFlow::{Break, Continue};
///
/// use iec870_5::iec104::centre::Event;
/// use iec870_5::iec104::{Config, ControlCentre};
/// use iec870_5::line::driver::blocking::{Driver, Port};
///
/// /// Prints what a station sends, until the connection ends.
/// fn follow(mut socket: impl Port) {
///     let mut centre = ControlCentre::new(Config::new(), socket.now());
///     centre.start().expect("a new connection is stopped");
///     let end = Driver::new(socket).run(&mut centre, |event| match event {
///         Event::Asdu(asdu) => Continue(println!("{asdu:?}")),
///         Event::Closed(reason) => Break(reason),
///         _ => Continue(()),
///     });
///     println!("{end:?}");
/// }
/// ```
#[derive(Debug, Clone)]
#[doc(alias("controlling station", "client", "master"))]
pub struct ControlCentre {
    layout: Layout,
    state: State,
    pending: Option<Pending>,
    /// Acknowledgements that have not been reported.
    acknowledged: u16,
    link: Link,
}

impl ControlCentre {
    /// A centre for a socket that has just connected. The data transfer is stopped.
    pub const fn new(config: Config, now: Instant) -> Self {
        Self {
            layout: Layout::IEC104,
            state: State::Stopped,
            pending: None,
            acknowledged: 0,
            link: Link::new(config, now),
        }
    }

    /// For a station whose field sizes are not those of the standard.
    #[must_use]
    pub const fn with_layout(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }

    /// Starts the data transfer. [`Event::Started`] or [`Event::Closed`] follows.
    ///
    /// # Errors
    ///
    /// The data transfer is not stopped, or the connection is closed.
    pub fn start(&mut self) -> Result<(), CommandError> {
        match self.state {
            _ if !self.link.is_open() => return Err(CommandError::Closed),
            State::Stopped => self.enter(State::StartDue),
            _ => return Err(CommandError::Busy),
        }
        Ok(())
    }

    /// Acknowledges all that has come, and stops the data transfer. The ASDUs that are under way
    /// follow, and then [`Event::Stopped`] or [`Event::Closed`].
    ///
    /// # Errors
    ///
    /// The data transfer is not started, or the connection is closed.
    pub fn stop(&mut self) -> Result<(), CommandError> {
        self.check_started()?;
        self.link.acknowledge_now();
        self.enter(State::StopDue);
        Ok(())
    }

    /// Sends a command. [`Event::Acknowledged`] or [`Event::Closed`] follows. The station's answers come
    /// as [`Event::Asdu`], and how long to wait for them is up to the caller.
    ///
    /// # Errors
    ///
    /// Any [`CommandError`].
    pub fn send(&mut self, now: Instant, command: &Message) -> Result<(), CommandError> {
        let layout = self.layout;
        self.send_with(now, |room| command.encode(layout, room))
    }

    /// Like [`send`](Self::send), for an ASDU of any type.
    ///
    /// # Errors
    ///
    /// Any [`CommandError`].
    pub fn send_asdu(&mut self, now: Instant, asdu: &Asdu<'_>) -> Result<(), CommandError> {
        self.send_with(now, |room| asdu.encode_at_most(MAX_IEC104_LEN, room))
    }

    fn send_with(
        &mut self,
        now: Instant,
        encode: impl FnOnce(&mut [u8]) -> Result<usize, EncodeError>,
    ) -> Result<(), CommandError> {
        self.check_started()?;
        let len = encode(self.link.room_for_asdu().ok_or(CommandError::Busy)?)?;
        self.link.send_asdu(now, len);
        Ok(())
    }

    const fn check_started(&self) -> Result<(), CommandError> {
        match self.state {
            _ if !self.link.is_open() => Err(CommandError::Closed),
            State::Started => Ok(()),
            State::Stopped => Err(CommandError::Stopped),
            _ => Err(CommandError::Busy),
        }
    }

    fn enter(&mut self, state: State) {
        trace!("-104 centre: {:?} -> {:?}", self.state, state);
        self.state = state;
    }

    /// The request that waits for its confirmation, and when t1 ends for it.
    const fn awaited(&self) -> Option<(Function, Instant)> {
        match self.state {
            _ if !self.link.is_open() => None,
            State::Starting { deadline } => Some((Function::Start, deadline)),
            State::Stopping { deadline } => Some((Function::Stop, deadline)),
            _ => None,
        }
    }

    const fn has_output(&self) -> bool {
        let is_request_due = matches!(self.state, State::StartDue | State::StopDue);
        self.link.has_output()
            || self.pending.is_some()
            || self.acknowledged > 0
            || (is_request_due && self.link.is_open())
    }

    fn take_input(&mut self, input: Input) {
        match (input, self.state) {
            (Input::Acknowledged(count), _) => self.acknowledged = count,
            (Input::Asdu { .. }, State::Stopped) => self.link.close(CloseReason::NotStarted),
            // That includes an ASDU just before STARTDT con, which does no harm.
            (Input::Asdu { acknowledged }, state) => {
                self.acknowledged = acknowledged;
                self.pending = Some(Pending::Asdu);
                if matches!(state, State::Stopping { .. }) {
                    // The station confirms the stop only when all is acknowledged.
                    self.link.acknowledge_now();
                }
            }
            (Input::Control(Function::StartConfirmed), State::Starting { .. }) => {
                self.pending = Some(Pending::Started);
                self.enter(State::Started);
            }
            (Input::Control(Function::StopConfirmed), State::Stopping { .. }) => {
                self.pending = Some(Pending::Stopped);
                self.enter(State::Stopped);
            }
            (Input::Control(function), _) => {
                trace!("-104 centre: dropped an unexpected {:?}", function)
            }
        }
    }

    fn begin_request(&mut self, now: Instant) {
        let deadline = now + self.link.config.reply_timeout;
        let (request, next) = match self.state {
            State::StartDue => (Function::Start, State::Starting { deadline }),
            State::StopDue => (Function::Stop, State::Stopping { deadline }),
            _ => return,
        };
        if self.link.try_send_control(request) {
            self.enter(next);
        }
    }
}

impl Machine for ControlCentre {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        if bytes.is_empty() || self.has_output() {
            return 0;
        }
        let mut rest = bytes;
        if let Some(input) = self.link.receive(now, &mut rest) {
            self.take_input(input);
        }
        bytes.len() - rest.len()
    }

    fn handle_line_error(&mut self, _: Instant, _: LineError) {
        self.link.close(CloseReason::InputLost);
    }

    /// The timers run from the start of a frame.
    fn handle_tx_done(&mut self, _: Instant) {}

    fn handle_timeout(&mut self, now: Instant) {
        if let Some((request, _)) = self.awaited().filter(|&(_, deadline)| deadline <= now) {
            self.link.close(CloseReason::NoConfirmation(request));
        }
        self.link.handle_timeout(now);
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        if self.acknowledged > 0 {
            return Output::Event(Event::Acknowledged(core::mem::take(&mut self.acknowledged)));
        }
        if let Some(pending) = self.pending.take() {
            return Output::Event(match pending {
                Pending::Started => Event::Started,
                Pending::Stopped => Event::Stopped,
                Pending::Asdu => {
                    self.layout.parse(self.link.asdu()).map_or_else(Event::Malformed, Event::Asdu)
                }
            });
        }
        self.begin_request(now);
        match self.link.poll(tx) {
            Output::Wait(deadline) => {
                Output::Wait(Instant::earliest(deadline, self.awaited().map(|(_, t1)| t1)))
            }
            output => output.map_event(Event::Closed),
        }
    }
}
