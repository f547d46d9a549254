//! The controlling station.
//!
//! ```text
//!          a station is due                      a command waits
//! Polling ◄──────────────── Idle ──────────────────────────────► Commanding
//!    │                      ▲  ▲                                      │
//!    └──────────────────────┘  └──────────────────────────────────────┘
//!     an answer, or none           an answer, or none to the repeats:
//!     to the repeats               Finished
//! ```
//!
//! If a reply times out, the link repeats the request. After the last repeat the station is
//! [down](Event::LinkDown). It is then asked for its link status at intervals, once each time, and its
//! link is reset when it answers. Commands and polls take turns, and so do the stations.

use meterwire_line::internal::trace;
use meterwire_line::{Instant, LineError, Machine, Output};

use super::remote::Remote;
use crate::link::{Config, Peer, Primary};
use crate::telecontrol::{Asdu, Layout, Message};
use crate::wire::{
    AddressSize, EncodeError, LinkAddress, ParseError, PrimaryFunction, SecondaryFunction,
};

/// What a [`ControlCentre`] reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// The link of this station has been reset. Interrogate it now.
    LinkUp(LinkAddress),
    /// This station was up, and no longer answers.
    LinkDown(LinkAddress),
    /// This station has sent an ASDU.
    Asdu(LinkAddress, Asdu<'a>),
    /// It has sent an ASDU that is shorter than a header.
    Malformed(LinkAddress, ParseError),
    /// The command has been handed over, or has failed. The station's answers come as ASDUs.
    Finished(Result<(), Error>),
}

/// Why a command has failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// It was not sent, since the station's link is down.
    #[error("the station's link is down")]
    LinkDown,
    /// The station did not take it, or had said that it can take none.
    #[error("the station cannot take a command now")]
    Refused,
    /// It was sent and not acknowledged. The station may have acted on it.
    #[error("the station did not acknowledge the command")]
    NoAnswer,
}

/// Why a command was not started. No event follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CommandError {
    /// The last command has not finished.
    #[error("an earlier command is still under way")]
    Busy,
    /// The address is neither a station's nor the broadcast address.
    #[error("no such station")]
    UnknownStation,
    /// The ASDU cannot be encoded.
    #[error(transparent)]
    Encode(#[from] EncodeError),
}

#[derive(Debug, Clone, Copy)]
enum State {
    Idle,
    /// A request of the link to the station at this index.
    Polling(usize, PrimaryFunction),
    /// The index is `None` for a broadcast.
    Commanding(Option<usize>),
}

/// A command that waits for its turn.
#[derive(Debug, Clone, Copy)]
struct Waiting {
    to: LinkAddress,
    len: usize,
}

/// An event that the next `poll` gives.
#[derive(Debug, Clone, Copy)]
enum Pending {
    LinkUp(LinkAddress),
    LinkDown(LinkAddress),
    Asdu(LinkAddress),
}

/// A controlling station, which brings up the links of its stations and polls them.
#[derive(Debug)]
#[doc(alias("controlling station", "master"))]
pub struct ControlCentre<'t> {
    link: Primary,
    layout: Layout,
    stations: &'t mut [Remote],
    state: State,
    /// The search for a station that is due starts at this index.
    next_index: usize,
    /// The last exchange was a command, so a station that is due goes first.
    has_commanded: bool,
    waiting: Option<Waiting>,
    command: [u8; AddressSize::Zero.max_asdu_len()],
    outcome: Option<Result<(), Error>>,
    pending: Option<Pending>,
}

impl<'t> ControlCentre<'t> {
    /// A centre for these stations, which must have different addresses of one size.
    pub const fn new(config: Config, layout: Layout, stations: &'t mut [Remote]) -> Self {
        Self {
            link: Primary::new(config),
            layout,
            stations,
            state: State::Idle,
            next_index: 0,
            has_commanded: false,
            waiting: None,
            command: [0; AddressSize::Zero.max_asdu_len()],
            outcome: None,
            pending: None,
        }
    }

    /// The stations, with their state.
    pub const fn stations(&self) -> &[Remote] {
        self.stations
    }

    /// Sends a command to a station, or to all at the broadcast address. [`Event::Finished`] follows.
    ///
    /// # Errors
    ///
    /// Any [`CommandError`].
    pub fn send(&mut self, to: LinkAddress, command: &Message) -> Result<(), CommandError> {
        let layout = self.layout;
        self.send_with(to, |room| command.encode(layout, room))
    }

    /// Like [`send`](Self::send), for an ASDU of any type.
    ///
    /// # Errors
    ///
    /// Any [`CommandError`].
    pub fn send_asdu(&mut self, to: LinkAddress, asdu: &Asdu<'_>) -> Result<(), CommandError> {
        self.send_with(to, |room| asdu.encode_at_most(to.size().max_asdu_len(), room))
    }

    fn send_with(
        &mut self,
        to: LinkAddress,
        encode: impl FnOnce(&mut [u8]) -> Result<usize, EncodeError>,
    ) -> Result<(), CommandError> {
        let is_commanding = matches!(self.state, State::Commanding(_));
        if self.waiting.is_some() || is_commanding || self.outcome.is_some() {
            return Err(CommandError::Busy);
        }
        if !to.is_broadcast() && self.index_of(to).is_none() {
            return Err(CommandError::UnknownStation);
        }
        self.waiting = Some(Waiting { to, len: encode(&mut self.command)? });
        Ok(())
    }

