//! The client: it carries the login, and then the telegrams of its queries.

use core::ops::Range;

use meterwire_line::internal::trace;
use meterwire_line::{Instant, LineError, Machine, Output};

use super::config::Config;
use super::event::{Event, LoginError};
use super::login::{Next, Step};
use crate::class_b::framing::{CarrierWatch, frame_telegram, telegram_room};
use crate::class_b::{Level, Unit};
use crate::link::Transmitter;
use crate::query::Error;
use crate::query::requester::{Report, Requester};
use crate::wire::{
    ACK, Block, Control, Damage, Dialect, Framer, MAX_BLOCK, MAX_TELEGRAM, ParseError, Reference,
    Token, Writer,
};
use crate::{Attention, CommandError, Query, Station};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum State {
    /// The first `poll` starts the login.
    New,
    LoggingIn(Step),
    Online,
    Closed,
}

/// An event that waits to be reported, without its borrowed part.
#[derive(Debug, Clone, Copy)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Pending {
    Login(Result<(), LoginError>),
    /// Where the telegram starts in the framer's text.
    Telegram(usize),
    Damaged(Damage),
    Malformed(ParseError),
    Disconnected,
}

/// The centre. `N` is the longest answer, which must be held whole until its check has come.
#[derive(Clone)]
pub struct Client<const N: usize = { MAX_TELEGRAM + 64 }> {
    config: Config,
    transmitter: Transmitter,
    framer: Framer<N>,
    carrier: CarrierWatch,
    state: State,
    unit: Unit,
    requester: Requester,
    next_reference: Reference,
    message: [u8; MAX_BLOCK],
    message_range: Range<usize>,
    pending: Option<Pending>,
}

debug_without_secrets!([const N: usize] Client<N> { config, state, unit, requester });

impl Client {
    /// A client for answers of up to 32 blocks.
    pub const fn new(config: Config) -> Self {
        Self::with_capacity(config)
    }
}

impl<const N: usize> Client<N> {
    /// A client for answers of up to `N` bytes. A longer one fails as [`Error::Damaged`].
    pub const fn with_capacity(config: Config) -> Self {
        Self {
            config,
            transmitter: Transmitter::new(config.uart),
            framer: Framer::new(),
            carrier: CarrierWatch::NEW,
            state: State::New,
            unit: Unit::UNKNOWN,
            requester: Requester::new(),
            next_reference: Reference::FIRST,
            message: [0; MAX_BLOCK],
            message_range: 0..0,
            pending: None,
        }
    }

    /// The unit, while the client is logged in.
    pub fn unit(&self) -> Option<&Unit> {
        (self.state == State::Online).then_some(&self.unit)
    }

    /// Starts a query, after the login. [`Event::Reply`] brings its results, and
    /// [`Event::Finished`] its end.
    ///
    /// # Errors
    ///
    /// There is no login, a query is running, the target is the broadcast address, or the query
    /// exceeds its limits.
    pub fn ask(&mut self, station: Station, query: &Query<'_>) -> Result<(), CommandError> {
        self.unit().ok_or(CommandError::NotLoggedIn)?;
        self.requester.start(station, query, &self.config.retry)
    }

    /// Ends the query, if one is running, with [`Error::Cancelled`].
    pub fn cancel(&mut self) {
        self.requester.finish(Err(Error::Cancelled));
    }

    fn enter(&mut self, state: State) {
        trace!("client: {:?} -> {:?}", self.state, state);
        self.state = state;
    }

    fn continue_login(&mut self, next: Next) {
        match next {
            Next::Send(step) => {
                let mut out = Writer::new(&mut self.message);
                step.write(&self.config, &mut out);
                self.message_range = 0..out.len();
                self.transmitter.start();
                self.enter(State::LoggingIn(step));
            }
            Next::End(result) => {
                self.pending = Some(Pending::Login(result));
                self.enter(if result.is_ok() { State::Online } else { State::Closed });
            }
        }
    }

    fn handle_character(&mut self, now: Instant, character: Option<u8>) {
        if self.carrier.is_lost(character) && self.state == State::Online {
            self.cancel();
            self.enter(State::Closed);
            self.pending = Some(Pending::Disconnected);
        }
        let Some(token) = self.framer.push(character, Dialect::Any) else { return };
        let text = self.framer.text();
        match (self.state, token) {
            (State::LoggingIn(step), Token::Line) => {
                if let Some(next) = step.handle_modem_line(text) {
                    self.continue_login(next);
                }
            }
            (State::LoggingIn(step), Token::Command) => {
                if let Some(next) = step.handle_frame(text, &mut self.unit, &self.config) {
                    if let Next::Send(_) = next {
                        self.transmitter.timer.answered(now);
                    }
                    self.continue_login(next);
                }
            }
            (State::Online, _) => {
                self.transmitter.timer.answered(now);
                self.handle_online(token);
            }
            _ => trace!("client: dropped input in {:?}", self.state),
        }
    }

