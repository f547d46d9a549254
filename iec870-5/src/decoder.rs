//! Finds the frames in a stream of octets.

use core::mem::take;

use crate::framer::Framer;
use crate::wire::link_frame::SINGLE;
use crate::wire::{AddressSize, Frame, LinkFrame, ParseError};

/// What a [`Decoder`] finds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// A frame that passed every check.
    Frame(Frame<'a>),
    /// Octets that belong to no good frame. It comes just before the next good one, or at the end.
    Dropped {
        /// How many.
        len: usize,
        /// The fault of the first damaged frame among them. If none looked like a frame, it is
        /// [`ParseError::Start`] with the first octet.
        reason: ParseError,
    },
}

/// Finds the frames of both directions in a stream whose link addresses have one octet. It needs no
/// clock and sends nothing.
///
/// After a fault it searches again from the octet behind the false start, so no good frame is lost.
/// If noise looks like the header of a long frame, the frames behind it are held back until that long
/// frame has failed its check, at most 261 octets later. A caller that sees the line fall silent gets
/// them sooner from [`finish`](Self::finish).
///
/// A single character has no checksum. An `E5` within a frame that is wrong only in its checksum or
/// its last octet is dropped with that frame. In other noise it cannot be told from a good one.
///
/// ```
/// use iec870_5::decoder::{Decoder, Event};
///
/// let mut bytes: &[u8] = &[0x68, 0x10, 0x5B, 0x01, 0x5C, 0x16, 0xE5];
/// let (mut decoder, mut frames) = (Decoder::new(), 0);
/// while let Some(found) = decoder.decode(&mut bytes) {
///     frames += usize::from(matches!(found, Event::Frame(_)));
/// }
/// assert_eq!((frames, decoder.finish()), (2, None));
/// ```
#[derive(Debug, Clone)]
pub struct Decoder {
    framer: Framer,
    /// The length of the frame at the start of the buffer, once the caller has seen it.
    delivered: u16,
    noise: Noise,
}

/// The octets dropped since the last good frame.
#[derive(Debug, Clone)]
struct Noise {
    len: usize,
    reason: Option<ParseError>,
    /// How many of the next octets belong to a damaged frame. An `E5` among them is data.
    within_frame: usize,
}

impl Noise {
    const NONE: Self = Self { len: 0, reason: None, within_frame: 0 };

    /// The length of the good frame that `bytes` start with. If there is none, their first octet is
    /// counted as noise.
    fn frame_len_or_count(
        &mut self,
        bytes: &[u8],
        parsed: Result<LinkFrame<'_>, ParseError>,
    ) -> Option<usize> {
        let error = match parsed {
            Ok(LinkFrame::Single) if self.within_frame > 0 => ParseError::Start { found: SINGLE },
            Ok(frame) => return Some(frame.encoded_len()),
            Err(error) => error,
        };
        let is_start = |error| matches!(error, ParseError::Start { .. });
        if self.reason.is_none_or(|first| is_start(first) && !is_start(error)) {
            self.reason = Some(error);
        }
        self.len = self.len.saturating_add(1);
        self.within_frame = self.within_frame.max(Frame::damaged_len(bytes).unwrap_or(1)) - 1;
        None
    }

    fn report(&mut self) -> Option<Event<'static>> {
        let Self { len, reason, .. } = core::mem::replace(self, Self::NONE);
        Some(Event::Dropped { len, reason: reason? })
    }
}

impl Decoder {
    /// A decoder between frames.
    pub const fn new() -> Self {
        Self { framer: Framer::new(AddressSize::One), delivered: 0, noise: Noise::NONE }
    }

    /// Takes octets from the front of `bytes` until it has something to report. `None` means that all
    /// are taken. A frame that lies whole within `bytes` is not copied.
    #[inline]
    pub fn decode<'a, 'b: 'a>(&'a mut self, bytes: &mut &'b [u8]) -> Option<Event<'a>> {
        if self.framer.len() == self.delivered
            && self.noise.len == 0
            && let Ok(frame) = Frame::parse_start(bytes)
        {
            *bytes = bytes.get(frame.encoded_len()..).unwrap_or_default();
            return Some(Event::Frame(frame));
        }
        self.search(bytes, false)
    }

    /// Reports what is left at the end of the stream; call it until `None`. The decoder is then as
    /// new. Do the same at a parity error or a gap, which no frame may span.
    pub fn finish(&mut self) -> Option<Event<'_>> {
        self.search(&mut &[][..], true)
    }

    fn search(&mut self, bytes: &mut &[u8], at_end: bool) -> Option<Event<'_>> {
        self.framer.discard(take(&mut self.delivered).into());
        loop {
            let is_incomplete =
                matches!(self.framer.fill(bytes), Err(ParseError::Truncated { .. }));
            if is_incomplete && !at_end {
                return None;
            }
            if self.framer.is_empty() {
                return self.noise.report();
            }
            match self.noise.frame_len_or_count(self.framer.bytes(), self.framer.frame()) {
                None => self.framer.discard(1),
                Some(_) if self.noise.len > 0 => return self.noise.report(),
                Some(len) => {
                    self.delivered = len as u16;
                    return self.framer.frame().ok().map(Frame::from_link_frame).map(Event::Frame);
                }
            }
        }
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}
