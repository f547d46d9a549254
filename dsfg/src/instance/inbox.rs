//! Sorts the good blocks that the instance hears, whomever they are for.
//!
//! | The block is | It goes to |
//! |---|---|
//! | The instance's own echo, or a repeat | Nowhere |
//! | An attention or time telegram | [`Event::Attention`] |
//! | Part of the awaited answer | The running query |
//! | Part of a request to this station | The buffer, and [`Event::Served`] |
//! | Anything else | Overhearing; and [`Event::Block`] if it is for this station or for all |

use meterwire_line::internal::trace;

use super::buffer::Served;
use super::event::Event;
use super::outbox::Outbox;
use super::overhearing::Overhearing;
use super::references::{Order, References};
use crate::wire::{Block, Field, Header, JoinError, MessageType, ParseError, Reference};
use crate::{Attention, Refusal, Station, StationSet, Store, Text};

/// What is to be reported of the block that the link holds.
#[derive(Clone, Copy)]
enum Report {
    /// The block itself, or the attention telegram in it.
    Block,
    Served {
        asker: Station,
        served: Served,
    },
    Malformed(JoinError),
}

/// A jump in a station's TIDs that is to be reported.
#[derive(Clone, Copy)]
struct Gap {
    station: Station,
    expected: Reference,
    found: Reference,
}

#[derive(Clone)]
pub(super) struct Inbox {
    report: Option<Report>,
    gap: Option<Gap>,
    /// The senders whose latest telegram began with an [`Event::Block`], so that its other blocks
    /// are reported too.
    reported_senders: StationSet,
    pub(super) references: References,
    pub(super) overhearing: Overhearing,
}

impl Inbox {
    pub(super) const fn new() -> Self {
        Self {
            report: None,
            gap: None,
            reported_senders: StationSet::EMPTY,
            references: References::NEW,
            overhearing: Overhearing::new(),
        }
    }

    /// Takes the `text` of a block. `target` is the station that was called, if that was heard.
    pub(super) fn handle_block(
        &mut self,
        text: &[u8],
        target: Option<Station>,
        own: Station,
        outbox: &mut Outbox,
        store: &mut dyn Store,
    ) {
        self.report = self.sort(text, target, own, outbox, store).unwrap_or_else(|error| {
            trace!("instance: dropped a block for {:?}: {:?}", target, error);
            (target == Some(own)).then_some(Report::Malformed(error))
        });
    }

    fn sort(
        &mut self,
        text: &[u8],
        target: Option<Station>,
        own: Station,
        outbox: &mut Outbox,
        store: &mut dyn Store,
    ) -> Result<Option<Report>, JoinError> {
        let block = Block::parse(text)?;
        let header = &block.header;
        let sender = header.sender.filter(|sender| sender.number() != 0);
        let sender = sender.ok_or(ParseError::Field(Field::Sender))?;
        if sender == own {
            return Ok(None);
        }
        let is_for_us = target == Some(own);
        let is_attention = header.kind.and_then(MessageType::attention).is_some();
        if !self.check_reference(sender, header, is_for_us || is_attention) {
            trace!("instance: dropped a telegram that {} has sent again", sender);
            return Ok(None);
        }
        if is_attention {
            return Ok(Some(Report::Block));
        }
        let requester = &mut outbox.asking.requester;
        if is_for_us && requester.awaits(sender) && requester.take_block(&block) {
            return Ok(None);
        }
        if is_for_us && (header.is_request() || outbox.buffer.is_continued_by(header)) {
            let served = serve(own, sender, text, &block, outbox, store)?;
            return Ok(served.map(|served| Report::Served { asker: sender, served }));
        }
        self.overhearing.handle_block(sender, target, &block);
        let concerns_us = is_for_us || target == Some(Station::BROADCAST);
        if header.is_first() {
            self.reported_senders.set(sender, concerns_us);
        }
        Ok((concerns_us && self.reported_senders.contains(sender)).then_some(Report::Block))
    }

    /// Notes the TID of a first block, and any gap before it. `false` if the telegram is a repeat.
    fn check_reference(&mut self, sender: Station, header: &Header<'_>, is_acted_on: bool) -> bool {
        // The echo of a test telegram has the asker's TID, and not its sender's.
        let is_echo = header.kind == Some(MessageType::Test) && !header.is_request();
        let Some(found) = header.reference.filter(|_| header.is_first() && !is_echo) else {
            return true;
        };
        let order = self.references.note(sender, found, is_acted_on);
        if let Order::Gap { expected } = order {
            self.gap = Some(Gap { station: sender, expected, found });
        }
        order != Order::Repeat
    }

    /// Whether there is an event. It reads on in `text`, the latest block, to find out.
    pub(super) fn prepare_event(&mut self, text: &[u8]) -> bool {
        self.overhearing.prepare_event(text) || self.report.is_some() || self.gap.is_some()
    }

    pub(super) fn take_gap_event(&mut self) -> Option<Event<'static>> {
        let Gap { station, expected, found } = self.gap.take()?;
        Some(Event::ReferenceGap { station, expected, found })
    }

    /// The event for `text`, the latest block, or for the next element overheard in it.
    pub(super) fn take_block_event<'a>(&'a mut self, text: &'a [u8]) -> Option<Event<'a>> {
        let Some(report) = self.report.take() else { return self.overhearing.take_event(text) };
        Some(match report {
            Report::Served { asker, served: Served { kind, refusal } } => {
                Event::Served { asker, kind, refusal }
            }
            Report::Malformed(error) => Event::Malformed(error),
            Report::Block => match Block::parse(text) {
                Ok(block) => Attention::from_header(&block.header)
                    .map_or(Event::Block { block, text: Text::new(text) }, Event::Attention),
                Err(error) => Event::Malformed(error.into()),
            },
        })
    }
}

/// Gives a block of a request to the buffer, or queues a refusal if that is in use. `None` if more
/// blocks are to come.
fn serve(
    own: Station,
    asker: Station,
    text: &[u8],
    block: &Block<'_>,
    outbox: &mut Outbox,
    store: &mut dyn Store,
) -> Result<Option<Served>, JoinError> {
    if outbox.buffer.is_sending() {
        trace!("instance: refusing the request of {}: the buffer is in use", asker);
        outbox.to_refuse.set(asker, true);
        let kind = block.header.kind.unwrap_or(MessageType::Query);
        return Ok(Some(Served { kind, refusal: Some(Refusal::Busy) }));
    }
    let served = outbox.buffer.serve(own, asker, text, block, store)?;
    if served.is_none() {
        outbox.callers.reserve_for_long_request(asker);
    }
    Ok(served)
}
