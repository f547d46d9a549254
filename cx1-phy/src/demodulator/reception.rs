//! Follows a header or a data field segment by segment: filters, decides, and learns from that.

use super::bursts::FULL_TRUST;
use super::chips::{Collector, probe_distance};
use super::clock::{Clock, Evidence};
use super::decide::Segment;
use super::history::History;
use super::lane::{Expectation, Fit, Lane, Steps};
use super::track::{ClockMeasurement, Track, pool_noise};
use crate::dsp::{Complex, Folded, RATIO_ONE, ratio};
use crate::wire::{DATA_START, HEADER_CHIP, MAX_CARRIERS, Mode, Modulation, header_step};

const EIGHTH_TURN: u32 = 1 << 29;

type Lanes = [Lane; MAX_CARRIERS];

/// The share of the carriers' power that the decided symbols explain, in Q12. Each chip counts by its
/// trust, because a few trusted chips alone would fit any symbols.
pub(super) type Coherence = i32;

#[derive(Debug, Clone)]
pub(super) struct Reception {
    pub(super) mode: Mode,
    pub(super) clock: Clock,
    pub(super) tracks: [Track; MAX_CARRIERS],
    /// The segments decided so far.
    pub(super) segments: u32,
    collector: Collector,
    /// How fast the line changes. See [`Track::reduce_trust`].
    instability: i32,
}

impl Reception {
    pub(super) const EMPTY: Self = Self {
        mode: Mode::BASE,
        clock: Clock::EMPTY,
        tracks: [Track::EMPTY; MAX_CARRIERS],
        segments: 0,
        collector: Collector::EMPTY,
        instability: 0,
    };

    /// Begins with the last row of the preamble whose s0 is at `start`.
    pub(super) fn begin_header(&mut self, start: i64) {
        let first = 1 + (HEADER_CHIP - MAX_CARRIERS) as u32 * Mode::BASE.hop_samples();
        self.begin(Mode::BASE, Clock::new(start));
        self.collector.restart(Mode::BASE, first, 1);
    }

    pub(super) fn begin_data(&mut self, mode: Mode, clock: Clock) {
        self.begin(mode, clock);
        // Short pulses come more often, and each tells the timing better.
        let probe_interval = if mode.hop_samples() >= 64 { 3 } else { 5 };
        self.collector.restart(mode, DATA_START, probe_interval);
    }

    fn begin(&mut self, mode: Mode, clock: Clock) {
        self.mode = mode;
        self.clock = clock;
        self.segments = 0;
        self.instability = 0;
        self.tracks.fill(Track::EMPTY);
    }

    /// Filters the pulses that have arrived. True once a segment is ready to be decided.
    #[inline]
    pub(super) fn collect(&mut self, history: &History, folded: &mut Folded) -> bool {
        self.collector.due <= history.end()
            && self.collector.collect(self.mode, &self.clock, history, folded)
    }

    // This and `decide_data` have kilobytes of locals. Inlined, those stay on the stack during every
    // call of the demodulator, which makes the stack five times as deep while it only listens.
    #[inline(never)]
    pub(super) fn decide_header(&mut self) -> (Mode, Coherence) {
        let mut lanes = Lanes::default();
        let lanes = self.fill(&mut lanes);
        let noise = self.noise(lanes, |_, _, lane| lane.power);
        let mode = Segment::new(self.mode, lanes, &noise).header();
        let steps = core::array::from_fn(|symbol| header_step(mode, symbol) / 2);
        (mode, self.learn(lanes, &steps))
    }

    #[inline(never)]
    pub(super) fn decide_data(&mut self) -> (Steps, Coherence) {
        let mut lanes = Lanes::default();
        let lanes = self.fill(&mut lanes);
        // Until symbols are decided, the noise is unknown, and all of the power stands in for it.
        let is_first = self.segments == 0;
        let noise = self.noise(
            lanes,
            |_, track, lane| if is_first { lane.power } else { track.noise_in(lane) },
        );
        let mut segment = Segment::new(self.mode, lanes, &noise);
        let mut steps = segment.guess();
        if is_first {
            let noise = self.noise(lanes, |carrier, _, lane| {
                lane.fit(carrier, self.segment_steps(&steps)).noise
            });
            segment = Segment::new(self.mode, lanes, &noise);
        }
        segment.improve(&mut steps);
        (steps, self.learn(lanes, &steps))
    }

