//! The master's polling cycle.

use meterwire_line::internal::trace;
use meterwire_line::{Duration, Instant, LineError, Machine, Output};

use super::config::Config;
use super::event::Event;
use crate::link::Transmitter;
use crate::wire::{Control, Dialect, Framer, Token};
use crate::{Station, StationSet};

/// The longest wait for the next general poll while there is nobody to poll.
const EMPTY_BUS_PAUSE: Duration = Duration::from_secs(10);
/// The shortest interval between general polls, so that time passes on an empty bus.
const MIN_INTERVAL: Duration = Duration::from_millis(1);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum State {
    /// The next call follows when the last message is out.
    Between,
    /// The call of a general poll awaits its reply.
    Searching { station: Station, is_repeat: bool },
    /// The poll awaits its reply.
    Polling(Station),
    /// The station has the right to send. Until that `is_confirmed`, something has been heard that
    /// may have been a damaged acceptance.
    Granted { station: Station, is_confirmed: bool },
    /// A station has been stopped with EOT. It may not have heard that, so silence is awaited.
    Draining,
}

/// The bus master. See the [module](super).
#[derive(Debug, Clone)]
pub struct Master {
    config: Config,
    transmitter: Transmitter,
    /// The master needs no texts, so the framer stores none and calls every block too long.
    framer: Framer<0>,
    state: State,
    /// What is sent next, or was sent last.
    message: Control,
    /// When `message` is to be sent. `None` once the reaction time has passed.
    start_at: Option<Instant>,
    last_heard: Instant,
    /// When the present state ends, however busy the line is.
    limit: Instant,
    stations: StationSet,
    /// How many polls in a row each station has missed.
    misses: [u8; 32],
    /// Who is still to be polled in this cycle.
    to_poll: StationSet,
    /// Who is still to be called in the general poll, while there is one.
    to_search: Option<StationSet>,
    /// `None` if a general poll is due at once.
    next_general_poll: Option<Instant>,
    event: Option<Event>,
}

impl Master {
    /// A master that knows no station yet.
    pub const fn new(config: Config) -> Self {
        Self {
            config,
            transmitter: Transmitter::new(config.link.uart),
            framer: Framer::new(),
            state: State::Between,
            // Stations may be in the middle of something from before a restart.
            message: Control::End,
            start_at: Some(Instant::ZERO),
            last_heard: Instant::ZERO,
            limit: Instant::ZERO,
            stations: StationSet::EMPTY,
            misses: [0; 32],
            to_poll: StationSet::EMPTY,
            to_search: None,
            next_general_poll: None,
            event: None,
        }
    }

    /// The stations that are polled.
    pub const fn stations(&self) -> StationSet {
        self.stations
    }

    /// Starts a general poll at the end of this polling cycle.
    pub fn general_poll(&mut self) {
        self.next_general_poll = None;
    }

    fn enter(&mut self, state: State) {
        if state != self.state {
            trace!("master: {:?} -> {:?}", self.state, state);
        }
        self.state = state;
    }

    fn send(&mut self, now: Instant, message: Control, state: State) {
        self.message = message;
        self.enter(state);
        self.start_at = Some(now + self.config.link.reaction_time);
        self.limit = now + self.config.send_limit;
    }

    fn end_connection(&mut self, now: Instant) {
        self.send(now, Control::End, State::Between);
    }

    fn call_next(&mut self, now: Instant) {
        // However short the interval, each station has its turn between two general polls.
        let is_due = self.next_general_poll.is_none_or(|due| due <= now);
        if is_due && self.to_search.is_none() && self.to_poll.is_empty() {
            self.to_search = Some(self.config.searched);
            self.next_general_poll =
                Some(now + self.config.general_poll_interval.max(MIN_INTERVAL));
        }
        if let Some(to_search) = &mut self.to_search {
            if let Some(station) = to_search.pop() {
                return self.send(
                    now,
                    Control::Select(station),
                    State::Searching { station, is_repeat: false },
                );
            }
            self.to_search = None;
            self.event = Some(Event::GeneralPoll(self.stations));
        }
        if self.to_poll.is_empty() {
            self.to_poll = self.stations;
        }
        if let Some(station) = self.to_poll.pop() {
            self.send(now, Control::Poll(station), State::Polling(station));
        }
    }

    fn note_reply(&mut self, station: Station) {
        if let Some(misses) = self.misses.get_mut(usize::from(station.number())) {
            *misses = 0;
        }
    }

    fn note_miss(&mut self, station: Station) {
        let Some(misses) = self.misses.get_mut(usize::from(station.number())) else { return };
        *misses = misses.saturating_add(1);
        if *misses >= self.config.misses_to_fail {
            self.stations.set(station, false);
            self.event = Some(Event::Failed(station));
        }
    }

