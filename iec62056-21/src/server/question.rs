//! What a server asks its application, and the ways to reply.

use super::dialogue::Dialogue;
use super::event::Ending;
use super::phase::{Next, Phase, Sent, Topic};
use crate::value::Value;
use crate::wire::{EncodeError, Item, ReceivedCommand, RequestKind, Selection, Text};

/// What a [`Server`](super::Server) needs to know from the application.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Question<'a> {
    /// The next item of a readout or a push. Reply with [`item`](Reply::item) or [`end`](Reply::end).
    /// It needs no password.
    Readout(Readout),
    /// The next item of the answer to a read. Reply with [`item`](Reply::item),
    /// [`end_block`](Reply::end_block) or [`end`](Reply::end); at first also as to a write.
    Read(Read<'a>),
    /// A write, or one partial block of it. It is asked once. Reply with [`accept`](Reply::accept),
    /// [`refuse`](Reply::refuse) or [`answer`](Reply::answer).
    Write(ReceivedCommand<'a>),
    /// `E2`, or a command with a letter that the standard does not have. Reply as to a write.
    Execute(ReceivedCommand<'a>),
    /// A password to judge, under [`Access::Application`](super::Access::Application).
    /// [`accept`](Reply::accept) opens the session, and [`hang_up`](Reply::hang_up) is the standard's no.
    Password(ReceivedCommand<'a>),
}

/// Which item of which readout is wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Readout {
    /// The standard readout, or one of the maker's.
    pub selection: Selection,
    /// How many items have been given.
    pub index: usize,
    /// The request that asked for it: the standard's, or [a maker's](super::Config::with_maker_requests).
    pub request: RequestKind,
}

/// Which item of the answer to which read is wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Read<'a> {
    /// The command.
    pub command: ReceivedCommand<'a>,
    /// How many items have been given. After a NAK it goes back to the start of the block.
    pub index: usize,
    /// How many of them are in the present block.
    pub in_block: usize,
    /// Whether the password was accepted. Only [open reads](super::Config::with_open_reads) come
    /// without it.
    pub is_authorized: bool,
}

/// Why a reply was not taken. The question is still open.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ReplyError {
    /// This reply does not go with the question, or the question has had its reply.
    #[error("that reply does not fit the question")]
    DoesNotFit,
    /// A field is not allowed, or the item is longer than the buffer.
    #[error(transparent)]
    Encode(#[from] EncodeError),
}

/// Takes the one reply to a [`Question`]. Drop it, and the question stays open for later.
pub struct Reply<'a> {
    pub(super) dialogue: &'a mut Dialogue,
    pub(super) buffer: &'a mut [u8],
    pub(super) allows_blocks: bool,
}

impl Reply<'_> {
    /// Sends the next item of a readout or an answer.
    pub fn item(&mut self, item: &Item<'_>) -> Result<(), ReplyError> {
        self.check(|topic| matches!(topic, Topic::Readout(_) | Topic::Push | Topic::Read))?;
        let len = self.dialogue.encoder.item(item, self.buffer)?;
        self.dialogue.index = self.dialogue.index.saturating_add(1);
        self.dialogue.send(len, Next::Item);
        Ok(())
    }

    /// Ends a partial block that another will follow, if the command
    /// [allows blocks](crate::wire::CommandId::allows_blocks).
    pub fn end_block(&mut self) -> Result<(), ReplyError> {
        let allows_blocks = self.allows_blocks;
        self.check(|topic| topic == Topic::Read && allows_blocks)?;
        let len = self.dialogue.encoder.end_block(self.buffer)?;
        self.dialogue.send(len, Next::Command(Sent::Block));
        Ok(())
    }

    /// Ends the readout or the answer.
    pub fn end(&mut self) -> Result<(), ReplyError> {
        let next = match self
            .check(|topic| matches!(topic, Topic::Readout(_) | Topic::Push | Topic::Read))?
        {
            Topic::Read => Next::Command(Sent::LastBlock),
            Topic::Push => Next::Close(Ending::Pushed),
            _ => Next::AfterReadout,
        };
        let len = self.dialogue.encoder.end(self.buffer)?;
        self.dialogue.send(len, next);
        Ok(())
    }

    /// Sends a whole answer of one item to any command.
    pub fn answer(&mut self, item: &Item<'_>) -> Result<(), ReplyError> {
        self.check_unanswered_command()?;
        let mut encoder = self.dialogue.encoder.clone();
        let len = encoder.item(item, self.buffer)?;
        let capacity = self.buffer.len();
        let end =
            encoder.end(self.buffer.get_mut(len..).unwrap_or_default()).map_err(
                |error| match error {
                    EncodeError::BufferFull { .. } => EncodeError::BufferFull { capacity },
                    other => other,
                },
            )?;
        self.dialogue.send(len + end, Next::Command(Sent::Whole));
        Ok(())
    }

    /// Sends an error message, such as `ERROR01`.
    pub fn refuse<'t>(&mut self, message: impl Into<Text<'t>>) -> Result<(), ReplyError> {
        self.answer(&Item::new("", Value::new(message)).with_line_end(false))
    }

    /// Sends ACK.
    pub fn accept(&mut self) -> Result<(), ReplyError> {
        self.dialogue.is_authorized |= self.check_unanswered_command()? == Topic::Password;
        self.dialogue.acknowledge(self.buffer, Next::Command(Sent::Whole));
        Ok(())
    }

    /// Sends a break, which ends the session.
    pub fn hang_up(&mut self) -> Result<(), ReplyError> {
        let is_password = self.check_unanswered_command()? == Topic::Password;
        self.dialogue.hang_up(
            self.buffer,
            if is_password { Ending::WrongPassword } else { Ending::Aborted },
        );
        Ok(())
    }

    fn check(&self, fits: impl Fn(Topic) -> bool) -> Result<Topic, ReplyError> {
        let is_open = matches!(self.dialogue.phase, Phase::Asking { .. });
        Some(self.dialogue.topic)
            .filter(|&topic| is_open && fits(topic))
            .ok_or(ReplyError::DoesNotFit)
    }

    fn check_unanswered_command(&self) -> Result<Topic, ReplyError> {
        let has_no_items = !self.dialogue.is_mid_message;
        self.check(|topic| has_no_items && !matches!(topic, Topic::Readout(_) | Topic::Push))
    }
}

impl core::fmt::Debug for Reply<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Reply").field("topic", &self.dialogue.topic).finish_non_exhaustive()
    }
}
