//! The elements of the disturbance upload: ASDUs 23 to 31.

use iec870_5::field::{Field, Reader, Writer};

use super::{DateTime, DoublePoint, FaultNumber, List, Point, TimeOfDay};
use crate::macros::{code, record, transparent};

/// The most samples or tags that a sender should put in one ASDU. More are accepted.
pub const MAX_PER_ASDU: usize = 25;

code! {
    /// A step of the upload.
    #[doc(alias = "TOO")]
    OrderType {
        SELECT = 1 "select record",
        REQUEST_RECORD = 2 "request record",
        ABORT_RECORD = 3 "abort record",
        REQUEST_CHANNEL = 8 "request channel",
        ABORT_CHANNEL = 9 "abort channel",
        REQUEST_TAGS = 16 "request tags",
        ABORT_TAGS = 17 "abort tags",
        REQUEST_LIST = 24 "request list",
        RECORD_END = 32 "end of record",
        RECORD_ABORTED_BY_MASTER = 33 "record aborted by the master",
        RECORD_ABORTED_BY_DEVICE = 34 "record aborted by the device",
        CHANNEL_END = 35 "end of channel",
        CHANNEL_ABORTED_BY_MASTER = 36 "channel aborted by the master",
        CHANNEL_ABORTED_BY_DEVICE = 37 "channel aborted by the device",
        TAGS_END = 38 "end of tags",
        TAGS_ABORTED_BY_MASTER = 39 "tags aborted by the master",
        TAGS_ABORTED_BY_DEVICE = 40 "tags aborted by the device",
        RECORD_GOOD = 64 "record received",
        RECORD_BAD = 65 "record not received",
        CHANNEL_GOOD = 66 "channel received",
        CHANNEL_BAD = 67 "channel not received",
        TAGS_GOOD = 68 "tags received",
        TAGS_BAD = 69 "tags not received",
    }
}

code! {
    /// What the samples are.
    #[doc(alias = "TOV")]
    ValueType {
        INSTANTANEOUS = 1 "instantaneous values",
    }
}

code! {
    /// An analogue channel. From 64 on it is private.
    #[doc(alias = "ACC")]
    Channel {
        GLOBAL = 0 "global",
        IL1 = 1 "IL1",
        IL2 = 2 "IL2",
        IL3 = 3 "IL3",
        IN = 4 "IN",
        VL1E = 5 "VL1E",
        VL2E = 6 "VL2E",
        VL3E = 7 "VL3E",
        VEN = 8 "VEN",
    }
}

/// The circumstances of a record.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias = "SOF")]
pub struct Status(u8);

transparent!(Status(u8));

bitflags::bitflags! {
    impl Status: u8 {
        /// The protection tripped.
        const TRIPPED = 1;
        /// The record is being uploaded.
        const UPLOADING = 2;
        /// It was recorded in test mode.
        const TEST = 4;
        /// Something other than a pick-up started it.
        const OTHER_TRIGGER = 8;
    }
}

record! {
    /// One record in the list of ASDU 23.
    #[derive(Eq, Hash)]
    Listing {
        /// The fault.
        fault: FaultNumber,
        /// Its circumstances.
        status: Status,
        /// When it began.
        time: DateTime,
    }
}

record! {
    /// The body of ASDUs 24, 25 and 31.
    #[derive(Eq, Hash)]
    Order {
        /// The step.
        step: OrderType,
        /// What the samples are.
        value_type: ValueType,
        /// The record.
        fault: FaultNumber,
        /// The channel, where the step concerns one.
        channel: Channel,
    }
}

impl Order {
    pub(crate) const fn instantaneous(
        step: OrderType,
        fault: FaultNumber,
        channel: Channel,
    ) -> Self {
        Self::new(step, ValueType::INSTANTANEOUS, fault, channel)
    }
}

