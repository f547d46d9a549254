//! The states of a slave's disturbance upload.
//!
//! ```text
//! Idle ─► Selected ─► TagsOffered ─► Tags ─► TagsEnded ─► ChannelOffered ─► Samples ─► ChannelEnded
//!  ▲                                                         │    ▲                         │
//!  └─── the master's verdict ─── RecordEnded ◄── none left ──┘    └────── next channel ─────┘
//! ```
//!
//! `Tags` and `Samples` end when all are sent. Every other step waits for the master, without a
//! timeout: a new selection or a reset of the link starts afresh. An order that does not fit the
//! stage aborts the record.

use iec870_5::field::Writer;
use meterwire_line::internal::trace;

use super::config::Config;
use crate::wire::disturbance::{Channel, Order, OrderType};
use crate::wire::{FaultNumber, TypeId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum Stage {
    Idle,
    Selected,
    TagsOffered,
    Tags,
    TagsEnded,
    ChannelOffered,
    Samples,
    ChannelEnded,
    RecordEnded,
}

/// Where the upload stands.
#[derive(Debug, Clone)]
pub(super) struct Transfer {
    pub(super) stage: Stage,
    /// The stage has an ASDU to send. Otherwise it waits for an order.
    pub(super) is_due: bool,
    /// An ASDU 31 that goes before anything else.
    end: Option<Order>,
    /// The list of records is to be sent.
    pub(super) list_is_due: bool,
    pub(super) fault: FaultNumber,
    pub(super) channel: Channel,
    pub(super) channel_index: u8,
    /// How many tags or samples of this stage have been sent.
    pub(super) sent: usize,
}

impl Transfer {
    pub(super) const IDLE: Self = Self {
        stage: Stage::Idle,
        is_due: false,
        end: None,
        list_is_due: false,
        fault: FaultNumber::new(0),
        channel: Channel::GLOBAL,
        channel_index: 0,
        sent: 0,
    };

    pub(super) const fn has_data(&self) -> bool {
        self.is_due || self.end.is_some() || self.list_is_due
    }

    /// Whether the next ASDU comes from the caller's records.
    pub(super) const fn needs_records(&self) -> bool {
        self.end.is_none()
    }

    /// Follows an ASDU 24 or 25. Gives the master's verdict on the record, if this is it.
    pub(super) fn follow(&mut self, order: Order) -> Option<bool> {
        use {OrderType as Step, Stage::*};
        let stage = if order.fault == self.fault { self.stage } else { Idle };
        match (order.step, stage) {
            (Step::REQUEST_LIST, _) => self.list_is_due = true,
            (Step::SELECT, _) => {
                *self = Self { fault: order.fault, list_is_due: self.list_is_due, ..Self::IDLE };
                self.enter(Selected);
            }
            (Step::REQUEST_RECORD, Selected) => self.enter(TagsOffered),
            (Step::REQUEST_TAGS, TagsOffered) => self.enter(Tags),
            (Step::TAGS_GOOD | Step::TAGS_BAD, TagsEnded) => self.enter(ChannelOffered),
            (Step::REQUEST_CHANNEL, ChannelOffered) if order.channel == self.channel => {
                self.enter(Samples)
            }
            (Step::CHANNEL_GOOD | Step::CHANNEL_BAD, ChannelEnded) => self.next_channel(),
            (Step::RECORD_GOOD | Step::RECORD_BAD, RecordEnded) => {
                self.set_stage(Idle);
                self.list_is_due = true;
                return Some(order.step == Step::RECORD_GOOD);
            }
            // Masters may or may not acknowledge the end of what they have aborted, so none is awaited.
            (Step::ABORT_TAGS, TagsOffered | Tags | TagsEnded) => {
                self.end_with(Step::TAGS_ABORTED_BY_MASTER, Idle);
                self.enter(ChannelOffered);
            }
            (Step::ABORT_CHANNEL, ChannelOffered | Samples | ChannelEnded) => {
                self.end_with(Step::CHANNEL_ABORTED_BY_MASTER, Idle);
                self.next_channel();
            }
            (Step::ABORT_RECORD, _) => {
                self.fault = order.fault;
                self.list_is_due = true;
                self.end_with(Step::RECORD_ABORTED_BY_MASTER, Idle);
            }
            (step, _) if step >= Step::RECORD_GOOD => {
                trace!("slave: upload: dropped the acknowledgement {:?}: none is due", step);
            }
            _ => {
                self.fault = order.fault;
                self.end_with(Step::RECORD_ABORTED_BY_DEVICE, RecordEnded);
            }
        }
        None
    }

    fn set_stage(&mut self, stage: Stage) {
        trace!("slave: upload: {:?} -> {:?}", self.stage, stage);
        self.stage = stage;
    }

    /// Enters a stage that has something to send.
    fn enter(&mut self, stage: Stage) {
        self.set_stage(stage);
        self.is_due = true;
        self.sent = 0;
    }

    fn next_channel(&mut self) {
        self.channel_index = self.channel_index.saturating_add(1);
        self.enter(Stage::ChannelOffered);
    }

    /// Has an ASDU 31 with `step` sent next, and then waits in the stage `then`.
    pub(super) fn end_with(&mut self, step: OrderType, then: Stage) {
        let is_of_channel =
            (OrderType::CHANNEL_END..=OrderType::CHANNEL_ABORTED_BY_DEVICE).contains(&step);
        let channel = if is_of_channel { self.channel } else { Channel::GLOBAL };
        self.end = Some(Order::instantaneous(step, self.fault, channel));
        self.set_stage(then);
        self.is_due = false;
    }

    /// Writes the next ASDU when the caller's records have given none: an end, an abort or an empty list.
    pub(super) fn write_without_records(&mut self, config: &Config, writer: &mut Writer<'_>) {
        if self.end.is_none() && self.is_due {
            match self.stage {
                Stage::Tags => self.end_with(OrderType::TAGS_ABORTED_BY_DEVICE, Stage::TagsEnded),
                Stage::Samples => {
                    self.end_with(OrderType::CHANNEL_ABORTED_BY_DEVICE, Stage::ChannelEnded)
                }
                _ => self.end_with(OrderType::RECORD_ABORTED_BY_DEVICE, Stage::RecordEnded),
            }
        }
        if let Some(end) = self.end.take() {
            config.recorder_header().write_single(writer, TypeId::END_OF_TRANSMISSION, &end);
        } else {
            self.list_is_due = false;
            writer.put(&config.recorder_header().to_bytes(TypeId::DISTURBANCE_LIST, 0));
        }
    }
}
