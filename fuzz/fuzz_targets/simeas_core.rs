//! The measuring core with any samples and any settings, checked or not, and the plans.

#![no_main]

use arbitrary::Arbitrary;
use libfuzzer_sys::fuzz_target;
use simeas_t::measuring::{Config, Core, Sample, SampleRate};
use simeas_t::plan::{BinaryPlan, OutputPlan};
use simeas_t::settings::{
    BinaryFunction, BinaryOutput, Corrections, Method, NominalFrequency, OutputNumber, Settings,
    VoltageRange,
};
use simeas_t::{Firmware, Quantity, Results};

#[derive(Debug, Arbitrary)]
enum Step {
    /// Each sample is held for so long, and the whole is repeated.
    Wave(Vec<([i16; 3], [i16; 3], u8)>),
    Inputs(u8, u8, u8),
    Characteristic(u8, [i16; 7]),
    Binary(u8, i32),
    Correct([u16; 3], [u16; 3], [i16; 3]),
    Fix(Option<u16>),
    Plan(u8, [f32; 8], [bool; 2]),
}

fn pick<T: Copy>(all: &[T], choice: u8) -> T {
    all[usize::from(choice) % all.len()]
}

fn plan(
    settings: &Settings,
    quantity: Quantity,
    values: [f32; 8],
    [has_knee, has_limits]: [bool; 2],
) {
    let [a, b, c, d, e, f, g, h] = values.map(f64::from);
    let (firmware, mut planned) = (Firmware::default(), Settings::default());
    (planned.measuring.method, planned.measuring.ranges) =
        (settings.measuring.method, settings.measuring.ranges);
    let plan = OutputPlan::new(quantity, [a, b], [c, d]);
    let plan = if has_knee { plan.with_knee(e, f) } else { plan };
    let _ = if has_limits { plan.with_limits(g, h) } else { plan }.apply(
        &mut planned,
        OutputNumber::One,
        firmware,
    );
    for kind in [
        BinaryPlan::Above,
        BinaryPlan::Below,
        BinaryPlan::EnergyPerPulse,
        BinaryPlan::PulsesPerHour,
    ] {
        let _ = kind(quantity, a).apply(&mut planned, firmware);
        assert_eq!(planned.check(firmware), Ok(()), "a plan gives only what can be sent");
    }
}

fuzz_target!(|input: (u16, Vec<Step>)| {
    let (rate, steps) = input;
    let mut settings = Settings::default();
    let mut core = Core::new(
        Config::default().with_sample_rate(SampleRate::new(rate).unwrap_or_default()),
        &settings.measuring,
    );
    for step in steps.into_iter().take(12) {
        let measuring = &mut settings.measuring;
        match step {
            Step::Wave(wave) => {
                let held = wave.iter().flat_map(|&(u, i, hold)| {
                    std::iter::repeat_n(Sample::new(u, i), usize::from(hold) + 1)
                });
                held.cycle().take(2000).for_each(|sample| _ = core.feed(sample));
            }
            Step::Inputs(method, range, frequency) => {
                measuring.method = pick(&Method::ALL, method);
                measuring.ranges.voltage = pick(&VoltageRange::ALL, range);
                measuring.frequency = pick(&NominalFrequency::ALL, frequency);
            }
            Step::Characteristic(quantity, numbers) => {
                measuring.assignments[0].quantity = Quantity::from_number(quantity);
                let it = &mut measuring.characteristics[0];
                [
                    it.offset,
                    it.slope,
                    it.denominator,
                    it.slope_below_knee,
                    it.knee,
                    it.lower_limit,
                    it.upper_limit,
                ] = numbers;
            }
            Step::Binary(code, value) => {
                measuring.binary = BinaryOutput::new(
                    BinaryFunction::from_code(code.into()).unwrap_or_default(),
                    value,
                );
            }
            Step::Correct(voltages, currents, output) => {
                let mut it = Corrections::default();
                it.voltages = voltages;
                it.currents = currents;
                [
                    it.outputs[0].gain.numerator,
                    it.outputs[0].gain.denominator,
                    it.outputs[0].zero,
                ] = output;
                core.correct(&it);
            }
            Step::Fix(points) => core.fix_outputs(points),
            Step::Plan(quantity, values, parts) => {
                plan(&settings, pick(&Quantity::ALL, quantity), values, parts)
            }
        }
        core.configure(&settings.measuring);
        core.next_pulses();
        assert!(core.output_pulses(OutputNumber::One) < 2048);
        for (quantity, points) in core.results().into_iter().flat_map(Results::iter) {
            assert!(settings.measuring.method.measures(quantity));
            assert!(!quantity.is_counter() || (0..4096).contains(&points));
        }
    }
});
