//! From samples to frames.

// `search` finds a preamble. A `reception` then follows the header, and another the data field:
// `chips` filters a segment's pulses, `bursts` weighs them, `lane` scales each carrier's,
// `decide` finds the symbols, and `track` and `clock` learn from them for the next segment.
//
// Words used in these files:
//
// - A *chip* is one pulse, or the matched filter's output for it. A *row* is one chip on each carrier.
// - A *lane* is the chips of one carrier in one segment.
// - A *step* is a symbol's change of phase.
// - The *trust* in a chip is its weight in all sums. It is lower during a burst of noise.
// - *Coherence* is how well the decided symbols explain the signal.
// - "Q12" and the like are fixed-point numbers with so many bits of fraction.

mod bursts;
mod chips;
mod clock;
mod data_field;
mod decide;
mod event;
mod history;
mod lane;
mod receiver;
mod reception;
mod search;
mod track;

use core::fmt;

pub use event::{CarrierQuality, Cause, Decibels, Event, Frame, Loss};
use receiver::Receiver;

use crate::LinkLayer;

/// Finds and decodes the frames in an endless stream of samples at
/// [`SAMPLE_RATE`](crate::SAMPLE_RATE).
///
/// It needs no gain control, no removal of DC and no hint of the mode or the timing. The events do
/// not depend on how the stream is cut into pieces. A frame's event comes before its last sample.
///
/// It follows one frame at a time, and listens for preambles all the while. A new frame takes the
/// place of the current one only if that has been cut or drowned.
///
/// The [crate's front page](crate) has an example.
#[derive(Clone)]
#[doc(alias = "Decoder")]
pub struct Demodulator<L> {
    receiver: Receiver,
    link: L,
}

impl<L: LinkLayer> Demodulator<L> {
    /// A demodulator that asks `link` for each frame's length, and whether its CRCs hold.
    ///
    /// It can be the value of a `static`.
    #[inline]
    pub const fn new(link: L) -> Self {
        Self { receiver: Receiver::EMPTY, link }
    }

    /// Takes samples off the front of `samples` until there is an event or none are left.
    pub fn decode(&mut self, samples: &mut &[i16]) -> Option<Event<'_>> {
        let outcome = self.receiver.feed(samples, &self.link)?;
        Some(self.receiver.event(outcome))
    }

    /// Ends the stream, and with it a frame that is under way. Samples may follow, as a new stream
    /// whose numbers go on from this one's.
    pub fn finish(&mut self) -> Option<Event<'_>> {
        let outcome = self.receiver.finish(&self.link)?;
        Some(self.receiver.event(outcome))
    }

    /// Counts samples that were not heard, as while sending or after an overrun. A frame that is
    /// under way is dropped without an event; call [`finish`](Self::finish) first to get one.
    pub fn skip(&mut self, samples: u32) {
        self.receiver.skip(samples);
    }

    /// The number of the next sample: how many have been taken or skipped.
    pub fn position(&self) -> u64 {
        self.receiver.position()
    }

    /// Whether a header has been heard whose frame has not had its event yet.
    pub fn is_receiving(&self) -> bool {
        self.receiver.is_receiving()
    }

    /// The link layer.
    pub fn link(&self) -> &L {
        &self.link
    }

    /// The link layer, to change it.
    pub fn link_mut(&mut self) -> &mut L {
        &mut self.link
    }
}

impl<L: fmt::Debug> fmt::Debug for Demodulator<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Demodulator")
            .field("position", &self.receiver.position())
            .field("is_receiving", &self.receiver.is_receiving())
            .field("link", &self.link)
            .finish_non_exhaustive()
    }
}
