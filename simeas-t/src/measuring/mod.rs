//! The measuring core of chapter 3, in integer arithmetic.
//!
//! The original locks its sampling clock to the grid. This core takes samples at a fixed rate
//! instead, and sums over windows of exactly three periods, which need not be a whole number of
//! samples. Each window fades into the next, so no energy goes uncounted.
//!
//! ```
//! use simeas_t::measuring::{Config, Core, Sample};
//! use simeas_t::settings::Measuring;
//! use simeas_t::Quantity;
//!
//! let mut core = Core::new(Config::default(), &Measuring::default());
//! for n in 0..1600 {
//!     // Half of both ranges on L1, at 50 Hz.
//!     let counts = 4096.0 * 2_f64.sqrt() * (core::f64::consts::TAU * f64::from(n) / 32.0).sin();
//!     let phases = [counts.round() as i16, 0, 0];
//!     core.feed(Sample::new(phases, phases));
//! }
//! assert_eq!(core.results().unwrap().get(Quantity::ActivePowerL1), Some(2048));
//! ```

mod analogue;
mod angle;
mod binary;
mod config;
mod energy;
mod evaluate;
mod history;
mod period;
mod window;

pub use analogue::PulseStream;
pub use config::{Config, Sample, SampleRate};

use crate::arithmetic::clamp_to_i16;
use crate::settings::{Corrections, Measuring, Method, OutputNumber};
use crate::{Quantity, Results};
use analogue::Analogue;
use binary::Binary;
use energy::Counters;
use evaluate::Evaluation;
use history::History;
use period::PeriodMeter;
use window::{Means, Signals, Window};

/// Windows that pass before the period is known, whatever the frequency.
const SETTLING_WINDOWS: u8 = 5;
/// Windows that may hold samples from before a change of method or range.
const RESCALING_WINDOWS: u8 = 3;

/// Turns samples into the results R1 to R43, and those into the outputs.
#[derive(Debug, Clone)]
pub struct Core {
    config: Config,
    measuring: Measuring,
    corrections: Corrections,
    history: History,
    period: PeriodMeter,
    window: Window,
    counters: Counters,
    results: Results,
    /// The uncorrected RMS values of the six inputs in sixteenths of a count, for calibrating them.
    inputs: [[u32; 3]; 2],
    windows_to_discard: u8,
    has_results: bool,
    analogue: Analogue,
    binary: Binary,
}

impl Core {
    /// A core without corrections. Its first results come after 18 periods.
    pub fn new(config: Config, measuring: &Measuring) -> Self {
        Self::corrected(config, measuring, Corrections::default())
    }

    /// Inlined so that the core is built in place. Each copy of it would take 1.6 KiB of stack.
    #[inline(always)]
    pub(crate) fn corrected(
        config: Config,
        measuring: &Measuring,
        corrections: Corrections,
    ) -> Self {
        let period = PeriodMeter::new(config.sample_rate, measuring.frequency);
        Self {
            config,
            measuring: *measuring,
            corrections,
            history: History::new(),
            window: Window::new(period.window()),
            period,
            counters: Counters::default(),
            results: Results::new(),
            inputs: [[0; 3]; 2],
            windows_to_discard: SETTLING_WINDOWS,
            has_results: false,
            analogue: Analogue::new(&corrections),
            binary: Binary::new(config.sample_rate),
        }
    }

    /// Changes the settings. If that changes what a point is worth, there are no results until a
    /// whole window has been measured anew, and the energy counters start from zero.
    pub fn configure(&mut self, measuring: &Measuring) {
        let old = core::mem::replace(&mut self.measuring, *measuring);
        let is_rescaled = (old.method, old.ranges) != (measuring.method, measuring.ranges);
        if old.frequency != measuring.frequency {
            self.period = PeriodMeter::new(self.config.sample_rate, measuring.frequency);
            self.discard(SETTLING_WINDOWS);
        } else if is_rescaled {
            self.discard(RESCALING_WINDOWS);
        }
        if is_rescaled || old.binary.energy_per_count() != measuring.binary.energy_per_count() {
            self.counters = Counters::default();
            self.counters.report(&mut self.results, measuring.method);
        }
        if old.binary != measuring.binary {
            self.binary = Binary::new(self.config.sample_rate);
        }
        self.update_outputs();
    }

    /// Changes the corrections. New factors for the inputs show in the results after nine periods.
    pub fn correct(&mut self, corrections: &Corrections) {
        let old = core::mem::replace(&mut self.corrections, *corrections);
        if (old.voltages, old.currents) != (corrections.voltages, corrections.currents) {
            self.windows_to_discard = self.windows_to_discard.max(2);
        }
        self.update_outputs();
    }

