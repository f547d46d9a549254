//! The half-duplex line under the states. It sends one message and waits for its answer.
//!
//! ```text
//! Starting ─► Queued ─► Sending ─► Awaiting ─► Flushing
//!            (silence)     │       (timeout)
//!                          └─► Quiet, if the message has no answer
//! ```
//!
//! A state may queue its next message, or [`stop`](Link::stop) the link, at any of these turns.

use meterwire_line::internal::trace;
use meterwire_line::{Instant, Output};

use super::config::{Config, Millis, WakeUp};
use super::meter::Meter;
use super::receiver::{Heard, Receiver, Report};
use super::timers::Timers;
use crate::sender::{Sender, reaction_time};
use crate::wire::{EncodeError, Writer};

/// What the link waits for, mostly after a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Wait {
    Nothing,
    /// The end of the pause after a wake-up's NULs. Received bytes do not prolong it.
    Pause,
    Answer,
    /// What follows an option select. It continues the identification, and some meters start it
    /// without waiting for the select.
    AnswerToSelect,
    /// A partial block after the first. Some devices send those without STX.
    LaterBlock,
    Push,
    /// The caller's next command in programming mode. Meanwhile the meter may send a break.
    NextCommand,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Turn {
    /// Nothing is to be sent or received. Our last bytes may still be on the wire.
    Quiet,
    /// The caller has given a command. Its timers start when `poll` tells the time.
    Starting(Wait),
    /// A message waits until the line is silent.
    Queued(Wait),
    Sending(Wait),
    Awaiting(Wait),
    /// The answer timed out. The decoder is flushed before the timeout is reported.
    Flushing,
}

/// What came of received bytes.
pub(super) enum Input {
    Nothing,
    Heard(Heard),
    /// The exchange has brought more bytes than the configuration allows.
    OverLimit,
}

/// What came of a `poll`.
pub(super) enum Activity<E> {
    Output(Output<E>),
    Heard(Heard),
    TimedOut,
    Waiting,
}

#[derive(Clone)]
pub(super) struct Link<const N: usize> {
    turn: Turn,
    pub(super) meter: Meter,
    /// The last exchange failed, so the meter may still be sending.
    follows_failure: bool,
    report: Option<Report>,
    /// The bytes received in this exchange.
    received: u32,
    timers: Timers,
    pub(super) sender: Sender,
    pub(super) config: Config,
    pub(super) receiver: Receiver<N>,
    outgoing: [u8; N],
}

/// What the states call.
impl<const N: usize> Link<N> {
    /// Makes what `encode` writes the message to send. It returns the length.
    pub(super) fn encode(
        &mut self,
        encode: impl FnOnce(&mut [u8]) -> Result<usize, EncodeError>,
    ) -> Result<(), EncodeError> {
        let len = encode(&mut self.outgoing)?;
        self.sender.load(len);
        Ok(())
    }

    /// Makes `message` the message to send. It is a few bytes long, so it always fits.
    pub(super) fn load(&mut self, message: &[u8]) {
        _ = self.encode(|buffer| Writer::new(buffer).put(message).map(|()| message.len()));
    }

    /// After a NAK, gives the command the other block check if the meter may be using that.
    pub(super) fn reconsider_check(&mut self) {
        self.receiver.evidence().note_nak();
        if let Some([_soh, covered @ .., check]) = self.outgoing.get_mut(..self.sender.len()) {
            *check = self.receiver.block_check().of(covered);
        }
    }

    /// Sends the message, or sends it again, once the line is silent.
    pub(super) fn queue(&mut self, then: Wait) {
        self.queue_behind_nuls(0, then);
    }

    pub(super) fn queue_behind_nuls(&mut self, nuls: u32, then: Wait) {
        self.sender.rewind(nuls, true);
        self.turn = Turn::Queued(then);
    }

    /// Sends only NULs, and then pauses. The message is kept for later.
    pub(super) fn queue_nuls(&mut self, nuls: u32) {
        self.sender.rewind(nuls, false);
        self.turn = Turn::Queued(Wait::Pause);
    }

    /// Sends what is queued without waiting for silence.
    pub(super) fn send_now(&mut self) {
        let Turn::Queued(then) = self.turn else { return };
        match then {
            Wait::AnswerToSelect => {}
            Wait::LaterBlock => self.receiver.expect_block_without_stx(),
            _ => self.receiver.discard_message(),
        }
        self.receiver.expect_answer();
        self.follows_failure = false;
        self.turn = Turn::Sending(then);
    }