    fn handle_character(&mut self, now: Instant, character: Option<u8>) {
        self.last_heard = now;
        let token = self.framer.push(character, Dialect::Bus);
        let Some(token) = token.filter(|_| self.start_at.is_none()) else { return };
        let control = if let Token::Control(control) = token { Some(control) } else { None };
        match (self.state, control) {
            (
                State::Searching { station, .. },
                Some(Control::Ready(other) | Control::NotReady(other)),
            ) if other == station => {
                self.note_reply(station);
                self.event = (!self.stations.contains(station)).then_some(Event::Joined(station));
                self.stations.set(station, true);
                self.end_connection(now);
            }
            (
                State::Polling(station) | State::Granted { station, is_confirmed: false },
                Some(Control::Declined(other)),
            ) if other == station => {
                self.note_reply(station);
                self.enter(State::Between);
            }
            // The master's own echo.
            (State::Polling(_), Some(Control::End | Control::Poll(_))) => return,
            (State::Granted { .. }, Some(Control::End)) => self.enter(State::Between),
            (State::Polling(station) | State::Granted { station, .. }, _) => {
                // Only a station that has taken the poll calls another.
                let is_confirmed = matches!(self.state, State::Granted { is_confirmed: true, .. })
                    || matches!(control, Some(Control::Accepted(_) | Control::Select(_)));
                if is_confirmed {
                    self.note_reply(station);
                }
                self.enter(State::Granted { station, is_confirmed });
            }
            _ => return trace!("master: ignored {:?} in {:?}", control, self.state),
        }
        self.transmitter.timer.answered(now);
    }

    fn deadline(&self) -> Instant {
        let sent = self.transmitter.timer.end();
        let reply_timeout = self.config.link.reply_timeout;
        // A station that awaits a reply is silent for the reply timeout, and must not be cut off.
        let long_silence = self.config.silence_timeout.max(reply_timeout * 2);
        let silence = match self.state {
            State::Between if self.to_search.is_none() && self.stations.is_empty() => {
                let due = self.next_general_poll.unwrap_or(sent);
                return self.start_at.unwrap_or(due.max(sent));
            }
            State::Between => return self.start_at.unwrap_or(sent),
            State::Searching { .. } => reply_timeout,
            State::Polling(_) if self.framer.pending() == 0 => reply_timeout,
            _ => long_silence,
        };
        let limit = self.limit.max(sent + reply_timeout);
        self.start_at.unwrap_or(limit.min(sent.max(self.last_heard) + silence))
    }

    fn has_output(&self) -> bool {
        self.event.is_some() || self.transmitter.has_output()
    }
}

impl Machine for Master {
    type Event<'a> = Event;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        for (taken, &byte) in bytes.iter().enumerate() {
            if self.has_output() {
                return taken;
            }
            self.handle_character(now, self.config.link.uart.receive(byte));
        }
        bytes.len()
    }

    fn handle_line_error(&mut self, now: Instant, _: LineError) {
        self.handle_character(now, None);
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.transmitter.timer.done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        if self.has_output() || now < self.deadline() {
            return;
        }
        if self.start_at.take().is_some() {
            self.framer.reset();
            return self.transmitter.start();
        }
        if self.state != State::Between {
            trace!("master: timed out in {:?}", self.state);
        }
        match self.state {
            State::Between => self.call_next(now),
            // What was heard may have been a damaged reply, so the call is repeated once.
            State::Searching { station, is_repeat: false } if self.framer.pending() > 0 => {
                self.send(
                    now,
                    Control::Select(station),
                    State::Searching { station, is_repeat: true },
                );
            }
            State::Searching { .. } | State::Draining => self.end_connection(now),
            State::Polling(station) | State::Granted { station, is_confirmed: false } => {
                self.note_miss(station);
                self.end_connection(now);
            }
            State::Granted { station, .. } if now >= self.limit => {
                self.event = Some(Event::Overrun(station));
                self.send(now, Control::End, State::Draining);
            }
            State::Granted { station, .. } => {
                self.event = Some(Event::Abandoned(station));
                self.end_connection(now);
            }
        }
        if self.stations.is_empty() && self.to_search.is_none() {
            self.next_general_poll =
                self.next_general_poll.map(|due| due.min(now + EMPTY_BUS_PAUSE));
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event> {
        if let Some(settings) = self.transmitter.take_line_settings() {
            return Output::SetLine(settings);
        }
        if let Some(event) = self.event.take() {
            return Output::Event(event);
        }
        let mut message = [0; 3];
        let len = self.message.encode(&mut message).unwrap_or(0);
        let piece = self.transmitter.poll(now, message.get(..len).unwrap_or_default(), tx);
        piece.unwrap_or_else(|| Output::Wait(Some(self.deadline())))
    }
}