    fn index_of(&self, address: LinkAddress) -> Option<usize> {
        self.stations.iter().position(|station| station.address() == address)
    }

    fn begin_exchange(&mut self) {
        let count = self.stations.len();
        let due = (self.next_index..count).chain(0..self.next_index).find(|&index| {
            self.stations.get(index).is_some_and(|station| station.resting_until.is_none())
        });
        let is_polls_turn = self.has_commanded && due.is_some();
        if let Some(waiting) = self.waiting.take_if(|_| !is_polls_turn) {
            self.has_commanded = true;
            self.outcome = self.begin_command(waiting).err().map(Err);
        } else if let Some(index) = due {
            self.has_commanded = false;
            self.begin_poll(index);
        }
    }

    fn begin_poll(&mut self, index: usize) {
        let Some(station) = self.stations.get_mut(index) else { return };
        let request = station.next_request();
        // The link is idle, and a fixed frame always fits.
        _ = self.link.request(&mut station.peer, request, &[]);
        if request == PrimaryFunction::REQUEST_STATUS {
            self.link.disable_repeats();
        }
        self.next_index = index + 1;
        self.state = State::Polling(index, request);
    }

    fn begin_command(&mut self, Waiting { to, len }: Waiting) -> Result<(), Error> {
        let index = self.index_of(to).filter(|_| !to.is_broadcast());
        let asdu = self.command.get(..len).unwrap_or_default();
        // The link is idle, and the length has been checked.
        _ = match index.and_then(|index| self.stations.get_mut(index)) {
            Some(station) if !station.is_up() => return Err(Error::LinkDown),
            Some(station) if station.is_full() => return Err(Error::Refused),
            Some(station) => {
                self.link.request(&mut station.peer, PrimaryFunction::SEND_CONFIRM, asdu)
            }
            None => self.link.request(&mut Peer::new(to), PrimaryFunction::SEND_NO_REPLY, asdu),
        };
        trace!("-101 centre: a command goes to {:?}", to);
        self.state = State::Commanding(index);
        Ok(())
    }

    fn end_exchange(&mut self, now: Instant) {
        let answer = self.link.take_outcome().ok().flatten();
        let (index, request) = match core::mem::replace(&mut self.state, State::Idle) {
            State::Idle => return,
            State::Polling(index, request) => (index, request),
            State::Commanding(None) => {
                self.outcome = Some(Ok(()));
                return;
            }
            State::Commanding(Some(index)) => {
                self.outcome = Some(match answer.map(|answer| answer.function) {
                    Some(SecondaryFunction::ACK) => Ok(()),
                    Some(_) => Err(Error::Refused),
                    None => Err(Error::NoAnswer),
                });
                (index, PrimaryFunction::SEND_CONFIRM)
            }
        };
        let Some(station) = self.stations.get_mut(index) else { return };
        let was_up = station.is_up();
        station.take_answer(now, request, answer);
        let has_asdu = answer.is_some_and(|answer| !answer.asdu.is_empty());
        self.pending = match (was_up, station.is_up()) {
            (false, true) => Some(Pending::LinkUp(station.address())),
            (true, false) => Some(Pending::LinkDown(station.address())),
            (true, true) if has_asdu => Some(Pending::Asdu(station.address())),
            _ => None,
        };
    }

    /// Makes the changes of state that need no output.
    fn advance(&mut self, now: Instant) {
        if self.link.is_done() {
            self.end_exchange(now);
        }
        if self.link.can_send_now() && !self.has_event() {
            self.begin_exchange();
        }
    }

    const fn has_event(&self) -> bool {
        self.outcome.is_some() || self.pending.is_some()
    }
}

impl Machine for ControlCentre<'_> {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        // An answer that gives no event leaves no output pending, so the input must not be refused.
        self.advance(now);
        if self.has_event() { 0 } else { self.link.handle_input(now, bytes) }
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        self.link.handle_line_error(now, error);
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.link.handle_tx_done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.link.handle_timeout(now);
        for station in self.stations.iter_mut() {
            station.resting_until.take_if(|until| *until <= now);
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        self.advance(now);
        if let Some(outcome) = self.outcome.take() {
            return Output::Event(Event::Finished(outcome));
        }
        if let Some(pending) = self.pending.take() {
            return Output::Event(match pending {
                Pending::LinkUp(station) => Event::LinkUp(station),
                Pending::LinkDown(station) => Event::LinkDown(station),
                Pending::Asdu(station) => match self.layout.parse(self.link.last_asdu()) {
                    Ok(asdu) => Event::Asdu(station, asdu),
                    Err(error) => Event::Malformed(station, error),
                },
            });
        }
        match self.link.poll_line(now, tx) {
            Output::Wait(deadline) => {
                let rests = self.stations.iter().filter_map(|station| station.resting_until);
                Output::Wait(Instant::earliest(deadline, rests.min()))
            }
            output => output,
        }
    }
}
