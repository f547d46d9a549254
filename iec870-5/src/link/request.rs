//! What a [`Secondary`](super::Secondary) asks its caller, and how the caller answers.

use meterwire_line::Instant;

use super::service::Service;
use crate::field::Writer;
use crate::wire::{AddressSize, EncodeError, SecondaryFunction};

/// A new request of the master. The link answers a repeated request by itself.
///
/// The answer goes out at the next `poll`. If [`reply`](Self::reply) is left alone, it is the default
/// that each [`Service`] names.
#[derive(Debug)]
#[non_exhaustive]
pub struct Request<'a> {
    /// What the master wants.
    pub service: Service<'a>,
    /// When the first bit of its frame was on the line.
    pub started: Instant,
    /// The answer.
    pub reply: Reply<'a>,
}

/// The answer as the caller has chosen it so far.
#[derive(Debug, Clone, Copy)]
pub(super) struct Draft {
    /// `None` is silence.
    pub(super) function: Option<SecondaryFunction>,
    pub(super) asdu_len: u8,
}

/// The answer to a [`Request`]. The last call counts.
pub struct Reply<'a> {
    pub(super) draft: &'a mut Draft,
    pub(super) buffer: &'a mut [u8],
    pub(super) address_size: AddressSize,
}

/// Leaves out the octets, which may hold a password.
impl core::fmt::Debug for Reply<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Reply").field("draft", &self.draft).finish_non_exhaustive()
    }
}

impl Reply<'_> {
    /// Answers with user data.
    ///
    /// # Errors
    ///
    /// If the ASDU does not fit. The answer is then "no data". Only the answer to a
    /// [`Service::Poll`] or a [`Service::Data`] has room for any.
    pub fn send(&mut self, asdu: &[u8]) -> Result<(), EncodeError> {
        self.write(|writer| _ = writer.bytes(asdu))
    }

    /// Answers with a fixed frame.
    pub const fn answer(&mut self, function: SecondaryFunction) {
        *self.draft = Draft { function: Some(function), asdu_len: 0 };
    }

    /// Answers neither the request nor its repeats.
    pub const fn ignore(&mut self) {
        *self.draft = Draft { function: None, asdu_len: 0 };
    }

    /// Like [`send`](Self::send), for an ASDU that `write` encodes in place.
    #[doc(hidden)]
    pub fn write(&mut self, write: impl FnOnce(&mut Writer<'_>)) -> Result<(), EncodeError> {
        let mut writer = Writer::new(self.buffer);
        write(&mut writer);
        let written = writer.finish(self.address_size.max_asdu_len());
        self.set_len(written.unwrap_or(0));
        written.map(drop)
    }

    /// The room for an ASDU. Fill it, then call [`set_len`](Self::set_len).
    #[doc(hidden)]
    pub const fn buffer(&mut self) -> &mut [u8] {
        self.buffer
    }

    #[doc(hidden)]
    pub const fn set_len(&mut self, len: usize) {
        self.answer(if len > 0 { SecondaryFunction::DATA } else { SecondaryFunction::NO_DATA });
        self.draft.asdu_len = len as u8;
    }

    #[doc(hidden)]
    pub const fn has_data(&self) -> bool {
        self.draft.asdu_len > 0
    }
}
