//! The link layer of an instance: calls, blocks, acknowledgements and their repeats.
//!
//! ```text
//!          called, and ready
//! Idle ─────────────────────────► Receiving: answers each block with ACK or NAK
//!   │ polled, with something to send
//!   ▼
//! Accepting ──► Calling ─┬─ ready ──► Sending: one block at a time
//!                        └─ to all ─► Broadcasting
//! ```
//!
//! EOT or a poll leads to `Idle` from every state. If no reply comes within TA, `Calling` repeats
//! the call and `Sending` asks with ENQ. After the last retry, the link sends EOT and indicates
//! `Failed`.
//!
//! On two wires a station hears itself. No state awaits a sequence that it has just sent, so the
//! echo does no harm.

use meterwire_line::internal::trace;
use meterwire_line::{Duration, Instant, Output};

use super::config::Config;
use super::transmitter::Transmitter;
use crate::Station;
use crate::wire::{Control, Dialect, EncodeError, Framer, MAX_BLOCK, Token, frame_block};

/// What the layer above has to act on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Indication {
    /// The master offers the right to send. Answer with `call` or `decline`.
    Polled,
    /// Another station calls this one. Answer with `reply_to_select`.
    Selected,
    /// A good block is in `text`. It is for `target`, if that is known.
    Block { target: Option<Station> },
    /// The called station listens. Answer with `send_block` or `release`.
    Connected,
    /// The block has been acknowledged. Answer with `send_block` or `release`.
    Delivered,
    /// The called station has said NAK.
    NotReady,
    /// The right to send has ended before the call or the block was acknowledged.
    Failed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum State {
    Idle,
    /// This station has been called. It holds the last reply, which is repeated on ENQ.
    Receiving(Control),
    /// The poll is accepted, and the call follows.
    Accepting(Station),
    Calling(Station),
    /// A block awaits its acknowledgement.
    Sending,
    /// A block is on its way to all, and is not acknowledged.
    Broadcasting,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Message {
    Control(Control),
    Block,
}

#[derive(Clone)]
pub(crate) struct StationLink {
    own: Station,
    state: State,
    /// The station that has the right to send.
    holder: Option<Station>,
    /// The station that the holder has called.
    called: Option<Station>,
    /// What is sent next, or was sent last.
    message: Message,
    retries: u8,
    /// How often in a row the call or the block has got no reply.
    silences: u8,
    /// How often the block has got NAK.
    rejections: u8,
    block_len: u16,
    /// When `message` is to be sent. `None` once the reaction time has passed.
    start_at: Option<Instant>,
    reply_timeout: Duration,
    reaction_time: Duration,
    pub(crate) transmitter: Transmitter,
    framer: Framer<MAX_BLOCK>,
    block: [u8; MAX_BLOCK],
}

debug_without_secrets!([] StationLink { state, holder });

impl StationLink {
    pub(crate) const fn new(own: Station, config: Config) -> Self {
        Self {
            own,
            retries: config.retries,
            reply_timeout: config.reply_timeout,
            reaction_time: config.reaction_time,
            framer: Framer::new(),
            transmitter: Transmitter::new(config.uart),
            state: State::Idle,
            holder: None,
            called: None,
            message: Message::Block,
            start_at: None,
            block: [0; MAX_BLOCK],
            block_len: 0,
            silences: 0,
            rejections: 0,
        }
    }

    pub(crate) fn text(&self) -> &[u8] {
        self.framer.text()
    }

    pub(crate) fn is_between_tokens(&self) -> bool {
        self.framer.pending() == 0
    }

    pub(crate) fn called(&self) -> Option<Station> {
        self.called
    }

    pub(crate) fn holder(&self) -> Option<Station> {
        self.holder
    }

    /// Takes a character, or `None` for a garbled one.
    pub(crate) fn push_character(&mut self, character: Option<u8>) -> Option<Token> {
        if self.message == Message::Control(Control::Nak) {
            // Characters after a bad block mean that it has not ended: one was garbled into ETX.
            // A NAK now would collide with the rest.
            self.start_at = None;
        }
        self.framer.push(character, Dialect::Bus)
    }

    pub(crate) fn handle_token(&mut self, now: Instant, token: Token) -> Option<Indication> {
        let may_send = !matches!(self.state, State::Idle | State::Receiving(_));
        let control = match token {
            Token::Control(control) => control,
            // It is this station's own echo.
            _ if may_send => return None,
            Token::Damaged(damage) => {
                trace!("link: dropped a block: {:?}", damage);
                return self.handle_block(now, false);
            }
            _ => return self.handle_block(now, token == Token::Block),
        };
        match (control, self.state) {
            (Control::End | Control::Poll(_), _) => {
                self.abort(None);
                self.holder =
                    if let Control::Poll(station) = control { Some(station) } else { None };
                if may_send {
                    return Some(Indication::Failed);
                }
                return (self.holder == Some(self.own)).then_some(Indication::Polled);
            }
            (Control::Declined(_), State::Idle) => self.holder = None,
            (Control::Accepted(station), State::Idle) => self.holder = Some(station),
            (Control::Ready(station), State::Idle) => self.called = Some(station),
            (Control::Select(station), State::Receiving(Control::Ack | Control::Nak))
                if station == self.own =>
            {
                self.repeat_reply(now);
            }
            (Control::Enquiry, State::Receiving(_)) => self.repeat_reply(now),
            (Control::Select(station), _) if !may_send => {
                self.abort(Some(station));
                return (station == self.own).then_some(Indication::Selected);
            }
            // While the message waits to be sent, nothing can be a reply to it.
            _ if self.start_at.is_some() => {}
            (Control::Ready(station), State::Calling(target)) if station == target => {
                self.transmitter.timer.answered(now);
                return Some(Indication::Connected);
            }
            (Control::NotReady(station), State::Calling(target)) if station == target => {
                self.transmitter.timer.answered(now);
                self.release(now);
                return Some(Indication::NotReady);
            }
            (Control::Ack, State::Sending) => {
                self.transmitter.timer.answered(now);
                return Some(Indication::Delivered);
            }
            (Control::Nak, State::Sending) => {
                self.transmitter.timer.answered(now);
                self.rejections = self.rejections.saturating_add(1);
                self.silences = 0;
                return self.repeat_or_fail(now, self.rejections, Message::Block);
            }
            _ => {}
        }
        None
    }

    fn enter(&mut self, state: State) {
        if state != self.state {
            trace!("link: {:?} -> {:?}", self.state, state);
        }
        self.state = state;
    }

    /// Drops what this station was about to send, since another has moved on and called `called`.
    fn abort(&mut self, called: Option<Station>) {
        self.enter(State::Idle);
        self.start_at = None;
        self.called = called;
    }

    fn handle_block(&mut self, now: Instant, is_good: bool) -> Option<Indication> {
        let is_receiving = matches!(self.state, State::Receiving(_));
        if is_receiving {
            self.reply(now, if is_good { Control::Ack } else { Control::Nak });
        }
        let target = self.called.filter(|&station| is_receiving || station != self.own);
        is_good.then_some(Indication::Block { target })
    }

    /// Answers an ENQ. Blocks have no numbers on the link, so the sender would take a repeated ACK
    /// for that of its latest block. If any character has come since the ACK, it may have been such
    /// a block, and the reply is NAK.
    fn repeat_reply(&mut self, now: Instant) {
        let is_acknowledged = self.state == State::Receiving(Control::Ack);
        let is_good = is_acknowledged && self.framer.skipped() == 0;
        self.reply(now, if is_good { Control::Ack } else { Control::Nak });
    }

    fn reply(&mut self, now: Instant, control: Control) {
        self.enter(State::Receiving(control));
        self.schedule(now, Message::Control(control));
    }

    pub(crate) fn reply_to_select(&mut self, now: Instant, is_ready: bool) {
        if is_ready {
            self.reply(now, Control::Ready(self.own));
        } else {
            self.schedule(now, Message::Control(Control::NotReady(self.own)));
        }
    }

    pub(crate) fn decline(&mut self, now: Instant) {
        self.holder = None;
        self.schedule(now, Message::Control(Control::Declined(self.own)));
    }

    /// Takes the right to send, and calls `target`.
    pub(crate) fn call(&mut self, now: Instant, target: Station) {
        self.enter(State::Accepting(target));
        self.called = Some(target);
        self.silences = 0;
        self.schedule(now, Message::Control(Control::Accepted(self.own)));
    }

    /// Where the text of the next block is to be written.
    pub(crate) fn block_text(&mut self) -> &mut [u8] {
        self.block.get_mut(1..MAX_BLOCK - 2).unwrap_or_default()
    }

    pub(crate) fn send_block(
        &mut self,
        now: Instant,
        len: usize,
        ends_text: bool,
    ) -> Result<(), EncodeError> {
        self.block_len = frame_block(&mut self.block, len, ends_text)? as u16;
        let is_to_all =
            matches!(self.state, State::Calling(Station::BROADCAST) | State::Broadcasting);
        self.enter(if is_to_all { State::Broadcasting } else { State::Sending });
        self.silences = 0;
        self.rejections = 0;
        self.schedule(now, Message::Block);
        Ok(())
    }

    /// Gives the right to send back.
    pub(crate) fn release(&mut self, now: Instant) {
        self.enter(State::Idle);
        self.holder = None;
        self.called = None;
        self.schedule(now, Message::Control(Control::End));
    }

    /// Sends `message` after the `count`th failure, or gives up if the retries are used up.
    fn repeat_or_fail(&mut self, now: Instant, count: u8, message: Message) -> Option<Indication> {
        if count > self.retries || count == u8::MAX {
            self.release(now);
            return Some(Indication::Failed);
        }
        self.schedule(now, message);
        None
    }

    fn schedule(&mut self, now: Instant, message: Message) {
        self.message = message;
        self.start_at = Some(now + self.reaction_time);
    }

    pub(crate) fn deadline(&self) -> Option<Instant> {
        let sent = self.transmitter.timer.end();
        self.start_at.or(match self.state {
            State::Idle | State::Receiving(_) => None,
            State::Accepting(_) | State::Calling(Station::BROADCAST) | State::Broadcasting => {
                Some(sent)
            }
            State::Calling(_) | State::Sending => Some(sent + self.reply_timeout),
        })
    }

    pub(crate) fn handle_timeout(&mut self, now: Instant) -> Option<Indication> {
        self.deadline().filter(|&deadline| deadline <= now)?;
        if self.start_at.take().is_some() {
            self.framer.reset();
            self.transmitter.start();
            return None;
        }
        let message = match self.state {
            State::Accepting(target) => {
                self.enter(State::Calling(target));
                self.schedule(now, Message::Control(Control::Select(target)));
                return None;
            }
            State::Calling(Station::BROADCAST) => return Some(Indication::Connected),
            State::Broadcasting => return Some(Indication::Delivered),
            State::Calling(target) => Control::Select(target),
            _ => Control::Enquiry,
        };
        trace!("link: the reply timed out in {:?}", self.state);
        self.silences = self.silences.saturating_add(1);
        self.repeat_or_fail(now, self.silences, Message::Control(message))
    }

    pub(crate) fn poll<E>(&mut self, now: Instant, tx: &mut [u8]) -> Option<Output<E>> {
        if !self.transmitter.is_sending() {
            return None;
        }
        let mut sequence = [0; 3];
        let message = match self.message {
            Message::Control(control) => {
                let len = control.encode(&mut sequence).unwrap_or(0);
                sequence.get(..len)
            }
            Message::Block => self.block.get(..self.block_len.into()),
        };
        self.transmitter.poll(now, message.unwrap_or_default(), tx)
    }
}
