//! What both roles do on a connection: frames, sequence numbers, acknowledgements and tests.
//!
//! ```text
//!                   t3 of silence           TESTFR act is sent
//!           Open ◄─┬────────────► TestDue ───────────────────► Testing
//!            │     └──────────────────────────────────────────────┤ TESTFR con
//!            │ a fault of the peer, or an ASDU is                 │
//!            ▼ unacknowledged for t1                              │ t1
//!         Closing ◄───────────────────────────────────────────────┘
//!            │ poll reports the reason
//!            ▼
//!          Closed
//! ```
//!
//! A fault closes the connection while a test runs too.

use meterwire_line::internal::trace;
use meterwire_line::{Baud, Framing, Instant, LineSettings, Output};

use super::apdu::{Apdu, Function, ParseError, SequenceNumber};
use super::close_reason::CloseReason;
use super::config::Config;
use super::frames::{Incoming, Outgoing};
use super::window::{Received, Sent};
use crate::telecontrol::layout::MAX_IEC104_LEN;

/// Every machine sets its line first. A socket has none, so any settings that carry octets will do.
const LINE: LineSettings = LineSettings::new(Baud::B115200, Framing::F8N1);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum State {
    Open {
        last_frame: Instant,
    },
    /// t1 runs from here on, so that a socket that takes no more octets is closed too.
    TestDue {
        deadline: Instant,
    },
    Testing {
        deadline: Instant,
    },
    Closing(CloseReason),
    Closed,
}

/// What a received frame means for a role.
#[derive(Debug, Clone, Copy)]
pub(super) enum Input {
    /// An I frame, whose ASDU is [`Link::asdu`]. It acknowledges so many ASDUs.
    Asdu {
        acknowledged: u16,
    },
    Acknowledged(u16),
    /// STARTDT or STOPDT.
    Control(Function),
}

#[derive(Clone)]
pub(super) struct Link {
    pub(super) config: Config,
    state: State,
    is_line_set: bool,
    incoming: Incoming,
    outgoing: Outgoing,
    sent: Sent,
    received: Received,
    /// The next frame must acknowledge what was received, be it an I or an S frame.
    is_acknowledgement_due: bool,
    is_test_confirmation_due: bool,
}

impl core::fmt::Debug for Link {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Link")
            .field("state", &self.state)
            .field("unacknowledged", &self.unacknowledged())
            .field("received", &self.received)
            .finish_non_exhaustive()
    }
}

impl Link {
    pub(super) const fn new(config: Config, now: Instant) -> Self {
        Self {
            config,
            state: State::Open { last_frame: now },
            is_line_set: false,
            incoming: Incoming::new(),
            outgoing: Outgoing::new(),
            sent: Sent::new(),
            received: Received::new(),
            is_acknowledgement_due: false,
            is_test_confirmation_due: false,
        }
    }

    pub(super) const fn is_open(&self) -> bool {
        !matches!(self.state, State::Closing(_) | State::Closed)
    }

    /// The first reason counts.
    pub(super) fn close(&mut self, reason: CloseReason) {
        if self.is_open() {
            self.enter(State::Closing(reason));
        }
    }

    fn enter(&mut self, state: State) {
        trace!("-104 link: {:?} -> {:?}", self.state, state);
        self.state = state;
    }

    /// Whether input must wait for a `poll`.
    pub(super) const fn has_output(&self) -> bool {
        match self.state {
            State::Closed => false,
            State::Closing(_) | State::TestDue { .. } => true,
            State::Open { .. } | State::Testing { .. } => {
                !self.is_line_set
                    || !self.outgoing.is_idle()
                    || self.is_acknowledgement_due
                    || self.is_test_confirmation_due
            }
        }
    }

    /// Takes octets from `input`, up to the end of one frame.
    pub(super) fn receive(&mut self, now: Instant, input: &mut &[u8]) -> Option<Input> {
        if !self.is_open() {
            trace!("-104 link: dropped {} octets: the connection is closed", input.len());
            *input = &[];
            return None;
        }
        if self.incoming.apdu().is_ok() {
            self.incoming.clear();
        }
        self.incoming.fill(input);
        self.take_frame(now).unwrap_or_else(|reason| {
            self.close(reason);
            None
        })
    }

    fn take_frame(&mut self, now: Instant) -> Result<Option<Input>, CloseReason> {
        let apdu = match self.incoming.apdu() {
            Err(ParseError::Truncated { .. }) => return Ok(None),
            parsed => parsed?,
        };
        if let State::Open { last_frame } = &mut self.state {
            *last_frame = now;
        }
        Ok(match apdu {
            Apdu::Information { send, receive, .. } => {
                self.received.accept(now, send)?;
                self.is_acknowledgement_due |=
                    self.received.unacknowledged >= self.config.receive_window;
                Some(Input::Asdu { acknowledged: self.sent.acknowledge(receive)? })
            }
            Apdu::Supervisory { receive } => {
                Some(Input::Acknowledged(self.sent.acknowledge(receive)?))
            }
            Apdu::Control(Function::Test) => {
                self.is_test_confirmation_due = true;
                None
            }
            Apdu::Control(Function::TestConfirmed) => {
                if matches!(self.state, State::Testing { .. }) {
                    self.enter(State::Open { last_frame: now });
                }
                None
            }
            Apdu::Control(function) => Some(Input::Control(function)),
        })
    }

