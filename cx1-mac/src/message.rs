//! What both roles share about an application's messages: their tags, data and outcomes.

use core::fmt;

use crate::wire::MAX_DATA_LEN;

/// The application's name for a message that it sends. It never goes on the line.
///
/// After a power cut, offer each message that had no final event again under its old tag. One that
/// was on its way then goes on where it stopped, and is neither lost nor doubled.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Tag(u32);

impl Tag {
    /// The tag with this number.
    pub const fn new(number: u32) -> Self {
        Self(number)
    }

    /// Its number.
    pub const fn get(self) -> u32 {
        self.0
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Why a message for one peer did not end with its acknowledgement.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Error {
    /// The peer did not get it. Sending it again doubles nothing.
    #[error("the message was not delivered")]
    NotDelivered,
    /// The link ended while it was on its way. The peer got it once or not at all.
    #[error("the link ended with the message on its way")]
    Unconfirmed,
}

/// What became of a message for one peer.
pub(crate) type Outcome = Result<(), Error>;

/// Why a station did not take a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CommandError {
    /// The queue is full. Try again after a message's final event.
    #[error("the queue is full")]
    Busy,
    /// The data do not fit a frame.
    #[error("{len} bytes of data, where {max} fit")]
    TooLong {
        /// How many there are.
        len: usize,
        /// How many fit.
        max: usize,
    },
    /// A message with this tag has had no final event yet.
    #[error("tag {0} is in use")]
    TagInUse(Tag),
    /// No device with that serial number is enrolled.
    #[error("the device is not enrolled")]
    NotEnrolled,
    /// No query is waiting for an answer.
    #[error("nothing was asked")]
    NotAsked,
}

/// The data of one frame.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Payload {
    len: u8,
    bytes: [u8; MAX_DATA_LEN],
}

impl Payload {
    pub(crate) const EMPTY: Self = Self { len: 0, bytes: [0; MAX_DATA_LEN] };

    pub(crate) fn new(data: &[u8], max: usize) -> Result<Self, CommandError> {
        let mut payload = Self::EMPTY;
        if data.len() <= max && payload.set(data) {
            Ok(payload)
        } else {
            Err(CommandError::TooLong { len: data.len(), max })
        }
    }

    /// Returns whether the data fit. If not, nothing changes.
    pub(crate) fn set(&mut self, data: &[u8]) -> bool {
        let Some(room) = self.bytes.get_mut(..data.len()) else { return false };
        room.copy_from_slice(data);
        self.len = data.len() as u8;
        true
    }

    /// Takes what `encode` writes, or nothing if it fails.
    pub(crate) fn write<E>(&mut self, encode: impl FnOnce(&mut [u8]) -> Result<usize, E>) {
        self.len = encode(&mut self.bytes).unwrap_or(0) as u8;
    }

    pub(crate) fn get(&self) -> &[u8] {
        self.bytes.get(..self.len.into()).unwrap_or_default()
    }
}

impl fmt::Debug for Payload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

/// Like `Vec::remove`, but with no path to a panic.
pub(crate) fn remove_in_order<T, const N: usize>(
    queue: &mut heapless::Vec<T, N>,
    index: usize,
) -> Option<T> {
    let mut rest = queue.get_mut(index..)?.iter_mut();
    let mut moving = rest.next()?;
    for next in rest {
        core::mem::swap(moving, next);
        moving = next;
    }
    queue.pop()
}
