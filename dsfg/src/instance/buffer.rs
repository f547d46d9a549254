//! The instance's one buffer. It holds a request of several blocks while that is joined, and then
//! the answer; or it holds a telegram of the caller's.
//!
//! ```text
//!        first block of a long request            last block
//! Free ────────────────────────────────► Joining ────────────┐
//!  ▲ │                                                       ▼
//!  │ └─────── request of one block, or `send` ──────────► Sending
//!  ├───────────────────── an answer is delivered ────────────┤
//!  └── reported ── Ended ◄── an answer is lost, or the caller's telegram ends
//! ```
//!
//! `Joining` has no timer: any other request or `send` replaces it. The timer of `Sending` is that
//! of its [`Delivery`].

use core::ops::Range;

use meterwire_line::internal::trace;

use super::delivery::Delivery;
use super::event::Event;
use crate::query::Error;
use crate::store::{Response, refuse, respond};
use crate::wire::{
    Assembly, Block, EncodeError, Header, JoinError, MAX_BLOCK, MessageType, Reference, Telegram,
};
use crate::{CommandError, Refusal, Station, Store};

/// A long request must leave this many bytes of the buffer to its answer.
const MIN_ANSWER: usize = 128;
/// Holds the place of the TID until the telegram is sent. No other TID is longer.
const WIDEST_REFERENCE: Reference = Reference::LAST;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Content {
    Answer,
    /// The answer to a test telegram, which keeps that telegram's TID.
    Echo,
    /// A telegram that was given to `send`.
    CallersTelegram,
}

#[derive(Clone)]
enum State {
    Free,
    Joining(Assembly),
    /// `text` is where the telegram stands in the buffer.
    Sending {
        content: Content,
        text: Range<usize>,
        delivery: Delivery,
    },
    Ended(Ending),
}

/// An end that has not been reported yet.
#[derive(Clone, Copy)]
enum Ending {
    Sent(Result<(), Error>),
    AnswerLost { asker: Station, failure: Error },
}

/// A request that has been carried out or refused.
#[derive(Clone, Copy)]
pub(super) struct Served {
    pub(super) kind: MessageType,
    pub(super) refusal: Option<Refusal>,
}

#[derive(Clone)]
pub(super) struct Buffer<B: ?Sized = [u8]> {
    state: State,
    bytes: B,
}

impl<const N: usize> Buffer<[u8; N]> {
    pub(super) const fn new() -> Self {
        Self { state: State::Free, bytes: [0; N] }
    }
}

impl Buffer {
    pub(super) fn is_sending(&self) -> bool {
        matches!(self.state, State::Sending { .. })
    }

    /// Whether `header` heads a further block of the request that is being joined.
    pub(super) fn is_continued_by(&self, header: &Header<'_>) -> bool {
        matches!(&self.state, State::Joining(assembly) if assembly.is_continued_by(header))
    }

    /// Takes a block of a request, whose whole `text` is given too. After the last block, it
    /// carries the request out and queues the answer. `None` if more blocks are to come.
    pub(super) fn serve(
        &mut self,
        own: Station,
        asker: Station,
        text: &[u8],
        block: &Block<'_>,
        store: &mut dyn Store,
    ) -> Result<Option<Served>, JoinError> {
        let is_whole = block.header.is_first() && block.header.is_last();
        // How much of the buffer the request takes. `None` if it leaves no room for an answer.
        let request_len = if is_whole {
            Some(0)
        } else {
            match self.join(text, block) {
                Ok(None) => return Ok(None),
                Ok(Some(len)) if len + MIN_ANSWER <= self.bytes.len() => Some(len),
                Ok(Some(_)) | Err(JoinError::TooLong) => None,
                Err(error) => return Err(error),
            }
        };
        self.state = State::Free;
        let start = request_len.unwrap_or(0);
        let (joined, room) = self.bytes.split_at_mut_checked(start).unwrap_or_default();
        let mut kind = block.header.kind.unwrap_or(MessageType::Query);
        let Response { text: answer, refusal } = if request_len.is_some() {
            let request = Telegram::parse(if is_whole { text } else { joined })?;
            kind = request.header.kind.unwrap_or(kind);
            respond(&request, own, WIDEST_REFERENCE, store, room)
        } else {
            refuse(Refusal::Implausible, own, WIDEST_REFERENCE, room)
        };
        if let Some(answer) = answer {
            let is_echo = kind == MessageType::Test && refusal.is_none();
            let content = if is_echo { Content::Echo } else { Content::Answer };
            self.start_sending(asker, content, start + answer.start..start + answer.end);
        }
        Ok(Some(Served { kind, refusal }))
    }