    fn segment_steps<'a>(&self, steps: &'a Steps) -> &'a [u8] {
        steps.get(..self.mode.segment_symbols()).unwrap_or_default()
    }

    fn angles_per_sample(&self) -> impl Iterator<Item = u32> + use<> {
        let pulse = self.mode.pulse();
        pulse.cycles.iter().map(|&cycles| pulse.angle_per_sample(cycles))
    }

    fn row_samples(&self) -> u32 {
        self.mode.carrier_count() as u32 * self.mode.hop_samples()
    }

    /// The part of every change of phase that carries no data.
    fn fixed_step(&self) -> u32 {
        if self.mode.modulation() == Modulation::Dqpsk { EIGHTH_TURN } else { 0 }
    }

    fn fill<'a>(&self, lanes: &'a mut Lanes) -> &'a [Lane] {
        let carriers = self.collector.carriers.iter().zip(&self.tracks);
        for ((lane, (chips, track)), angle) in
            lanes.iter_mut().zip(carriers).zip(self.angles_per_sample())
        {
            let (value, trust) = chips.reference;
            let reference = Expectation { value, trust: trust.into(), age: 0 };
            let expected = if self.segments == 0 { reference } else { track.expected };
            let drift = self.clock.phase_drift(angle, self.row_samples());
            let row_angle = self.fixed_step().wrapping_add_signed(drift);
            lane.fill(chips, self.mode.segment_symbols(), expected, row_angle);
        }
        lanes.get(..self.mode.carrier_count()).unwrap_or_default()
    }

    fn noise(
        &self,
        lanes: &[Lane],
        estimate: impl Fn(usize, &Track, &Lane) -> i64,
    ) -> [i64; MAX_CARRIERS] {
        let mut noise = [0; MAX_CARRIERS];
        for (carrier, (noise, (track, lane))) in
            noise.iter_mut().zip(self.tracks.iter().zip(lanes)).enumerate()
        {
            *noise = estimate(carrier, track, lane);
        }
        pool_noise(noise.get_mut(..lanes.len()).unwrap_or_default());
        noise
    }

    /// Updates the tracks and the clock, and makes ready for the next segment.
    fn learn(&mut self, lanes: &[Lane], steps: &Steps) -> Coherence {
        let mut fits = [Fit::default(); MAX_CARRIERS];
        let steps = self.segment_steps(steps);
        let mut coherence = 0;
        for (carrier, (fit, (track, lane))) in
            fits.iter_mut().zip(self.tracks.iter_mut().zip(lanes)).enumerate()
        {
            *fit = lane.fit(carrier, steps);
            track.learn(self.segments, lane, fit);
            coherence += ratio(fit.signal, lane.power) * lane.total_trust / FULL_TRUST;
        }
        let noise = self.noise(lanes, |_, track, _| track.noise);
        self.measure_instability(lanes, &fits, &noise);

        let (mut lateness, mut drift) = (Evidence::default(), Evidence::default());
        let carriers = fits.iter().zip(noise).zip(&self.collector.carriers);
        for (((fit, noise), chips), angle) in carriers.zip(self.angles_per_sample()) {
            let measurement = ClockMeasurement::new(fit, noise);
            lateness += measurement.lateness(chips, probe_distance(self.mode));
            drift += measurement.drift(i64::from(angle) * i64::from(self.row_samples()));
        }
        let before = self.clock;
        self.clock.advance(self.mode.segment_samples(), lateness, drift);
        self.predict(&before);
        self.segments += 1;
        self.collector.begin_segment();
        coherence.checked_div(self.mode.segment_chips() as i32).unwrap_or(0)
    }

    /// Measures how much more the carriers differ from what was expected than noise explains.
    fn measure_instability(&mut self, lanes: &[Lane], fits: &[Fit], noise: &[i64]) {
        let mut excess = 0;
        for ((lane, fit), &noise) in lanes.iter().zip(fits).zip(noise) {
            let variance = |trust: i32| RATIO_ONE * FULL_TRUST / trust.max(FULL_TRUST);
            let by_chance = variance(lane.total_trust) + variance(lane.expected.trust);
            excess += ratio(fit.prediction_error, noise).min(16 * RATIO_ONE) - by_chance;
        }
        let excess = excess.checked_div(lanes.len() as i32).unwrap_or(0);
        if self.segments > 0 {
            self.instability = (self.instability + excess / 2).clamp(0, 16 * RATIO_ONE);
        }
    }

    /// Rotates each carrier's expected value to the next segment: by the drift of the sender's clock,
    /// and by how far the corrected timing has moved the filters' windows.
    fn predict(&mut self, before: &Clock) {
        let moved = (self.clock.locate(0) - before.locate(0)) as u32;
        let (rows, row_samples) = (self.mode.segment_symbols() as u32, self.row_samples());
        let (fixed_step, angles) = (self.fixed_step(), self.angles_per_sample());
        for (track, angle) in self.tracks.iter_mut().zip(angles) {
            let old_drift = before.phase_drift(angle, row_samples);
            let missed = self.clock.phase_drift(angle, row_samples) - old_drift;
            let turn = (fixed_step.wrapping_add_signed(old_drift).wrapping_mul(rows))
                .wrapping_add_signed((missed / 16).wrapping_mul(track.expected.age))
                .wrapping_add(angle.wrapping_mul(moved));
            track.expected.value = track.expected.value.rotated(Complex::unit(turn));
            track.reduce_trust(self.instability);
        }
    }
}
