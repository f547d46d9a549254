//! The link of a slave.
//!
//! ```text
//!            new request             poll gives it              next call
//! Listening ────────────► NewRequest ─────────────► WithCaller ───────────► Listening, if the
//!  ▲   │                                                │ next call         answer is silence
//!  │   │ repeated request                               ▼
//!  │   └────────────────────────────────────────────► Pausing
//!  │                                                    │ the reaction time is over
//!  │       last octet, or too late to begin             ▼
//!  └───────────────────────────────────────────────── Sending
//! ```
//!
//! A slave never waits for the master, so it has no timeout. An answer that is lost, or that would
//! begin after the reply timeout, goes out when the master repeats its request.

use meterwire_line::internal::trace;
use meterwire_line::{Instant, LineError, Machine, Output};

use super::config::Config;
use super::frame_buffer::FrameBuffer;
use super::receiver::Receiver;
use super::request::{Draft, Reply, Request};
use super::service::Service;
use super::transmitter::Transmitter;
use crate::wire::link_frame::MAX_FIXED_LEN;
use crate::wire::{Control, LinkAddress, LinkFrame, SecondaryFunction};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum State {
    Listening,
    /// A request is in the receiver, and the caller has yet to see it.
    NewRequest(Counting),
    /// The caller has seen the request, and may be filling in the reply.
    WithCaller(Counting),
    /// The answer waits for the reaction time.
    Pausing(Answer),
    Sending(Answer),
}

/// Whether the frame count bit applies to a request.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Counting {
    /// Its answer is stored, in case the request is repeated.
    Counted,
    /// Such as a request for the link status. Its answer must leave the stored one alone.
    Uncounted,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Answer {
    Stored,
    /// A fixed frame with this control field.
    Uncounted(Control),
}

/// The link of a slave: it picks out its requests, and answers a repeat with the stored answer.
///
/// Its event is a [`Request`]. Until the first reset it passes on no polls and no data.
#[derive(Clone)]
pub struct Secondary {
    config: Config,
    address: LinkAddress,
    receiver: Receiver,
    transmitter: Transmitter,
    state: State,
    /// The master has reset the link at least once.
    is_reset: bool,
    /// The ACD and DFC bits of the next answer.
    access_demand: bool,
    full: bool,
    /// When the last octet of the latest request came.
    request_end: Instant,
    draft: Draft,
    /// The answer to the latest counted request. It is empty if that answer was silence.
    stored: FrameBuffer,
    /// The frame count bit of that request.
    frame_count: Option<bool>,
}

/// Leaves out the octets, which may hold a password.
impl core::fmt::Debug for Secondary {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Secondary")
            .field("config", &self.config)
            .field("address", &self.address)
            .field("state", &self.state)
            .field("is_reset", &self.is_reset)
            .finish_non_exhaustive()
    }
}

impl Secondary {
    /// A link that has not been reset. All frames on its line must have addresses of the same size as
    /// `address`. At the broadcast address it takes only broadcasts.
    pub const fn new(address: LinkAddress, config: Config) -> Self {
        Self {
            config,
            address,
            receiver: Receiver::new(address.size()),
            transmitter: Transmitter::new(),
            state: State::Listening,
            is_reset: false,
            access_demand: false,
            full: false,
            request_end: Instant::ZERO,
            draft: Draft { function: None, asdu_len: 0 },
            stored: FrameBuffer::new(),
            frame_count: None,
        }
    }

    /// Sets the ACD bit of all answers from now on, including one that the next `poll` sends.
    pub const fn set_access_demand(&mut self, class_1_waiting: bool) {
        self.access_demand = class_1_waiting;
    }

    /// Sets the DFC bit in the same way. Refusing data is up to the caller.
    pub const fn set_full(&mut self, full: bool) {
        self.full = full;
    }
}

/// For the slaves that are built on this link. These are the steps of `poll`.
#[doc(hidden)]
impl Secondary {
    /// Makes the changes of state that need no output. Call it before
    /// [`has_request`](Self::has_request).
    pub fn advance(&mut self, now: Instant) {
        self.build_answer();
        if let State::Pausing(answer) = self.state
            && self.request_end + self.config.reaction_time() <= now
        {
            self.enter(State::Sending(answer));
        }
        let is_late = now > self.request_end + self.config.reply_timeout();
        if matches!(self.state, State::Sending(_)) && is_late && !self.transmitter.has_begun() {
            trace!("secondary link: too late to answer; waiting for the repeat");
            self.listen();
        }
    }

    /// Whether there is a request that the caller has not seen.
    pub const fn has_request(&self) -> bool {
        matches!(self.state, State::NewRequest(_))
    }

