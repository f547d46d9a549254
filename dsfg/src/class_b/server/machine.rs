//! The server: it answers or hands over telegrams once a centre has logged in.

use core::ops::Range;

use heapless::Deque;
use meterwire_line::internal::trace;
use meterwire_line::{Instant, LineError, Machine, Output};

use super::config::Config;
use super::event::{Event, HangUp};
use super::login::{State, WrongPassword};
use super::site::Site;
use crate::attention::Announcement;
use crate::class_b::Level;
use crate::class_b::framing::{CarrierWatch, frame_telegram, telegram_room};
use crate::link::Transmitter;
use crate::query::Error;
use crate::store::{refuse, respond};
use crate::wire::{
    ACK, CAN, Dialect, ENQ, Framer, MAX_BLOCK, MAX_TELEGRAM, MessageType, NAK, Reference, Telegram,
    Token, Writer,
};
use crate::{ActionTime, Attention, AttentionKind, CommandError, Refusal, Station};

/// How many attention telegrams wait for a login.
const MAX_ANNOUNCEMENTS: usize = 8;

/// An event that waits to be reported, without its borrowed part.
#[derive(Debug, Clone, Copy)]
enum Pending {
    LoggedIn,
    Dropped,
    Served(Station, MessageType, Option<Refusal>),
    HangUp(HangUp),
    /// Where the telegram starts in the framer's text.
    Telegram(usize),
}

/// The unit. `N`, from 256 to 65,535, is the longest request and the longest answer, after which a
/// `U` tells the centre to ask for the rest; it has a buffer of that size for each.
#[derive(Clone)]
pub struct Server<S, const N: usize = MAX_TELEGRAM> {
    site: S,
    config: Config,
    transmitter: Transmitter,
    framer: Framer<N>,
    carrier: CarrierWatch,
    state: State,
    /// When the session times out. `None` until the next `poll` starts the timer.
    idle_at: Option<Instant>,
    /// The next TID of each station.
    references: [Reference; 32],
    announcements: Deque<Announcement, MAX_ANNOUNCEMENTS>,
    /// ACK, ENQ, CAN or NAK, to be sent before `message`.
    receipt: Option<u8>,
    buffer: [u8; N],
    /// Where in `buffer` the message to be sent stands.
    message: Option<Range<usize>>,
    pending: Option<Pending>,
}

debug_without_secrets!([S, const N: usize] Server<S, N> { config, state });

impl<S: Site> Server<S> {
    /// A server for telegrams of up to 32 blocks.
    pub const fn new(config: Config, site: S) -> Self {
        Self::with_capacity(config, site)
    }
}

impl<S: Site, const N: usize> Server<S, N> {
    /// A server for telegrams of up to `N` bytes.
    pub const fn with_capacity(config: Config, site: S) -> Self {
        const { assert!(N >= MAX_BLOCK && N <= u16::MAX as usize, "N is from 256 to 65,535") };
        Self {
            site,
            transmitter: Transmitter::new(config.uart),
            config,
            framer: Framer::new(),
            carrier: CarrierWatch::NEW,
            state: State::AwaitingPassword,
            idle_at: None,
            references: [Reference::FIRST; 32],
            announcements: Deque::new(),
            receipt: None,
            buffer: [0; N],
            message: None,
            pending: None,
        }
    }

    /// The site.
    pub const fn site(&self) -> &S {
        &self.site
    }

    /// The site, for the application to keep up to date.
    pub const fn site_mut(&mut self) -> &mut S {
        &mut self.site
    }

    /// Ends the session, so that the next caller must log in. Call it when a connection has closed.
    pub fn disconnect(&mut self) {
        self.enter(State::Closed);
        self.framer.reset();
        self.transmitter.stop();
        self.receipt = None;
        self.message = None;
    }

    /// Queues an attention telegram of `sender` for the centre that is, or is next, logged in.
    ///
    /// # Errors
    ///
    /// Eight are waiting already, or the time is after 2069.
    pub fn announce(
        &mut self,
        sender: Station,
        kind: AttentionKind,
        time: impl Into<ActionTime>,
    ) -> Result<(), CommandError> {
        let announcement = Announcement::new(sender, kind, time.into())?;
        self.announcements.push_back(announcement).map_err(|_| CommandError::Busy)
    }

