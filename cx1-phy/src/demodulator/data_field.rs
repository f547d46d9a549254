//! Receives a data field: gathers its bits, learns its length and notices if it fades.

use super::clock::{Clock, DRIFT_PER_PPM};
use super::event::{Cause, Decibels, Loss, Measurements};
use super::history::History;
use super::reception::{Coherence, Reception};
use crate::LinkLayer;
use crate::dsp::{Filters, Folded, RATIO_ONE, divide, ratio, root, tenths_of_decibel};
use crate::wire::{MAX_FIELD_LEN, MIN_FIELD_LEN, Mode, bits_of_step};

/// A frame is given up after so many poor segments in a row.
const MAX_POOR_SEGMENTS: u8 = 3;

#[derive(Debug, Clone)]
pub(super) struct DataField {
    reception: Reception,
    field: [u8; MAX_FIELD_LEN],
    len: Option<usize>,
    /// A segment is poor if its coherence is far below this.
    header_coherence: Coherence,
    poor_in_a_row: u8,
    is_doubtful: bool,
}

impl DataField {
    pub(super) const EMPTY: Self = Self {
        reception: Reception::EMPTY,
        field: [0; MAX_FIELD_LEN],
        len: None,
        header_coherence: 0,
        poor_in_a_row: 0,
        is_doubtful: false,
    };

    pub(super) fn begin(&mut self, mode: Mode, clock: Clock, header_coherence: Coherence) {
        self.reception.begin_data(mode, clock);
        self.field.fill(0);
        self.header_coherence = header_coherence;
        self.len = None;
        self.poor_in_a_row = 0;
        self.is_doubtful = false;
    }

    /// Whether the frame is probably lost already, so that a new one should have its place.
    pub(super) fn is_doubtful(&self) -> bool {
        self.is_doubtful
    }

    /// Takes the pulses that have arrived. Gives the verdict once there is one.
    #[inline]
    pub(super) fn advance(
        &mut self,
        history: &History,
        folded: &mut Folded,
        link: &dyn LinkLayer,
    ) -> Option<Result<(), Cause>> {
        if self.reception.collect(history, folded) { self.take_segment(link) } else { None }
    }

    fn take_segment(&mut self, link: &dyn LinkLayer) -> Option<Result<(), Cause>> {
        let mode = self.reception.mode;
        let mut bits = (self.reception.segments * mode.segment_bits()) as usize;
        let (steps, coherence) = self.reception.decide_data();
        for &step in steps.iter().take(mode.segment_symbols()) {
            if let Some(byte) = self.field.get_mut(bits / 8) {
                *byte |= bits_of_step(mode.modulation(), step) << (bits % 8);
            }
            bits += mode.symbol_bits();
        }
        self.rate_segment(coherence);

        // A wrong CRC after a poor segment is put down to the signal having been cut.
        let fail_with =
            |damage| Some(Err(if self.poor_in_a_row > 0 { Cause::Cut } else { damage }));
        if self.len.is_none() && bits >= 8 * MIN_FIELD_LEN {
            let len = self.field.first_chunk().and_then(|head| link.field_len(mode, head));
            self.len = len.filter(|len| (MIN_FIELD_LEN..=MAX_FIELD_LEN).contains(len));
            if self.len.is_none() {
                return fail_with(Cause::BadHeader);
            }
        }
        if self.len.is_some_and(|len| bits >= 8 * len) {
            return if link.is_intact(mode, self.field()) {
                Some(Ok(()))
            } else {
                fail_with(Cause::BadData)
            };
        }
        (self.poor_in_a_row >= MAX_POOR_SEGMENTS).then_some(Err(Cause::Cut))
    }

    fn rate_segment(&mut self, coherence: Coherence) {
        let is_poor = coherence < self.header_coherence * 2 / 5;
        self.poor_in_a_row = if is_poor { self.poor_in_a_row + 1 } else { 0 };
        self.is_doubtful |= coherence < self.header_coherence * 2 / 3;
    }

    pub(super) fn field(&self) -> &[u8] {
        self.field.get(..self.len.unwrap_or(0)).unwrap_or_default()
    }

    pub(super) fn loss(&self, cause: Cause) -> Loss {
        Loss { mode: self.reception.mode, start: self.reception.clock.start().max(0) as u64, cause }
    }

    pub(super) fn measurements(&self) -> Measurements {
        let Reception { mode, clock, tracks, segments, .. } = &self.reception;
        let decibels =
            |ratio: i64, one: i64| Decibels::from_tenths(tenths_of_decibel(ratio, one) as i16);
        let mut total_snr = 0;
        let mut carriers = Measurements::EMPTY.carriers;
        for (quality, track) in carriers.iter_mut().zip(tracks).take(mode.carrier_count()) {
            let snr = ratio(track.total_signal, track.total_noise).clamp(0, 1000 * RATIO_ONE);
            total_snr += i64::from(snr);
            let magnitude = root(divide(track.total_signal, (*segments).into()));
            let level = Filters::of(*mode).amplitude(magnitude).min(u16::MAX.into()) as u16;
            *quality = (level, decibels(snr.max(RATIO_ONE / 100 + 1).into(), RATIO_ONE.into()));
        }
        Measurements {
            mode: *mode,
            start: clock.start().max(0) as u64,
            end: clock.locate(mode.frame_samples(self.field().len())).max(0) as u64,
            clock_error_ppm: (-clock.drift() / DRIFT_PER_PPM) as i16,
            eb_n0: decibels(total_snr, i64::from(RATIO_ONE) * mode.symbol_bits() as i64),
            carriers,
        }
    }
}
