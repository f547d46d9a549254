//! The 22 standard bodies.

use iec870_5::field::{Field, Reader, Writer};

use super::disturbance::{ChannelInfo, Listing, Order, RecordInfo, Samples, Tags};
use super::generic::{Directory, Items, Query};
use super::{
    Command, DateTime, FaultMeasurand, FaultMessage, FaultNumber, Identification, List, Measurand,
    Message, ParseError, RawBody, ScanNumber, TypeId,
};

/// The type of an ASDU, with its information elements.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Body<'a> {
    /// ASDU 1: a signal's state.
    Message(Message),
    /// ASDU 2: a signal that belongs to a fault.
    FaultMessage(FaultMessage),
    /// ASDU 3: one, two or four measurands; [`Quantity::of`](super::Quantity::of) says which.
    Measurands1(List<'a, Measurand>),
    /// ASDU 4: a value measured during a fault.
    FaultMeasurand(FaultMeasurand),
    /// ASDU 5: who the device is.
    Identification(Identification),
    /// ASDU 6: the time at the first bit of the frame, or the slave's answer to that.
    TimeSync(DateTime),
    /// ASDU 7: starts a general interrogation.
    Interrogation(ScanNumber),
    /// ASDU 8: ends it.
    EndOfInterrogation(ScanNumber),
    /// ASDU 9: up to nine measurands, though some devices send more.
    Measurands2(List<'a, Measurand>),
    /// ASDU 10: generic values, read or to be written.
    GenericData(Items<'a>),
    /// ASDU 11: the attributes of one generic entry.
    GenericIdentification(Directory<'a>),
    /// ASDU 20: a general command.
    Command(Command),
    /// ASDU 21: a generic read.
    GenericCommand(Query<'a>),
    /// ASDU 23: the records that the device holds.
    DisturbanceList(List<'a, Listing>),
    /// ASDU 24: asks for a part of a record, or aborts it.
    Order(Order),
    /// ASDU 25: the master's verdict on a part.
    Acknowledgement(Order),
    /// ASDU 26: describes the selected record.
    RecordReady(RecordInfo),
    /// ASDU 27: describes the next channel.
    ChannelReady(ChannelInfo),
    /// ASDU 28: offers the binary signals.
    TagsReady(FaultNumber),
    /// ASDU 29: binary signals at one sample.
    Tags(Tags<'a>),
    /// ASDU 30: samples of a channel.
    Samples(Samples<'a>),
    /// ASDU 31: ends a part, or the record.
    EndOfTransmission(Order),
    /// Any other type, whole.
    Raw(RawBody<'a>),
}

impl<'a> Body<'a> {
    /// Reads a raw body as its type, if that is a standard one.
    ///
    /// # Errors
    ///
    /// [`ParseError::Length`] if the octets do not match the type and the counts.
    #[inline]
    pub fn parse(raw: RawBody<'a>) -> Result<Self, ParseError> {
        let count = raw.qualifier & 0x7F;
        match raw.type_id {
            TypeId::MESSAGE => raw.read(Reader::get).map(Self::Message),
            TypeId::FAULT_MESSAGE => raw.read(Reader::get).map(Self::FaultMessage),
            TypeId::MEASURANDS_1 => {
                raw.read(|reader| List::read(reader, count)).map(Self::Measurands1)
            }
            TypeId::FAULT_MEASURAND => raw.read(Reader::get).map(Self::FaultMeasurand),
            TypeId::IDENTIFICATION => raw.read(Reader::get).map(Self::Identification),
            TypeId::TIME_SYNC => raw.read(Reader::get).map(Self::TimeSync),
            TypeId::INTERROGATION => raw.read(Reader::get).map(Self::Interrogation),
            TypeId::END_OF_INTERROGATION => raw.read(Reader::get).map(Self::EndOfInterrogation),
            TypeId::MEASURANDS_2 => {
                raw.read(|reader| List::read(reader, count)).map(Self::Measurands2)
            }
            TypeId::GENERIC_DATA => raw.read(Reader::get).map(Self::GenericData),
            TypeId::GENERIC_IDENTIFICATION => {
                raw.read(Reader::get).map(Self::GenericIdentification)
            }
            TypeId::COMMAND => raw.read(Reader::get).map(Self::Command),
            TypeId::GENERIC_COMMAND => raw.read(Reader::get).map(Self::GenericCommand),
            TypeId::DISTURBANCE_LIST => {
                raw.read(|reader| List::read(reader, count)).map(Self::DisturbanceList)
            }
            TypeId::ORDER => raw.read(Reader::get).map(Self::Order),
            TypeId::ACKNOWLEDGEMENT => raw.read(Reader::get).map(Self::Acknowledgement),
            TypeId::RECORD_READY => raw.read(after_unused::<1, _>).map(Self::RecordReady),
            TypeId::CHANNEL_READY => raw.read(after_unused::<1, _>).map(Self::ChannelReady),
            TypeId::TAGS_READY => raw.read(after_unused::<2, _>).map(Self::TagsReady),
            TypeId::TAGS => raw.read(Reader::get).map(Self::Tags),
            TypeId::SAMPLES => raw.read(after_unused::<1, _>).map(Self::Samples),
            TypeId::END_OF_TRANSMISSION => raw.read(Reader::get).map(Self::EndOfTransmission),
            _ => Ok(Self::Raw(raw)),
        }
    }

    /// The type identification.
    pub const fn type_id(&self) -> TypeId {
        match self {
            Self::Message(_) => TypeId::MESSAGE,
            Self::FaultMessage(_) => TypeId::FAULT_MESSAGE,
            Self::Measurands1(_) => TypeId::MEASURANDS_1,
            Self::FaultMeasurand(_) => TypeId::FAULT_MEASURAND,
            Self::Identification(_) => TypeId::IDENTIFICATION,
            Self::TimeSync(_) => TypeId::TIME_SYNC,
            Self::Interrogation(_) => TypeId::INTERROGATION,
            Self::EndOfInterrogation(_) => TypeId::END_OF_INTERROGATION,
            Self::Measurands2(_) => TypeId::MEASURANDS_2,
            Self::GenericData(_) => TypeId::GENERIC_DATA,
            Self::GenericIdentification(_) => TypeId::GENERIC_IDENTIFICATION,
            Self::Command(_) => TypeId::COMMAND,
            Self::GenericCommand(_) => TypeId::GENERIC_COMMAND,
            Self::DisturbanceList(_) => TypeId::DISTURBANCE_LIST,
            Self::Order(_) => TypeId::ORDER,
            Self::Acknowledgement(_) => TypeId::ACKNOWLEDGEMENT,
            Self::RecordReady(_) => TypeId::RECORD_READY,
            Self::ChannelReady(_) => TypeId::CHANNEL_READY,
            Self::TagsReady(_) => TypeId::TAGS_READY,
            Self::Tags(_) => TypeId::TAGS,
            Self::Samples(_) => TypeId::SAMPLES,
            Self::EndOfTransmission(_) => TypeId::END_OF_TRANSMISSION,
            Self::Raw(raw) => raw.type_id,
        }
    }

    pub(super) fn write(&self, writer: &mut Writer<'_>) {
        match self {
            Self::Message(body) => body.write(writer),
            Self::FaultMessage(body) => body.write(writer),
            Self::Measurands1(body) | Self::Measurands2(body) => body.write(writer),
            Self::FaultMeasurand(body) => body.write(writer),
            Self::Identification(body) => body.write(writer),
            Self::TimeSync(body) => body.write(writer),
            Self::Interrogation(body) | Self::EndOfInterrogation(body) => body.write(writer),
            Self::GenericData(body) => body.write(writer),
            Self::GenericIdentification(body) => body.write(writer),
            Self::Command(body) => body.write(writer),
            Self::GenericCommand(body) => body.write(writer),
            Self::DisturbanceList(body) => body.write(writer),
            Self::Order(body) | Self::Acknowledgement(body) | Self::EndOfTransmission(body) => {
                body.write(writer)
            }
            Self::RecordReady(body) => body.write(writer.put(&[0; 1])),
            Self::ChannelReady(body) => body.write(writer.put(&[0; 1])),
            Self::TagsReady(body) => body.write(writer.put(&[0; 2])),
            Self::Tags(body) => body.write(writer),
            Self::Samples(body) => body.write(writer.put(&[0; 1])),
            Self::Raw(raw) => _ = writer.bytes(raw.data),
        }
    }
}

/// Reads a body that has `OCTETS` unused octets before it.
#[inline]
fn after_unused<'a, const OCTETS: usize, T: Field<'a>>(reader: &mut Reader<'a>) -> T {
    reader.take(OCTETS);
    reader.get()
}
