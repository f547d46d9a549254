//! The link of a master.
//!
//! ```text
//!       request          pause is over           last octet
//! Idle ────────► Queued ──────────────► Sending ───────────► AwaitingAnswer ◄─────┐
//!  ▲               ▲                                           │   │   │ E5       │ more input
//!  │               └──── reply timeout, with repeats left ─────┘   │   ▼          │
//!  │ Finished                                                      │  AfterSingleCharacter
//!  └──────────── Done ◄── answer, or reply timeout after the last ─┘   │
//!                  ▲      repeat, or a send/no reply is out            │
//!                  └───────────────────── silence ─────────────────────┘
//! ```

use meterwire_line::internal::trace;
use meterwire_line::{Duration, Instant, LineError, Machine, Output, TxTimer};

use super::config::Config;
use super::event::{Answer, CommandError, Error, Event};
use super::exchange::{Exchange, Outcome};
use super::frame_buffer::FrameBuffer;
use super::peer::Peer;
use super::receiver::Receiver;
use super::transmitter::Transmitter;
use crate::field::Writer;
use crate::wire::{
    AddressSize, Control, EncodeError, LinkAddress, LinkFrame, MAX_FRAME_LEN, PrimaryFunction,
    SecondaryFunction,
};

/// The most faulty octets that may come before an `E5` that counts as an answer. That allows for the
/// glitch of an RS-485 driver that turns on, but not for the start of a damaged frame.
const MAX_NOISE_BEFORE_SINGLE: u8 = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum State {
    Idle,
    /// The request is built, and waits for the pause after the last exchange.
    Queued,
    Sending,
    AwaitingAnswer,
    /// An `E5` came. It has no checksum, so it counts as the answer only if silence follows.
    AfterSingleCharacter,
    /// The next `poll` reports the outcome.
    Done(Outcome),
}

/// The link of a master: one exchange at a time, with its timeout and repeats.
///
/// Each request ends in one [`Event::Finished`]. Whom to ask for what is up to the caller.
#[derive(Clone)]
pub struct Primary {
    config: Config,
    receiver: Receiver,
    transmitter: Transmitter,
    timer: TxTimer,
    state: State,
    /// The running exchange. While idle, the last one.
    exchange: Exchange,
    request: FrameBuffer,
    /// The end of the pause after the last exchange. Nothing is sent before it.
    pause_until: Option<Instant>,
}

/// Leaves out the octets, which may hold a password.
impl core::fmt::Debug for Primary {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Primary")
            .field("config", &self.config)
            .field("state", &self.state)
            .field("exchange", &self.exchange)
            .finish_non_exhaustive()
    }
}

impl Primary {
    /// An idle link.
    pub const fn new(config: Config) -> Self {
        Self {
            config,
            receiver: Receiver::new(AddressSize::Zero),
            transmitter: Transmitter::new(),
            timer: TxTimer::new(),
            state: State::Idle,
            exchange: Exchange::new(Control::from_bits(0), LinkAddress::Absent, 0),
            request: FrameBuffer::new(),
            pause_until: None,
        }
    }

    /// Starts an exchange with `peer`, and updates its frame count bit. With an empty `asdu` the
    /// frame is a fixed one. The answer must have an address of the same size as the peer's.
    ///
    /// # Errors
    ///
    /// [`CommandError::Busy`] before the last exchange has ended, and [`CommandError::Encode`] for
    /// an ASDU that no frame can carry.
    pub fn request(
        &mut self,
        peer: &mut Peer,
        function: PrimaryFunction,
        asdu: &[u8],
    ) -> Result<(), CommandError> {
        self.request_with(peer, function, |writer| _ = writer.bytes(asdu))
    }

    /// Whether a request would be taken.
    pub const fn is_idle(&self) -> bool {
        matches!(self.state, State::Idle)
    }
}

