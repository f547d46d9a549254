//! The disturbance upload, streamed from the caller's records.

use iec870_5::field::Field;
use iec870_5::link::Reply;

use super::config::Config;
use super::transfer::{Stage, Transfer};
use crate::wire::disturbance::{
    ChannelInfo, Listing, MAX_PER_ASDU, OrderType, RecordInfo, Samples, Status, Tag, Tags,
};
use crate::wire::{SINGLE, TypeId};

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
            return self.send_list(records);
        }
        if let Some(record) =
            records.iter().find(|record| record.listing().fault == self.transfer.fault)
        {
            self.send_next(record);
        }
    }

    fn send_list(&mut self, records: &[impl Record]) {
        let transfer = &mut *self.transfer;
        transfer.list_is_due = false;
        _ = self.reply.write(|writer| {
            let count = records.len().min(MAX_LISTED) as u8;
            writer.put(&self.config.recorder_header().to_bytes(TypeId::DISTURBANCE_LIST, count));
            for mut listing in records.iter().take(MAX_LISTED).map(Record::listing) {
                let is_uploading = transfer.stage != Stage::Idle && listing.fault == transfer.fault;
                listing.status.set(Status::UPLOADING, is_uploading);
                writer.put(&listing);
            }
        });
    }

    fn send_next(&mut self, record: &dyn Record) {
        let info = record.info();
        let fault = self.transfer.fault;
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
        let first = sent as u16;
        let mut values = [0; MAX_PER_ASDU];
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

    /// `unused` are the zero octets that some types have before their body.
    fn send<'b>(&mut self, type_id: TypeId, unused: &[u8], body: &impl Field<'b>) {
        _ = self.reply.write(|writer| {
            writer
                .put(&self.config.recorder_header().to_bytes(type_id, SINGLE))
                .bytes(unused)
                .put(body);
        });
    }
}
