//! The disturbance upload, streamed from the caller's records.

use super::Config;
use crate::wire::disturbance::{
    Channel, ChannelInfo, Listing, MAX_PER_ASDU, Order, OrderType, RecordInfo, Samples, Status,
    Tag, Tags,
};
use crate::wire::{Cause, FaultNumber, Header, InformationNumber, SINGLE, TypeId};
use iec870_5::field::{Field, Writer};
use iec870_5::link::Reply;

/// The most records that the standard lets a list have.
const MAX_LISTED: usize = 8;

/// A recorded disturbance, wherever the device keeps it. The slave reads 25 samples at a time.
pub trait Record {
    /// Its line in the list. The slave adds [`Status::UPLOADING`].
    fn listing(&self) -> Listing;

    /// Its size and timing.
    fn info(&self) -> RecordInfo;

    /// The scale of a channel. `index` counts from 0, and `None` aborts the upload.
    fn channel(&self, index: u8) -> Option<ChannelInfo>;

    /// One sample of that channel. `None` aborts the channel.
    fn sample(&self, channel_index: u8, index: u16) -> Option<i16>;

    /// The binary signals, each with the index of its sample: first the states of all at sample 0,
    /// then the changes in their order. `None` after the last.
    fn tag(&self, index: usize) -> Option<(u16, Tag)>;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Stage {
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
    stage: Stage,
    /// The stage has an ASDU to send. Otherwise it waits for an order.
    is_due: bool,
    /// An ASDU 31 that goes before anything else.
    end: Option<Order>,
    pub(super) list_is_due: bool,
    fault: FaultNumber,
    channel: Channel,
    channel_index: u8,
    /// The tags or samples sent.
    sent: usize,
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
                (self.stage, self.list_is_due) = (Idle, true);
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
                (self.fault, self.list_is_due) = (order.fault, true);
                self.end_with(Step::RECORD_ABORTED_BY_MASTER, Idle);
            }
            (step, _) if step >= Step::RECORD_GOOD => {}
            _ => {
                self.fault = order.fault;
                self.end_with(Step::RECORD_ABORTED_BY_DEVICE, RecordEnded);
            }
        }
        None
    }

    const fn enter(&mut self, stage: Stage) {
        (self.stage, self.is_due, self.sent) = (stage, true, 0);
    }

    const fn next_channel(&mut self) {
        self.channel_index = self.channel_index.saturating_add(1);
        self.enter(Stage::ChannelOffered);
    }

    fn end_with(&mut self, step: OrderType, then: Stage) {
        let is_of_channel =
            (OrderType::CHANNEL_END..=OrderType::CHANNEL_ABORTED_BY_DEVICE).contains(&step);
        let channel = if is_of_channel { self.channel } else { Channel::GLOBAL };
        self.end = Some(Order::instantaneous(step, self.fault, channel));
        (self.stage, self.is_due) = (then, false);
    }

    /// The next ASDU where the records have given none: an end, an abort or an empty list.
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
            header(config).write_single(writer, TypeId::END_OF_TRANSMISSION, &end);
        } else {
            self.list_is_due = false;
            writer.put(&header(config).to_bytes(TypeId::DISTURBANCE_LIST, 0));
        }
    }
}

const fn header(config: &Config) -> Header {
    config.header(Cause::DISTURBANCE, config.point(InformationNumber::GLOBAL))
}

/// The next ASDU of the list of disturbances or of an upload.
#[derive(Debug)]
pub struct Upload<'a> {
    pub(super) reply: Reply<'a>,
    pub(super) config: &'a Config,
    pub(super) transfer: &'a mut Transfer,
}

impl Upload<'_> {
    /// Give the records that the device holds. The first eight are listed. If the one being uploaded
    /// is no longer among them, the upload is aborted.
    pub fn answer(mut self, records: &[impl Record]) {
        if !self.transfer.is_due {
            return self.list(records);
        }
        if let Some(record) =
            records.iter().find(|record| record.listing().fault == self.transfer.fault)
        {
            self.step(record);
        }
    }

    fn list(&mut self, records: &[impl Record]) {
        let transfer = &mut *self.transfer;
        transfer.list_is_due = false;
        _ = self.reply.write(|writer| {
            let count = records.len().min(MAX_LISTED) as u8;
            writer.put(&header(self.config).to_bytes(TypeId::DISTURBANCE_LIST, count));
            for mut listing in records.iter().take(MAX_LISTED).map(Record::listing) {
                let is_uploading = transfer.stage != Stage::Idle && listing.fault == transfer.fault;
                listing.status.set(Status::UPLOADING, is_uploading);
                writer.put(&listing);
            }
        });
    }

    fn step(&mut self, record: &dyn Record) {
        let (info, fault) = (record.info(), self.transfer.fault);
        match self.transfer.stage {
            Stage::Selected => {
                self.offer(TypeId::RECORD_READY, &[0], &RecordInfo { fault, ..info })
            }
            Stage::TagsOffered => self.offer(TypeId::TAGS_READY, &[0, 0], &fault),
            Stage::Tags => self.send_tags(record),
            Stage::ChannelOffered if self.transfer.channel_index >= info.channels => {
                self.transfer.end_with(OrderType::RECORD_END, Stage::RecordEnded);
            }
            Stage::ChannelOffered => {
                if let Some(channel) = record.channel(self.transfer.channel_index) {
                    self.transfer.channel = channel.channel;
                    self.offer(TypeId::CHANNEL_READY, &[0], &ChannelInfo { fault, ..channel });
                }
            }
            _ => self.send_samples(record, info.samples),
        }
    }

    fn send_tags(&mut self, record: &dyn Record) {
        let sent = self.transfer.sent;
        let Some((position, first)) = record.tag(sent) else {
            return self.transfer.end_with(OrderType::TAGS_END, Stage::TagsEnded);
        };
        let mut tags = [first; MAX_PER_ASDU];
        let at_position =
            (sent..).map_while(|index| record.tag(index).filter(|(at, _)| *at == position));
        let count = tags.iter_mut().zip(at_position).map(|(slot, (_, tag))| *slot = tag).count();
        let tags = tags.get(..count).unwrap_or_default();
        self.transfer.sent += count;
        self.send(TypeId::TAGS, &[], &Tags::new(self.transfer.fault, position, tags.into()));
    }

    fn send_samples(&mut self, record: &dyn Record, total: u16) {
        let Transfer { fault, channel, channel_index, sent, .. } = *self.transfer;
        let (first, mut values) = (sent as u16, [0; MAX_PER_ASDU]);
        if first >= total {
            return self.transfer.end_with(OrderType::CHANNEL_END, Stage::ChannelEnded);
        }
        let samples = (first..total).map_while(|index| record.sample(channel_index, index));
        let count = values.iter_mut().zip(samples).map(|(slot, sample)| *slot = sample).count();
        if let Some(values @ [_, ..]) = values.get(..count) {
            self.transfer.sent += count;
            self.send(TypeId::SAMPLES, &[0], &Samples::new(fault, channel, first, values.into()));
        }
    }

    /// Sends an ASDU that the master must answer with an order.
    fn offer<'b>(&mut self, type_id: TypeId, unused: &[u8], body: &impl Field<'b>) {
        self.transfer.is_due = false;
        self.send(type_id, unused, body);
    }

    fn send<'b>(&mut self, type_id: TypeId, unused: &[u8], body: &impl Field<'b>) {
        _ = self.reply.write(|writer| {
            writer.put(&header(self.config).to_bytes(type_id, SINGLE)).bytes(unused).put(body);
        });
    }
}
