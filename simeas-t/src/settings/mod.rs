//! Everything that a transducer stores, as typed values.
//!
//! The records have public fields: start from `Default`, or from what a transducer has, and
//! change them. Ranges are checked when a value is sent or put to use.

mod binary;
mod calibration;
mod date;
mod decimal;
mod interface;
mod labels;
mod measuring;
mod output;
mod transformers;

pub use binary::{BinaryFunction, BinaryOutput};
pub use calibration::{Calibration, Corrections, Gain, OutputCorrection, Reference};
pub use date::Date;
pub use decimal::Decimal;
pub use interface::{BusScale, Interface, Mode, Rate};
pub use labels::{InstrumentEnds, InstrumentRange, Instruments, Knees, Labels, Limits, Spans};
pub use measuring::{CurrentRange, Measuring, Method, NominalFrequency, Ranges, VoltageRange};
pub use output::{Assignment, Characteristic, OutputNumber, SignalRange, Signals};
pub use transformers::Transformers;

use crate::Firmware;
use crate::wire::{Address, Command, FieldError, Reply};

/// A transducer's whole configuration, without its calibration.
///
/// The default is the factory setting of this crate's [`Device`](crate::Device): address 1, the
/// basic mode at 2400 Bd, four wires, 450 V, 10 A, 50 Hz, and U1, I1 and P on the outputs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Settings {
    /// From 0 to 254; up to 99 before V02.00.07, and not 0 in V01.
    pub address: Address,
    /// The serial interface.
    pub interface: Interface,
    /// What is measured and put out.
    pub measuring: Measuring,
    /// The instrument transformers.
    pub transformers: Transformers,
    /// How the analogue outputs are built.
    pub signals: Signals,
    /// What the transducer only keeps for the PC program.
    pub labels: Labels,
}

impl Settings {
    /// Checks that a transducer with this firmware can hold all of it.
    ///
    /// # Errors
    ///
    /// The first value that is out of range, or for which the firmware has no place.
    pub fn check(&self, firmware: Firmware) -> Result<(), FieldError> {
        // What the firmware has no command for must be as from the factory. The rate is exempt: V01
        // has no command for it, but can run at any.
        let mut factory = Self::default();
        factory.interface.rate = self.interface.rate;
        for (command, factory_command) in self.commands().zip(factory.commands()) {
            if firmware >= command.since() {
                command.check(firmware)?;
            } else if command != factory_command {
                let is_interface = matches!(command, Command::SetInterface(_));
                let feature =
                    if is_interface { "the interface" } else { "a label of a knee or limit" };
                firmware.require(command.since(), feature)?;
            }
        }

        Ok(())
    }

    /// The commands that set all this. Those that change how the transducer is reached come last.
    pub(crate) fn commands(&self) -> impl Iterator<Item = Command> + '_ {
        (0..).map_while(|index| self.command(index))
    }

    /// One of those commands, or `None` after the last.
    pub(crate) fn command(&self, index: usize) -> Option<Command> {
        let Self { measuring, labels, .. } = self;
        Some(match index {
            0..3 => Command::SetCharacteristic(
                *OutputNumber::ALL.get(index)?,
                *measuring.characteristics.get(index)?,
            ),
            3 => Command::AssignOutputs(measuring.assignments),
            4 => Command::SetMethod(measuring.method),
            5 => Command::SetRanges(measuring.ranges),
            6 => Command::SetFrequency(measuring.frequency),
            7 => Command::SetBinaryOutput(measuring.binary),
            8 => Command::SetTransformers(self.transformers),
            9 => Command::SetSpans(labels.spans),
            10 => Command::SetInstruments(labels.instruments),
            11 => Command::SetKnees(labels.knees),
            12 => Command::SetLimits(labels.limits),
            13 => Command::SetAddress(self.address, Some(self.signals)),
            14 => Command::SetInterface(self.interface),
            _ => return None,
        })
    }

    /// Takes over what a command sets.
    pub(crate) fn apply(&mut self, command: &Command) {
        let Self { measuring, labels, .. } = self;
        match *command {
            Command::SetRanges(ranges) => measuring.ranges = ranges,
            Command::SetMethod(method) => measuring.method = method,
            Command::AssignOutputs(assignments) => measuring.assignments = assignments,
            Command::SetCharacteristic(output, line) => {
                *output.of_mut(&mut measuring.characteristics) = line
            }
            Command::SetAddress(address, signals) => {
                self.address = address;
                self.signals = signals.unwrap_or(self.signals);
            }
            Command::SetFrequency(frequency) => measuring.frequency = frequency,
            Command::SetBinaryOutput(binary) => measuring.binary = binary,
            Command::SetTransformers(transformers) => self.transformers = transformers,
            Command::SetSpans(spans) => labels.spans = spans,
            Command::SetInstruments(instruments) => labels.instruments = instruments,
            Command::SetInterface(interface) => self.interface = interface,
            Command::SetKnees(knees) => labels.knees = knees,
            Command::SetLimits(limits) => labels.limits = limits,
            _ => {}
        }
    }

    /// Takes over what a reply tells of the settings.
    pub fn learn(&mut self, reply: &Reply) {
        let labels = &mut self.labels;
        match *reply {
            Reply::Parameters(parameters) => self.measuring = parameters.measuring,
            Reply::Transformers(transformers) => self.transformers = transformers,
            Reply::Spans { spans, instruments, .. } => {
                labels.spans = spans;
                labels.instruments = Instruments { ends: labels.instruments.ends, ..instruments };
            }
            Reply::Interface(interface, signals) => {
                self.interface = interface;
                self.signals = signals;
            }
            Reply::Knees(knees, limits, ends) => {
                labels.knees = knees;
                labels.limits = limits;
                labels.instruments.ends = ends;
            }
            _ => {}
        }
    }
}
