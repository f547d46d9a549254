//! Messages from a concentrator (B.2).

use super::assumed::{self, RESEND, SEND};
use super::join::join;
use super::{
    Buffer, Class, Control, EncodeError, FunctionCode, LinkAddress, MAX_DATA_LEN, ParseError,
    SerialNumber, TemporaryAddress, Timestamp,
};

/// The most data in a broadcast: the buffer number takes one byte of the frame.
pub const MAX_BROADCAST_LEN: usize = MAX_DATA_LEN - 1;

/// Which of the two assignment frames this is. The frame count bit tells them apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum AssignStep {
    /// The device notes the address.
    Offer,
    /// The device takes the address that it noted.
    Commit,
}

/// A message from a concentrator. Each variant names its function code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Request<'a> {
    /// 0: devices that want an address draw a temporary one.
    StartSearch {
        /// The temporary addresses are below this. A concentrator sends 20 to 1000.
        range: u16,
    },
    /// 1: the device with this temporary address says who it is.
    Search(TemporaryAddress),
    /// 2: a device gets its link address.
    Assign {
        /// Which of the two frames this is.
        step: AssignStep,
        /// The device.
        serial: SerialNumber,
        /// Its address.
        address: LinkAddress,
    },
    /// 3: all devices forget their addresses.
    ResetLink {
        /// They also start their factory test.
        factory_test: bool,
    },
    /// 4: the time at which the original of this frame began.
    Time(Timestamp),
    /// 5: data for all devices.
    Broadcast {
        /// The number under which devices acknowledge it.
        buffer: Buffer,
        /// Up to 126 bytes.
        data: &'a [u8],
    },
    /// 7: devices that lost power after this time go on with the addresses that they had.
    Resume(Timestamp),
    /// 8: asks for a device's status, to try a route to it.
    Status,
    /// 9: data for one device, which confirms them.
    Send(&'a [u8]),
    /// 10: a broadcast for one device that has not acknowledged it.
    Resend {
        /// The number of the broadcast.
        buffer: Buffer,
        /// Up to 126 bytes.
        data: &'a [u8],
    },
    /// 11: data for all devices, outside the broadcast buffers.
    Announce(&'a [u8]),
    /// 13: a question to a device's application.
    Query13(&'a [u8]),
    /// 14: a question to a device's application.
    Query14(&'a [u8]),
    /// 15: asks which classes have data, and which broadcasts have arrived.
    Poll,
    /// 16 to 30: asks for the next data of a class.
    Read {
        /// The class.
        class: Class,
        /// Whatever the application adds.
        data: &'a [u8],
    },
    /// 31: an extended function. Codes 0 and 1 control redundancy in meshed networks.
    Extended {
        /// The extended function code.
        #[doc(alias = "L_FCe")]
        code: u8,
        /// Up to 126 bytes.
        data: &'a [u8],
    },
    /// 6 and 12, which have no meaning yet.
    Unknown {
        /// The function code.
        code: FunctionCode,
        /// The frame's data.
        data: &'a [u8],
    },
}

impl<'a> Request<'a> {
    /// The request in a frame with this control field and these data.
    ///
    /// # Errors
    ///
    /// If the length or a value does not fit the function code.
    pub fn parse(control: Control, data: &'a [u8]) -> Result<Self, ParseError> {
        let code = control.function();
        let length = ParseError::MessageLength { code, len: data.len() };
        let word = || data.try_into().map(u16::from_le_bytes).or(Err(length));
        let without_data = |request| if data.is_empty() { Ok(request) } else { Err(length) };
        let time = || match assumed::time(data).ok_or(length)? {
            (seconds, millis @ 0..1000) => {
                Ok(Timestamp::from_millis(u64::from(seconds) * 1000 + u64::from(millis)))
            }
            (_, value) => Err(ParseError::Value { code, value }),
        };
        let buffered = || {
            let (number, data) = assumed::numbered(data).ok_or(length)?;
            Ok((Buffer::new(number).ok_or(ParseError::Value { code, value: number.into() })?, data))
        };
        match code.get() {
            0 => word().map(|range| Self::StartSearch { range }),
            1 => word().map(TemporaryAddress::new).map(Self::Search),
            2 => {
                let (serial, address) = assumed::assignment(data).ok_or(length)?;
                let commits = control.frame_count() == Some(true);
                let step = if commits { AssignStep::Commit } else { AssignStep::Offer };
                Ok(Self::Assign { step, serial, address })
            }
            3 => without_data(Self::ResetLink { factory_test: control.frame_count().is_some() }),
            4 => time().map(Self::Time),
            5 => buffered().map(|(buffer, data)| Self::Broadcast { buffer, data }),
            7 => time().map(Self::Resume),
            8 => without_data(Self::Status),
            SEND => Ok(Self::Send(data)),
            RESEND => buffered().map(|(buffer, data)| Self::Resend { buffer, data }),
            11 => Ok(Self::Announce(data)),
            13 => Ok(Self::Query13(data)),
            14 => Ok(Self::Query14(data)),
            15 => without_data(Self::Poll),
            31 => {
                let (code, data) = assumed::numbered(data).ok_or(length)?;
                Ok(Self::Extended { code, data })
            }
            number => Ok(match Class::new(number) {
                Some(class) => Self::Read { class, data },
                None => Self::Unknown { code, data },
            }),
        }
    }

    /// Writes the frame's data, and returns their length.
    ///
    /// # Errors
    ///
    /// If the data do not fit a frame, or `buffer` is too short. 127 bytes are enough. Also if the
    /// message would be read back as another.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        match *self {
            Self::StartSearch { range } => join(&[&range.to_le_bytes()], buffer),
            Self::Search(temporary) => join(&[&temporary.get().to_le_bytes()], buffer),
            Self::Assign { serial, address, .. } => {
                join(&[&assumed::assignment_bytes(serial, address)], buffer)
            }
            Self::Time(time) | Self::Resume(time) => join(&[&assumed::time_bytes(time)], buffer),
            Self::Broadcast { buffer: number, data } | Self::Resend { buffer: number, data } => {
                join(&[&[number.get()], data], buffer)
            }
            Self::Extended { code, data } => join(&[&[code], data], buffer),
            Self::ResetLink { .. } | Self::Status | Self::Poll => Ok(0),
            Self::Unknown { code, .. } if !matches!(code.get(), 6 | 12) => {
                Err(EncodeError::KnownFunction(code))
            }
            Self::Send(data)
            | Self::Announce(data)
            | Self::Query13(data)
            | Self::Query14(data)
            | Self::Read { data, .. }
            | Self::Unknown { data, .. } => join(&[data], buffer),
        }
    }

    /// Its function code.
    pub const fn function(&self) -> FunctionCode {
        FunctionCode::new(match *self {
            Self::StartSearch { .. } => 0,
            Self::Search(_) => 1,
            Self::Assign { .. } => 2,
            Self::ResetLink { .. } => 3,
            Self::Time(_) => 4,
            Self::Broadcast { .. } => 5,
            Self::Resume(_) => 7,
            Self::Status => 8,
            Self::Send(_) => SEND,
            Self::Resend { .. } => RESEND,
            Self::Announce(_) => 11,
            Self::Query13(_) => 13,
            Self::Query14(_) => 14,
            Self::Poll => 15,
            Self::Read { class, .. } => class.get(),
            Self::Extended { .. } => 31,
            Self::Unknown { code, .. } => code.get(),
        })
    }

    /// Its control field (B.1). `frame_count` is used if the function is one that is counted.
    pub const fn control(&self, frame_count: bool) -> Control {
        let frame_count = match *self {
            Self::Assign { step, .. } => Some(matches!(step, AssignStep::Commit)),
            Self::ResetLink { factory_test: true } => Some(false),
            _ if self.is_counted() => Some(frame_count),
            _ => None,
        };
        Control::request(self.function(), frame_count)
    }

    /// Whether it goes to one device, and is retried under the same frame count bit until that
    /// device replies.
    pub const fn is_counted(&self) -> bool {
        match *self {
            Self::Extended { code, .. } => code > 1,
            _ => matches!(self.function().get(), 8..=10 | 13..=30),
        }
    }
}
