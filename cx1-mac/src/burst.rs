//! A frame and its repeats on the time axis (3.3.2, 3.4.1).

use cx1_phy::Modulator;
use cx1_phy::wire::PAUSE_SAMPLES;

use crate::clock::SampleTime;
use crate::wire::{CrcForm, Frame, MAX_FIELD_LEN, period};

/// The 1 ms that the airtime formula leaves between the last pause and the next frame.
pub(crate) const TURNAROUND: u64 = 347;

/// One copy of a frame at its time, and with it all the repeats that follow.
///
/// Every station that has heard a frame sends the remaining copies at the same samples as the
/// others, so that they add up on the line.
///
/// ```
/// use cx1_mac::phy::Mode;
/// use cx1_mac::wire::{CrcForm, Frame};
/// use cx1_mac::{Burst, SampleTime};
///
/// let field = [0xCF, 0x34, 0x12, 0x07, 0x05, 0x00, 0x00, 0x22, 0x67, 0x2C];
/// let frame = Frame::parse(Mode::BASE, &field, CrcForm::Reflected)?;
/// let burst = Burst::new(SampleTime::new(1000), frame);
/// let starts: Vec<_> = burst.copies().map(|copy| copy.start().get()).collect();
/// assert_eq!(starts, [1000, 72_291, 143_582]);
/// # Ok::<(), cx1_mac::wire::ParseError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Burst<'a> {
    start: SampleTime,
    period: u64,
    frame: Frame<'a>,
}

impl<'a> Burst<'a> {
    /// The copy `frame`, whose first sample (s0) is at `start`.
    #[inline]
    pub fn new(start: SampleTime, frame: Frame<'a>) -> Self {
        Self { start, period: period(frame.header.mode, frame.data.len()), frame }
    }

    /// When this copy starts.
    pub const fn start(&self) -> SampleTime {
        self.start
    }

    /// This copy.
    pub const fn frame(&self) -> Frame<'a> {
        self.frame
    }

    /// This copy and each later one, with its time and its counters.
    pub fn copies(self) -> impl Iterator<Item = Self> {
        core::iter::successors(Some(self), Self::next_copy)
    }

    /// The first sample after the last copy.
    pub const fn end(&self) -> SampleTime {
        self.end_of(self.frame.header.repeats.left())
    }

    /// The modulator for this one copy, with its CRCs computed afresh. `None` if the frame has more
    /// than 127 bytes of data, which none from a [`Station`](crate::Station) has.
    pub fn modulator(&self, form: CrcForm) -> Option<Modulator> {
        let mut field = [0; MAX_FIELD_LEN];
        let len = self.frame.encode(form, &mut field).ok()?;
        Modulator::new(self.frame.header.mode, field.get(..len)?).ok()
    }

    /// Keeps the timing, so that a burst can be stored apart from its data and joined with them again.
    pub(crate) const fn with_data<'b>(&self, data: &'b [u8]) -> Burst<'b> {
        Burst { start: self.start, period: self.period, frame: Frame::new(self.frame.header, data) }
    }

    pub(crate) fn next_copy(&self) -> Option<Self> {
        let header = self.frame.header.with_repeats(self.frame.header.repeats.next()?);
        let frame = Frame::new(header, self.frame.data);
        Some(Self { start: self.start.after(self.period), frame, ..*self })
    }

    /// The first sample after the copy that comes `later` copies after this one.
    pub(crate) const fn end_of(&self, later: u8) -> SampleTime {
        self.start.after(self.period * (later as u64 + 1) - PAUSE_SAMPLES as u64)
    }

    /// The samples from the start of the original to the start of this copy.
    pub(crate) const fn delay(&self) -> u64 {
        self.period * self.frame.header.repeats.level() as u64
    }

    /// When the original began, of which this is a copy.
    pub(crate) const fn original_start(&self) -> SampleTime {
        self.start.before(self.delay())
    }

    /// When a reply, or the next request, starts.
    pub(crate) const fn line_free(&self) -> SampleTime {
        self.end().after(PAUSE_SAMPLES as u64 + TURNAROUND)
    }
}
