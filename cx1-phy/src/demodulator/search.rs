//! Finds preambles. It runs all the time, also while a frame is being received.
//!
//! Twice in each hop, half of the base mode's filters look at the latest samples. Each output is
//! multiplied with that of one row before and divided by the carrier's recent power, so that neither
//! the level nor a tone matters. The products are added up by row, and 22 rows are compared with
//! the preamble's bits.

use super::history::History;
use crate::dsp::{Complex, Filters, Folded, RATIO_ONE, ratio};
use crate::wire::{HEADER_CHIP, MAX_CARRIERS, Mode, PREAMBLE, PREAMBLE_ROWS};

const HOP: usize = Mode::BASE.hop_samples() as usize;
/// The samples from one run of the search to the next.
pub(super) const TICK: usize = HOP / 2;
const TICKS_PER_ROW: usize = 2 * MAX_CARRIERS;
const BITS: usize = PREAMBLE_ROWS - 1;
/// [`BITS`], rounded up to whole vectors.
const KEPT_ROWS: usize = 24;

/// The deviation of the score in noise of any level.
const NOISE_SCORE: i32 = 2330;
/// Noise exceeds this score now and then, and is then rejected for its header.
const THRESHOLD: i32 = 4 * NOISE_SCORE;
/// A strong signal's data can score as high as a preamble, but not in every row.
const LEAST_EVENNESS: i32 = RATIO_ONE * 2 / 5;

/// The sign that the preamble gives each kept row, oldest first.
#[expect(clippy::indexing_slicing, reason = "runs at compile time")]
const SIGNS: [i16; KEPT_ROWS] = {
    let (mut signs, mut bit) = ([0; KEPT_ROWS], 0);
    while bit < BITS {
        signs[KEPT_ROWS - BITS + bit] = 1 - 2 * (PREAMBLE >> bit & 1) as i16;
        bit += 1;
    }
    signs
};

/// Something that looks like a preamble.
#[derive(Debug, Clone, Copy)]
pub(super) struct Preamble {
    /// The number of its sample s0.
    pub(super) start: i64,
    score: i32,
    /// How evenly the rows add to the score, in Q12: one for a whole preamble without noise.
    evenness: i32,
}

impl Preamble {
    /// Whether this is likelier to be a real preamble than an earlier one. Within a row of each other,
    /// both are the same signal, and the higher score has the better timing. Further apart, evenness
    /// decides, because the data of a strong signal can score higher than a weak preamble.
    pub(super) fn replaces(&self, earlier: &Self) -> bool {
        if self.start - earlier.start < (TICKS_PER_ROW * TICK) as i64 {
            self.score > earlier.score
        } else {
            self.evenness > earlier.evenness
        }
    }
}

#[derive(Debug, Clone, Copy)]
struct Output {
    value: Complex,
    /// The carrier's energy in the row that ended with this output.
    row_energy: i64,
}

#[derive(Debug, Clone)]
pub(super) struct Search {
    /// The last row of outputs: by tick, then by carrier.
    outputs: [[Output; MAX_CARRIERS / 2]; TICKS_PER_ROW],
    row_energies: [[i64; MAX_CARRIERS / 2]; 2],
    /// The products so far of the rows that end at each coming tick.
    unfinished: [i32; TICKS_PER_ROW],
    /// The part of the current row that the last tick's carriers gave.
    other_half: i32,
    /// The sums of the rows that ended at each tick, as a ring. It is there twice, so that any
    /// rotation of it is one slice.
    rows: [[i16; 2 * KEPT_ROWS]; TICKS_PER_ROW],
    tick: usize,
    row: usize,
    /// The two latest scores, the older first.
    scores: [i32; 2],
    latest_evenness: i32,
}

impl Search {
    pub(super) const EMPTY: Self = Self {
        outputs: [[Output { value: Complex::ZERO, row_energy: 0 }; MAX_CARRIERS / 2];
            TICKS_PER_ROW],
        row_energies: [[0; MAX_CARRIERS / 2]; 2],
        unfinished: [0; TICKS_PER_ROW],
        other_half: 0,
        rows: [[0; 2 * KEPT_ROWS]; TICKS_PER_ROW],
        tick: 0,
        row: 0,
        scores: [0; 2],
        latest_evenness: 0,
    };

