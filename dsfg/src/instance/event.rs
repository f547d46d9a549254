use crate::query::Error;
use crate::wire::{Block, JoinError, MessageType, Reference};
use crate::{Attention, Element, Refusal, Reply, Station};

/// What an [`Instance`](super::Instance) reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// A result of [`ask`](super::Instance::ask).
    Reply(Reply<'a>),
    /// The query to this station is over, and the instance takes another.
    Finished(Station, Result<(), Error>),
    /// A result of reading a partner's type plate.
    TypePlate {
        /// The partner.
        station: Station,
        /// An element of the plate, or why one was rejected.
        reply: Reply<'a>,
    },
    /// The end of reading this partner's type plate.
    TypePlateFinished(Station, Result<(), Error>),
    /// After [`overhear`](super::Instance::overhear): an element of an answer or a data telegram
    /// that no query of this instance was waiting for, mostly one meant for another station. Its
    /// seal is unchecked. One long telegram is followed at a time, so some are missed where
    /// several interleave.
    Overheard {
        /// Whose element it is.
        station: Station,
        /// The element.
        element: Element<'a>,
    },
    /// An attention or time telegram, to whomever it was sent.
    Attention(Attention<'a>),
    /// A query, a write or a test telegram has been carried out on the store.
    Served {
        /// Who sent it.
        asker: Station,
        /// Which of the three it was.
        kind: MessageType,
        /// Why it was refused, if it was.
        refusal: Option<Refusal>,
    },
    /// A block of any other telegram for this station or for all: data, or an answer to a
    /// telegram that was sent with [`send`](super::Instance::send). A
    /// [`Joiner`](crate::wire::Joiner) takes its `text`.
    Block {
        /// Its header and data.
        block: Block<'a>,
        /// Everything between STX and ETX.
        text: crate::Text<'a>,
    },
    /// A block for this station had a good check, but was dropped because it cannot be parsed or
    /// does not continue its telegram.
    Malformed(JoinError),
    /// The end of [`announce`](super::Instance::announce). A broadcast is not acknowledged.
    Announced(Result<(), Error>),
    /// The end of [`send`](super::Instance::send).
    Sent(Result<(), Error>),
    /// An answer was given up, because the asker did not take it.
    AnswerLost {
        /// Who had asked.
        asker: Station,
        /// Why the last try failed.
        failure: Error,
    },
    /// A station's TID has jumped: a telegram of it was missed, or it has restarted.
    ReferenceGap {
        /// The sender.
        station: Station,
        /// The TID that was next.
        expected: Reference,
        /// The TID that came.
        found: Reference,
    },
    /// The master has finished a general poll.
    GeneralPoll,
    /// The master polls this instance, for the first time or again.
    Online,
    /// The master does not poll this instance. `StationDown` follows for every other station.
    Offline,
    /// A station answers polls, for the first time or again.
    StationUp(Station),
    /// A partner, or a station that was up, answers no polls. Nothing is sent to it until it is up.
    StationDown(Station),
}
