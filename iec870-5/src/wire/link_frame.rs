//! The three frames of format FT1.2, with a link address of any size.

use super::address::{AddressSize, LinkAddress};
use super::control::Control;
use super::error::{EncodeError, ParseError};
use crate::field::Writer;

/// The longest frame: 261 octets.
pub const MAX_FRAME_LEN: usize = VARIABLE_START_LEN + u8::MAX as usize + TRAILER_LEN;
/// The longest fixed frame, which has an address of two octets.
pub(crate) const MAX_FIXED_LEN: usize = 6;

pub(crate) const SINGLE: u8 = 0xE5;
pub(super) const FIXED: u8 = 0x10;
pub(super) const VARIABLE: u8 = 0x68;
pub(super) const END: u8 = 0x16;

/// `10`.
pub(super) const FIXED_START_LEN: usize = 1;
/// `68 L L 68`.
pub(super) const VARIABLE_START_LEN: usize = 4;
/// `CS 16`.
pub(super) const TRAILER_LEN: usize = 2;

/// An FT1.2 frame with a link address of 0, 1 or 2 octets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[doc(alias("FT1.2", "LPDU"))]
pub enum LinkFrame<'a> {
    /// `E5`: a slave's "acknowledged" or "no data", with ACD and DFC both 0.
    Single,
    /// `10 C A CS 16`: a frame without user data.
    Fixed {
        /// The control field.
        control: Control,
        /// The slave's link address.
        address: LinkAddress,
    },
    /// `68 L L 68 C A ASDU CS 16`. Any function may come in this form.
    Variable {
        /// The control field.
        control: Control,
        /// The slave's link address.
        address: LinkAddress,
        /// The user data.
        asdu: &'a [u8],
    },
}

/// The checksum of FT1.2: the sum of the octets, modulo 256.
#[inline]
pub fn checksum(octets: &[u8]) -> u8 {
    octets.iter().fold(0, |sum, &octet| sum.wrapping_add(octet))
}

impl<'a> LinkFrame<'a> {
    /// Parses exactly one frame.
    ///
    /// # Errors
    ///
    /// The first check of FT1.2 that fails, or [`ParseError::Trailing`].
    pub fn parse(bytes: &'a [u8], size: AddressSize) -> Result<Self, ParseError> {
        match Self::parse_start(bytes, size)? {
            frame if frame.encoded_len() == bytes.len() => Ok(frame),
            frame => Err(ParseError::Trailing { len: frame.encoded_len() as u16 }),
        }
    }

    /// Parses the frame that `bytes` start with.
    #[inline]
    pub(crate) fn parse_start(bytes: &'a [u8], size: AddressSize) -> Result<Self, ParseError> {
        let control_and_address = 1 + size.octets();
        match *bytes {
            [FIXED, ..] => {
                let content = checked_content(bytes, FIXED_START_LEN, control_and_address)?;
                let (control, address, _) = split_content(content, size)?;
                Ok(Self::Fixed { control, address })
            }
            [VARIABLE, len, again, VARIABLE, ..]
                if len == again && usize::from(len) >= control_and_address =>
            {
                let content = checked_content(bytes, VARIABLE_START_LEN, len.into())?;
                let (control, address, asdu) = split_content(content, size)?;
                Ok(Self::Variable { control, address, asdu })
            }
            [SINGLE, ..] => Ok(Self::Single),
            [] => Err(truncated(bytes, 1)),
            [VARIABLE, _, _, _, ..] => Err(ParseError::FrameHeader),
            [VARIABLE, ..] => Err(truncated(bytes, VARIABLE_START_LEN)),
            [found, ..] => Err(ParseError::Start { found }),
        }
    }

