//! What the centre knows of one station, and what it asks that station next.
//!
//! ```text
//!        link status                 the reset is acknowledged
//! Down ──────────────► Answering ──────────────────────────────► Up ◄──┐ data, or no data
//!  ▲ ▲                     │ no answer, or a refusal             │ └───┘
//!  │ └─────────────────────┘                                     │
//!  └─────────── no answer to the repeats, or a refusal ──────────┘
//! ```

use meterwire_line::internal::trace;
use meterwire_line::{Duration, Instant};

use crate::link::{Answer, Class, Peer};
use crate::wire::{LinkAddress, PrimaryFunction, SecondaryFunction};

/// A station that always has data of class 1 is still asked for class 2 after so many polls.
const MAX_CLASS_1_IN_A_ROW: u8 = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum State {
    Down,
    Answering,
    Up(Demand),
}

/// What the last answer of a station said about it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
struct Demand {
    has_class_1: bool,
    is_full: bool,
}

/// One station on the line of a [`ControlCentre`](super::ControlCentre).
#[derive(Debug, Clone, Copy)]
pub struct Remote {
    pub(super) peer: Peer,
    state: State,
    class_1_in_a_row: u8,
    poll_interval: Duration,
    retry_interval: Duration,
    /// It is not asked before this. `None` is at once.
    pub(super) resting_until: Option<Instant>,
}

impl Remote {
    /// A station whose link is down.
    pub const fn new(address: LinkAddress) -> Self {
        Self {
            peer: Peer::new(address),
            state: State::Down,
            class_1_in_a_row: 0,
            poll_interval: Duration::from_millis(100),
            retry_interval: Duration::from_secs(1),
            resting_until: None,
        }
    }

    /// The pause after it has had no data. Default: 100 ms.
    #[must_use]
    pub const fn with_poll_interval(self, poll_interval: Duration) -> Self {
        Self { poll_interval, ..self }
    }

    /// The pause between two tries while its link is down. Default: 1 s.
    #[must_use]
    pub const fn with_retry_interval(self, retry_interval: Duration) -> Self {
        Self { retry_interval, ..self }
    }

    /// Its link address.
    pub const fn address(&self) -> LinkAddress {
        self.peer.address()
    }

    /// Whether its link has been reset, and it has answered since.
    pub const fn is_up(&self) -> bool {
        matches!(self.state, State::Up(_))
    }

    /// DFC: it has said that it can take no command.
    pub(super) const fn is_full(&self) -> bool {
        matches!(self.state, State::Up(Demand { is_full: true, .. }))
    }

    pub(super) fn next_request(&mut self) -> PrimaryFunction {
        match self.state {
            State::Down => PrimaryFunction::REQUEST_STATUS,
            State::Answering => PrimaryFunction::RESET_UNIT,
            State::Up(demand)
                if demand.has_class_1 && self.class_1_in_a_row < MAX_CLASS_1_IN_A_ROW =>
            {
                self.class_1_in_a_row += 1;
                Class::One.into()
            }
            State::Up(_) => {
                self.class_1_in_a_row = 0;
                Class::Two.into()
            }
        }
    }

    /// Takes the answer to `request`, or its lack.
    pub(super) fn take_answer(
        &mut self,
        now: Instant,
        request: PrimaryFunction,
        answer: Option<Answer<'_>>,
    ) {
        use SecondaryFunction as Function;

        let Some(answer) = answer else { return self.fail(now) };
        let up = State::Up(Demand { has_class_1: answer.access_demand, is_full: answer.full });
        match (self.state, answer.function) {
            (State::Down, Function::STATUS) => self.enter(State::Answering),
            (State::Answering, Function::ACK) => self.enter(up),
            (State::Up(_), Function::DATA | Function::NO_DATA | Function::ACK | Function::BUSY) => {
                self.state = up;
            }
            _ => return self.fail(now),
        }
        let is_poll =
            matches!(request, PrimaryFunction::REQUEST_CLASS_1 | PrimaryFunction::REQUEST_CLASS_2);
        let is_quiet = is_poll && answer.asdu.is_empty() && !answer.access_demand;
        self.resting_until = is_quiet.then(|| now + self.poll_interval);
    }

    fn fail(&mut self, now: Instant) {
        self.enter(State::Down);
        self.resting_until = Some(now + self.retry_interval);
    }

    fn enter(&mut self, state: State) {
        if state != self.state {
            trace!("-101 centre: station {:?}: {:?} -> {:?}", self.address(), self.state, state);
        }
        self.state = state;
    }
}