    /// Tells the centre whether the telegram of an [`Event::Forward`] has reached its station.
    /// Level 0 has no receipts.
    ///
    /// # Errors
    ///
    /// No centre is logged in, or `poll` has not said `Wait` since the last message.
    pub fn confirm(&mut self, delivery: Result<(), Error>) -> Result<(), CommandError> {
        self.check_free()?;
        self.give_receipt(match delivery {
            Ok(()) => ACK,
            Err(Error::StationDown) => CAN,
            Err(_) => NAK,
        });
        Ok(())
    }

    /// Sends the centre a telegram, such as an answer from the bus, in one piece.
    ///
    /// # Errors
    ///
    /// Those of [`confirm`](Self::confirm), or the telegram cannot be encoded in `N` bytes.
    pub fn send(&mut self, telegram: &Telegram<'_>) -> Result<(), CommandError> {
        self.check_free()?;
        let mut whole = *telegram;
        whole.header.blocks = whole.header.blocks.and(Some(1));
        let len = whole.encode(telegram_room(&mut self.buffer))?;
        self.send_text(0..len);
        Ok(())
    }

    fn check_free(&self) -> Result<(), CommandError> {
        if self.state != State::Online {
            return Err(CommandError::NotLoggedIn);
        }
        let is_free = self.receipt.is_none() && self.message.is_none();
        if is_free { Ok(()) } else { Err(CommandError::Busy) }
    }

    fn give_receipt(&mut self, receipt: u8) {
        self.receipt = (self.config.unit.level == Level::Checked).then_some(receipt);
    }

    fn send_text(&mut self, text: Range<usize>) {
        self.message = frame_telegram(
            &mut self.buffer,
            text,
            self.config.unit.station,
            self.config.unit.level,
        );
    }

    fn take_reference(&mut self, station: Station) -> Reference {
        self.references
            .get_mut(usize::from(station.number()))
            .map_or(Reference::FIRST, Reference::take)
    }

    fn enter(&mut self, state: State) {
        trace!("server: {:?} -> {:?}", self.state, state);
        self.state = state;
    }

    fn hang_up(&mut self, why: HangUp) {
        trace!("server: hanging up: {:?}", why);
        self.enter(State::Closed);
        self.pending = Some(Pending::HangUp(why));
    }

    fn handle_command(&mut self) {
        let mut out = Writer::new(&mut self.buffer);
        let next = self.state.handle_command(self.framer.text(), &self.config, &mut out);
        self.message = Some(0..out.len());
        match next {
            Ok(state) => {
                if state == State::Online && self.state != State::Online {
                    self.pending = Some(Pending::LoggedIn);
                }
                self.enter(state);
                self.idle_at = None;
            }
            Err(WrongPassword) => self.hang_up(HangUp::Password),
        }
    }

    fn drop_telegram(&mut self, why: &str) {
        trace!("server: dropped a telegram: {}", why);
        self.give_receipt(ENQ);
        self.pending = Some(Pending::Dropped);
    }

    fn handle_telegram(&mut self, start: usize) {
        let text = self.framer.text().get(start..).unwrap_or_default();
        let parsed = Telegram::parse_addressed(text).ok();
        let Some((station, telegram)) = parsed.filter(|(_, telegram)| telegram.header.is_first())
        else {
            return self.drop_telegram("it is malformed, or is not a first block");
        };
        self.idle_at = None;
        self.pending = Some(Pending::Telegram(start));
        let store = self.site.store(station);
        let Some(reference) = self.references.get_mut(usize::from(station.number())) else {
            return;
        };
        let is_request = telegram.header.is_request();
        let buffer = telegram_room(&mut self.buffer);
        let (receipt, response) = match store {
            _ if self.config.forwarded.contains(station) => return,
            Some(store) if is_request => {
                (ACK, respond(&telegram, station, reference.take(), store, buffer))
            }
            None if station != Station::BROADCAST || is_request => {
                let mut response = refuse(Refusal::Unknown, station, reference.take(), buffer);
                // At level 1 the receipt CAN stands for the refusal.
                response.text =
                    response.text.filter(|_| is_request && self.config.unit.level == Level::Bare);
                (CAN, response)
            }
            _ => return self.give_receipt(ACK),
        };
        self.pending =
            telegram.header.kind.map(|kind| Pending::Served(station, kind, response.refusal));
        self.give_receipt(receipt);
        if let Some(text) = response.text {
            self.send_text(text);
        }
    }

