//! Taking turns with another concentrator of the same network.
//!
//! The specification only forbids sending into running repeats. Two concentrators that both poll
//! without a break drown the devices between them, and mostly do not hear each other do it. So one
//! that has heard another works in turns, and opens each with the time, repeated eight times: a
//! frame that the other hears, and after which it keeps off the line for a turn.

use super::reply_end;
use crate::clock::seconds;
use crate::dice::Dice;
use crate::wire::{Message, Request};
use crate::{Burst, SampleTime};

/// A neighbour that has not been heard for this long is gone.
const MEMORY: u64 = seconds(3600);
/// Two turns with their handovers take under a minute, so the time still goes out every 60 s.
const TURN: u64 = seconds(25);
/// The longest frame takes 1.93 s, and is noticed only at its end.
const QUIET: u64 = seconds(2);
/// Long enough for a waiting neighbour to start and be noticed.
const PAUSE: u64 = seconds(6);
/// A neighbour that never pauses cannot keep this concentrator off the line for much longer.
const MOST_WAIT: u64 = seconds(40);

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Sharing {
    dice: Dice,
    neighbour_until: SampleTime,
    turn: Turn,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Turn {
    /// One that had to be taken by force is not given up early.
    Own {
        until: SampleTime,
        is_forced: bool,
    },
    Waiting {
        until: SampleTime,
        at_most: SampleTime,
    },
}

pub(super) enum Access {
    Granted,
    /// Granted, and a turn is to be opened.
    NewTurn,
    WaitUntil(SampleTime),
}

impl Sharing {
    pub(super) fn new(dice: Dice) -> Self {
        let turn = Turn::Own { until: SampleTime::ZERO, is_forced: false };
        Self { dice, neighbour_until: SampleTime::ZERO, turn }
    }

    pub(super) fn has_neighbour(&self, now: SampleTime) -> bool {
        now < self.neighbour_until
    }

    /// A frame of another concentrator, or of one of its devices.
    pub(super) fn heard(&mut self, burst: &Burst<'_>) {
        self.neighbour_until = burst.end().after(MEMORY);
        let opens_turn = matches!(burst.frame().message(), Ok(Message::Request(Request::Time(_))));
        if opens_turn && matches!(self.turn, Turn::Own { is_forced: false, .. }) {
            self.give_way(burst.start());
        }
        let end = if opens_turn {
            burst.start().before(burst.delay()).after(TURN)
        } else {
            reply_end(burst)
        };
        let quiet = end.after(QUIET + self.jitter(1));
        if let Turn::Waiting { until, .. } = &mut self.turn {
            *until = quiet.max(*until);
        }
    }

    pub(super) fn access(&mut self, now: SampleTime) -> Access {
        if matches!(self.turn, Turn::Own { until, .. } if now >= until) && self.has_neighbour(now) {
            self.give_way(now);
        }
        let Turn::Waiting { until, at_most } = self.turn else { return Access::Granted };
        if now < until.min(at_most) {
            return Access::WaitUntil(until.min(at_most));
        }
        self.turn = Turn::Own { until: now.after(TURN), is_forced: now < until };
        Access::NewTurn
    }

    fn give_way(&mut self, now: SampleTime) {
        let until = now.after(PAUSE + self.jitter(2));
        self.turn = Turn::Waiting { until, at_most: now.after(MOST_WAIT + self.jitter(10)) };
    }

    fn jitter(&mut self, most_secs: u64) -> u64 {
        self.dice.below(seconds(most_secs) as u32).into()
    }
}
