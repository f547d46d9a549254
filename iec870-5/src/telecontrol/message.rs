//! ASDUs of one object, as a gateway sends and takes them, and its reasons to refuse one.

use core::fmt;

use super::asdu::Asdu;
use super::codes::{Cause, CommonAddress, ObjectAddress};
use super::header::Header;
use super::layout::Layout;
use super::object::{Object, Value};
use crate::wire::{DateTime, EncodeError, ParseError};

/// The whole address of a point.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct PointAddress {
    /// The common address.
    pub common: CommonAddress,
    /// The address within it.
    pub object: ObjectAddress,
}

impl PointAddress {
    /// The common address and the object address, as numbers.
    pub const fn new(common: u16, object: u32) -> Self {
        Self { common: CommonAddress::new(common), object: ObjectAddress::new(object) }
    }

    /// From a structured address: CASDU1, CASDU2, IOA1, IOA2 and IOA3.
    pub const fn from_octets([a, b, c, d, e]: [u8; 5]) -> Self {
        Self::new(u16::from_le_bytes([a, b]), u32::from_le_bytes([c, d, e, 0]))
    }
}

/// As in `1/4711`.
impl fmt::Display for PointAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.common, self.object)
    }
}

/// An ASDU of one object, which borrows nothing and so can wait in a queue.
///
/// To save octets on a slow link, pass the objects of successive messages with the same header and
/// type to [`Layout::encode`] together.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Message {
    /// The cause and the common address.
    pub header: Header,
    /// The address, the value and the time tag.
    pub object: Object,
}

impl Message {
    /// The most octets that [`encode`](Self::encode) writes.
    pub const MAX_LEN: usize = 21;

    /// A positive message that is no test, from originator 0.
    pub const fn new(
        cause: Cause,
        address: PointAddress,
        value: Value,
        time: Option<DateTime>,
    ) -> Self {
        let header = Header::new(cause, address.common);
        Self { header, object: Object::new(address.object, value, time) }
    }

    /// Takes a command out of a received ASDU.
    ///
    /// # Errors
    ///
    /// [`Refusal::UnknownType`], or [`Refusal::Malformed`] unless it holds exactly one object.
    pub fn from_asdu(asdu: &Asdu<'_>) -> Result<Self, Refusal> {
        let mut objects = asdu.objects().map_err(|error| match error {
            ParseError::UnknownType { .. } => Refusal::UnknownType,
            _ => Refusal::Malformed,
        })?;
        match (objects.next(), objects.next()) {
            (Some(object), None) => Ok(Self { header: asdu.header, object }),
            _ => Err(Refusal::Malformed),
        }
    }

    /// The common address and the object address.
    pub const fn address(&self) -> PointAddress {
        PointAddress { common: self.header.common_address, object: self.object.address }
    }

    /// The same message under another cause. That is how a command is confirmed or terminated.
    #[must_use]
    pub const fn mirrored(self, cause: Cause, negative: bool) -> Self {
        Self { header: self.header.with_cause(cause).with_negative(negative), ..self }
    }

    /// Writes the ASDU to the start of `buffer` and returns its length.
    ///
    /// # Errors
    ///
    /// The buffer is too short, or an address does not fit the layout.
    pub fn encode(&self, layout: Layout, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        layout.encode(self.header, &[self.object], buffer)
    }

    /// Checks a command to a whole station, and confirms it. One to all stations is confirmed once,
    /// under the lowest of the `own` addresses.
    pub(super) fn confirm_station_command(
        &self,
        own: impl Iterator<Item = CommonAddress> + Clone,
    ) -> Result<Self, Refusal> {
        self.check_station_command(own.clone())?;
        let mut answer = self.mirrored(Cause::CONFIRMATION, false);
        if let (CommonAddress::GLOBAL, Some(lowest)) = (self.header.common_address, own.min()) {
            answer.header.common_address = lowest;
        }
        Ok(answer)
    }

    /// Checks a command to a whole station, as interrogations and clock synchronisations are.
    pub(super) fn check_station_command(
        &self,
        own: impl IntoIterator<Item = CommonAddress>,
    ) -> Result<(), Refusal> {
        let to = self.header.common_address;
        if self.header.cause != Cause::ACTIVATION || self.header.negative {
            Err(Refusal::UnknownCause)
        } else if !own.into_iter().any(|address| [address, CommonAddress::GLOBAL].contains(&to)) {
            Err(Refusal::UnknownCommonAddress)
        } else if self.object.address.get() != 0 {
            Err(Refusal::UnknownObjectAddress)
        } else {
            Ok(())
        }
    }
}

/// Why a gateway does not act on an ASDU. Send its [`answer`](Self::answer) to the control centre.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Refusal {
    /// The gateway takes no ASDU of this type.
    #[error("unknown type")]
    UnknownType,
    /// The type does not go with this cause.
    #[error("unknown cause")]
    UnknownCause,
    /// No row has this common address.
    #[error("unknown common address")]
    UnknownCommonAddress,
    /// No row of this type has this object address.
    #[error("unknown object address")]
    UnknownObjectAddress,
    /// The length is wrong, or there is not exactly one object.
    #[error("not exactly one whole object")]
    Malformed,
    /// The qualifier or the value is not one that the gateway can act on.
    #[error("the qualifier or value is not supported")]
    Unsupported,
    /// An earlier command is still running, or its answer has not been polled.
    #[error("an earlier command is still running")]
    Busy,
    /// The gateway is a standby, or the device that has the point does not answer.
    #[error("not in service")]
    Unavailable,
}

impl Refusal {
    /// The request sent back with the negative bit. Its cause is 44 to 47 for something unknown, and
    /// otherwise the confirmation of the activation or deactivation.
    pub const fn answer<'a>(self, request: &Asdu<'a>) -> Asdu<'a> {
        let cause = match (self, request.header.cause) {
            (Self::UnknownType, _) => Cause::UNKNOWN_TYPE,
            (Self::UnknownCause, _) => Cause::UNKNOWN_CAUSE,
            (Self::UnknownCommonAddress, _) => Cause::UNKNOWN_COMMON_ADDRESS,
            (Self::UnknownObjectAddress, _) => Cause::UNKNOWN_OBJECT_ADDRESS,
            (_, Cause::DEACTIVATION) => Cause::DEACTIVATION_CONFIRMATION,
            _ => Cause::CONFIRMATION,
        };
        request.with_header(request.header.with_cause(cause).with_negative(true))
    }
}
