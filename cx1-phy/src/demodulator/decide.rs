//! Finds the likeliest symbols of a segment.
//!
//! With the right symbols taken off, all chips of a carrier point the same way, and the way that
//! earlier segments predict. So the likeliest symbols are those that make the carriers' sums
//! longest, each measured against its noise. The textbook's differential decision is the first
//! guess. It is then improved by the best change of one symbol or of two, until none helps.

use core::ops::Add;

use super::bursts::FULL_TRUST;
use super::chips::MAX_ROWS;
use super::lane::{Lane, Steps};
use crate::dsp::{Complex, ratio, root};
use crate::wire::{HEADER_SYMBOLS, MAX_CARRIERS, MODE_BITS, Mode, Modulation, symbol_of_chip};

/// Bounds the work for one segment.
const MAX_CHANGES: usize = 6;
/// Two symbols are changed together only if they are at most so far apart.
const MAX_SPAN: usize = 2;
/// The strongest carrier's sum is scaled to about this, so that all products fit 32 bits.
const LONGEST_SUM: i32 = 1 << 13;

/// A segment's lanes, each with the factor (Q12) that makes its noise like the others'.
pub(super) struct Segment<'a> {
    mode: Mode,
    lanes: &'a [Lane],
    factors: [i32; MAX_CARRIERS],
}

/// A carrier's sum before each row, and after the last.
type RunningSums = [Complex; MAX_ROWS + 1];

/// Adds `quarters` to one symbol, and takes them off another if there is one.
#[derive(Clone, Copy, Default)]
struct Change {
    first: usize,
    second: Option<usize>,
    quarters: u8,
    gain: i32,
}

impl<'a> Segment<'a> {
    /// `noise` is the noise power of each carrier.
    pub(super) fn new(mode: Mode, lanes: &'a [Lane], noise: &[i64]) -> Self {
        let trust = |lane: &Lane| (lane.total_trust + lane.expected.trust).max(FULL_TRUST);
        let mut strengths = [0; MAX_CARRIERS];
        for ((strength, lane), &noise) in strengths.iter_mut().zip(lanes).zip(noise) {
            let clarity = ratio(i64::from(lane.unit).pow(2), noise.max(lane.power / 64));
            *strength = i64::from(clarity.min(1 << 18)) * i64::from(trust(lane));
        }
        let strongest = strengths.into_iter().fold(0, i64::max);
        let mut factors = [0; MAX_CARRIERS];
        for ((factor, lane), strength) in factors.iter_mut().zip(lanes).zip(strengths) {
            let share = root(i64::from(ratio(strength, strongest)) << 12);
            *factor =
                (share * (LONGEST_SUM >> 10) * FULL_TRUST).checked_div(trust(lane)).unwrap_or(0);
        }
        Self { mode, lanes, factors }
    }

    /// The likeliest of the 16 headers.
    ///
    /// Only its first four symbols vary. So chips that follow the same ones of these keep the same
    /// phase in every header, and are added up first.
    pub(super) fn header(&self) -> Mode {
        let mut lengths = [0; 1 << MODE_BITS];
        for (carrier, (lane, factor)) in self.lanes.iter().zip(self.factors).enumerate() {
            // The bits of the mode that turn a run of chips, and the run's sum.
            let mut runs = [(0u8, Complex::ZERO); 1 + MODE_BITS];
            runs[0].1 = lane.prior();
            let mut bits = 0u8;
            for (row, &chip) in lane.chips.iter().enumerate() {
                let symbol = symbol_of_chip(HEADER_SYMBOLS, row, carrier);
                bits |= if symbol < MODE_BITS { 1 << symbol } else { 0 };
                if let Some(run) = runs.get_mut(bits.count_ones() as usize) {
                    *run = (bits, run.1 + chip);
                }
            }
            for (number, length) in (0u8..).zip(&mut lengths) {
                let turned = runs
                    .iter()
                    .map(|(bits, sum)| sum.turned_back(2 * (bits & number).count_ones() as u8));
                *length += turned.fold(Complex::ZERO, Complex::add).scaled(factor, 12).power();
            }
        }
        Mode::all()
            .zip(lengths)
            .max_by_key(|&(_, length)| length)
            .map_or(Mode::BASE, |(mode, _)| mode)
    }

