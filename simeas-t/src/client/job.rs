//! The sequences of commands that the client runs.

use meterwire_line::Duration;

use crate::settings::{Date, Method, OutputCorrection, OutputNumber, Ranges, Settings};
use crate::wire::Command;

/// How long the reference must be constant before a calibration (4.2.1).
const SETTLING_TIME: Duration = Duration::from_secs(2);
/// The step of a calibration that sends the reference.
const CALIBRATION_STEP: usize = 3;
/// The first of its two steps that restore the ranges and the method.
const RESTORING_STEP: usize = 5;

#[derive(Debug, Clone, Copy)]
pub(super) enum Job {
    Request(Command),
    /// Reads the firmware of the transducer that a discovery has found.
    Identify {
        was_on_bus: bool,
    },
    ReadSettings,
    WriteSettings,
    CalibrateInputs(Ranges, Command),
    CorrectOutput(OutputNumber, OutputCorrection, Date),
}

impl Job {
    /// The command of a step, or `None` after the last. `settings` are those to be written, or
    /// those read so far.
    pub(super) fn command(&self, step: usize, settings: &Settings) -> Option<Command> {
        use Command::*;

        match (*self, step) {
            (Self::Request(command), 0) => Some(command),
            (Self::Request(_), _) => None,
            (Self::CorrectOutput(output, correction, date), _) => {
                let steps = [
                    CorrectZero(output, correction.zero, date),
                    CorrectGain(output, correction.gain, date),
                ];
                steps.get(step).copied()
            }
            // Its reply names the firmware, which decides the forms of all that follows.
            (_, 0) => Some(ReadParameters),
            (Self::Identify { .. }, _) => None,
            (Self::ReadSettings, _) => {
                [ReadTransformers, ReadSpans, ReadInterface, ReadKnees].get(step - 1).copied()
            }
            (Self::WriteSettings, _) => settings.command(step - 1),
            (Self::CalibrateInputs(ranges, calibration), _) => match step {
                1 => Some(SetMethod(Method::FourWire)),
                2 => Some(SetRanges(ranges)),
                CALIBRATION_STEP => Some(calibration),
                4 => Some(ReadCorrections),
                RESTORING_STEP => Some(SetRanges(settings.measuring.ranges)),
                6 => Some(SetMethod(settings.measuring.method)),
                _ => None,
            },
        }
    }

    /// The wait before a step.
    pub(super) fn pause_before(&self, step: usize) -> Option<Duration> {
        matches!((self, step), (Self::CalibrateInputs(..), CALIBRATION_STEP))
            .then_some(SETTLING_TIME)
    }

    /// Where to go on after a step has failed, so as to leave the transducer as it was. `None` if
    /// there is nothing to undo.
    pub(super) fn step_after_failure(&self, step: usize) -> Option<usize> {
        matches!((self, step), (Self::CalibrateInputs(..), 1..=RESTORING_STEP))
            .then_some(RESTORING_STEP.max(step + 1))
    }
}