    /// The ASDU of the last frame. It stays until more input is taken.
    pub(super) fn asdu(&self) -> &[u8] {
        self.incoming.apdu().map_or(&[], |apdu| apdu.asdu())
    }

    /// How many sent ASDUs wait for their acknowledgement.
    pub(super) const fn unacknowledged(&self) -> u16 {
        self.sent.unacknowledged()
    }

    /// Acknowledges what has been received, without waiting for w or t2.
    pub(super) const fn acknowledge_now(&mut self) {
        self.is_acknowledgement_due = self.received.unacknowledged > 0;
    }

    /// Whether a frame of the role may begin. Tests go first.
    const fn is_free(&self) -> bool {
        matches!(self.state, State::Open { .. } | State::Testing { .. })
            && self.outgoing.is_idle()
            && !self.is_test_confirmation_due
    }

    /// Begins a U frame, unless another frame or an acknowledgement must go first.
    pub(super) const fn try_send_control(&mut self, function: Function) -> bool {
        let can_send = self.is_free() && !self.is_acknowledgement_due;
        if can_send {
            self.outgoing.begin(Apdu::Control(function), 0);
        }
        can_send
    }

    /// The room for an ASDU, if one may be sent now. Fill it, then call `send_asdu`.
    pub(super) const fn room_for_asdu(&mut self) -> Option<&mut [u8; MAX_IEC104_LEN]> {
        let can_send = self.is_free() && self.unacknowledged() < self.config.send_window;
        if can_send { Some(&mut self.outgoing.asdu) } else { None }
    }

    pub(super) fn send_asdu(&mut self, now: Instant, len: usize) {
        let send = self.sent.take_number(now);
        let receive = self.take_acknowledgement();
        self.outgoing.begin(Apdu::Information { send, receive, asdu: &[] }, len);
    }

    const fn take_acknowledgement(&mut self) -> SequenceNumber {
        self.is_acknowledgement_due = false;
        self.received.take_acknowledgement()
    }

    /// t1 of the oldest unacknowledged ASDU.
    fn reply_deadline(&self) -> Option<Instant> {
        self.sent.waiting_since().map(|sent| sent + self.config.reply_timeout)
    }

    /// t2 of the oldest ASDU that this end has not acknowledged.
    fn acknowledgement_deadline(&self) -> Option<Instant> {
        self.received.waiting_since.map(|came| came + self.config.acknowledgement_delay)
    }

    /// t3, or t1 of a test.
    fn test_deadline(&self) -> Option<Instant> {
        match self.state {
            State::Open { last_frame } => Some(last_frame + self.config.idle_timeout),
            State::TestDue { deadline } | State::Testing { deadline } => Some(deadline),
            State::Closing(_) | State::Closed => None,
        }
    }

    pub(super) fn handle_timeout(&mut self, now: Instant) {
        let has_passed =
            |deadline: Option<Instant>| deadline.is_some_and(|deadline| deadline <= now);
        if has_passed(self.reply_deadline()) {
            self.close(CloseReason::NoAcknowledgement(self.sent.oldest));
        }
        self.is_acknowledgement_due |= has_passed(self.acknowledgement_deadline());
        if has_passed(self.test_deadline()) {
            match self.state {
                State::Open { .. } => {
                    self.enter(State::TestDue { deadline: now + self.config.reply_timeout });
                }
                _ => self.close(CloseReason::NoConfirmation(Function::Test)),
            }
        }
    }

    /// The next output. The only event is the end of the connection.
    pub(super) fn poll(&mut self, tx: &mut [u8]) -> Output<CloseReason> {
        if !core::mem::replace(&mut self.is_line_set, true) {
            return Output::SetLine(LINE);
        }
        match self.state {
            State::Closing(reason) => {
                self.state = State::Closed;
                return Output::Event(reason);
            }
            State::Closed => return Output::Wait(None),
            _ if self.outgoing.is_idle() => self.begin_own_frame(),
            _ => {}
        }
        if self.outgoing.is_idle() {
            let windows = Instant::earliest(self.reply_deadline(), self.acknowledgement_deadline());
            return Output::Wait(Instant::earliest(windows, self.test_deadline()));
        }
        let len = self.outgoing.next_piece(tx);
        Output::Transmit { len, last: self.outgoing.is_idle() }
    }

    fn begin_own_frame(&mut self) {
        let apdu = if core::mem::take(&mut self.is_test_confirmation_due) {
            Apdu::Control(Function::TestConfirmed)
        } else if let State::TestDue { deadline } = self.state {
            self.enter(State::Testing { deadline });
            Apdu::Control(Function::Test)
        } else if self.is_acknowledgement_due {
            Apdu::Supervisory { receive: self.take_acknowledgement() }
        } else {
            return;
        };
        self.outgoing.begin(apdu, 0);
    }
}
