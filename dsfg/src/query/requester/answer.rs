//! Turns the blocks of an answer into replies, one element at a time.

use core::ops::ControlFlow::{Break, Continue};

use meterwire_line::internal::trace;

use super::running::{Answer, Content, Flow, Phase, RunningQuery};
use crate::query::remaining::Remaining;
use crate::query::{Error, Placement, Reply};
use crate::wire::{Block, FS, GS, JoinError, MessageType, Stream};
use crate::{Element, ElementError, Ordinal, Refusal};

/// A reply that has been read and not yet reported. The value of its element is still in the
/// stream.
#[derive(Clone, Copy)]
enum Unreported {
    Element(Element<'static>),
    /// The gap is reported first, and then the element.
    AfterGap {
        first: Ordinal,
        last: Ordinal,
        element: Element<'static>,
    },
    Rejected(ElementError),
}

/// It outlasts the query, since a reply that was read before `cancel` is still reported.
#[derive(Clone)]
pub(super) struct AnswerReader {
    /// Its place in a telegram only counts while the query is in [`Phase::Receiving`].
    stream: Stream,
    unreported: Option<Unreported>,
}

impl AnswerReader {
    pub(super) const fn new() -> Self {
        Self { stream: Stream::new(), unreported: None }
    }

    /// Whether further blocks of the answer to `query` are still to come.
    pub(super) fn is_mid_answer(&self, query: &RunningQuery) -> bool {
        query.is_receiving() && self.stream.is_open()
    }

    /// Takes a block from the station that was asked. `None` if it is no part of the answer.
    pub(super) fn take_block(
        &mut self,
        query: &mut RunningQuery,
        block: &Block<'_>,
    ) -> Option<Flow> {
        if !query.is_receiving() {
            self.stream.forget();
        }
        let header = &block.header;
        if !header.is_first() {
            self.take_later_block(query, block)
        } else if header.kind == Some(MessageType::Test) && !header.is_request() {
            take_echo(query, block)
        } else {
            self.take_first_block(query, block)
        }
    }

    fn take_first_block(&mut self, query: &mut RunningQuery, block: &Block<'_>) -> Option<Flow> {
        let is_partial = match block.header.kind? {
            MessageType::Answer => false,
            MessageType::PartialAnswer => true,
            _ => return None,
        };
        let refusal = block.refusal();
        // A test telegram gets its echo or a refusal, and never values.
        if refusal.is_none() && query.remaining.echo().is_some() {
            return None;
        }
        if query.may_get_late_answer && !fits_request(query, block) {
            trace!("query: passed over an answer to an earlier query");
            return None;
        }
        if self.stream.push(block) == Ok(false) {
            trace!("query: dropped a repeated block");
            return Some(Continue(()));
        }
        query.may_get_late_answer = false;
        query.settle_request();
        query.enter(Phase::Receiving(Answer { is_partial, content: Content::Empty }));
        Some(match refusal {
            None => Continue(()),
            Some(Refusal::Busy) => {
                query.enter(Phase::Pausing);
                Continue(())
            }
            Some(Refusal::Confirmation) => Break(Ok(())),
            Some(refusal) => Break(Err(Error::Refused(refusal))),
        })
    }

    fn take_later_block(&mut self, query: &mut RunningQuery, block: &Block<'_>) -> Option<Flow> {
        match self.stream.push(block) {
            Ok(_) => {
                query.restart_timer();
                Some(Continue(()))
            }
            Err(JoinError::Unrelated) => None,
            Err(error) => {
                trace!("query: dropped the rest of the answer: {:?}", error);
                Some(query.retry_or_fail(Error::Damaged))
            }
        }
    }

    /// Reads `text`, the block that was taken last, up to the next reply or to its end.
    pub(super) fn read(&mut self, query: &mut RunningQuery, text: &[u8]) -> Flow {
        while self.unreported.is_none()
            && let Phase::Receiving(answer) = query.phase
        {
            if self.stream.advance(text) {
                self.read_element(query, answer);
            } else if self.stream.is_complete() {
                return end_answer(query, answer);
            } else {
                break;
            }
        }
        Continue(())
    }

    fn read_element(&mut self, query: &mut RunningQuery, mut answer: Answer) {
        let position_before = query.remaining.position();
        self.unreported = match self.stream.element(query.preset) {
            Ok(element) => place(query, element.detach()),
            // The line may have changed the record in a way that the block check misses, so it is
            // asked for once more before it is rejected.
            Err(error)
                if !query.is_rereading && matches!(query.remaining, Remaining::Archive(_)) =>
            {
                trace!("query: asking for a record again: {:?}", error);
                query.is_rereading = true;
                return query.enter(Phase::QUEUED);
            }
            Err(error) => {
                query.remaining.place_rejected(error);
                Some(Unreported::Rejected(error))
            }
        };
        if query.remaining.position() == position_before {
            answer.content = answer.content.max(Content::NothingNew);
        } else {
            answer.content = Content::New;
            query.retries_used = 0;
        }
        query.phase = Phase::Receiving(answer);
    }

    pub(super) fn has_reply(&self) -> bool {
        self.unreported.is_some()
    }

    pub(super) fn take_reply(&mut self) -> Option<Reply<'_>> {
        Some(match self.unreported.take()? {
            Unreported::Element(element) => Reply::Element(self.stream.attach(element)),
            Unreported::AfterGap { first, last, element } => {
                self.unreported = Some(Unreported::Element(element));
                Reply::Gap { first, last }
            }
            Unreported::Rejected(error) => Reply::Rejected(error),
        })
    }
}

/// Compares the echo of a test telegram with what was sent. `None` if the query is no test.
fn take_echo(query: &mut RunningQuery, block: &Block<'_>) -> Option<Flow> {
    let is_unchanged = block.data.strip_suffix(&[FS]) == Some(query.remaining.echo()?);
    query.settle_request();
    Some(if is_unchanged { Break(Ok(())) } else { query.retry_or_fail(Error::Damaged) })
}

/// Whether the first element of `block` could start the answer to the latest request.
fn fits_request(query: &RunningQuery, block: &Block<'_>) -> bool {
    let first = block.data.split(|&byte| byte == GS || byte == FS).next().unwrap_or_default();
    match Element::parse(first, None) {
        Ok(element) => query.remaining.expects(&element),
        // An empty answer or a refusal could belong to either query. It is only believed when
        // there is no retry left that would settle the matter.
        Err(_) => query.is_last_try(),
    }
}

/// Takes a good element off what remains, and returns what is to be reported of it.
fn place(query: &mut RunningQuery, element: Element<'static>) -> Option<Unreported> {
    let unreported = match query.remaining.place(&element) {
        Placement::Next => Unreported::Element(element),
        Placement::AfterGap { first, last } => Unreported::AfterGap { first, last, element },
        Placement::Foreign => return Some(Unreported::Rejected(ElementError::Foreign)),
        Placement::Unwanted => {
            trace!("query: dropped {}, which came before or was not asked for", element.address());
            return None;
        }
    };
    query.is_rereading = false;
    Some(unreported)
}

/// Ends the query after a whole answer, or asks for the rest after a partial one.
fn end_answer(query: &mut RunningQuery, answer: Answer) -> Flow {
    if !answer.is_partial || query.remaining.is_done() {
        return Break(Ok(()));
    }
    match answer.content {
        Content::New => {
            query.enter(Phase::QUEUED);
            Continue(())
        }
        // It may be the second answer to a request that was sent twice.
        Content::NothingNew => query.retry_or_fail(Error::Stalled),
        Content::Empty => Break(Err(Error::Stalled)),
    }
}
