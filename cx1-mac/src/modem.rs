//! A station joined to the modem: samples in, samples out.

use core::ops::{ControlFlow, Range};

use cx1_phy::modulator::Amplitude;
use cx1_phy::{Demodulator, Modulator};

use crate::message::Payload;
use crate::wire::{CrcForm, Frame};
use crate::{Burst, Output, SampleTime, Station};

/// A [`Station`] with its modulator and demodulator, for a converter pair on one clock.
///
/// Both streams are numbered from [`SampleTime::ZERO`] and never pause: give every sample of the
/// ADC to [`receive`](Self::receive), and take every sample for the DAC from
/// [`transmit`](Self::transmit). The [front page](crate) shows the loop.
///
/// A repeat starts 1368 samples after the frame before it. So the DAC's stream may be at most that
/// far ahead of the start of the block that `receive` is given: two buffers of up to 448 samples
/// each way will do. With more, the station joins in at a later repeat or not at all.
///
/// While `receive` runs, the DAC plays the samples that it is ahead by, and some calls take much
/// longer than others. With blocks of 256 samples and the DAC four blocks ahead of the ADC, a call must
/// end within 2.9 ms. For the costliest call, that takes a Cortex-M4 that runs 60 million instructions
/// a second.
#[derive(Debug, Clone)]
pub struct Modem<S> {
    station: S,
    demodulator: Demodulator<CrcForm>,
    amplitude: Amplitude,
    delay: u16,
    /// The number of the next sample for the DAC.
    sent: SampleTime,
    modulator: Option<Modulator>,
    /// The next copy to modulate, and its data.
    next: Option<Burst<'static>>,
    data: Payload,
    /// The samples of the last burst that it sent. It does not listen during these.
    own_burst: Range<u64>,
}

impl<S: Station> Modem<S> {
    /// Joins `station` to a modem at sample 0.
    #[inline(always)] // Built in place, it needs no second copy on the stack.
    pub fn new(station: S) -> Self {
        Self {
            station,
            demodulator: Demodulator::new(CrcForm::default()),
            amplitude: Amplitude::default(),
            delay: 0,
            sent: SampleTime::ZERO,
            modulator: None,
            next: None,
            data: Payload::EMPTY,
            own_burst: 0..0,
        }
    }

    /// The bit order of the CRCs, in both directions.
    #[must_use]
    pub fn with_crc_form(mut self, form: CrcForm) -> Self {
        *self.demodulator.link_mut() = form;
        self
    }

    /// The peak of the pulses that it sends.
    #[must_use]
    pub fn with_amplitude(mut self, amplitude: Amplitude) -> Self {
        self.amplitude = amplitude;
        self
    }

    /// The samples by which the converters and filters delay a signal, out and in together. Repeats
    /// are sent that much sooner, to meet those of other stations on the line. The default is 0.
    #[must_use]
    pub fn with_delay(mut self, samples: u16) -> Self {
        self.delay = samples;
        self
    }

    /// The station.
    pub fn station(&self) -> &S {
        &self.station
    }

    /// The station, to give it a command.
    pub fn station_mut(&mut self) -> &mut S {
        &mut self.station
    }

    /// The time of the next sample from the ADC.
    pub fn now(&self) -> SampleTime {
        SampleTime::new(self.demodulator.position())
    }

    /// Takes samples off the front of `samples` and runs the station, until none are left or
    /// `on_event` breaks.
    ///
    /// An event borrows the station. To answer one with a command, break, give the command, and call
    /// this again with the rest.
    pub fn receive<B>(
        &mut self,
        samples: &mut &[i16],
        mut on_event: impl FnMut(S::Event<'_>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        loop {
            match self.station.poll(self.sent.max(self.now())) {
                Output::Transmit(burst) => {
                    self.own_burst = burst.start().get()..burst.end().get();
                    self.data.set(burst.frame().data);
                    self.next = Some(burst.with_data(&[]));
                    continue;
                }
                Output::Event(event) => {
                    on_event(event)?;
                    continue;
                }
                Output::Wait(_) if samples.is_empty() => return ControlFlow::Continue(()),
                Output::Wait(_) => {}
            }
            self.listen(samples);
            self.station.handle_timeout(self.now());
        }
    }

    /// Takes samples up to the next frame, or to an edge of the station's own burst.
    fn listen(&mut self, samples: &mut &[i16]) {
        let position = self.demodulator.position();
        let edge =
            [self.own_burst.start, self.own_burst.end].into_iter().find(|&edge| edge > position);
        let room = edge.map_or(u64::MAX, |edge| edge - position).min(u16::MAX.into()) as usize;
        let mut piece = samples.get(..room).unwrap_or(samples);
        let (len, form) = (piece.len(), *self.demodulator.link());
        if self.own_burst.contains(&position) {
            self.demodulator.skip(len as u32);
            piece = &[];
        } else if let Some(cx1_phy::demodulator::Event::Frame(heard)) =
            self.demodulator.decode(&mut piece)
            && let Ok(frame) = Frame::parse(heard.mode(), heard.field(), form)
        {
            // The start is worked out from the end, so that the repeat follows that end exactly even
            // if the sender's clock is off.
            let length = heard.mode().frame_samples(heard.field().len()) + u32::from(self.delay);
            let is_taken = self
                .station
                .handle_frame(SampleTime::new(heard.end()).before(length.into()), &frame);
            debug_assert!(is_taken, "the station was waiting");
        }
        *samples = samples.get(len - piece.len()..).unwrap_or_default();
    }

    /// Writes the next samples for the DAC. Returns whether any belongs to a frame, so that the line
    /// driver must be on for them.
    pub fn transmit(&mut self, mut samples: &mut [i16]) -> bool {
        let mut is_sending = false;
        while !samples.is_empty() {
            if let Some(copy) = self.next.take_if(|copy| copy.start() <= self.sent) {
                self.begin_copy(copy);
            }
            let until_next = self
                .next
                .map_or(u64::MAX, |copy| copy.start().get().saturating_sub(self.sent.get()));
            let len = until_next.min(samples.len() as u64) as usize;
            let Some((piece, rest)) = samples.split_at_mut_checked(len) else { break };
            match &mut self.modulator {
                Some(modulator) => is_sending |= modulator.fill(piece) > 0,
                None => piece.fill(0),
            }
            self.sent = self.sent.after(len as u64);
            samples = rest;
        }
        is_sending
    }

    // Inlined, its copies of the modulator stay on the stack during `receive`, which makes the
    // deepest stack 3.6 KB larger, or two thirds.
    #[inline(never)]
    fn begin_copy(&mut self, copy: Burst<'static>) {
        self.next = copy.next_copy();
        let modulator = copy.with_data(self.data.get()).modulator(*self.demodulator.link());
        self.modulator = modulator.map(|modulator| modulator.with_amplitude(self.amplitude));
    }
}