    /// Appends a block, and returns the length of the request once that is whole.
    fn join(&mut self, text: &[u8], block: &Block<'_>) -> Result<Option<usize>, JoinError> {
        let mut assembly = match &self.state {
            State::Joining(assembly) => assembly.clone(),
            _ => {
                trace!("instance: joining a request of several blocks");
                Assembly::NONE
            }
        };
        let result = assembly.append(&mut self.bytes, text, block);
        self.state = State::Joining(assembly);
        result
    }

    pub(super) fn start_callers_telegram(
        &mut self,
        own: Station,
        target: Station,
        telegram: &Telegram<'_>,
    ) -> Result<(), CommandError> {
        if let State::Sending { .. } | State::Ended(_) = self.state {
            return Err(CommandError::Busy);
        }
        let mut telegram = *telegram;
        telegram.header.sender = Some(own);
        telegram.header.reference = Some(WIDEST_REFERENCE);
        telegram.header.blocks = Some(1);
        telegram.header.block = Some(1);
        // Check all before the buffer is touched, so that an error spares a request being joined.
        telegram.encode_block(1, &mut [0; MAX_BLOCK])?;
        let room = self.bytes.len();
        match telegram.encode(&mut []) {
            Err(EncodeError::NoRoom { needed, .. }) if needed > room => {
                return Err(EncodeError::NoRoom { needed, room }.into());
            }
            Err(EncodeError::NoRoom { .. }) | Ok(_) => {}
            Err(error) => return Err(error.into()),
        }
        let len = telegram.encode(&mut self.bytes)?;
        self.start_sending(target, Content::CallersTelegram, 0..len);
        Ok(())
    }

    fn start_sending(&mut self, target: Station, content: Content, text: Range<usize>) {
        trace!("instance: {:?} to {} queued", content, target);
        self.state = State::Sending { content, text, delivery: Delivery::new(target) };
    }

    pub(super) fn delivery(&mut self) -> Option<&mut Delivery> {
        if let State::Sending { delivery, .. } = &mut self.state { Some(delivery) } else { None }
    }

    /// Writes the next block. Returns its length, and whether it is the telegram's last.
    pub(super) fn encode_block(
        &mut self,
        next_reference: &mut Reference,
        out: &mut [u8],
    ) -> Option<(usize, bool)> {
        let State::Sending { content, text, delivery } = &mut self.state else { return None };
        let mut telegram = Telegram::parse(self.bytes.get(text.clone())?).ok()?;
        let is_echo = *content == Content::Echo;
        // An echo uses up no TID of this station.
        let (reference, block) =
            delivery.next_block(|| if is_echo { *next_reference } else { next_reference.take() });
        if !is_echo {
            telegram.header.reference = Some(reference);
        }
        let len = telegram.encode_block(block, out).ok()?;
        Some((len, telegram.block_count() == usize::from(block)))
    }

    /// Ends the telegram that is being sent, and returns its target.
    pub(super) fn end(&mut self, result: Result<(), Error>) -> Option<Station> {
        let State::Sending { content, delivery, .. } = self.state else { return None };
        let target = delivery.target();
        trace!("instance: {:?} to {} ended with {:?}", content, target, result);
        self.state = match (content, result) {
            (Content::CallersTelegram, _) => State::Ended(Ending::Sent(result)),
            (_, Ok(())) => State::Free,
            (_, Err(failure)) => State::Ended(Ending::AnswerLost { asker: target, failure }),
        };
        Some(target)
    }

    pub(super) fn has_event(&self) -> bool {
        matches!(self.state, State::Ended(_))
    }

    pub(super) fn take_event(&mut self) -> Option<Event<'static>> {
        let State::Ended(ending) = self.state else { return None };
        self.state = State::Free;
        Some(match ending {
            Ending::Sent(result) => Event::Sent(result),
            Ending::AnswerLost { asker, failure } => Event::AnswerLost { asker, failure },
        })
    }
}
