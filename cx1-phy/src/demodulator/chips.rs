//! Gathers the matched filters' outputs for one segment, as its pulses arrive.

use super::bursts::{BurstDetector, FULL_TRUST};
use super::clock::Clock;
use super::history::History;
use crate::dsp::{Complex, Filters, Folded};
use crate::wire::{MAX_CARRIERS, Mode};

/// The most rows in a segment.
pub(super) const MAX_ROWS: usize = 2 * MAX_CARRIERS;
/// The first rows may lie in a burst, which shows only when it ends.
const UNSURE_ROWS: usize = 4;

/// One carrier's part of a segment.
#[derive(Debug, Clone)]
pub(super) struct Chips {
    pub(super) values: [Complex; MAX_ROWS],
    /// Up to [`FULL_TRUST`]; less if the line was much louder than usual.
    pub(super) trust: [u8; MAX_ROWS],
    /// The pulse before the first segment, and the trust in it.
    pub(super) reference: (Complex, u8),
    /// For the timing, some chips are probed: filtered again a little early and a little late. This
    /// is the sum of the late power less the early power.
    pub(super) late_excess: i64,
    /// How many chips were probed.
    pub(super) probed: i32,
    bursts: BurstDetector,
}

impl Chips {
    const EMPTY: Self = Self {
        values: [Complex::ZERO; MAX_ROWS],
        trust: [0; MAX_ROWS],
        reference: (Complex::ZERO, 0),
        late_excess: 0,
        probed: 0,
        bursts: BurstDetector::EMPTY,
    };
}

#[derive(Debug, Clone)]
pub(super) struct Collector {
    pub(super) carriers: [Chips; MAX_CARRIERS],
    /// The middle of the next pulse, counted from s0.
    middle: u32,
    /// Nothing can be done before the stream has reached this sample.
    pub(super) due: i64,
    carrier: usize,
    /// `None` in the row of reference pulses.
    row: Option<usize>,
    is_first_segment: bool,
    /// The timing is measured in one row out of so many, since that takes two more filters.
    probe_interval: u8,
    rows_to_probe: u8,
}

/// How far before and after a pulse its timing is probed: where the envelope is steepest.
pub(super) fn probe_distance(mode: Mode) -> i64 {
    i64::from(mode.pulse_samples() / 5)
}

impl Collector {
    pub(super) const EMPTY: Self = Self {
        carriers: [Chips::EMPTY; MAX_CARRIERS],
        middle: 0,
        due: 0,
        carrier: 0,
        row: None,
        is_first_segment: false,
        probe_interval: 0,
        rows_to_probe: 0,
    };

    /// Begins with a row of reference pulses, the first of which begins at the frame's sample `first`.
    pub(super) fn restart(&mut self, mode: Mode, first: u32, probe_interval: u8) {
        self.carriers.fill(Chips::EMPTY);
        self.middle = first + mode.pulse_samples() / 2;
        self.due = 0;
        self.carrier = 0;
        self.row = None;
        self.is_first_segment = true;
        self.probe_interval = probe_interval;
        self.rows_to_probe = 0;
    }

    pub(super) fn begin_segment(&mut self) {
        self.row = Some(0);
        self.is_first_segment = false;
        for chips in &mut self.carriers {
            chips.late_excess = 0;
            chips.probed = 0;
        }
    }

    /// Filters the pulses that have arrived. True once the segment is complete.
    pub(super) fn collect(
        &mut self,
        mode: Mode,
        clock: &Clock,
        history: &History,
        folded: &mut Folded,
    ) -> bool {
        let (filters, distance) = (Filters::of(mode), probe_distance(mode));
        let len = filters.window_len();
        while self.row != Some(mode.segment_symbols()) {
            let end = clock.locate(self.middle + len as u32 / 2);
            self.due = end + distance;
            let chips = self.carriers.get_mut(self.carrier);
            let Some(chips) = chips.filter(|_| self.due <= history.end()) else {
                return false;
            };
            folded.load(history.window(end, len));
            let value = folded.filter(filters, self.carrier);
            let loudness = folded.loudness(filters);
            if self.is_first_segment
                && self.row < Some(UNSURE_ROWS)
                && chips.bursts.usual_was_a_burst(loudness)
            {
                chips.reference.1 = 0;
                chips.trust = [0; MAX_ROWS];
            }
            let trust = chips.bursts.trust_in(loudness);
            match self.row.and_then(|row| chips.values.get_mut(row).zip(chips.trust.get_mut(row))) {
                Some((value_in_row, trust_in_row)) => {
                    *value_in_row = value;
                    *trust_in_row = trust;
                }
                None => chips.reference = (value, trust),
            }
            // A burst may reach a probe and spare the chip, so a probe must be no louder than usual.
            if self.rows_to_probe == 0 && i32::from(trust) == FULL_TRUST {
                let mut powers = [None; 2];
                for (power, end) in powers.iter_mut().zip([end - distance, end + distance]) {
                    folded.load(history.window(end, len));
                    let is_calm = chips.bursts.is_calm(folded.loudness(filters));
                    *power = is_calm.then(|| folded.filter(filters, self.carrier).power());
                }
                if let [Some(early), Some(late)] = powers {
                    chips.late_excess += late - early;
                    chips.probed += 1;
                }
            }
            self.step(mode);
        }
        true
    }

    fn step(&mut self, mode: Mode) {
        self.middle += mode.hop_samples();
        self.carrier += 1;
        if self.carrier == mode.carrier_count() {
            self.carrier = 0;
            self.row = Some(self.row.map_or(0, |row| row + 1));
            self.rows_to_probe =
                self.rows_to_probe.checked_sub(1).unwrap_or(self.probe_interval - 1);
        }
    }
}
