//! The ASDUs to which the transducer gives its own meaning.

use iec870_5_103::wire::disturbance::OrderType;
use iec870_5_103::wire::{
    self, Asdu, Body, Cause, FunctionType, Header, InformationNumber, Point, RawBody, TypeId,
};

use super::error::ParseError;
use super::file::{self, FilePart};
use super::measurands::{Measurands, PRIVATE_TYPE};
use crate::wire::Address;

/// The transducer's private function type.
pub(crate) const FUNCTION: FunctionType = FunctionType::new(134);
/// The longest body, that of a full [`FilePart`].
const MAX_BODY_LEN: usize = 58;
/// The variable structure qualifier of an ASDU with one element.
pub(super) const SINGLE: u8 = 0x81;

/// An ASDU of the transducer's profile.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Message {
    /// ASDU 9 or 140.
    Measurands(Measurands),
    /// ASDU 24: asks for all results.
    FileRequest,
    /// ASDU 30: some of them.
    FilePart(FilePart),
    /// ASDU 31: that was all.
    FileEnd,
}

impl Message {
    /// The length of the longest encoded message.
    pub const MAX_LEN: usize = 6 + MAX_BODY_LEN;

    /// Reads the user data of a frame. `None` is some other ASDU, for `iec870-5-103` to read.
    ///
    /// # Errors
    ///
    /// If its length does not match its counts, or its measurands have no known layout.
    pub fn parse(asdu: &[u8]) -> Result<Option<Self>, ParseError> {
        let (header, body) = RawBody::split(asdu)?;
        let Point { function, information, .. } = header.point;
        Ok(match body.type_id {
            TypeId::MEASURANDS_2 => Some(Self::Measurands(Measurands::parse(information, body)?)),
            PRIVATE_TYPE if function == FUNCTION => {
                Some(Self::Measurands(Measurands::parse(information, body)?))
            }
            TypeId::SAMPLES => FilePart::parse(body)?.map(Self::FilePart),
            TypeId::END_OF_TRANSMISSION => file::order_type(body).map(|_| Self::FileEnd),
            _ => Self::is_file_request(body).then_some(Self::FileRequest),
        })
    }

    /// Writes the ASDU for the transducer at `address`, and returns its length.
    ///
    /// # Errors
    ///
    /// If `buffer` is too small. [`MAX_LEN`](Self::MAX_LEN) always does.
    pub fn encode(&self, address: Address, buffer: &mut [u8]) -> Result<usize, wire::EncodeError> {
        self.with_asdu(address, |asdu| asdu.encode(buffer))
    }

    pub(crate) fn is_file_request(body: RawBody<'_>) -> bool {
        body.type_id == TypeId::ORDER && file::order_type(body) == Some(OrderType::REQUEST_CHANNEL)
    }

    /// Builds the ASDU on the stack, and lends it to `send`.
    pub(crate) fn with_asdu<T>(&self, address: Address, send: impl FnOnce(&Asdu<'_>) -> T) -> T {
        let mut octets = [0; MAX_BODY_LEN];
        let mut fill = |from: &mut dyn Iterator<Item = u8>| {
            octets.iter_mut().zip(from).map(|(to, from)| *to = from).count()
        };
        let (type_id, qualifier, len) = match self {
            Self::Measurands(set) => {
                let mut words = set.values().iter().flat_map(|value| value.bits().to_le_bytes());
                (set.type_id(), set.values().len() as u8, fill(&mut words))
            }
            Self::FileRequest => (TypeId::ORDER, SINGLE, fill(&mut file::ORDER.into_iter())),
            Self::FilePart(part) => {
                (TypeId::SAMPLES, part.values().len() as u8, fill(&mut part.octets()))
            }
            Self::FileEnd => {
                (TypeId::END_OF_TRANSMISSION, SINGLE, fill(&mut file::ORDER.into_iter()))
            }
        };
        let (cause, point) = match self {
            Self::Measurands(set) => (Cause::CYCLIC, Point::new(FUNCTION, set.information())),
            _ => (Cause::DISTURBANCE, Point::new(FunctionType::new(0), InformationNumber::new(0))),
        };
        let body = RawBody::new(type_id, qualifier, octets.get(..len).unwrap_or_default());
        send(&Asdu::new(Header::new(cause, address.into(), point), Body::Raw(body)))
    }
}

impl From<Address> for wire::Address {
    fn from(address: Address) -> Self {
        Self::new(address.get())
    }
}