    /// Takes the next sample. `true` if there are new results, as after every three periods.
    /// Such a call takes about 40 times as long as the others.
    pub fn feed(&mut self, sample: Sample) -> bool {
        let (voltages, currents) = self.four_wire_inputs(sample);
        self.history.push(voltages);
        self.period.feed(&self.history);
        self.binary.tick();
        let signals = Signals::new(voltages, currents, self.history.quarter_period_ago());
        self.window.add(&signals) && self.end_window()
    }

    /// The latest results, unless the core is settling after a start or a change.
    pub fn results(&self) -> Option<&Results> {
        self.has_results.then_some(&self.results)
    }

    /// An analogue output's signal after knee and limits, with 4096 for the nominal one. It is 0
    /// while its result is absent.
    pub fn output_level(&self, output: OutputNumber) -> i32 {
        *output.of(&self.analogue.levels)
    }

    /// An analogue output's pulses in a cycle of 2048, corrections included (Equation 8). Zero is
    /// 1024, and without corrections 2048 would be 110 % of the nominal signal.
    pub fn output_pulses(&self, output: OutputNumber) -> u16 {
        *output.of(&self.analogue.pulses)
    }

    /// The next step of the three outputs' [`PulseStream`]s. Call it every 128 µs.
    pub fn next_pulses(&mut self) -> [bool; 3] {
        self.analogue.next_pulses()
    }

    /// Holds all analogue outputs at 0 to 2048 points before their corrections, or releases them.
    pub fn fix_outputs(&mut self, points: Option<u16>) {
        self.analogue.fixed = points;
        self.update_outputs();
    }

    /// Whether the binary output conducts. Read it after each sample. An energy pulse lasts 50 ms,
    /// and so does the shortest gap.
    pub fn binary_output(&self) -> bool {
        self.binary.is_on(&self.measuring.binary)
    }

    /// The uncorrected voltages and currents in sixteenths of a count, if all six are measured.
    pub(crate) fn inputs(&self) -> Option<[[u32; 3]; 2]> {
        let is_four_wire = matches!(self.measuring.method, Method::FourWire | Method::PerPhase);
        (self.has_results && is_four_wire).then_some(self.inputs)
    }

    fn discard(&mut self, windows: u8) {
        self.windows_to_discard = self.windows_to_discard.max(windows);
        self.has_results = false;
    }

    /// Corrects the inputs, and makes any connection look like one of four wires.
    fn four_wire_inputs(&self, sample: Sample) -> ([i16; 3], [i16; 3]) {
        let corrected = |[a, b, c]: [i16; 3], [ka, kb, kc]: [u16; 3]| {
            let times =
                |counts: i16, factor: u16| (i32::from(counts) * i32::from(factor) + 512) >> 10;
            [times(a, ka), times(b, kb), times(c, kc)]
        };
        let [mut u1, mut u2, mut u3] = corrected(sample.voltages, self.corrections.voltages);
        let [i1, mut i2, i3] = corrected(sample.currents, self.corrections.currents);
        if matches!(self.measuring.method, Method::ThreeWire | Method::ThreeWireBalanced) {
            // The voltage of an artificial star point.
            let star = (u1 + u2 + u3) / 3;
            u1 -= star;
            u2 -= star;
            u3 -= star;
            // Without a neutral, the three currents sum to zero.
            i2 = -i1 - i3;
        }
        (
            [clamp_to_i16(u1), clamp_to_i16(u2), clamp_to_i16(u3)],
            [clamp_to_i16(i1), clamp_to_i16(i2), clamp_to_i16(i3)],
        )
    }

    /// Turns the window that has ended into results. `false` if it is discarded.
    fn end_window(&mut self) -> bool {
        let means = self.window.close();
        let evaluation = Evaluation::new(&means, self.measuring.method);
        let frequency =
            self.period.end_window(evaluation.voltage_l1(), self.measuring.ranges.voltage);
        self.window.open(self.period.window());
        self.history.set_window(self.period.window());
        if self.windows_to_discard > 0 {
            self.windows_to_discard -= 1;
            return false;
        }
        self.inputs = evaluation.uncorrected_inputs(&self.corrections);
        evaluation.report(&mut self.results, self.config.firmware);
        self.results.set(Quantity::Frequency, Some(frequency));
        self.count_energy(&evaluation, &means);
        self.results.retain(self.measuring.method);
        self.has_results = true;
        self.binary.check_limit(&self.measuring.binary, &self.results);
        self.update_outputs();
        true
    }

    fn count_energy(&mut self, evaluation: &Evaluation, means: &Means) {
        let Self { counters, binary, measuring, .. } = self;
        let step = energy::step(measuring.binary.energy_per_count(), self.config.sample_rate);
        counters.add(evaluation, means.len, step, |counter, counts| {
            if measuring.method.measures(counter) {
                binary.count(&measuring.binary, counter, counts);
            }
        });
        counters.report(&mut self.results, measuring.method);
    }

    fn update_outputs(&mut self) {
        let results = self.has_results.then_some(&self.results);
        self.analogue.update(&self.measuring, &self.corrections, results);
    }
}