    /// Waits without sending. A queued message is dropped. A wait that has timed out stays so.
    pub(super) fn wait_for(&mut self, wait: Wait) {
        if self.turn != Turn::Flushing {
            self.turn = Turn::Awaiting(wait);
        }
    }

    /// Drops a queued message, any wait, and any change of rate that is still to come.
    pub(super) fn stop(&mut self) {
        self.sender.next_line = None;
        self.turn = match self.turn {
            // A message that is cut off would leave an RS-485 driver on.
            Turn::Sending(_) => Turn::Sending(Wait::Nothing),
            _ => Turn::Quiet,
        };
    }

    /// What was just heard belongs to the meter's answer, so our message has arrived.
    pub(super) fn note_answer(&mut self) {
        self.sender.answered(self.timers.heard_at - self.guard().get());
        // The meter is being understood, so it has not changed its rate.
        self.sender.next_line = None;
        self.receiver.note_answer();
        self.timers.progress_at = self.timers.heard_at;
    }

    /// Notes an answer, and reports it to the caller.
    pub(super) fn report(&mut self, report: Report) {
        self.note_answer();
        self.report = Some(report);
    }

    /// The next wait counts from `now`.
    pub(super) fn restart_timer(&mut self, now: Instant) {
        self.timers.progress_at = now;
    }

    /// Has the next request wait for a long silence, counted from `now`.
    pub(super) fn note_failure(&mut self, now: Instant) {
        self.follows_failure = true;
        self.timers.heard_at = now;
    }

    /// Whether the message that was sent last starts with `bytes`.
    pub(super) fn has_sent(&self, bytes: &[u8]) -> bool {
        bytes.len() <= N && self.outgoing.iter().zip(bytes).all(|(sent, byte)| sent == byte)
    }

    /// Whether `message` is being sent.
    #[cfg(feature = "gateway")]
    pub(super) fn is_sending(&self, message: &[u8]) -> bool {
        matches!(self.turn, Turn::Sending(_)) && self.has_sent(message)
    }
}

/// What the client's commands and its `Machine` methods call.
impl<const N: usize> Link<N> {
    pub(super) fn new(config: Config) -> Self {
        Self {
            turn: Turn::Quiet,
            meter: Meter::default(),
            follows_failure: false,
            report: None,
            received: 0,
            timers: Timers::default(),
            sender: Sender::new(config.line),
            config,
            receiver: Receiver::new(&config),
            outgoing: [0; N],
        }
    }

    /// Starts an exchange with what its first state has queued or waits for.
    pub(super) fn start_exchange(&mut self) {
        if let Turn::Queued(wait) | Turn::Awaiting(wait) = self.turn {
            self.turn = Turn::Starting(wait);
        }
        self.received = 0;
        self.receiver.expect_answer();
    }

    /// Whether `poll` has something to do before more input can be taken.
    pub(super) fn has_work(&self) -> bool {
        matches!(self.turn, Turn::Starting(_) | Turn::Sending(_) | Turn::Flushing)
            || self.report.is_some()
            || self.sender.owes_settings()
    }

    /// Whether nothing is to be sent or received, and the rate may change.
    pub(super) fn is_settled(&self, now: Instant) -> bool {
        self.turn == Turn::Quiet && now >= self.deadline()
    }

    pub(super) fn take_report(&mut self) -> Option<Report> {
        self.report.take()
    }

    /// Takes bytes from the front of `bytes`, up to the next thing heard.
    pub(super) fn receive(&mut self, now: Instant, bytes: &mut &[u8]) -> Input {
        self.timers.heard_at = now;
        let room = match self.turn {
            Turn::Awaiting(Wait::NextCommand) | Turn::Queued(Wait::AnswerToSelect) => usize::MAX,
            Turn::Awaiting(_) => self.config.max_bytes.saturating_sub(self.received) as usize,
            _ => {
                trace!("client: dropped {} bytes, since no answer is due", bytes.len());
                self.receiver.discard_message();
                *bytes = &[];
                return Input::Nothing;
            }
        };
        let mut allowed = bytes.get(..room).unwrap_or(bytes);
        let allowed_len = allowed.len();
        let heard = self.receiver.receive(&mut allowed);
        let taken = allowed_len - allowed.len();
        *bytes = bytes.get(taken..).unwrap_or_default();
        self.received = self.received.saturating_add(taken as u32);
        match heard {
            Some(heard) => Input::Heard(heard),
            None if room == 0 => Input::OverLimit,
            None => Input::Nothing,
        }
    }

