//! Finds the frames in a trace of a connection.

use meterwire_line::internal::trace;

use super::apdu::{Apdu, ParseError};
use super::frames::Incoming;

/// What a [`Decoder`] has found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// A frame.
    Frame(Apdu<'a>),
    /// Octets that belong to no frame.
    Dropped {
        /// Their number.
        len: usize,
        /// What was wrong with the first of them.
        reason: ParseError,
    },
}

/// Finds frames in octets that are cut anywhere. After a fault it searches for the next frame.
///
/// Frames have no checksum, so one that has lost octets takes in the start of the next. Parse its ASDU
/// to find out.
///
/// ```
/// use iec870_5::iec104::decoder::{Decoder, Event};
/// use iec870_5::iec104::{Apdu, Function};
///
/// let mut input = &[0xFF, 0x68, 4, 0x43, 0, 0, 0][..];
/// let mut decoder = Decoder::new();
/// assert!(matches!(decoder.decode(&mut input), Some(Event::Dropped { len: 1, .. })));
/// assert_eq!(decoder.decode(&mut input), Some(Event::Frame(Apdu::Control(Function::Test))));
/// assert_eq!(decoder.finish(), None);
/// ```
#[derive(Clone)]
pub struct Decoder {
    incoming: Incoming,
    /// The length of the frame that the last call gave, which is still in `incoming`.
    given_len: usize,
    /// The octets that were dropped since the last frame, and the first reason.
    dropped: Option<(usize, ParseError)>,
}

impl core::fmt::Debug for Decoder {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Decoder").field("dropped", &self.dropped).finish_non_exhaustive()
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Decoder {
    /// A decoder that holds nothing.
    pub const fn new() -> Self {
        Self { incoming: Incoming::new(), given_len: 0, dropped: None }
    }

    /// Takes octets from `input` up to the next event. `None` once all are taken.
    pub fn decode(&mut self, input: &mut &[u8]) -> Option<Event<'_>> {
        self.next_event(input, false)
    }

    /// Gives what is left at the end of the trace. Call it until it gives `None`.
    pub fn finish(&mut self) -> Option<Event<'_>> {
        self.next_event(&mut &[][..], true)
    }

    fn next_event(&mut self, input: &mut &[u8], is_at_end: bool) -> Option<Event<'_>> {
        self.incoming.discard(core::mem::take(&mut self.given_len));
        loop {
            self.incoming.fill(input);
            match self.incoming.apdu() {
                Err(ParseError::Truncated { .. }) if !is_at_end => return None,
                Err(reason) if self.incoming.len() > 0 => {
                    let (len, _) = self.dropped.get_or_insert((0, reason));
                    *len = len.saturating_add(1);
                    self.incoming.discard(1);
                }
                _ => break,
            }
        }
        if let Some((len, reason)) = self.dropped.take() {
            trace!("-104 decoder: dropped {} octets: {:?}", len, reason);
            return Some(Event::Dropped { len, reason });
        }
        let apdu = self.incoming.apdu().ok()?;
        self.given_len = apdu.encoded_len();
        Some(Event::Frame(apdu))
    }
}