    fn handle_character(&mut self, character: Option<u8>) {
        if self.carrier.is_lost(character) && self.state != State::Closed {
            self.framer.reset();
            return self.hang_up(HangUp::NoCarrier);
        }
        match self.framer.push(character, Dialect::Any) {
            Some(Token::Command) => self.handle_command(),
            Some(_) if self.state != State::Online => {
                trace!("server: dropped input before the login")
            }
            Some(Token::Checked) => self.handle_telegram(0),
            Some(Token::Bare) if self.config.unit.level == Level::Bare => {
                self.handle_telegram(self.framer.noise_before_telegram());
            }
            Some(Token::Bare | Token::Block) => self.drop_telegram("it lacks the check of class B"),
            Some(Token::Damaged(_)) => self.drop_telegram("it is damaged or too long"),
            _ => {}
        }
    }

    fn has_output(&self) -> bool {
        self.receipt.is_some()
            || self.message.is_some()
            || self.pending.is_some()
            || self.transmitter.has_output()
    }

    fn report(&self, pending: Pending) -> Event<'_> {
        let text = match pending {
            Pending::LoggedIn => return Event::LoggedIn,
            Pending::Dropped => return Event::Dropped,
            Pending::Served(station, kind, refusal) => {
                return Event::Served { station, kind, refusal };
            }
            Pending::HangUp(why) => return Event::HangUp(why),
            Pending::Telegram(start) => self.framer.text().get(start..).unwrap_or_default(),
        };
        match Telegram::parse_addressed(text) {
            Ok((target, telegram)) if self.config.forwarded.contains(target) => {
                Event::Forward { target, telegram }
            }
            Ok((target, telegram)) => Attention::from_header(&telegram.header)
                .map_or(Event::Telegram { target, telegram }, Event::Attention),
            Err(_) => Event::Dropped,
        }
    }
}

impl<S: Site, const N: usize> Machine for Server<S, N> {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, _: Instant, bytes: &[u8]) -> usize {
        for (taken, &byte) in bytes.iter().enumerate() {
            if self.has_output() {
                return taken;
            }
            self.handle_character(self.config.uart.receive(byte));
        }
        bytes.len()
    }

    fn handle_line_error(&mut self, _: Instant, _: LineError) {
        self.handle_character(None);
    }

    /// The server awaits no replies, so no timer of it depends on this.
    fn handle_tx_done(&mut self, _: Instant) {}

    fn handle_timeout(&mut self, now: Instant) {
        let is_idle = self.idle_at.is_some_and(|deadline| deadline <= now);
        if is_idle && self.state != State::Closed && !self.has_output() {
            self.framer.reset();
            self.hang_up(HangUp::Idle);
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        if let Some(settings) = self.transmitter.take_line_settings() {
            return Output::SetLine(settings);
        }
        if self.check_free().is_ok()
            && let Some(announcement) = self.announcements.pop_front()
        {
            let reference = self.take_reference(announcement.sender);
            let len = announcement.encode(reference, telegram_room(&mut self.buffer)).unwrap_or(0);
            self.send_text(0..len);
        }
        let receipt = if self.transmitter.is_sending() { None } else { self.receipt.take() };
        let message = self.message.clone().and_then(|message| self.buffer.get(message));
        if let Some(bytes) = receipt.as_ref().map(core::slice::from_ref).or(message) {
            if !self.transmitter.is_sending() {
                self.transmitter.start();
            }
            let piece = self.transmitter.poll(now, bytes, tx);
            if receipt.is_none() && !self.transmitter.is_sending() {
                self.message = None;
            }
            return piece.unwrap_or(Output::Wait(Some(now)));
        }
        if let Some(pending) = self.pending.take() {
            return Output::Event(self.report(pending));
        }
        let idle_at = *self.idle_at.get_or_insert(now + self.config.idle_timeout);
        Output::Wait((self.state != State::Closed).then_some(idle_at))
    }
}