    /// The current request. It can be fetched again until the next `advance` or input.
    pub fn request(&mut self) -> Request<'_> {
        if let State::NewRequest(counting) = self.state {
            self.enter(State::WithCaller(counting));
        }
        let frame = self.receiver.frame().unwrap_or(LinkFrame::Single);
        let function = frame.control().and_then(Control::primary);
        let service =
            function.map_or(Service::Other(frame), |function| Service::of(function, frame));
        let address_size = self.address.size();
        let buffer = match service {
            Service::Poll(_) | Service::Data(_) => self.stored.asdu_room(address_size),
            _ => &mut [],
        };
        Request {
            service,
            started: self.request_end - self.config.line.wire_time(frame.encoded_len()),
            reply: Reply { draft: &mut self.draft, buffer, address_size },
        }
    }

    /// The next output, if there is no request.
    pub fn poll_line<E>(&mut self, tx: &mut [u8]) -> Output<E> {
        if !self.transmitter.line_is_set() {
            return self.transmitter.set_line(&self.config);
        }
        let mut fixed = [0; MAX_FIXED_LEN];
        let frame = match self.state {
            State::Sending(Answer::Stored) => self.stored.bytes(),
            State::Sending(Answer::Uncounted(control)) => {
                let len = LinkFrame::Fixed { control, address: self.address }.encode(&mut fixed);
                fixed.get(..len.unwrap_or(0)).unwrap_or_default()
            }
            State::Pausing(_) => {
                return Output::Wait(Some(self.request_end + self.config.reaction_time()));
            }
            _ => return Output::Wait(self.receiver.deadline(&self.config)),
        };
        let (len, last) = self.transmitter.next_piece(frame, tx);
        if last {
            self.listen();
        }
        Output::Transmit { len, last }
    }
}

impl Secondary {
    fn enter(&mut self, state: State) {
        if state != self.state {
            trace!("secondary link: {:?} -> {:?}", self.state, state);
        }
        self.state = state;
    }

    fn listen(&mut self) {
        self.enter(State::Listening);
        self.find_request();
    }

    /// Drops received frames until one is a request that needs the caller or an answer.
    fn find_request(&mut self) {
        while self.state == State::Listening && self.receiver.frame().is_some() {
            if let Some(state) = self.accept_frame() {
                self.enter(state);
            }
            if !self.has_request() {
                self.receiver.consume(&self.config);
            }
        }
    }

    /// Prepares the default answer to the received frame, and gives the state that follows. `None` if
    /// the frame is to be ignored.
    fn accept_frame(&mut self) -> Option<State> {
        let frame = self.receiver.frame()?;
        let control = frame.control()?;
        let address = frame.address()?;
        let service = Service::of(control.primary()?, frame);
        if address != self.address && !address.is_broadcast() {
            trace!("secondary link: dropped a request for {:?}", address);
            return None;
        }
        let function = match service {
            Service::Reset(_) => {
                self.is_reset = true;
                self.frame_count = None;
                Some(SecondaryFunction::ACK)
            }
            Service::Status => Some(SecondaryFunction::STATUS),
            Service::Other(_) if address.is_broadcast() || !self.is_reset => None,
            _ if !self.is_reset => {
                trace!("secondary link: dropped a request: the link has not been reset");
                return None;
            }
            Service::Other(_) => Some(SecondaryFunction::NOT_IMPLEMENTED),
            Service::Poll(_) => Some(SecondaryFunction::NO_DATA),
            Service::Data(_) => Some(SecondaryFunction::ACK),
            Service::Unconfirmed(_) => None,
        };
        self.request_end = self.receiver.last_input;
        self.draft = Draft { function, asdu_len: 0 };

        let is_counted = match service {
            Service::Poll(_) | Service::Data(_) => true,
            Service::Other(_) => function.is_some() && control.frame_count().is_some(),
            _ => false,
        };
        if !is_counted {
            return Some(State::NewRequest(Counting::Uncounted));
        }
        let is_repeat = self.frame_count.is_some() && self.frame_count == control.frame_count();
        self.frame_count = control.frame_count();
        if is_repeat {
            trace!("secondary link: the request is a repeat");
            (!self.stored.is_empty()).then_some(State::Pausing(Answer::Stored))
        } else {
            Some(State::NewRequest(Counting::Counted))
        }
    }

    /// If the caller has seen a request, turns its reply into the answer.
    fn build_answer(&mut self) {
        let State::WithCaller(counting) = self.state else { return };
        let Draft { function, asdu_len } = self.draft;
        let control =
            function.map(|function| Control::answer(function, self.access_demand, self.full));
        let next = match (counting, control) {
            (Counting::Counted, Some(control)) => {
                self.stored.build(control, self.address, asdu_len.into());
                State::Pausing(Answer::Stored)
            }
            (Counting::Counted, None) => {
                self.stored.clear();
                State::Listening
            }
            (Counting::Uncounted, Some(control)) => State::Pausing(Answer::Uncounted(control)),
            (Counting::Uncounted, None) => State::Listening,
        };
        self.enter(next);
        self.receiver.consume(&self.config);
        self.find_request();
    }
}

impl Machine for Secondary {
    type Event<'a> = Request<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        // If the answer is silence, no output is pending, and so the input must not be refused.
        self.build_answer();
        let mut rest = bytes;
        while self.transmitter.line_is_set() && self.state == State::Listening && !rest.is_empty() {
            self.receiver.push(&self.config, now, &mut rest);
            self.find_request();
        }
        if let State::Pausing(answer) | State::Sending(answer) = self.state
            && !rest.is_empty()
        {
            // The master sends on without waiting, so answer at once, and never count it as late.
            self.request_end = now;
            self.enter(State::Sending(answer));
        }
        bytes.len() - rest.len()
    }

    fn handle_line_error(&mut self, now: Instant, _: LineError) {
        self.receiver.line_error(&self.config, now);
        self.find_request();
    }

    /// A slave has no timer that starts with its answer.
    fn handle_tx_done(&mut self, _: Instant) {}

    fn handle_timeout(&mut self, now: Instant) {
        self.receiver.handle_timeout(&self.config, now);
        self.find_request();
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Request<'_>> {
        self.advance(now);
        if self.has_request() { Output::Event(self.request()) } else { self.poll_line(tx) }
    }
}
