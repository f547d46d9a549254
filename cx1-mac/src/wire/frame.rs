//! The MAC block (3.3.1).

use cx1_phy::{LinkLayer, Mode};

use super::join::concat;
use super::lengths::{HEADER_LEN, MAX_DATA_LEN, field_len_for};
use super::{
    ChannelId, Control, CrcForm, EncodeError, LinkAddress, NetworkId, ParseError, Reply, Request,
};

/// How often a frame is repeated in all, and which of its copies this is (3.3.2).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "u8", into = "u8"))]
#[doc(alias = "Fx", alias = "NFX")]
pub struct Repeats(u8);

impl Repeats {
    /// A frame that is sent once.
    pub const NONE: Self = Self(0);
    /// The most repeats that a network uses (3.4.1). The header has room for 15.
    pub const MAX: u8 = 8;

    /// The original of a frame with `total` repeats, if that is at most 15.
    pub const fn new(total: u8) -> Option<Self> {
        if total < 16 { Some(Self(total << 4 | total)) } else { None }
    }

    /// The original of a frame with `total` repeats, or with eight if that is less.
    pub(crate) const fn capped(total: u8) -> Self {
        Self(0x11 * if total < Self::MAX { total } else { Self::MAX })
    }

    /// The repeats in all.
    pub const fn total(self) -> u8 {
        self.0 & 0xF
    }

    /// The repeats after this copy.
    pub const fn left(self) -> u8 {
        self.0 >> 4
    }

    /// The hop level of this copy: 0 for the original.
    pub const fn level(self) -> u8 {
        self.total() - self.left()
    }

    /// The counters of the next copy, if there is one.
    pub const fn next(self) -> Option<Self> {
        if self.left() > 0 { Some(Self(self.0 - 0x10)) } else { None }
    }
}

/// From the header's byte, which has the total in its low half.
impl TryFrom<u8> for Repeats {
    type Error = ParseError;

    fn try_from(byte: u8) -> Result<Self, ParseError> {
        let (total, left) = (byte & 0xF, byte >> 4);
        if left <= total { Ok(Self(byte)) } else { Err(ParseError::Repeats { total, left }) }
    }
}

impl From<Repeats> for u8 {
    fn from(repeats: Repeats) -> Self {
        repeats.0
    }
}

/// The fields of a MAC header, but for the length and the CRC.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Header {
    /// The mode of the data field. It travels in the modem's header, and the CRC covers it.
    pub mode: Mode,
    /// The direction and function.
    pub control: Control,
    /// The concentrator, in both directions.
    pub channel: ChannelId,
    /// The [low byte](NetworkId::low_byte) of the network's number.
    pub network: u8,
    /// The device, in both directions.
    pub address: LinkAddress,
    /// The forwarding counters.
    pub repeats: Repeats,
}

impl Header {
    /// The header of a frame that is not repeated.
    pub const fn new(
        mode: Mode,
        control: Control,
        network: NetworkId,
        channel: ChannelId,
        address: LinkAddress,
    ) -> Self {
        let network = network.low_byte();
        Self { mode, control, channel, network, address, repeats: Repeats::NONE }
    }

    /// Sets the forwarding counters.
    #[must_use]
    pub const fn with_repeats(self, repeats: Repeats) -> Self {
        Self { repeats, ..self }
    }

    /// The header at the start of `field`, the length of the data and the header's CRC.
    fn parse(mode: Mode, field: &[u8], form: CrcForm) -> Result<(Self, usize, u16), ParseError> {
        let short = ParseError::FieldLength { expected: HEADER_LEN, found: field.len() };
        let [bytes @ .., low, high] = *field.first_chunk::<HEADER_LEN>().ok_or(short)?;
        let (expected, found) = (header_crc(mode, bytes, form), u16::from_le_bytes([low, high]));
        if expected != found {
            return Err(ParseError::HeaderCrc { expected, found });
        }
        let [control, channel_low, channel_high, network, low, high, len, repeats] = bytes;
        let header = Self {
            mode,
            control: Control::from_bits(control),
            channel: ChannelId::new(u16::from_le_bytes([channel_low, channel_high])),
            network,
            address: LinkAddress::new(u16::from_le_bytes([low, high])),
            repeats: repeats.try_into()?,
        };
        match len.into() {
            len @ 0..=MAX_DATA_LEN => Ok((header, len, found)),
            len => Err(ParseError::TooLong { len }),
        }
    }

