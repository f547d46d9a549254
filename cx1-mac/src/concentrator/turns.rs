//! Taking turns with another concentrator of the same network.
//!
//! The specification only forbids sending into running repeats. Two concentrators that both poll
//! without a break jam the devices between them, and mostly do not hear each other. So one that has
//! heard another works in turns. It opens each turn by sending the time with eight repeats. The other
//! hears that frame, and keeps off the line for the length of a turn.

use super::exchange::latest_reply_end;
use crate::clock::seconds;
use crate::line::internal::trace;
use crate::random::Random;
use crate::wire::{Message, Request};
use crate::{Burst, SampleTime};

/// A neighbour that has not been heard for this long is gone.
const NEIGHBOUR_TIMEOUT: u64 = seconds(3600);
/// Two turns with their handovers take under a minute, so the time still goes out every 60 s.
const TURN: u64 = seconds(25);
/// The silence that ends a neighbour's turn. The longest frame takes 1.93 s, and is noticed only at
/// its end.
const SILENCE: u64 = seconds(2);
/// The pause after an own turn: long enough for a waiting neighbour to start and be noticed.
const HANDOVER: u64 = seconds(6);
/// A neighbour that never pauses cannot keep this concentrator off the line for much longer.
const MAX_WAIT: u64 = seconds(40);

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Turns {
    /// Varies the waits, so that two concentrators do not start together again and again.
    random: Random,
    has_neighbour_until: SampleTime,
    turn: Turn,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Turn {
    /// Without a neighbour it goes on past `until`. A forced turn began because the wait timed out,
    /// and does not end early when the neighbour opens one too.
    Own { until: SampleTime, is_forced: bool },
    /// Each frame of the neighbour moves `until`. The wait times out at `at_most`.
    Neighbours { until: SampleTime, at_most: SampleTime },
}

pub(super) enum Access {
    Granted,
    /// Granted, and the turn is to be opened by sending the time.
    NewTurn,
    WaitUntil(SampleTime),
}

impl Turns {
    pub(super) fn new(random: Random) -> Self {
        let turn = Turn::Own { until: SampleTime::ZERO, is_forced: false };
        Self { random, has_neighbour_until: SampleTime::ZERO, turn }
    }

    pub(super) fn has_neighbour(&self, now: SampleTime) -> bool {
        now < self.has_neighbour_until
    }

    /// Takes a frame of another concentrator, or of one of its devices.
    pub(super) fn heard_neighbour(&mut self, burst: &Burst<'_>) {
        self.has_neighbour_until = burst.end().after(NEIGHBOUR_TIMEOUT);
        let opens_turn = matches!(burst.frame().message(), Ok(Message::Request(Request::Time(_))));
        if opens_turn && matches!(self.turn, Turn::Own { is_forced: false, .. }) {
            self.end_own_turn(burst.start());
        }
        let busy_until =
            if opens_turn { burst.original_start().after(TURN) } else { latest_reply_end(burst) };
        let free_from = busy_until.after(SILENCE + self.jitter(1));
        if let Turn::Neighbours { until, .. } = &mut self.turn {
            *until = free_from.max(*until);
        }
    }

    /// Whether a frame may start at `now`.
    pub(super) fn access(&mut self, now: SampleTime) -> Access {
        if matches!(self.turn, Turn::Own { until, .. } if now >= until) && self.has_neighbour(now) {
            self.end_own_turn(now);
        }
        let Turn::Neighbours { until, at_most } = self.turn else { return Access::Granted };
        if now < until.min(at_most) {
            return Access::WaitUntil(until.min(at_most));
        }
        let is_forced = now < until;
        trace!("concentrator: the neighbour's turn -> own turn (forced: {})", is_forced);
        self.turn = Turn::Own { until: now.after(TURN), is_forced };
        Access::NewTurn
    }

    fn end_own_turn(&mut self, now: SampleTime) {
        trace!("concentrator: own turn -> the neighbour's turn");
        let until = now.after(HANDOVER + self.jitter(2));
        self.turn = Turn::Neighbours { until, at_most: now.after(MAX_WAIT + self.jitter(10)) };
    }

    /// A random number of samples, shorter than `max_secs`.
    fn jitter(&mut self, max_secs: u64) -> u64 {
        self.random.below(seconds(max_secs) as u32).into()
    }
}