/// For the masters that are built on this link.
#[doc(hidden)]
impl Primary {
    /// Like [`request`](Self::request), for an ASDU that `write` encodes in place.
    pub fn request_with(
        &mut self,
        peer: &mut Peer,
        function: PrimaryFunction,
        write: impl FnOnce(&mut Writer<'_>),
    ) -> Result<(), CommandError> {
        if !self.is_idle() {
            return Err(CommandError::Busy);
        }
        let address = peer.address();
        let asdu_len = self.write_asdu(address.size(), write)?;
        let control = peer.next_control(function);
        self.request.build(control, address, asdu_len);
        self.exchange = Exchange::new(control, address, self.config.retries);
        self.enter(State::Queued);
        Ok(())
    }

    /// Gives the request that was just started one attempt only.
    pub const fn disable_repeats(&mut self) {
        self.exchange.repeats_left = 0;
    }

    /// Whether a request started now would go out at once.
    pub const fn can_send_now(&self) -> bool {
        self.is_idle() && self.pause_until.is_none() && self.transmitter.line_is_set()
    }

    /// Replaces the ASDU, if the next `poll` begins an attempt. This keeps the time in a clock
    /// synchronisation exact in each repeat.
    pub fn replace_asdu(&mut self, write: impl FnOnce(&mut Writer<'_>)) {
        let Exchange { control, address, .. } = self.exchange;
        if self.is_attempt_due()
            && let Ok(asdu_len) = self.write_asdu(address.size(), write)
        {
            self.request.build(control, address, asdu_len);
        }
    }

    /// Whether the exchange has ended, and its outcome has not been taken.
    pub const fn is_done(&self) -> bool {
        matches!(self.state, State::Done(_))
    }

    /// The outcome of an exchange that [`is_done`](Self::is_done). The link is then idle.
    pub fn take_outcome(&mut self) -> Result<Option<Answer<'_>>, Error> {
        let state = self.state;
        self.enter(State::Idle);
        let control = match state {
            State::Done(Outcome::Sent) => return Ok(None),
            State::Done(Outcome::Frame) => self.receiver.frame().and_then(|frame| frame.control()),
            State::Done(Outcome::SingleCharacter) => {
                Some(Control::answer(self.exchange.meaning_of_single_character(), false, false))
            }
            _ => None,
        };
        let control = control.ok_or(Error::NoAnswer)?;
        Ok(Some(Answer {
            function: SecondaryFunction::new(control.function()),
            access_demand: control.access_demand(),
            full: control.is_full(),
            asdu: self.last_asdu(),
        }))
    }

    /// The user data of the last answer. It stays until the next request goes out.
    pub fn last_asdu(&self) -> &[u8] {
        self.receiver.frame().map_or(&[], |frame| frame.asdu())
    }

    /// Like `poll`, for a link that is not [done](Self::is_done). It gives no event.
    pub fn poll_line<E>(&mut self, now: Instant, tx: &mut [u8]) -> Output<E> {
        if !self.transmitter.line_is_set() {
            return self.transmitter.set_line(&self.config);
        }
        if self.is_attempt_due() {
            self.receiver.restart(self.exchange.address.size());
            self.exchange.note_attempt(now);
            self.enter(State::Sending);
        }
        if self.state != State::Sending {
            let gap = self.receiver.deadline(&self.config).filter(|_| self.is_listening());
            return Output::Wait(Instant::earliest(self.deadline(), gap));
        }
        let (len, last) = self.transmitter.next_piece(self.request.bytes(), tx);
        self.timer.sent(now, self.config.line, len);
        if last {
            self.enter(State::AwaitingAnswer);
        }
        Output::Transmit { len, last }
    }
}

impl Primary {
    fn enter(&mut self, state: State) {
        if state != self.state {
            trace!("primary link: {:?} -> {:?}", self.state, state);
        }
        self.state = state;
    }