    fn to_bytes(self, len: u8) -> [u8; 8] {
        let [channel_low, channel_high] = self.channel.get().to_le_bytes();
        let [low, high] = self.address.get().to_le_bytes();
        [
            self.control.bits(),
            channel_low,
            channel_high,
            self.network,
            low,
            high,
            len,
            self.repeats.0,
        ]
    }
}

fn header_crc(mode: Mode, [a, b, c, d, e, f, g, h]: [u8; 8], form: CrcForm) -> u16 {
    form.checksum(CrcForm::START, &[mode.number(), 0, a, b, c, d, e, f, g, h])
}

/// The length of a whole data field, from its first [`HEADER_LEN`] bytes, if they are a good header.
///
/// # Errors
///
/// If there are fewer, or if their CRC, length or counters are wrong.
pub fn field_len(mode: Mode, start: &[u8], form: CrcForm) -> Result<usize, ParseError> {
    Header::parse(mode, start, form).map(|(_, data_len, _)| field_len_for(data_len))
}

/// Tells a demodulator where a frame ends and whether it is whole.
impl LinkLayer for CrcForm {
    fn field_len(&self, mode: Mode, head: &[u8; HEADER_LEN]) -> Option<usize> {
        field_len(mode, head, *self).ok()
    }

    fn is_intact(&self, mode: Mode, field: &[u8]) -> bool {
        Frame::parse(mode, field, *self).is_ok()
    }
}

/// A MAC block: a header and up to 127 bytes of data.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Frame<'a> {
    /// Who it is from and for.
    pub header: Header,
    /// Its data, without their CRC.
    pub data: &'a [u8],
}

impl<'a> Frame<'a> {
    /// A frame of these parts.
    pub const fn new(header: Header, data: &'a [u8]) -> Self {
        Self { header, data }
    }

    /// Checks both CRCs of a data field that came in `mode`, without its padding.
    ///
    /// # Errors
    ///
    /// If a CRC, the length or the counters are wrong.
    pub fn parse(mode: Mode, field: &'a [u8], form: CrcForm) -> Result<Self, ParseError> {
        let (header, data_len, header_crc) = Header::parse(mode, field, form)?;
        let (expected, found) = (field_len_for(data_len), field.len());
        if expected != found {
            return Err(ParseError::FieldLength { expected, found });
        }
        let Some((data, crc)) = field.get(HEADER_LEN..).and_then(<[u8]>::split_last_chunk) else {
            return Ok(Self { header, data: &[] });
        };
        let (expected, found) = (form.checksum(header_crc, data), u16::from_le_bytes(*crc));
        if expected != found {
            return Err(ParseError::DataCrc { expected, found });
        }
        Ok(Self { header, data })
    }

    /// Writes the data field with both CRCs, and returns its length.
    ///
    /// # Errors
    ///
    /// If there are more than 127 bytes of data, or `buffer` is too short.
    /// [`MAX_FIELD_LEN`](super::MAX_FIELD_LEN) is enough.
    pub fn encode(&self, form: CrcForm, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let header = match self.data.len() {
            len @ 0..=MAX_DATA_LEN => self.header.to_bytes(len as u8),
            len => return Err(EncodeError::TooLong { len }),
        };
        let header_crc = header_crc(self.header.mode, header, form);
        let data_crc = form.checksum(header_crc, self.data).to_le_bytes();
        let data_crc = if self.data.is_empty() { &[][..] } else { &data_crc };
        concat(&[&header, &header_crc.to_le_bytes(), self.data, data_crc], buffer)
    }

    /// The length of its data field.
    pub const fn field_len(&self) -> usize {
        field_len_for(self.data.len())
    }

    /// What its function code and data mean.
    ///
    /// # Errors
    ///
    /// If the data do not fit the function code.
    pub fn message(&self) -> Result<Message<'a>, ParseError> {
        let control = self.header.control;
        if control.is_request() {
            Request::parse(control, self.data).map(Message::Request)
        } else {
            Reply::parse(control, self.data).map(Message::Reply)
        }
    }
}

/// The meaning of a frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Message<'a> {
    /// From a concentrator.
    Request(Request<'a>),
    /// From a device.
    Reply(Reply<'a>),
}
