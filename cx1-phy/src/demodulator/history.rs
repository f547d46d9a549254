//! The latest samples, so that a filter can look at any window of them.

use crate::dsp::MAX_WINDOW;

/// Up to so many samples are copied in at once, ahead of the end, because short copies are slow.
pub(super) const MAX_AHEAD: usize = 216;
/// Room for those, and for the 802 samples back to the start of a preamble's last row, which the
/// header needs once the preamble has been found.
const LEN: usize = 1024;

#[derive(Debug, Clone)]
pub(super) struct History {
    /// A ring whose beginning is repeated after its end, so that every window is in one piece.
    ring: [i16; LEN + MAX_WINDOW],
    end: i64,
}

impl History {
    pub(super) const EMPTY: Self = Self { ring: [0; LEN + MAX_WINDOW], end: 0 };

    /// The number of the next sample.
    pub(super) fn end(&self) -> i64 {
        self.end
    }

    /// Forgets all samples and goes on at number `end`.
    pub(super) fn restart_at(&mut self, end: i64) {
        self.ring.fill(0);
        self.end = end;
    }

    /// Stores up to [`MAX_AHEAD`] samples that follow the end, without moving it.
    #[inline]
    pub(super) fn store_ahead(&mut self, samples: &[i16]) {
        let at = self.end as usize % LEN;
        // What passes the ring's end lands in the repetition and is written again at the beginning.
        self.write(at, samples);
        self.write(0, samples.get(LEN - at..).unwrap_or_default());
        self.write(at + LEN, samples);
    }

    /// Moves the end over samples that were stored ahead.
    #[inline]
    pub(super) fn advance(&mut self, samples: usize) {
        self.end += samples as i64;
    }

    #[inline]
    fn write(&mut self, at: usize, samples: &[i16]) {
        let room = self.ring.get_mut(at..).unwrap_or_default();
        room.iter_mut().zip(samples).for_each(|(place, sample)| *place = *sample);
    }

    /// The `len` samples before number `end`.
    #[inline]
    pub(super) fn window(&self, end: i64, len: usize) -> &[i16] {
        let at = (end as usize).wrapping_sub(len) % LEN;
        self.ring.get(at..at + len).unwrap_or_default()
    }
}