    fn write_asdu(
        &mut self,
        size: AddressSize,
        write: impl FnOnce(&mut Writer<'_>),
    ) -> Result<usize, EncodeError> {
        let mut writer = Writer::new(self.request.asdu_room(size));
        write(&mut writer);
        writer.finish(size.max_asdu_len())
    }

    fn is_attempt_due(&self) -> bool {
        self.state == State::Queued && self.pause_until.is_none()
    }

    fn is_listening(&self) -> bool {
        matches!(self.state, State::AwaitingAnswer | State::AfterSingleCharacter)
            && self.exchange.expects_answer()
    }

    /// Input of any kind restarts the timers, and shows that an `E5` before it was no answer.
    fn note_input(&mut self, now: Instant) {
        self.receiver.last_input = now;
        if self.state == State::AfterSingleCharacter {
            trace!("primary link: dropped a single character: more input followed it");
            self.enter(State::AwaitingAnswer);
        }
    }

    /// Drops received frames, such as the echo of the request, until one is the answer.
    fn find_answer(&mut self, now: Instant) {
        while self.is_listening()
            && let Some(frame) = self.receiver.frame()
        {
            if self.exchange.is_answered_by(frame) {
                return self.finish(now, Outcome::Frame);
            }
            if frame == LinkFrame::Single && self.receiver.noise <= MAX_NOISE_BEFORE_SINGLE {
                self.enter(State::AfterSingleCharacter);
            } else {
                trace!("primary link: dropped a frame from {:?}: not the answer", frame.address());
                self.enter(State::AwaitingAnswer);
            }
            self.receiver.consume(&self.config);
        }
    }

    fn repeat_or_fail(&mut self, now: Instant) {
        let Exchange { address, repeats_left, .. } = self.exchange;
        trace!("primary link: reply of {:?} timed out, {} repeats left", address, repeats_left);
        if repeats_left == 0 {
            self.finish(now, Outcome::Unanswered);
        } else {
            self.exchange.repeats_left -= 1;
            self.enter(State::Queued);
        }
    }

    fn finish(&mut self, now: Instant, outcome: Outcome) {
        self.timer.answered(now);
        self.pause_until = Some(now + self.exchange.pause_after(outcome, &self.config));
        self.enter(State::Done(outcome));
    }

    fn deadline(&self) -> Option<Instant> {
        let config = &self.config;
        match self.state {
            State::AwaitingAnswer if !self.exchange.expects_answer() => Some(self.timer.end()),
            State::AwaitingAnswer => {
                let first_octet = config.reply_timeout() + config.line.wire_time(1);
                Some(self.end_of_silence(self.timer.end(), first_octet))
            }
            State::AfterSingleCharacter => Some(self.receiver.last_input + config.gap()),
            _ => {
                let silence = config.reaction_time();
                self.pause_until.map(|until| self.end_of_silence(until - silence, silence))
            }
        }
    }

    /// When the line will have been silent for `silence`, counted from `start` or from later input.
    /// Input puts this off by at most the reply timeout and one frame, so endless noise hangs nothing.
    fn end_of_silence(&self, start: Instant, silence: Duration) -> Instant {
        let limit = start + self.config.reply_timeout() + self.config.line.wire_time(MAX_FRAME_LEN);
        self.receiver.last_input.max(start).min(limit) + silence
    }
}

impl Machine for Primary {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        if bytes.is_empty() || matches!(self.state, State::Sending | State::Done(_)) {
            return 0;
        }
        let mut rest = bytes;
        self.note_input(now);
        if !self.is_listening() {
            trace!("primary link: dropped {} octets: no answer is due", bytes.len());
        }
        while self.is_listening() && !rest.is_empty() {
            self.note_input(now);
            self.receiver.push(&self.config, now, &mut rest);
            self.find_answer(now);
        }
        if self.is_done() { bytes.len() - rest.len() } else { bytes.len() }
    }

    fn handle_line_error(&mut self, now: Instant, _: LineError) {
        self.note_input(now);
        if self.is_listening() {
            self.receiver.line_error(&self.config, now);
            self.find_answer(now);
        }
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.timer.done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        if self.is_listening() {
            self.receiver.handle_timeout(&self.config, now);
            self.find_answer(now);
        }
        if self.deadline().is_none_or(|deadline| now < deadline) {
            return;
        }
        match self.state {
            State::AfterSingleCharacter => self.finish(now, Outcome::SingleCharacter),
            State::AwaitingAnswer if self.exchange.expects_answer() => self.repeat_or_fail(now),
            State::AwaitingAnswer => self.finish(now, Outcome::Sent),
            _ => self.pause_until = None,
        }
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        if self.is_done() {
            Output::Event(Event::Finished(self.take_outcome()))
        } else {
            self.poll_line(now, tx)
        }
    }
}
