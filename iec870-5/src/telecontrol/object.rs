//! Information objects.

use super::codes::{
    InitializationCause, InterrogationGroup, ObjectAddress, ResetQualifier, TypeId,
};
use super::counter::{Counter, CounterRequest};
use super::element::{DoublePoint, Normalized, Quality, SetPointQualifier, StepPosition};
use crate::field::{Reader, Writer};
use crate::wire::DateTime;

/// What an [`Object`] says. The [module](super) lists the types.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Value {
    /// On or off.
    SinglePoint(bool, Quality),
    /// 32 bits. The first octet on the wire is the least significant.
    BitString(u32, Quality),
    /// A measurand as a fraction of its range.
    Normalized(Normalized, Quality),
    /// A measurand in steps that both ends know.
    Scaled(i16, Quality),
    /// A measurand in floating point.
    Float(f32, Quality),
    /// A counter reading.
    Counter(Counter),
    /// A scaled set point.
    SetScaled(i16, SetPointQualifier),
    /// A floating-point set point.
    SetFloat(f32, SetPointQualifier),
    /// An interrogation, at address 0.
    Interrogation(InterrogationGroup),
    /// A counter interrogation, at address 0.
    CounterInterrogation(CounterRequest),
    /// A clock synchronisation, at address 0.
    ClockSync(DateTime),
    /// The station has started, at address 0.
    EndOfInitialization(InitializationCause),
    /// A request for the value at the object's address.
    Read,
    /// A test command, at address 0. With a time tag (-104) the number counts the tests. Without one
    /// (-101) it is [`TEST_PATTERN`](Self::TEST_PATTERN).
    Test(u16),
    /// A reset of the process, at address 0.
    ResetProcess(ResetQualifier),
    /// The position of a switch.
    DoublePoint(DoublePoint, Quality),
    /// The position of a tap changer.
    StepPosition(StepPosition, Quality),
}

impl Value {
    /// The number in a [`Test`](Self::Test) without a time tag.
    #[doc(alias = "FBP")]
    pub const TEST_PATTERN: u16 = 0x55AA;
}

/// An address with its value.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Object {
    /// The address.
    pub address: ObjectAddress,
    /// The value.
    pub value: Value,
    /// The time tag. Of the commands, only a test can have one.
    pub time: Option<DateTime>,
}

impl Object {
    /// The fields in their order on the wire.
    pub const fn new(address: ObjectAddress, value: Value, time: Option<DateTime>) -> Self {
        Self { address, value, time }
    }

    /// The type of the ASDU that carries it. `None` if no type has this value with a time tag.
    pub const fn type_id(&self) -> Option<TypeId> {
        let (untimed, timed) = match self.value {
            Value::SinglePoint(..) => (TypeId::SINGLE_POINT, Some(TypeId::SINGLE_POINT_WITH_TIME)),
            Value::BitString(..) => (TypeId::BIT_STRING, Some(TypeId::BIT_STRING_WITH_TIME)),
            Value::Normalized(..) => (TypeId::NORMALIZED, Some(TypeId::NORMALIZED_WITH_TIME)),
            Value::Scaled(..) => (TypeId::SCALED, Some(TypeId::SCALED_WITH_TIME)),
            Value::Float(..) => (TypeId::FLOAT, Some(TypeId::FLOAT_WITH_TIME)),
            Value::Counter(_) => (TypeId::COUNTER, Some(TypeId::COUNTER_WITH_TIME)),
            Value::SetScaled(..) => (TypeId::SET_SCALED, None),
            Value::SetFloat(..) => (TypeId::SET_FLOAT, None),
            Value::Interrogation(_) => (TypeId::INTERROGATION, None),
            Value::CounterInterrogation(_) => (TypeId::COUNTER_INTERROGATION, None),
            Value::ClockSync(_) => (TypeId::CLOCK_SYNC, None),
            Value::EndOfInitialization(_) => (TypeId::END_OF_INITIALIZATION, None),
            Value::Read => (TypeId::READ, None),
            Value::Test(_) => (TypeId::TEST, Some(TypeId::TEST_WITH_TIME)),
            Value::ResetProcess(_) => (TypeId::RESET_PROCESS, None),
            Value::DoublePoint(..) => (TypeId::DOUBLE_POINT, Some(TypeId::DOUBLE_POINT_WITH_TIME)),
            Value::StepPosition(..) => {
                (TypeId::STEP_POSITION, Some(TypeId::STEP_POSITION_WITH_TIME))
            }
        };
        if self.time.is_some() { timed } else { Some(untimed) }
    }

