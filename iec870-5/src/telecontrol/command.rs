//! An ASDU from the control centre, with the means to answer it.

use core::fmt;

use super::asdu::Asdu;
use super::message::{Message, Refusal};
use super::queue::{Overflow, Queue};
use crate::wire::{EncodeError, ParseError};

/// An ASDU that a station has received.
///
/// Answer it here, or later through the station's [`Queue`].
pub struct Command<'a> {
    /// The ASDU. [`Message::from_asdu`] takes its object out.
    pub asdu: Asdu<'a>,
    queue: &'a mut dyn AnyQueue,
}

/// A [`Queue`] without the lifetime of its memory, which the type of an event cannot name.
trait AnyQueue {
    fn push(&mut self, message: &Message) -> Result<Overflow, EncodeError>;
    fn push_asdu(&mut self, asdu: &Asdu<'_>) -> Result<Overflow, EncodeError>;
}

impl AnyQueue for Queue<'_> {
    fn push(&mut self, message: &Message) -> Result<Overflow, EncodeError> {
        Queue::push(self, message)
    }

    fn push_asdu(&mut self, asdu: &Asdu<'_>) -> Result<Overflow, EncodeError> {
        Queue::push_asdu(self, asdu)
    }
}

impl<'a> Command<'a> {
    pub(crate) fn parse(bytes: &'a [u8], queue: &'a mut Queue<'_>) -> Result<Self, ParseError> {
        Ok(Self { asdu: queue.layout().parse(bytes)?, queue })
    }

    /// Queues an answer, as [`Queue::push`] does.
    ///
    /// # Errors
    ///
    /// An address does not fit the layout, or no type has this value with a time tag.
    pub fn reply(&mut self, answer: &Message) -> Result<Overflow, EncodeError> {
        self.queue.push(answer)
    }

    /// Queues the [refusal's answer](Refusal::answer).
    pub fn refuse(&mut self, refusal: Refusal) {
        // A command of -101 may be four octets longer than the queue takes. It gets no answer.
        _ = self.queue.push_asdu(&refusal.answer(&self.asdu));
    }
}

impl fmt::Debug for Command<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Command").field("asdu", &self.asdu).finish_non_exhaustive()
    }
}