    fn handle_online(&mut self, token: Token) {
        let is_awaiting = self.requester.awaits(self.requester.station());
        match token {
            Token::Checked => self.handle_telegram(0),
            Token::Bare if self.unit.level == Level::Bare => {
                self.handle_telegram(self.framer.noise_before_telegram());
            }
            Token::Bare | Token::Block => self.drop_telegram(Pending::Damaged(Damage::Unchecked)),
            Token::Damaged(damage) => self.drop_telegram(Pending::Damaged(damage)),
            _ if !is_awaiting || self.unit.level == Level::Bare => {}
            Token::Receipt(ACK) => self.requester.restart_timer(),
            // CAN: the unit knows no such station.
            Token::Receipt(_) => {
                self.requester.expect_no_answer();
                self.requester.finish(Err(Error::StationDown));
            }
            Token::Control(receipt @ (Control::Enquiry | Control::Nak)) => {
                self.requester.expect_no_answer();
                let is_nak = receipt == Control::Nak;
                self.requester.retry_or_fail(if is_nak {
                    Error::Undelivered
                } else {
                    Error::Malformed
                });
            }
            _ => {}
        }
    }

    fn drop_telegram(&mut self, why: Pending) {
        trace!("client: dropped a telegram: {:?}", why);
        self.pending = Some(why);
        if self.requester.awaits(self.requester.station()) {
            self.requester.retry_or_fail(Error::Damaged);
        }
    }

    fn handle_telegram(&mut self, start: usize) {
        let block =
            match Block::parse_addressed(self.framer.text().get(start..).unwrap_or_default()) {
                Ok((_, block)) => block,
                Err(error) => return self.drop_telegram(Pending::Malformed(error)),
            };
        // If the unit cannot send a request on, the refusal has the unit as its sender.
        let is_units_refusal =
            block.refusal().is_some() && block.header.sender == Some(self.unit.station);
        let sender =
            if is_units_refusal { Some(self.requester.station()) } else { block.header.sender };
        if !(sender.is_some_and(|sender| self.requester.awaits(sender))
            && self.requester.take_block(&block))
        {
            self.pending = Some(Pending::Telegram(start));
        }
    }

    fn start_what_is_due(&mut self) {
        if self.state == State::New {
            self.continue_login(Next::Send(Step::first(&self.config)));
        } else if self.requester.has_request() && !self.transmitter.is_sending() {
            self.message_range = self.encode_request().unwrap_or_default();
            // The connection has no acknowledgements, so the wait for the answer starts now.
            self.requester.handle_delivery(Ok(()));
            self.transmitter.start();
        }
    }

    /// Returns where in `message` the request stands.
    fn encode_request(&mut self) -> Option<Range<usize>> {
        let reference = self.next_reference.take();
        let room = telegram_room(&mut self.message);
        let len = self.requester.encode_request(self.unit.station, reference, room)?;
        frame_telegram(&mut self.message, 0..len, self.requester.station(), self.unit.level)
    }

    fn has_output(&mut self) -> bool {
        self.requester.prepare_report(self.framer.text())
            || self.requester.has_request()
            || self.pending.is_some()
            || self.transmitter.has_output()
            || self.state == State::New
    }

    fn login_deadline(&self) -> Option<Instant> {
        let State::LoggingIn(step) = self.state else { return None };
        Some(self.transmitter.timer.end() + step.timeout(&self.config))
    }

    fn report(&self, pending: Pending) -> Event<'_> {
        match pending {
            Pending::Login(result) => Event::Login(result.map(|()| &self.unit)),
            Pending::Damaged(damage) => Event::Damaged(damage),
            Pending::Malformed(error) => Event::Malformed(error),
            Pending::Disconnected => Event::Disconnected,
            Pending::Telegram(start) => {
                match Block::parse_addressed(self.framer.text().get(start..).unwrap_or_default()) {
                    Ok((_, block)) => Attention::from_header(&block.header)
                        .map_or(Event::Block(block), Event::Attention),
                    Err(error) => Event::Malformed(error),
                }
            }
        }
    }
}

impl<const N: usize> Machine for Client<N> {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        for (taken, &byte) in bytes.iter().enumerate() {
            if (taken == 0 || self.framer.pending() == 0) && self.has_output() {
                return taken;
            }
            self.handle_character(now, self.config.uart.receive(byte));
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
        if self.has_output() {
            return;
        }
        self.requester.handle_timeout(now);
        if let State::LoggingIn(step) = self.state
            && self.login_deadline().is_some_and(|deadline| deadline <= now)
        {
            self.continue_login(step.handle_timeout(&self.config));
        }
        if self.has_output() {
            // A timer has run out. Half a frame that has come by now would spoil the next reply.
            self.framer.reset();
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        if let Some(settings) = self.transmitter.take_line_settings() {
            return Output::SetLine(settings);
        }
        if !self.transmitter.is_sending() {
            if let Some(pending) = self.pending.take() {
                return Output::Event(self.report(pending));
            }
            if self.requester.prepare_report(self.framer.text()) {
                let station = self.requester.station();
                return match self.requester.take_report() {
                    Some(Report::Reply(reply)) => Output::Event(Event::Reply(reply)),
                    Some(Report::Finished(result)) => {
                        Output::Event(Event::Finished(station, result))
                    }
                    None => Output::Wait(Some(now)),
                };
            }
            self.start_what_is_due();
        }
        let message = self.message.get(self.message_range.clone()).unwrap_or_default();
        self.transmitter.poll(now, message, tx).unwrap_or_else(|| {
            let answer = self.requester.deadline(now, &self.config.retry);
            Output::Wait(Instant::earliest(self.login_deadline(), answer))
        })
    }
}