record! {
    /// The size and timing of a record: ASDU 26.
    #[derive(Eq, Hash)]
    RecordInfo {
        /// What the samples are.
        value_type: ValueType,
        /// The record.
        fault: FaultNumber,
        /// Numbers the faults of the grid. It stays the same across reclosures.
        #[doc(alias = "NOF")]
        grid_fault: u16,
        /// How many analogue channels there are.
        #[doc(alias = "NOC")]
        channels: u8,
        /// How many samples each has.
        #[doc(alias = "NOE")]
        samples: u16,
        /// Microseconds from one sample to the next.
        #[doc(alias = "INT")]
        interval_micros: u16,
        /// The time of the first sample.
        start: TimeOfDay,
    }
}

record! {
    /// The scale of a channel: ASDU 27.
    ChannelInfo {
        /// What the samples are.
        value_type: ValueType,
        /// The record.
        fault: FaultNumber,
        /// The channel.
        channel: Channel,
        /// The rated value on the transformer's primary side.
        #[doc(alias = "RPV")]
        rated_primary: f32,
        /// The rated value on its secondary side.
        #[doc(alias = "RSV")]
        rated_secondary: f32,
        /// Relates a sample to a secondary value. Descriptions of the standard disagree on whether
        /// it multiplies or divides, so ask the device's manual.
        #[doc(alias = "RFA")]
        reference_factor: f32,
    }
}

record! {
    /// The state of a binary signal in a record.
    #[derive(Eq, Hash)]
    Tag {
        /// The signal.
        point: Point,
        /// Its state.
        state: DoublePoint,
    }
}

/// Binary signals at one sample: ASDU 29. Position 0 has the initial states, and later ones changes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Tags<'a> {
    /// The record.
    pub fault: FaultNumber,
    /// The index of the sample.
    #[doc(alias = "TAP")]
    pub position: u16,
    /// The signals.
    #[doc(alias = "NOT")]
    pub tags: List<'a, Tag>,
}

impl<'a> Tags<'a> {
    /// The fields in their order on the wire.
    pub const fn new(fault: FaultNumber, position: u16, tags: List<'a, Tag>) -> Self {
        Self { fault, position, tags }
    }
}

impl<'a> Field<'a> for Tags<'a> {
    const SIZE: usize = 5;

    #[inline]
    fn read(reader: &mut Reader<'a>) -> Self {
        let fault = reader.get();
        let count = reader.get();
        let position = reader.get();
        Self { fault, position, tags: List::read(reader, count) }
    }

    fn write(&self, writer: &mut Writer<'_>) {
        writer.put(&self.fault).count(self.tags.len(), 255, 0).put(&self.position);
        self.tags.write(writer);
    }
}

/// Successive samples of one channel: ASDU 30.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Samples<'a> {
    /// What the samples are.
    pub value_type: ValueType,
    /// The record.
    pub fault: FaultNumber,
    /// The channel.
    pub channel: Channel,
    /// The index of the first sample here, from 0.
    #[doc(alias = "NFE")]
    pub first: u16,
    /// The samples, in 32768ths.
    #[doc(alias("SDV", "NDV"))]
    pub values: List<'a, i16>,
}

impl<'a> Samples<'a> {
    /// Instantaneous values.
    pub const fn new(
        fault: FaultNumber,
        channel: Channel,
        first: u16,
        values: List<'a, i16>,
    ) -> Self {
        Self { value_type: ValueType::INSTANTANEOUS, fault, channel, first, values }
    }
}

impl<'a> Field<'a> for Samples<'a> {
    const SIZE: usize = 7;

    #[inline]
    fn read(reader: &mut Reader<'a>) -> Self {
        let value_type = reader.get();
        let fault = reader.get();
        let channel = reader.get();
        let count = reader.get();
        let first = reader.get();
        Self { value_type, fault, channel, first, values: List::read(reader, count) }
    }

    fn write(&self, writer: &mut Writer<'_>) {
        writer.put(&self.value_type).put(&self.fault).put(&self.channel);
        writer.count(self.values.len(), 255, 0).put(&self.first);
        self.values.write(writer);
    }
}