    pub(super) fn note_line_error(&mut self, now: Instant) {
        self.timers.heard_at = now;
        self.receiver.note_line_error();
    }

    pub(super) fn poll<E>(&mut self, now: Instant, tx: &mut [u8]) -> Activity<E> {
        if let Some(settings) = self.sender.take_settings(self.config.parity) {
            return Activity::Output(Output::SetLine(settings));
        }
        if let Turn::Starting(wait) = self.turn {
            self.start_timers(now, wait);
        }
        match self.turn {
            Turn::Sending(then) => Activity::Output(self.transmit(now, tx, then)),
            Turn::Flushing => self.receiver.flush().map_or(Activity::TimedOut, Activity::Heard),
            _ => Activity::Waiting,
        }
    }

    fn start_timers(&mut self, now: Instant, wait: Wait) {
        self.restart_timer(now);
        self.turn = if wait == Wait::Push { Turn::Awaiting(wait) } else { Turn::Queued(wait) };
        let is_line_unused = self.timers.heard_at.max(self.sender.end()) == Instant::ZERO;
        if is_line_unused || self.deadline() <= now {
            self.send_now();
        }
    }

    fn transmit<E>(&mut self, now: Instant, tx: &mut [u8], then: Wait) -> Output<E> {
        let adds_parity = self.receiver.needs_parity_added();
        let output = self.sender.transmit(now, &self.outgoing, tx, adds_parity, true);
        if self.sender.is_empty() {
            self.restart_timer(now);
            self.turn = if then == Wait::Nothing { Turn::Quiet } else { Turn::Awaiting(then) };
        }
        output
    }

    pub(super) fn deadline(&self) -> Instant {
        let Self { config, timers, .. } = self;
        let sent_at = self.sender.end();
        match self.turn {
            Turn::Queued(_) => timers.silent_at(sent_at, self.silence_before_sending()),
            Turn::Awaiting(Wait::NextCommand) => config.session_timeout.after(timers.progress_at),
            Turn::Awaiting(Wait::Pause) => self.wake_up_pause().after(sent_at),
            Turn::Awaiting(wait) if self.sender.next_line.is_none() => {
                let timeout =
                    if wait == Wait::Push { config.push_timeout } else { config.reply_timeout };
                timers.answer_deadline(sent_at, timeout, self.receiver.has_answer_started(), config)
            }
            // A change of rate, or the end of the exchange, waits for our last byte to leave.
            _ => self.wire_free_at(),
        }
    }

    /// Acts on the deadline. Returns whether the state's wait has timed out.
    pub(super) fn on_deadline(&mut self) -> bool {
        match self.turn {
            Turn::Queued(_) => self.send_now(),
            Turn::Awaiting(Wait::NextCommand | Wait::Pause) => return true,
            Turn::Awaiting(_) if self.sender.next_line.is_some() => self.sender.change_line(),
            Turn::Awaiting(_) => self.turn = Turn::Flushing,
            _ => {}
        }
        false
    }

    fn silence_before_sending(&self) -> Millis {
        const SLOW: Millis = Millis::new(reaction_time(false));
        const FAST: Millis = Millis::new(reaction_time(true));
        let silence = match self.config.reaction_time {
            _ if self.follows_failure => self.config.gap_timeout,
            Some(time) => time,
            None if self.meter.reacts_fast => FAST,
            None => SLOW,
        };
        // Less than two characters could be the pause between two of the meter's.
        silence.max(self.two_characters())
    }

    fn wake_up_pause(&self) -> Millis {
        match self.config.wake_up {
            WakeUp::Fast => Millis(self.two_characters().0 + 30),
            _ => Millis(1600),
        }
    }

    /// The time of two characters, of about ten bits each.
    fn two_characters(&self) -> Millis {
        Millis(20_000_u32.div_ceil(self.sender.line().baud.get()))
    }

    fn guard(&self) -> Millis {
        let fast_guard = self.config.fast_meter_guard.filter(|_| self.meter.reacts_fast);
        fast_guard.unwrap_or(self.config.guard)
    }

    fn wire_free_at(&self) -> Instant {
        match self.sender.end() {
            // Nothing has been sent yet.
            Instant::ZERO => Instant::ZERO,
            end => self.guard().after(end),
        }
    }
}
