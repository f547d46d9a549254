//! One value of each generic data type.

use iec870_5::field::{Field, Reader, Writer};

use super::codes::{DataType, ReplyCode};
use super::data::Data;
use super::entry::EntryId;
use crate::wire::{
    DateTime, DoublePoint, EncodeError, FaultMeasurand, FaultMessage, List, Measurand, Message,
    Point, RelativeTime, TimeOfDay,
};

const TWO_TO_THE_63: f64 = (1_u64 << 63) as f64;

/// One value within [`Data`]. The numbers are those of [`DataType`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Value<'a> {
    /// 0.
    None,
    /// 1: text in an 8-bit code of the device's choice.
    Text(&'a [u8]),
    /// 2: so many bits, the first in bit 0 of the first octet.
    Bits(u8, &'a [u8]),
    /// 3, of up to eight octets.
    Unsigned(u64),
    /// 4, of up to eight octets.
    Signed(i64),
    /// 5: from 0 to just below 1. Some devices send a float under this type; [`Data::bytes`] has it.
    UnsignedFraction(f64),
    /// 6: from -1 to just below 1.
    SignedFraction(f64),
    /// 7.
    Float(f32),
    /// 8.
    Double(f64),
    /// 9: off or on.
    DoublePoint(DoublePoint),
    /// 10.
    SinglePoint(bool),
    /// 11: all four states.
    Position(DoublePoint),
    /// 12.
    Measurand(Measurand),
    /// 14, of seven octets.
    DateTime(DateTime),
    /// 14, shortened to four octets.
    TimeOfDay(TimeOfDay),
    /// 15.
    Entry(EntryId),
    /// 16.
    RelativeTime(RelativeTime),
    /// 17.
    Point(Point),
    /// 18.
    Message(Message),
    /// 19.
    FaultMessage(FaultMessage),
    /// 20.
    FaultMeasurand(FaultMeasurand),
    /// 21: the number of a text that the master holds.
    TextNumber(u64),
    /// 22.
    Reply(ReplyCode),
    /// 23: fields, each with its own description.
    Structure(List<'a, Data<'a>>),
    /// 24.
    Index(u64),
    /// An unknown type, or a size that its type cannot have.
    Raw(DataType, &'a [u8]),
}

impl<'a> Value<'a> {
    pub(super) fn parse(data_type: DataType, size: u8, bytes: &'a [u8]) -> Self {
        let unsigned =
            matches!(bytes.len(), 1..=8).then(|| Reader::new(bytes).unsigned(bytes.len()));
        // With its top bit in bit 63, a number of any size has the same sign and scale.
        let aligned = unsigned.map(|number| number << (64 - 8 * bytes.len()));
        let value = match data_type {
            DataType::NONE if bytes.is_empty() => Some(Self::None),
            DataType::TEXT => Some(Self::Text(bytes)),
            DataType::BITS => Some(Self::Bits(size, bytes)),
            DataType::UNSIGNED => unsigned.map(Self::Unsigned),
            DataType::SIGNED => aligned.map(|n| Self::Signed(n as i64 >> (64 - 8 * bytes.len()))),
            DataType::UNSIGNED_FRACTION => {
                aligned.map(|n| Self::UnsignedFraction(n as f64 / (2.0 * TWO_TO_THE_63)))
            }
            DataType::SIGNED_FRACTION => {
                aligned.map(|n| Self::SignedFraction(n as i64 as f64 / TWO_TO_THE_63))
            }
            DataType::FLOAT => Reader::whole(bytes).map(Self::Float),
            DataType::DOUBLE => Reader::whole(bytes).map(Self::Double),
            DataType::DOUBLE_POINT => Reader::whole(bytes).map(Self::DoublePoint),
            DataType::SINGLE_POINT => {
                Reader::whole(bytes).map(|n: u8| Self::SinglePoint(n & 1 != 0))
            }
            DataType::POSITION => Reader::whole(bytes).map(Self::Position),
            DataType::MEASURAND => Reader::whole(bytes).map(Self::Measurand),
            DataType::TIME if size == 4 => Reader::whole(bytes).map(Self::TimeOfDay),
            DataType::TIME => Reader::whole(bytes).map(Self::DateTime),
            DataType::ENTRY => Reader::whole(bytes).map(Self::Entry),
            DataType::RELATIVE_TIME => Reader::whole(bytes).map(Self::RelativeTime),
            DataType::POINT => Reader::whole(bytes).map(Self::Point),
            DataType::MESSAGE => Reader::whole(bytes).map(Self::Message),
            DataType::FAULT_MESSAGE => Reader::whole(bytes).map(Self::FaultMessage),
            DataType::FAULT_MEASURAND => Reader::whole(bytes).map(Self::FaultMeasurand),
            DataType::TEXT_NUMBER => unsigned.map(Self::TextNumber),
            DataType::REPLY => Reader::whole(bytes).map(Self::Reply),
            DataType::STRUCTURE => List::parse(bytes).map(Self::Structure),
            DataType::INDEX => unsigned.map(Self::Index),
            _ => None,
        };
        value.unwrap_or(Self::Raw(data_type, bytes))
    }

    /// Its type on the wire.
    pub const fn data_type(&self) -> DataType {
        match self {
            Self::None => DataType::NONE,
            Self::Text(_) => DataType::TEXT,
            Self::Bits(..) => DataType::BITS,
            Self::Unsigned(_) => DataType::UNSIGNED,
            Self::Signed(_) => DataType::SIGNED,
            Self::UnsignedFraction(_) => DataType::UNSIGNED_FRACTION,
            Self::SignedFraction(_) => DataType::SIGNED_FRACTION,
            Self::Float(_) => DataType::FLOAT,
            Self::Double(_) => DataType::DOUBLE,
            Self::DoublePoint(_) => DataType::DOUBLE_POINT,
            Self::SinglePoint(_) => DataType::SINGLE_POINT,
            Self::Position(_) => DataType::POSITION,
            Self::Measurand(_) => DataType::MEASURAND,
            Self::DateTime(_) | Self::TimeOfDay(_) => DataType::TIME,
            Self::Entry(_) => DataType::ENTRY,
            Self::RelativeTime(_) => DataType::RELATIVE_TIME,
            Self::Point(_) => DataType::POINT,
            Self::Message(_) => DataType::MESSAGE,
            Self::FaultMessage(_) => DataType::FAULT_MESSAGE,
            Self::FaultMeasurand(_) => DataType::FAULT_MEASURAND,
            Self::TextNumber(_) => DataType::TEXT_NUMBER,
            Self::Reply(_) => DataType::REPLY,
            Self::Structure(_) => DataType::STRUCTURE,
            Self::Index(_) => DataType::INDEX,
            Self::Raw(data_type, _) => *data_type,
        }
    }

    /// Its octets, if it already has them.
    pub(super) const fn borrowed(&self) -> Option<&'a [u8]> {
        match *self {
            Self::Text(bytes) | Self::Bits(_, bytes) | Self::Raw(_, bytes) => Some(bytes),
            Self::Structure(fields) => fields.wire(),
            _ => None,
        }
    }

    pub(super) fn natural_size(&self) -> Result<u8, EncodeError> {
        Ok(match *self {
            Self::Bits(bits, _) => bits,
            Self::Unsigned(n) | Self::TextNumber(n) | Self::Index(n) if n >> 32 != 0 => 8,
            Self::Signed(n) if i32::try_from(n).is_err() => 8,
            Self::Unsigned(_) | Self::TextNumber(_) | Self::Index(_) | Self::Signed(_) => 4,
            Self::UnsignedFraction(_) | Self::SignedFraction(_) => 2,
            _ => {
                let mut counter = [0; u8::MAX as usize];
                let mut writer = Writer::new(&mut counter);
                self.write(&mut writer, 0);
                writer.finish(u8::MAX.into())? as u8
            }
        })
    }

    /// Writes the value. Only integers and fractions adapt to `size`; the caller checks the length.
    pub(super) fn write(&self, writer: &mut Writer<'_>, size: u8) {
        let len = usize::from(size);
        match *self {
            Self::None => {}
            Self::Bits(bits, _) if bits != size => _ = writer.fail(EncodeError::OutOfRange),
            Self::Text(bytes) | Self::Bits(_, bytes) | Self::Raw(_, bytes) => {
                _ = writer.bytes(bytes)
            }
            Self::Unsigned(n) | Self::TextNumber(n) | Self::Index(n) => _ = writer.unsigned(n, len),
            Self::Signed(n) => {
                let spare = 64_u32.saturating_sub(8 * u32::from(size));
                let aligned = n.checked_shl(spare).filter(|aligned| aligned >> spare == n);
                write_aligned(writer, aligned.map(|aligned| aligned as u64), size);
            }
            Self::UnsignedFraction(x) => {
                let aligned = (0.0..1.0).contains(&x).then_some((x * 2.0 * TWO_TO_THE_63) as u64);
                write_aligned(writer, aligned, size);
            }
            Self::SignedFraction(x) => {
                let aligned = (-1.0..1.0).contains(&x).then_some((x * TWO_TO_THE_63) as i64 as u64);
                write_aligned(writer, aligned, size);
            }
            Self::Float(value) => value.write(writer),
            Self::Double(value) => value.write(writer),
            Self::DoublePoint(value) | Self::Position(value) => value.write(writer),
            Self::SinglePoint(on) => u8::from(on).write(writer),
            Self::Measurand(value) => value.write(writer),
            Self::DateTime(value) => value.write(writer),
            Self::TimeOfDay(value) => value.write(writer),
            Self::Entry(value) => value.write(writer),
            Self::RelativeTime(value) => value.write(writer),
            Self::Point(value) => value.write(writer),
            Self::Message(value) => value.write(writer),
            Self::FaultMessage(value) => value.write(writer),
            Self::FaultMeasurand(value) => value.write(writer),
            Self::Reply(value) => value.write(writer),
            Self::Structure(fields) => fields.write(writer),
        }
    }
}

/// Writes the top `size` octets of a number whose top bit is in bit 63.
fn write_aligned(writer: &mut Writer<'_>, aligned: Option<u64>, size: u8) {
    match aligned {
        Some(aligned) if matches!(size, 1..=8) => {
            writer.unsigned(aligned >> (64 - 8 * size), size.into())
        }
        _ => writer.fail(EncodeError::OutOfRange),
    };
}