    /// Writes the frame to the start of `buffer` and returns its length.
    ///
    /// # Errors
    ///
    /// If it is longer than `buffer` or than 261 octets.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        let mut writer = Writer::new(buffer);
        match *self {
            Self::Single => {
                writer.put(&SINGLE);
            }
            Self::Fixed { control, address } => {
                write_head(&mut writer, control, address, None);
                writer.put(&trailer(control, address, &[]));
            }
            Self::Variable { control, address, asdu } => {
                write_head(&mut writer, control, address, Some(asdu.len()));
                writer.bytes(asdu).put(&trailer(control, address, asdu));
            }
        }
        writer.finish(MAX_FRAME_LEN)
    }

    /// How many octets it has on the wire.
    #[inline]
    pub const fn encoded_len(&self) -> usize {
        match self {
            Self::Single => 1,
            Self::Fixed { address, .. } => {
                FIXED_START_LEN + 1 + address.size().octets() + TRAILER_LEN
            }
            Self::Variable { address, asdu, .. } => {
                asdu_offset(address.size()) + asdu.len() + TRAILER_LEN
            }
        }
    }

    /// The control field, which a single character lacks.
    #[inline]
    pub const fn control(&self) -> Option<Control> {
        match *self {
            Self::Single => None,
            Self::Fixed { control, .. } | Self::Variable { control, .. } => Some(control),
        }
    }

    /// The link address, which a single character lacks.
    #[inline]
    pub const fn address(&self) -> Option<LinkAddress> {
        match *self {
            Self::Single => None,
            Self::Fixed { address, .. } | Self::Variable { address, .. } => Some(address),
        }
    }

    /// The user data. It is empty unless the frame is variable.
    #[inline]
    pub const fn asdu(&self) -> &'a [u8] {
        match *self {
            Self::Variable { asdu, .. } => asdu,
            _ => &[],
        }
    }
}

/// Where the ASDU starts in a variable frame.
#[inline]
pub(crate) const fn asdu_offset(size: AddressSize) -> usize {
    VARIABLE_START_LEN + 1 + size.octets()
}

/// Writes all that comes before the ASDU. Without `asdu_len` the frame is a fixed one.
pub(crate) fn write_head(
    writer: &mut Writer<'_>,
    control: Control,
    address: LinkAddress,
    asdu_len: Option<usize>,
) {
    let address_len = address.size().octets();
    match asdu_len {
        None => writer.put(&FIXED),
        Some(asdu_len) => {
            let len = (1 + address_len + asdu_len) as u8;
            writer.put(&[VARIABLE, len, len, VARIABLE])
        }
    };
    let address = address.get().to_le_bytes();
    writer.put(&control).bytes(address.get(..address_len).unwrap_or_default());
}

/// The checksum and the end octet.
pub(crate) fn trailer(control: Control, address: LinkAddress, asdu: &[u8]) -> [u8; TRAILER_LEN] {
    let [low, high] = address.get().to_le_bytes();
    [checksum(&[control.bits(), low, high, checksum(asdu)]), END]
}

/// The `len` octets from `start` that the checksum covers, if the trailer after them is right.
#[inline]
fn checked_content(frame: &[u8], start: usize, len: usize) -> Result<&[u8], ParseError> {
    let parts = frame.get(start..).and_then(|rest| rest.split_at_checked(len));
    let Some((content, &[found, end, ..])) = parts else {
        return Err(truncated(frame, start + len + TRAILER_LEN));
    };
    let expected = checksum(content);
    if end != END {
        Err(ParseError::End { found: end })
    } else if found != expected {
        Err(ParseError::Checksum { expected, found })
    } else {
        Ok(content)
    }
}

#[inline]
fn split_content(
    content: &[u8],
    size: AddressSize,
) -> Result<(Control, LinkAddress, &[u8]), ParseError> {
    let (&control, rest) = content.split_first().ok_or(ParseError::FrameHeader)?;
    let (address, asdu) = LinkAddress::split(rest, size).ok_or(ParseError::FrameHeader)?;
    Ok((Control::from_bits(control), address, asdu))
}

#[inline]
const fn truncated(bytes: &[u8], needed: usize) -> ParseError {
    ParseError::Truncated { missing: (needed - bytes.len()) as u16 }
}
