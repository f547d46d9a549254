//! The header of a frame.

use core::fmt;

pub(super) const START: [u8; 2] = [0xDB, 0x08];
/// The security byte for a frame that is both encrypted and authenticated.
pub(super) const SECURITY: u8 = 0x30;
pub(super) const TAG_LEN: usize = 12;
/// The security byte and the counter, which the length counts.
pub(super) const COUNTED_HEADER_LEN: usize = 5;

/// The eight bytes by which a meter names itself. They start with its maker's letters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct SystemTitle(pub [u8; 8]);

/// The number of a frame. A meter never uses one twice with the same key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[doc(alias = "invocation counter")]
pub struct FrameCounter(pub u32);

impl fmt::Display for FrameCounter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What sets a frame apart from all others under its key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Nonce {
    /// The meter.
    pub title: SystemTitle,
    /// The frame.
    pub counter: FrameCounter,
}

impl Nonce {
    pub(super) const fn bytes(self) -> [u8; 12] {
        let [a, b, c, d, e, f, g, h] = self.title.0;
        let [i, j, k, l] = self.counter.0.to_be_bytes();
        [a, b, c, d, e, f, g, h, i, j, k, l]
    }
}

pub(super) struct Header {
    pub(super) nonce: Nonce,
    pub(super) len: usize,
    /// With the header and the tag.
    pub(super) frame_len: usize,
}

pub(super) enum NoHeader {
    /// More bytes may complete it.
    Incomplete,
    Invalid,
}

impl Header {
    pub(super) fn parse(bytes: &[u8]) -> Result<Self, NoHeader> {
        if bytes.iter().zip(START).any(|(&byte, expected)| byte != expected) {
            return Err(NoHeader::Invalid);
        }
        let ([_, _, title @ ..], rest) = split::<10>(bytes)?;
        let (counted_len, rest) = match split(rest)? {
            ([0x82], rest) => split(rest).map(|(len, rest)| (u16::from_be_bytes(len), rest))?,
            ([0x81], rest) => split(rest).map(|([len], rest)| (len.into(), rest))?,
            ([len @ 0..=0x7F], rest) => (len.into(), rest),
            _ => return Err(NoHeader::Invalid),
        };
        let ([security, counter @ ..], rest) = split::<COUNTED_HEADER_LEN>(rest)?;
        let counted_len = usize::from(counted_len);
        if security != SECURITY || counted_len < COUNTED_HEADER_LEN + TAG_LEN {
            return Err(NoHeader::Invalid);
        }
        let len = bytes.len() - rest.len();
        let counter = FrameCounter(u32::from_be_bytes(counter));
        let nonce = Nonce { title: SystemTitle(title), counter };
        Ok(Self { nonce, len, frame_len: len - COUNTED_HEADER_LEN + counted_len })
    }
}

fn split<const N: usize>(bytes: &[u8]) -> Result<([u8; N], &[u8]), NoHeader> {
    bytes.split_first_chunk().map(|(&first, rest)| (first, rest)).ok_or(NoHeader::Incomplete)
}
