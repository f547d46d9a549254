//! The errors of parsing and encoding.

/// Why octets are not a frame, or not an ASDU.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ParseError {
    /// No frame starts with this octet.
    #[error("{found:#04x} starts no frame")]
    Start {
        /// The octet.
        found: u8,
    },
    /// The two lengths differ or leave no room for the control field and the address, or the second
    /// start octet is wrong.
    #[error("the header of a variable frame is not 68 L L 68")]
    FrameHeader,
    /// The octets end within a frame.
    #[error("the frame lacks at least {missing} octets")]
    Truncated {
        /// The fewest octets that could complete it.
        missing: u16,
    },
    /// The checksum is wrong.
    #[error("the checksum is {found:#04x}, but the octets add up to {expected:#04x}")]
    Checksum {
        /// The sum of the octets.
        expected: u8,
        /// The checksum in the frame.
        found: u8,
    },
    /// The last octet is wrong.
    #[error("the frame ends in {found:#04x}, not in 0x16")]
    End {
        /// The octet.
        found: u8,
    },
    /// More octets follow the frame.
    #[error("octets follow the frame, which has {len}")]
    Trailing {
        /// The length of the frame.
        len: u16,
    },
    /// The octets end within the header of an ASDU.
    #[error("an ASDU of {found} octets is shorter than its header")]
    Header {
        /// Their number.
        found: usize,
    },
    /// The length of an ASDU does not match the type and the counts.
    #[error("ASDU {type_id} has {found} octets after its header, not {expected}")]
    Length {
        /// The type identification.
        type_id: u8,
        /// Octets after the header that the type and the counts call for.
        expected: usize,
        /// Octets after the header.
        found: usize,
    },
    /// The objects of this -101 type are not known here.
    #[error("type {type_id} is not known")]
    UnknownType {
        /// The type identification.
        type_id: u8,
    },
    /// A sequence of -101 objects runs past the highest address.
    #[error("a sequence of objects runs past the highest address")]
    AddressOverflow,
}

/// Why something cannot be encoded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum EncodeError {
    /// The buffer is too small.
    #[error("the buffer must hold {needed} octets")]
    BufferTooSmall {
        /// The length that would do.
        needed: usize,
    },
    /// It is longer than the protocol allows.
    #[error("{found} octets are more than the {most} allowed")]
    TooLong {
        /// Its length.
        found: usize,
        /// The limit.
        most: usize,
    },
    /// A list has more elements than its count field can hold.
    #[error("{found} elements are more than the {most} allowed")]
    TooMany {
        /// Its length.
        found: usize,
        /// The limit.
        most: u8,
    },
    /// A number or an address does not fit its field.
    #[error("a value does not fit its field")]
    OutOfRange,
    /// Values that must share one type do not, or there are none to tell the type.
    #[error("the values do not have one type")]
    NoCommonType,
}
