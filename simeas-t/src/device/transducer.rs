//! What the commands of the basic mode do.

use super::{Refusal, Stored};
use crate::Firmware;
use crate::arithmetic::divide_rounded;
use crate::measuring::{Config, Core, Sample};
use crate::settings::{Corrections, Date, InstrumentRange, Reference};
use crate::wire::{Command, FieldError, Parameters, Reply};

/// The transducer without its serial interface.
#[derive(Debug, Clone)]
pub(super) struct Transducer {
    pub(super) core: Core,
    pub(super) stored: Stored,
    pub(super) firmware: Firmware,
}

impl Transducer {
    /// Inlined so that the core is built in place.
    #[inline(always)]
    pub(super) fn new(config: Config, stored: &Stored) -> Self {
        let measuring = &stored.settings.measuring;
        let core =
            Core::corrected(config, measuring, stored.calibration.corrections(measuring.ranges));
        Self { core, stored: *stored, firmware: config.firmware }
    }

    /// The reply to a command that only asks.
    pub(super) fn report(&self, command: &Command) -> Option<Result<Reply, Refusal>> {
        let Stored { settings, calibration } = &self.stored;
        let labels = &settings.labels;
        Some(Ok(match command {
            Command::ReadResults => {
                return Some(
                    self.core.results().copied().map(Reply::Results).ok_or(Refusal::NotMeasuring),
                );
            }
            Command::ReadParameters => Reply::Parameters(Parameters {
                measuring: settings.measuring,
                firmware: self.firmware,
                calibrated: calibration.date,
            }),
            Command::ReadCorrections => Reply::Corrections(self.corrections()),
            Command::ReadTransformers => Reply::Transformers(settings.transformers),
            Command::ReadSpans => Reply::spans(labels.spans, labels.instruments),
            Command::ReadInterface => Reply::Interface(settings.interface, settings.signals),
            Command::ReadKnees => {
                Reply::Knees(labels.knees, labels.limits, labels.instruments.ends)
            }
            _ => return None,
        }))
    }

    /// Carries out any other command wholly or not at all. `true` if the stored state has changed.
    pub(super) fn execute(&mut self, command: &Command) -> Result<bool, Refusal> {
        let before = self.stored;
        let calibration = &mut self.stored.calibration;
        match *command {
            Command::ReleaseOutputs => self.core.fix_outputs(None),
            Command::FixOutputs(points) => self.core.fix_outputs(Some(points)),
            Command::CalibrateVoltage(reference) | Command::CalibrateCurrent(reference) => {
                let [voltages, currents] = self.core.inputs().ok_or(Refusal::NotMeasuring)?;
                let [of_voltages, of_currents] =
                    calibration.factors_mut(before.settings.measuring.ranges);
                match command {
                    Command::CalibrateVoltage(_) => *of_voltages = factors(reference, voltages)?,
                    _ => *of_currents = factors(reference, currents)?,
                }
            }
            Command::CorrectZero(output, zero, _) => {
                output.of_mut(&mut calibration.outputs).zero = zero
            }
            Command::CorrectGain(output, gain, _) => {
                output.of_mut(&mut calibration.outputs).gain = gain
            }
            Command::AssignOutputs(outputs)
                if outputs.iter().any(|output| output.quantity.is_none()) =>
            {
                return Err(zero_code("the number of an output's quantity", 26));
            }
            Command::SetInstruments(instruments)
                if instruments.ranges.contains(&InstrumentRange::Unset) =>
            {
                return Err(zero_code("an instrument's range", 15));
            }
            _ => self.stored.settings.apply(command),
        }
        self.stored.calibration.date = date_of(command).unwrap_or(before.calibration.date);
        self.core.configure(&self.stored.settings.measuring);
        self.core.correct(&self.corrections());
        Ok(self.stored != before)
    }

    fn corrections(&self) -> Corrections {
        self.stored.calibration.corrections(self.stored.settings.measuring.ranges)
    }
}

fn date_of(command: &Command) -> Option<Date> {
    match *command {
        Command::CalibrateVoltage(reference) | Command::CalibrateCurrent(reference) => {
            Some(reference.date)
        }
        Command::CorrectZero(.., date) | Command::CorrectGain(.., date) => Some(date),
        _ => None,
    }
}

/// The refusal of the code 00, which a telegram can carry but the manual does not provide for.
fn zero_code(field: &'static str, max: i32) -> Refusal {
    Refusal::Invalid(FieldError::OutOfRange { field, found: 0, min: 1, max }.into())
}

/// Equation 10 for three inputs in sixteenths of a count, if none is more than 10 % off.
fn factors(reference: Reference, inputs: [u32; 3]) -> Result<[u16; 3], Refusal> {
    let wanted = i64::from(reference.value) * 16 * i64::from(Sample::RANGE_END) / 2048;
    if inputs.iter().any(|&input| 10 * (i64::from(input) - wanted).abs() > wanted) {
        return Err(Refusal::Deviation);
    }
    Ok(inputs
        .map(|input| divide_rounded(i64::from(Corrections::UNITY) * wanted, input.into()) as u16))
}
