//! FT1.2 frames with a link address of one octet.

use super::address::{Address, AddressSize, LinkAddress};
use super::control::Control;
use super::error::{EncodeError, ParseError};
use super::link_frame::{
    END, FIXED, FIXED_START_LEN, LinkFrame, TRAILER_LEN, VARIABLE, VARIABLE_START_LEN, checksum,
};

/// The longest ASDU that a frame with a one-octet address can carry: 253 octets.
pub const MAX_ASDU_LEN: usize = AddressSize::One.max_asdu_len();

/// An FT1.2 frame with a link address of one octet. To find frames in a stream, use a
/// [`Decoder`](crate::Decoder).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[doc(alias("FT1.2", "LPDU"))]
pub enum Frame<'a> {
    /// `E5`: a slave's "acknowledged" or "no data", with ACD and DFC both 0.
    Single,
    /// `10 C A CS 16`: a frame without user data.
    Fixed {
        /// The control field.
        control: Control,
        /// The slave's link address.
        address: Address,
    },
    /// `68 L L 68 C A ASDU CS 16`. Any function may come in this form.
    Variable {
        /// The control field.
        control: Control,
        /// The slave's link address.
        address: Address,
        /// The user data.
        asdu: &'a [u8],
    },
}

impl<'a> Frame<'a> {
    /// Parses exactly one frame.
    ///
    /// # Errors
    ///
    /// The first check of FT1.2 that fails, or [`ParseError::Trailing`].
    pub fn parse(bytes: &'a [u8]) -> Result<Self, ParseError> {
        LinkFrame::parse(bytes, AddressSize::One).map(Self::from_link_frame)
    }

    /// Parses the frame that `bytes` start with.
    #[inline]
    pub(crate) fn parse_start(bytes: &'a [u8]) -> Result<Self, ParseError> {
        LinkFrame::parse_start(bytes, AddressSize::One).map(Self::from_link_frame)
    }

    /// Converts a frame that is known to have an address of one octet.
    #[doc(hidden)]
    #[inline]
    pub const fn from_link_frame(frame: LinkFrame<'a>) -> Self {
        match frame {
            LinkFrame::Single => Self::Single,
            LinkFrame::Fixed { control, address } => {
                Self::Fixed { control, address: Address::new(address.get() as u8) }
            }
            LinkFrame::Variable { control, address, asdu } => {
                Self::Variable { control, address: Address::new(address.get() as u8), asdu }
            }
        }
    }

    #[inline]
    const fn to_link_frame(self) -> LinkFrame<'a> {
        match self {
            Self::Single => LinkFrame::Single,
            Self::Fixed { control, address } => {
                LinkFrame::Fixed { control, address: LinkAddress::One(address.get()) }
            }
            Self::Variable { control, address, asdu } => {
                LinkFrame::Variable { control, address: LinkAddress::One(address.get()), asdu }
            }
        }
    }

    /// The length of the frame that `bytes` start with, if only its checksum or only its last octet
    /// is wrong. What lies within is then data, and not a single-character frame.
    pub(crate) fn damaged_len(bytes: &[u8]) -> Option<usize> {
        let (start, len) = match *bytes {
            [FIXED, ..] => (FIXED_START_LEN, 2),
            [VARIABLE, len, again, VARIABLE, ..] if len == again => {
                (VARIABLE_START_LEN, usize::from(len))
            }
            _ => return None,
        };
        let (data, trailer) = bytes.get(start..)?.split_at_checked(len)?;
        let &[sum, end] = trailer.first_chunk()?;
        (end == END || sum == checksum(data)).then_some(start + len + TRAILER_LEN)
    }

    /// Writes the frame to the start of `buffer` and returns its length.
    ///
    /// # Errors
    ///
    /// If it is longer than `buffer` or than 261 octets.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        self.to_link_frame().encode(buffer)
    }

    /// How many octets it has on the wire.
    #[inline]
    pub const fn encoded_len(&self) -> usize {
        self.to_link_frame().encoded_len()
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
    pub const fn address(&self) -> Option<Address> {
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