    /// Reads what follows the address. `None` if the type is not known.
    pub(super) fn read(
        reader: &mut Reader<'_>,
        type_id: TypeId,
        address: ObjectAddress,
    ) -> Option<Self> {
        let value = match type_id {
            TypeId::SINGLE_POINT | TypeId::SINGLE_POINT_WITH_TIME => {
                let octet: u8 = reader.get();
                Value::SinglePoint(octet & 1 != 0, Quality::from_bits_retain(octet & !1))
            }
            TypeId::BIT_STRING | TypeId::BIT_STRING_WITH_TIME => {
                Value::BitString(reader.get(), reader.get())
            }
            TypeId::NORMALIZED | TypeId::NORMALIZED_WITH_TIME => {
                Value::Normalized(reader.get(), reader.get())
            }
            TypeId::SCALED | TypeId::SCALED_WITH_TIME => Value::Scaled(reader.get(), reader.get()),
            TypeId::FLOAT | TypeId::FLOAT_WITH_TIME => Value::Float(reader.get(), reader.get()),
            TypeId::COUNTER | TypeId::COUNTER_WITH_TIME => Value::Counter(reader.get()),
            TypeId::SET_SCALED => Value::SetScaled(reader.get(), reader.get()),
            TypeId::SET_FLOAT => Value::SetFloat(reader.get(), reader.get()),
            TypeId::INTERROGATION => Value::Interrogation(reader.get()),
            TypeId::COUNTER_INTERROGATION => Value::CounterInterrogation(reader.get()),
            TypeId::CLOCK_SYNC => Value::ClockSync(reader.get()),
            TypeId::END_OF_INITIALIZATION => Value::EndOfInitialization(reader.get()),
            TypeId::READ => Value::Read,
            TypeId::TEST | TypeId::TEST_WITH_TIME => Value::Test(reader.get()),
            TypeId::RESET_PROCESS => Value::ResetProcess(reader.get()),
            TypeId::DOUBLE_POINT | TypeId::DOUBLE_POINT_WITH_TIME => {
                let octet: u8 = reader.get();
                let quality = Quality::from_bits_retain(octet & !DoublePoint::MASK);
                Value::DoublePoint(DoublePoint::from_octet(octet), quality)
            }
            TypeId::STEP_POSITION | TypeId::STEP_POSITION_WITH_TIME => {
                Value::StepPosition(reader.get(), reader.get())
            }
            _ => return None,
        };
        let untimed = Self::new(address, value, None);
        let is_timed = untimed.type_id() != Some(type_id);
        Some(Self { time: is_timed.then(|| reader.get()), ..untimed })
    }

    /// Writes what follows the address.
    pub(super) fn write(&self, writer: &mut Writer<'_>) {
        match &self.value {
            // A single point has its state in bit 0 of the quality, in place of the overflow flag.
            Value::SinglePoint(on, quality) => writer.put(&(quality.bits() & !1 | u8::from(*on))),
            Value::BitString(bits, quality) => writer.put(bits).put(quality),
            Value::Normalized(value, quality) => writer.put(value).put(quality),
            Value::Scaled(value, quality) => writer.put(value).put(quality),
            Value::Float(value, quality) => writer.put(value).put(quality),
            Value::Counter(counter) => writer.put(counter),
            Value::SetScaled(value, qualifier) => writer.put(value).put(qualifier),
            Value::SetFloat(value, qualifier) => writer.put(value).put(qualifier),
            Value::Interrogation(group) => writer.put(group),
            Value::CounterInterrogation(request) => writer.put(request),
            Value::ClockSync(time) => writer.put(time),
            Value::EndOfInitialization(cause) => writer.put(cause),
            Value::Read => writer,
            Value::Test(number) => writer.put(number),
            Value::ResetProcess(qualifier) => writer.put(qualifier),
            Value::DoublePoint(position, quality) => {
                writer.put(&(quality.bits() & !DoublePoint::MASK | *position as u8))
            }
            Value::StepPosition(position, quality) => writer.put(position).put(quality),
        };
        if let Some(time) = &self.time {
            writer.put(time);
        }
    }
}