    /// Looks at the samples that end here. To be called every [`TICK`] samples.
    #[inline]
    pub(super) fn step(&mut self, history: &History, folded: &mut Folded) -> Option<Preamble> {
        let filters = Filters::of(Mode::BASE);
        folded.load(history.window(history.end(), filters.window_len()));
        let row_sum = self.multiply(filters, folded)?;
        let (score, evenness) = self.compare(row_sum)?;

        let [before, peak] = self.scores;
        self.scores = [peak, score];
        let evenness = core::mem::replace(&mut self.latest_evenness, evenness);
        if evenness < LEAST_EVENNESS || peak <= before || peak < score {
            return None;
        }
        // A score belongs between its two ticks, and a parabola through three finds the top.
        let bend = 2 * (2 * peak - before - score);
        let late = (TICK as i32 * (score - before)).checked_div(bend)?;
        let middle = history.end() - (filters.window_len() + 3 * TICK) as i64 / 2 + i64::from(late);
        let last_middle = 1 + (HEADER_CHIP - 1) * HOP + Mode::BASE.pulse().len() / 2;
        Some(Preamble { start: middle - last_middle as i64, score: peak, evenness })
    }

    /// Runs four filters. Gives the sum of the row that ends now: one half of the carriers from this
    /// tick and one from the last. A product of two typical outputs counts 256.
    #[inline]
    fn multiply(&mut self, filters: &Filters, folded: &Folded) -> Option<i32> {
        let tick = self.tick % TICKS_PER_ROW;
        let values = folded.filter_alternate(filters, tick % 2);
        let lanes =
            self.outputs.get_mut(tick)?.iter_mut().zip(self.row_energies.get_mut(tick % 2)?);
        for (index, ((old, row_energy), value)) in lanes.zip(values).enumerate() {
            let carrier = 2 * index + tick % 2;
            *row_energy += (value + old.value).dot(value - old.value);
            let row_end = (tick + 2 * (MAX_CARRIERS - 1 - carrier)) % TICKS_PER_ROW;
            *self.unfinished.get_mut(row_end)? +=
                share(value.dot(old.value), *row_energy + old.row_energy);
            *old = Output { value, row_energy: *row_energy };
        }
        let half = core::mem::take(self.unfinished.get_mut(tick)?);
        Some(half + core::mem::replace(&mut self.other_half, half))
    }

    /// The correlation with the preamble, and its evenness if it is above the threshold.
    #[inline]
    fn compare(&mut self, row_sum: i32) -> Option<(i32, i32)> {
        let rows = self.rows.get_mut(self.tick % TICKS_PER_ROW)?;
        *rows.get_mut(self.row)? = row_sum as i16;
        *rows.get_mut(self.row + KEPT_ROWS)? = row_sum as i16;
        let rows: &[i16; KEPT_ROWS] = rows.get(self.row + 1..)?.first_chunk()?;
        self.tick = (self.tick + 1) % TICKS_PER_ROW;
        if self.tick == 0 {
            self.row = (self.row + 1) % KEPT_ROWS;
        }
        let terms = || rows.iter().zip(SIGNS).map(|(&row, sign)| i32::from(row) * i32::from(sign));
        let score = terms().fold(0, i32::wrapping_add);
        if score <= THRESHOLD {
            return Some((score, 0));
        }
        let squares: i64 = terms().map(|term| i64::from(term).pow(2)).sum();
        Some((score, ratio(i64::from(score).pow(2), BITS as i64 * squares)))
    }
}

/// A product over an energy that is at least twice as large, in Q12 and to about 1 %.
#[inline]
fn share(product: i64, energy: i64) -> i32 {
    let (product, energy) = match energy >> 32 {
        0 => (product as i32, energy as u32),
        1..0x800 => ((product >> 11) as i32, (energy >> 11) as u32),
        _ => ((product >> 22) as i32, (energy >> 22) as u32),
    };
    product / ((energy >> 12) as i32 + 1)
}