    /// The differential decision: compares each chip with the one before it.
    pub(super) fn guess(&self) -> Steps {
        let symbols = self.mode.segment_symbols();
        let mut votes = [Complex::ZERO; MAX_ROWS];
        for (carrier, (lane, factor)) in self.lanes.iter().zip(self.factors).enumerate() {
            let mut before = lane
                .expected
                .value
                .scaled(factor * lane.expected.trust.min(FULL_TRUST) / FULL_TRUST, 12);
            for (row, chip) in lane.chips.iter().take(symbols).enumerate() {
                let chip = chip.scaled(factor, 12);
                if let Some(vote) = votes.get_mut(symbol_of_chip(symbols, row, carrier)) {
                    *vote += chip.times_conj(before);
                }
                before = chip;
            }
        }
        votes.map(|vote| self.nearest(vote).0)
    }

    /// Applies the best change until none helps, at most [`MAX_CHANGES`] times.
    pub(super) fn improve(&self, steps: &mut Steps) {
        let Some(steps) = steps.get_mut(..self.mode.segment_symbols()) else { return };
        let mut sums = [[Complex::ZERO; MAX_ROWS + 1]; MAX_CARRIERS];
        for _ in 0..MAX_CHANGES {
            let lanes = self.lanes.iter().zip(self.factors).enumerate();
            for (sums, (carrier, (lane, factor))) in sums.iter_mut().zip(lanes) {
                let scaled = |sum: Complex| Complex {
                    re: (sum.re * factor) >> 12,
                    im: (sum.im * factor) >> 12,
                };
                let mut sum = lane.prior();
                let [first, rest @ ..] = sums;
                *first = scaled(sum);
                for (place, (chip, _)) in
                    rest.iter_mut().zip(lane.without_modulation(carrier, steps))
                {
                    sum += chip;
                    *place = scaled(sum);
                }
            }
            let change = self.best_change(sums.get(..self.lanes.len()).unwrap_or_default());
            if change.gain <= 0 {
                return;
            }
            for (symbol, quarters) in
                [(Some(change.first), change.quarters), (change.second, 4 - change.quarters)]
            {
                if let Some(step) = symbol.and_then(|symbol| steps.get_mut(symbol)) {
                    *step = (*step + quarters) % 4;
                }
            }
        }
    }

    fn best_change(&self, sums: &[RunningSums]) -> Change {
        let symbols = self.mode.segment_symbols().min(MAX_ROWS);
        let mut best = Change::default();
        for span in 0..=MAX_SPAN {
            // Each carrier's rows begin at another symbol and run on past the last. The two laps are
            // added afterwards, which keeps the loops straight.
            let mut laps = [Complex::ZERO; 2 * MAX_ROWS];
            for (carrier, sums) in sums.iter().enumerate() {
                let votes = laps.get_mut(symbol_of_chip(symbols, 0, carrier)..);
                vote_on_runs(
                    votes.unwrap_or_default(),
                    sums.get(..=symbols).unwrap_or_default(),
                    span,
                );
            }
            let votes = laps.iter().zip(laps.iter().skip(symbols)).map(|(&a, &b)| a + b);
            for (first, vote) in votes.take(symbols).enumerate() {
                let (quarters, length) = self.nearest(vote);
                if length - vote.re > best.gain {
                    let second = (first + span).checked_rem(symbols).filter(|_| span > 0);
                    best = Change { first, second, quarters, gain: length - vote.re };
                }
            }
        }
        best
    }

    /// The allowed step that is nearest to `vote`, and the vote's length in that direction.
    fn nearest(&self, vote: Complex) -> (u8, i32) {
        if self.mode.modulation() == Modulation::Dqpsk && vote.im.abs() > vote.re.abs() {
            (if vote.im > 0 { 1 } else { 3 }, vote.im.abs())
        } else {
            (if vote.re >= 0 { 0 } else { 2 }, vote.re.abs())
        }
    }
}

/// Adds one carrier's vote for each row. A change of that row's symbol, and of the one `span` later,
/// turns the run of chips between them; with no span, all to the end. What that gains follows from
/// the product of the run's sum with the sum of the rest.
fn vote_on_runs(votes: &mut [Complex], sums: &[Complex], span: usize) {
    let Some((&total, sums)) = sums.split_last() else { return };
    let vote_on = |run: Complex| run.times_conj(total - run);
    if span == 0 {
        return votes.iter_mut().zip(sums).for_each(|(vote, &from)| *vote += vote_on(total - from));
    }
    let Some((first_rows, ends)) = sums.split_at_checked(span) else { return };
    for ((vote, &from), &to) in votes.iter_mut().zip(sums).zip(ends) {
        *vote += vote_on(to - from);
    }
    // Where the second symbol's row has wrapped round, the run lies before the first symbol's, and
    // turns the other way.
    for ((vote, &from), &to) in votes.iter_mut().zip(sums).skip(ends.len()).zip(first_rows) {
        *vote += vote_on(from - to).conj();
    }
}
