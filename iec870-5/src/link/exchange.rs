//! One request of a master, with its repeats.

use meterwire_line::{Duration, Instant};

use super::config::Config;
use crate::wire::{Control, LinkAddress, LinkFrame, PrimaryFunction, SecondaryFunction};

/// How an exchange has ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum Outcome {
    /// The answer is the frame in the receiver.
    Frame,
    /// The answer was the single character `E5`.
    SingleCharacter,
    Unanswered,
    /// A send/no reply has left the wire.
    Sent,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Exchange {
    pub(super) control: Control,
    pub(super) address: LinkAddress,
    pub(super) repeats_left: u8,
    attempts: Option<Attempts>,
}

/// When the request was sent.
#[derive(Debug, Clone, Copy)]
struct Attempts {
    first: Instant,
    latest: Instant,
}

impl Exchange {
    pub(super) const fn new(control: Control, address: LinkAddress, repeats: u8) -> Self {
        Self { control, address, repeats_left: repeats, attempts: None }
    }

    pub(super) fn note_attempt(&mut self, now: Instant) {
        let first = self.attempts.map_or(now, |attempts| attempts.first);
        self.attempts = Some(Attempts { first, latest: now });
    }

    pub(super) fn expects_answer(&self) -> bool {
        self.control.primary() != Some(PrimaryFunction::SEND_NO_REPLY)
    }

    /// Whether `frame` comes from the slave that was asked. After a broadcast any slave counts.
    pub(super) fn is_answered_by(&self, frame: LinkFrame<'_>) -> bool {
        let is_from_slave = frame.control().is_some_and(|control| control.secondary().is_some());
        is_from_slave && (frame.address() == Some(self.address) || self.address.is_broadcast())
    }

    /// The function that `E5` stands for as the answer to this request.
    pub(super) const fn meaning_of_single_character(&self) -> SecondaryFunction {
        match self.control.primary() {
            Some(PrimaryFunction::REQUEST_CLASS_1 | PrimaryFunction::REQUEST_CLASS_2) => {
                SecondaryFunction::NO_DATA
            }
            Some(PrimaryFunction::REQUEST_STATUS) => SecondaryFunction::STATUS,
            _ => SecondaryFunction::ACK,
        }
    }

    /// How long the master must stay silent after the exchange.
    pub(super) fn pause_after(&self, outcome: Outcome, config: &Config) -> Duration {
        match (outcome, self.attempts) {
            (Outcome::Unanswered, _) => Duration::ZERO,
            // The slaves get as much time to act as they would have had to answer.
            (Outcome::Sent, _) => config.reply_timeout(),
            // This may be a late answer to the first attempt. The answers to the repeats are then
            // still to come, and must not be taken for the answer to the next request.
            (_, Some(Attempts { first, latest })) if first < latest => {
                latest - first + config.reply_timeout()
            }
            _ => config.reaction_time(),
        }
    }
}
