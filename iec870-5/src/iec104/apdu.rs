//! The three formats of a frame.

use core::fmt;

use crate::field::Writer;
use crate::telecontrol::layout::MAX_IEC104_LEN;
use crate::wire::EncodeError;

const START: u8 = 0x68;
const CONTROL_LEN: u8 = 4;
/// The start octet, the length and the control field.
pub(super) const HEADER_LEN: usize = 2 + CONTROL_LEN as usize;
/// The first octet of an S frame's control field.
const SUPERVISORY: u8 = 0x01;

/// Numbers the I frames of one direction, from 0 to 32767 and then from 0 again.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct SequenceNumber(u16);

impl SequenceNumber {
    /// The number modulo 32768.
    pub const fn new(number: u16) -> Self {
        Self(number & 0x7FFF)
    }

    /// The number.
    pub const fn get(self) -> u16 {
        self.0
    }

    pub(super) const fn next(self) -> Self {
        Self::new(self.0 + 1)
    }

    /// How many steps lead from `earlier` to this.
    pub(super) const fn since(self, earlier: Self) -> u16 {
        Self::new(self.0.wrapping_sub(earlier.0)).0
    }

    const fn from_bytes(bytes: [u8; 2]) -> Self {
        Self(u16::from_le_bytes(bytes) >> 1)
    }

    const fn to_bytes(self) -> [u8; 2] {
        (self.0 << 1).to_le_bytes()
    }
}

impl fmt::Display for SequenceNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What a U frame asks for or confirms.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Function {
    /// Start the data transfer.
    #[doc(alias = "STARTDT")]
    Start = 0x07,
    /// It has started.
    StartConfirmed = 0x0B,
    /// Stop the data transfer.
    #[doc(alias = "STOPDT")]
    Stop = 0x13,
    /// It has stopped.
    StopConfirmed = 0x23,
    /// Test the connection.
    #[doc(alias = "TESTFR")]
    Test = 0x43,
    /// It works.
    TestConfirmed = 0x83,
}

impl Function {
    fn from_octet(octet: u8) -> Option<Self> {
        use Function::{Start, StartConfirmed, Stop, StopConfirmed, Test, TestConfirmed};
        let all = [Start, StartConfirmed, Stop, StopConfirmed, Test, TestConfirmed];
        all.into_iter().find(|&function| function as u8 == octet)
    }
}

/// As in `STARTDT act`.
impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Start => "STARTDT act",
            Self::StartConfirmed => "STARTDT con",
            Self::Stop => "STOPDT act",
            Self::StopConfirmed => "STOPDT con",
            Self::Test => "TESTFR act",
            Self::TestConfirmed => "TESTFR con",
        })
    }
}

/// Why octets are not an [`Apdu`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ParseError {
    /// The first octet is wrong.
    #[error("a frame starts with 0x68, not with {found:#04x}")]
    Start {
        /// The octet.
        found: u8,
    },
    /// The length is not 4 in an S or U frame, or not 5 to 253 in an I frame.
    #[error("a frame of this format cannot have the length {found}")]
    Length {
        /// The length octet.
        found: u8,
    },
    /// The control field has none of the three formats.
    #[error("{:#010x} is no control field", u32::from_be_bytes(*found))]
    Control {
        /// Its octets.
        found: [u8; 4],
    },
    /// The octets end within a frame.
    #[error("the frame lacks at least {missing} octets")]
    Truncated {
        /// The fewest octets that could complete it.
        missing: u8,
    },
}

/// A frame of -104.
///
/// ```
/// use iec870_5::iec104::{Apdu, Function};
///
/// assert_eq!(Apdu::parse(&[0x68, 4, 0x07, 0, 0, 0]), Ok(Apdu::Control(Function::Start)));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[doc(alias = "APCI")]
pub enum Apdu<'a> {
    /// An I frame: an ASDU and an acknowledgement.
    Information {
        /// N(S), the number of this frame.
        send: SequenceNumber,
        /// N(R), the number of the frame that the sender expects next.
        receive: SequenceNumber,
        /// The ASDU.
        asdu: &'a [u8],
    },
    /// An S frame: only an acknowledgement.
    Supervisory {
        /// N(R), the number of the frame that the sender expects next.
        receive: SequenceNumber,
    },
    /// A U frame.
    Control(Function),
}

impl<'a> Apdu<'a> {
    /// The longest frame.
    pub const MAX_LEN: usize = HEADER_LEN + MAX_IEC104_LEN;

    /// Parses the frame that `bytes` start with. [`encoded_len`](Self::encoded_len) tells where it ends.
    ///
    /// # Errors
    ///
    /// They start with no frame, or with only a part of one.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, ParseError> {
        let (len, control, rest) = match *bytes {
            [found, ..] if found != START => return Err(ParseError::Start { found }),
            [_, found @ (..CONTROL_LEN | 254..), ..] => return Err(ParseError::Length { found }),
            [_, len, a, b, c, d, ref rest @ ..] => (len, [a, b, c, d], rest),
            _ => return Err(ParseError::Truncated { missing: (HEADER_LEN - bytes.len()) as u8 }),
        };
        let asdu_len = usize::from(len - CONTROL_LEN);
        let no_format = ParseError::Control { found: control };
        let apdu = match control {
            [a, b, c, d] if (a | c) & 1 == 0 => Self::Information {
                send: SequenceNumber::from_bytes([a, b]),
                receive: SequenceNumber::from_bytes([c, d]),
                asdu: rest.get(..asdu_len).ok_or_else(|| ParseError::Truncated {
                    missing: (asdu_len - rest.len()) as u8,
                })?,
            },
            [SUPERVISORY, 0, c, d] if c & 1 == 0 => {
                Self::Supervisory { receive: SequenceNumber::from_bytes([c, d]) }
            }
            [octet, 0, 0, 0] => Self::Control(Function::from_octet(octet).ok_or(no_format)?),
            _ => return Err(no_format),
        };
        let is_length_right = matches!(apdu, Self::Information { .. }) == (asdu_len > 0);
        is_length_right.then_some(apdu).ok_or(ParseError::Length { found: len })
    }

    /// The ASDU of an I frame. The others have none.
    pub const fn asdu(&self) -> &'a [u8] {
        match self {
            Self::Information { asdu, .. } => asdu,
            _ => &[],
        }
    }

    /// Its octets on the wire.
    pub const fn encoded_len(&self) -> usize {
        HEADER_LEN + self.asdu().len()
    }

    /// Writes the frame to the start of `buffer` and returns its length.
    ///
    /// # Errors
    ///
    /// The ASDU of an I frame does not have 1 to 249 octets, or the buffer is too small.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        if matches!(self, Self::Information { asdu: [], .. }) {
            return Err(EncodeError::OutOfRange);
        }
        let mut writer = Writer::new(buffer);
        writer.bytes(&self.header(self.asdu().len())).bytes(self.asdu()).finish(Self::MAX_LEN)
    }

    /// The octets that go before an ASDU of `asdu_len` octets.
    pub(super) const fn header(&self, asdu_len: usize) -> [u8; HEADER_LEN] {
        let ([a, b], [c, d]) = match *self {
            Self::Information { send, receive, .. } => (send.to_bytes(), receive.to_bytes()),
            Self::Supervisory { receive } => ([SUPERVISORY, 0], receive.to_bytes()),
            Self::Control(function) => ([function as u8, 0], [0, 0]),
        };
        [START, CONTROL_LEN.wrapping_add(asdu_len as u8), a, b, c, d]
    }
}
