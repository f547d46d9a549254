//! The balanced three-phase grid that `serve` measures.

use std::f64::consts::{SQRT_2, TAU};

use simeas_t::measuring::{Sample, SampleRate};
use simeas_t::settings::Measuring;

#[derive(Debug, Clone, Copy, clap::Args)]
pub(super) struct Grid {
    /// Volts from phase to neutral at the terminals [default: 230, 110 or 57.7, by the range]
    #[arg(long, value_name = "V", value_parser = parse_finite)]
    voltage: Option<f64>,
    /// Amperes in each phase [default: half the range]
    #[arg(long, value_name = "A", value_parser = parse_finite)]
    current: Option<f64>,
    /// Degrees by which the current lags
    #[arg(long, value_name = "DEGREES", default_value_t = 30.0, allow_negative_numbers = true, value_parser = parse_finite)]
    angle: f64,
    /// Hertz [default: the nominal frequency]
    #[arg(long, value_name = "HZ", value_parser = parse_finite)]
    frequency: Option<f64>,
    #[arg(skip)]
    phase: f64,
}

fn parse_finite(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.abs() < 1e6)
        .ok_or("expected a number below a million")
}

impl Grid {
    /// What the converter reads next, in the ranges that are set.
    pub(super) fn sample(&mut self, measuring: &Measuring) -> Sample {
        let hertz = self.frequency.unwrap_or(measuring.frequency.hertz());
        self.phase = (self.phase + TAU * hertz / f64::from(SampleRate::default().get())) % TAU;
        let volts = measuring.ranges.voltage.volts();
        let amperes = measuring.ranges.current.amperes();
        let voltage = self.voltage.unwrap_or(match volts {
            90 => 57.7,
            180 => 110.0,
            _ => 230.0,
        });
        let phases = |share_of_range: f64, lag: f64| {
            let peak = share_of_range * SQRT_2 * f64::from(Sample::RANGE_END);
            [0.0, 1.0, 2.0]
                .map(|line| (peak * (self.phase - lag - line * TAU / 3.0).sin()).round() as i16)
        };
        let current = self.current.map_or(0.5, |current| current / f64::from(amperes));
        Sample::new(
            phases(voltage / f64::from(volts), 0.0),
            phases(current, self.angle.to_radians()),
        )
    }
}
