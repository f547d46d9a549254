//! Messages from a device (B.3).

use super::join::join;
use super::{
    BufferSet, Class, ClassSet, Control, EncodeError, FunctionCode, NetworkId, ParseError,
    SerialNumber, assumed,
};

/// The conductor on which a device hears the concentrator.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Phase {
    /// The device does not say.
    #[default]
    Unknown,
    /// L1.
    L1,
    /// L2.
    L2,
    /// L3.
    L3,
}

/// Why a device answers a search.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(alias = "UME")]
pub enum Reason {
    /// It has no link address.
    #[default]
    New,
    /// It has an address under another concentrator, and hears this one better.
    Moving,
    /// A redundancy control frame told it to move.
    Redirected,
    /// The fourth code, which has no meaning yet.
    Reserved,
}

/// What a device says about itself in a search.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Identity {
    /// The device.
    pub serial: SerialNumber,
    /// Its operator's network, in full.
    pub network: NetworkId,
    /// The hop level at which it first heard the search, at most 15.
    pub level: u8,
    /// Where it heard the search.
    pub phase: Phase,
    /// Why it answers.
    pub reason: Reason,
}

impl Identity {
    /// A new device that heard the search directly.
    pub const fn new(serial: SerialNumber, network: NetworkId) -> Self {
        Self { serial, network, level: 0, phase: Phase::Unknown, reason: Reason::New }
    }

    fn from_bytes([flags, serial @ .., low, high]: [u8; 8]) -> Self {
        let (reason, phase, level) = assumed::search_flags(flags);
        Self {
            serial: SerialNumber::from_le_bytes(serial),
            network: NetworkId::new(u16::from_le_bytes([low, high])),
            level,
            phase: match phase {
                0 => Phase::Unknown,
                1 => Phase::L1,
                2 => Phase::L2,
                _ => Phase::L3,
            },
            reason: match reason {
                0 => Reason::New,
                1 => Reason::Moving,
                2 => Reason::Redirected,
                _ => Reason::Reserved,
            },
        }
    }

    fn encode(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        if self.level > 15 {
            return Err(EncodeError::Value {
                code: FunctionCode::new(0),
                value: self.level.into(),
            });
        }
        let flags = assumed::search_flags_byte(self.reason as u8, self.phase as u8, self.level);
        join(&[&[flags], &self.serial.to_le_bytes(), &self.network.get().to_le_bytes()], buffer)
    }
}

/// A message from a device. Each variant names its function code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Reply<'a> {
    /// 0: answers a search.
    Found(Identity),
    /// 8: the application's status.
    Status(&'a [u8]),
    /// 9: confirms data, or says that there are none to read.
    Ack,
    /// 13: the application's answer.
    Answer13(&'a [u8]),
    /// 14: the application's answer.
    Answer14(&'a [u8]),
    /// 15: answers a poll.
    Poll {
        /// The classes that have data.
        ready: ClassSet,
        /// The broadcasts that have arrived.
        acknowledged: BufferSet,
    },
    /// 16 to 30: data of a class.
    Data {
        /// The class, which need not be the one asked for.
        class: Class,
        /// Up to 127 bytes.
        data: &'a [u8],
    },
    /// 31: an extended function. None is defined.
    Extended {
        /// The extended function code.
        code: u8,
        /// Up to 126 bytes.
        data: &'a [u8],
    },
    /// 1 to 7 and 10 to 12, which have no meaning yet.
    Unknown {
        /// The function code.
        code: FunctionCode,
        /// The frame's data.
        data: &'a [u8],
    },
}

impl<'a> Reply<'a> {
    /// The reply in a frame with this control field and these data.
    ///
    /// # Errors
    ///
    /// If the length does not fit the function code.
    pub fn parse(control: Control, data: &'a [u8]) -> Result<Self, ParseError> {
        let code = control.function();
        let reply = match code.get() {
            0 => data.try_into().ok().map(Identity::from_bytes).map(Self::Found),
            8 => Some(Self::Status(data)),
            9 => data.is_empty().then_some(Self::Ack),
            13 => Some(Self::Answer13(data)),
            14 => Some(Self::Answer14(data)),
            15 => data.split_first_chunk().and_then(|(ready, acknowledged)| {
                let ready = ClassSet::from_bits(u16::from_le_bytes(*ready));
                Some(Self::Poll { ready, acknowledged: BufferSet::from_bytes(acknowledged)? })
            }),
            31 => assumed::numbered(data).map(|(code, data)| Self::Extended { code, data }),
            number => Some(match Class::new(number) {
                Some(class) => Self::Data { class, data },
                None => Self::Unknown { code, data },
            }),
        };
        reply.ok_or(ParseError::MessageLength { code, len: data.len() })
    }

    /// Writes the frame's data, and returns their length.
    ///
    /// # Errors
    ///
    /// If the data do not fit a frame, or `buffer` is too short. 127 bytes are enough. Also if the
    /// message would be read back as another.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        match self {
            Self::Found(identity) => identity.encode(buffer),
            Self::Ack => Ok(0),
            Self::Poll { ready, acknowledged } => {
                join(&[&ready.bits().to_le_bytes(), acknowledged.as_bytes()], buffer)
            }
            Self::Extended { code, data } => join(&[&[*code], data], buffer),
            Self::Unknown { code, .. } if !matches!(code.get(), 1..=7 | 10..=12) => {
                Err(EncodeError::KnownFunction(*code))
            }
            Self::Status(data)
            | Self::Answer13(data)
            | Self::Answer14(data)
            | Self::Data { data, .. }
            | Self::Unknown { data, .. } => join(&[data], buffer),
        }
    }

    /// Its function code.
    pub const fn function(&self) -> FunctionCode {
        match *self {
            Self::Found(_) => FunctionCode::new(0),
            Self::Status(_) => FunctionCode::new(8),
            Self::Ack => FunctionCode::new(9),
            Self::Answer13(_) => FunctionCode::new(13),
            Self::Answer14(_) => FunctionCode::new(14),
            Self::Poll { .. } => FunctionCode::new(15),
            Self::Data { class, .. } => class.code(),
            Self::Extended { .. } => FunctionCode::new(31),
            Self::Unknown { code, .. } => code,
        }
    }

    /// Its control field, from a device that may have no room for more data.
    pub const fn control(&self, full: bool) -> Control {
        Control::reply(self.function(), full)
    }
}
