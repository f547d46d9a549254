//! The master's side of the disturbance upload.
//!
//! ```text
//!            record ready             end of record                  verdict delivered
//! Selecting ─────────────► Between ─────────────────► Acknowledging ──────────────────► result
//!                           │  ▲
//!     tags or channel ready ▼  │ their end
//!                      Tags, Samples ── skip_part ──► Skipping ── their end ──► Between
//! ```
//!
//! An abort by the caller, or an ASDU out of order, leads from any stage to `Aborting`. If the station
//! stops sending, the procedure timeout ends the upload.

use meterwire_line::internal::trace;

use super::event::{Error, Part, Progress};
use crate::wire::disturbance::{Channel, Order, OrderType, Samples};
use crate::wire::{Body, FaultNumber};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Stage {
    Selecting,
    /// The next thing is an offer of tags or of a channel, or the end of the record.
    Between,
    Tags,
    Samples {
        received: u16,
    },
    /// The tags or the channel were aborted by the caller, and their end is awaited.
    Skipping,
    /// The whole record was aborted, and its end is awaited.
    Aborting,
    /// Only the last acknowledgement is left to send.
    Acknowledging,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Upload {
    fault: FaultNumber,
    stage: Stage,
    next_order: Option<OrderType>,
    /// The channel that was offered last.
    channel: Channel,
    /// How many channels have not been offered yet.
    channels_left: u8,
    samples_per_channel: u16,
    /// The first thing that went wrong.
    failure: Option<Error>,
}

impl Upload {
    pub(super) const fn new(fault: FaultNumber) -> Self {
        Self {
            fault,
            stage: Stage::Selecting,
            next_order: Some(OrderType::SELECT),
            channel: Channel::GLOBAL,
            channels_left: 0,
            samples_per_channel: 0,
            failure: None,
        }
    }

    pub(super) const fn next_order(&self) -> Option<OrderType> {
        self.next_order
    }

    /// The next order as an ASDU 24, or as an ASDU 25 if it is an acknowledgement.
    pub(super) fn next_body(&self) -> Option<Body<'static>> {
        use OrderType as Step;
        let step = self.next_order?;
        let is_of_channel = matches!(
            step,
            Step::REQUEST_CHANNEL | Step::ABORT_CHANNEL | Step::CHANNEL_GOOD | Step::CHANNEL_BAD
        );
        let order = Order::instantaneous(
            step,
            self.fault,
            if is_of_channel { self.channel } else { Channel::GLOBAL },
        );
        Some(if step >= Step::RECORD_GOOD {
            Body::Acknowledgement(order)
        } else {
            Body::Order(order)
        })
    }

    /// Notes that the station has taken `step`. Gives the result if that was the last.
    pub(super) fn delivered(&mut self, step: Option<OrderType>) -> Option<Result<(), Error>> {
        if self.next_order == step {
            self.next_order = None;
        }
        match step {
            Some(OrderType::RECORD_GOOD) => Some(Ok(())),
            Some(OrderType::RECORD_BAD) => Some(Err(self.failure.unwrap_or(Error::Aborted))),
            _ => None,
        }
    }

    pub(super) const fn failure(&self) -> Option<Error> {
        self.failure
    }

    pub(super) fn abort(&mut self, failure: Error) {
        self.failure.get_or_insert(failure);
        match self.stage {
            Stage::Acknowledging => self.next_order = Some(OrderType::RECORD_BAD),
            Stage::Aborting => {}
            _ => self.order(OrderType::ABORT_RECORD, Stage::Aborting),
        }
    }

    /// `false` if neither tags nor a channel are under way.
    pub(super) fn skip(&mut self) -> bool {
        match self.stage {
            Stage::Tags => self.order(OrderType::ABORT_TAGS, Stage::Skipping),
            Stage::Samples { .. } => self.order(OrderType::ABORT_CHANNEL, Stage::Skipping),
            _ => return false,
        }
        true
    }

    /// Has `step` sent next, and enters `stage`.
    fn order(&mut self, step: OrderType, stage: Stage) {
        trace!("master: upload: {:?} -> {:?}, with order {:?}", self.stage, stage, step);
        self.next_order = Some(step);
        self.stage = stage;
    }

    /// Whether `samples` carry on the current channel without a gap, and stay within its length.
    fn are_next(&self, samples: &Samples<'_>, received: u16) -> bool {
        let missing = usize::from(self.samples_per_channel - received);
        samples.channel == self.channel
            && samples.first == received
            && (1..=missing).contains(&samples.values.len())
    }

    pub(super) fn follow(&mut self, body: &Body<'_>) -> Progress {
        let fault = match *body {
            Body::RecordReady(info) => info.fault,
            Body::ChannelReady(info) => info.fault,
            Body::TagsReady(fault) => fault,
            Body::Tags(tags) => tags.fault,
            Body::Samples(samples) => samples.fault,
            Body::EndOfTransmission(end) => end.fault,
            _ => return Progress::Unrelated,
        };
        if fault != self.fault || self.next_order == Some(OrderType::SELECT) {
            return Progress::Unrelated;
        }
        match (*body, self.stage) {
            (_, Stage::Acknowledging) => return Progress::Unrelated,
            (Body::EndOfTransmission(end), _) => return self.follow_end(end.step),
            (_, Stage::Aborting) | (Body::Tags(_) | Body::Samples(_), Stage::Skipping) => {
                return Progress::Continued;
            }
            (Body::RecordReady(info), Stage::Selecting) => {
                self.channels_left = info.channels;
                self.samples_per_channel = info.samples;
                self.order(OrderType::REQUEST_RECORD, Stage::Between);
            }
            (Body::TagsReady(_), Stage::Between) => {
                self.order(OrderType::REQUEST_TAGS, Stage::Tags);
                return Progress::Continued;
            }
            (Body::Tags(_), Stage::Tags) => {}
            (Body::ChannelReady(info), Stage::Between) if self.channels_left > 0 => {
                self.channel = info.channel;
                self.channels_left -= 1;
                self.order(OrderType::REQUEST_CHANNEL, Stage::Samples { received: 0 });
            }
            (Body::Samples(samples), Stage::Samples { received })
                if self.are_next(&samples, received) =>
            {
                self.stage = Stage::Samples { received: received + samples.values.len() as u16 };
            }
            _ => {
                self.abort(Error::Inconsistent);
                return Progress::Continued;
            }
        }
        Progress::Part
    }

    /// Takes note of an ASDU 31, which ends the tags, a channel or the record.
    fn follow_end(&mut self, end: OrderType) -> Progress {
        use OrderType as Step;
        match (end, self.stage) {
            (Step::RECORD_ABORTED_BY_MASTER, _) => {
                return Progress::Ended(Err(self.failure.unwrap_or(Error::AbortedByStation)));
            }
            (Step::RECORD_END, Stage::Between)
                if self.channels_left == 0 && self.failure.is_none() =>
            {
                self.order(Step::RECORD_GOOD, Stage::Acknowledging);
                return Progress::Part;
            }
            (Step::RECORD_END, _) => {
                self.fail(Error::Inconsistent, Step::RECORD_BAD, Stage::Acknowledging)
            }
            (Step::RECORD_ABORTED_BY_DEVICE, _) => {
                self.fail(Error::AbortedByStation, Step::RECORD_BAD, Stage::Acknowledging)
            }
            (_, Stage::Aborting) => {}
            (Step::TAGS_END, Stage::Tags) => self.order(Step::TAGS_GOOD, Stage::Between),
            (Step::TAGS_ABORTED_BY_DEVICE, Stage::Tags) => {
                self.fail(Error::AbortedByStation, Step::TAGS_BAD, Stage::Between)
            }
            (Step::CHANNEL_END, Stage::Samples { received })
                if received == self.samples_per_channel =>
            {
                self.order(Step::CHANNEL_GOOD, Stage::Between)
            }
            (Step::CHANNEL_ABORTED_BY_DEVICE, Stage::Samples { .. }) => {
                self.fail(Error::AbortedByStation, Step::CHANNEL_BAD, Stage::Between)
            }
            (_, Stage::Skipping) if end >= Step::TAGS_END => {
                self.order(Step::TAGS_BAD, Stage::Between)
            }
            (_, Stage::Skipping) => self.order(Step::CHANNEL_BAD, Stage::Between),
            _ => self.abort(Error::Inconsistent),
        }
        Progress::Continued
    }

    fn fail(&mut self, failure: Error, step: OrderType, stage: Stage) {
        self.failure.get_or_insert(failure);
        self.order(step, stage);
    }
}

/// The part in an ASDU for which `follow` gave [`Progress::Part`].
pub(super) const fn part(body: Body<'_>) -> Part<'_> {
    match body {
        Body::RecordReady(info) => Part::Record(info),
        Body::Tags(tags) => Part::Tags(tags),
        Body::ChannelReady(info) => Part::Channel(info),
        Body::Samples(samples) => Part::Samples(samples),
        _ => Part::Complete,
    }
}
