//! The telegrams from the PC to the transducer (4.3.1).

use meterwire_line::internal::Coded;

use super::{
    Address, Cursor, EncodeError, FieldError, FieldResult, Format, Frame, ParseError, frame,
};
use crate::Firmware;
use crate::settings::{
    Assignment, BinaryOutput, Characteristic, Date, Gain, Instruments, Interface, Knees, Limits,
    Method, NominalFrequency, OutputNumber, Ranges, Reference, Signals, Spans, Transformers,
};

/// A telegram to the transducer. Those that ask for nothing are answered with 'a' or 'b'.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Command {
    /// 'A': ends [`FixOutputs`](Self::FixOutputs).
    ReleaseOutputs,
    /// 'B': asks for 'e'.
    ReadResults,
    /// 'C': asks for 'c'.
    ReadParameters,
    /// 'D': asks for 'd'.
    ReadCorrections,
    /// 'E'.
    SetRanges(Ranges),
    /// 'F'.
    SetMethod(Method),
    /// 'G'. Without its last three characters, no output is held at its zero.
    AssignOutputs([Assignment; 3]),
    /// 'H'. Before V02.02.00 it has no knee and no limits.
    SetCharacteristic(OutputNumber, Characteristic),
    /// 'I': the voltage that all three inputs have.
    CalibrateVoltage(Reference),
    /// 'J': the current that all three inputs carry.
    CalibrateCurrent(Reference),
    /// 'K': holds all outputs at 0 to 2048 points, with zero at 1024.
    FixOutputs(u16),
    /// 'L': the points to add to an output, from −4096 to 4096.
    CorrectZero(OutputNumber, i16, Date),
    /// 'M'.
    CorrectGain(OutputNumber, Gain, Date),
    /// 'N'. The reply comes from the new address. Before V02.02.00 it has no signals.
    SetAddress(Address, Option<Signals>),
    /// 'O'.
    SetFrequency(NominalFrequency),
    /// 'P'.
    SetBinaryOutput(BinaryOutput),
    /// 'Q'. Before V02.02.00 it has no exponents.
    SetTransformers(Transformers),
    /// 'R': asks for 'f'.
    ReadTransformers,
    /// 'S'. Before V02.02.00 it has no exponents.
    SetSpans(Spans),
    /// 'T': asks for 'g'.
    ReadSpans,
    /// 'U'. Before V02.02.00 it lacks the instruments' ends.
    SetInstruments(Instruments),
    /// 'V', from V02 on. It takes effect after the reply.
    SetInterface(Interface),
    /// 'W', from V02 on: asks for 'h'.
    ReadInterface,
    /// 'X', from V02.02.00 on.
    SetKnees(Knees),
    /// 'Y', from V02.02.00 on.
    SetLimits(Limits),
    /// 'Z', from V02.02.00 on: asks for 'j'.
    ReadKnees,
}

impl Command {
    /// Reads a command as a transducer with this firmware does: it takes the short forms too, and
    /// before V02.02.00 passes over what the long forms add.
    ///
    /// # Errors
    ///
    /// If the code is unknown to this firmware, or a value is malformed or out of range.
    pub fn parse(frame: &Frame<'_>, firmware: Firmware) -> Result<Self, ParseError> {
        let mut command = Self::from_header(frame)?;
        let mut cursor = Cursor::for_command(frame.data(), firmware);
        command.fields(&mut cursor)?;
        cursor.finish()?;
        Ok(command)
    }

    /// Writes the telegram in the form of this firmware, and returns its length, at most
    /// [`MAX_COMMAND_LEN`](super::MAX_COMMAND_LEN).
    ///
    /// # Errors
    ///
    /// If a value is out of range or would be lost in that form, or `buffer` is too small.
    pub fn encode(
        &self,
        address: Address,
        firmware: Firmware,
        buffer: &mut [u8],
    ) -> Result<usize, EncodeError> {
        let mut copy = *self;
        let codes = [self.code() as u8, b'0' + self.output().map_or(0, Coded::code)];
        frame::encode(address, codes, firmware, buffer, &mut |cursor| copy.fields(cursor))
    }

    /// Fails if a value is out of range, or does not fit the telegram of this firmware.
    pub(crate) fn check(mut self, firmware: Firmware) -> FieldResult {
        self.fields(&mut Cursor::for_writing(&mut [], firmware))
    }

    /// The code letter.
    pub fn code(&self) -> char {
        match self {
            Self::ReleaseOutputs => 'A',
            Self::ReadResults => 'B',
            Self::ReadParameters => 'C',
            Self::ReadCorrections => 'D',
            Self::SetRanges(_) => 'E',
            Self::SetMethod(_) => 'F',
            Self::AssignOutputs(_) => 'G',
            Self::SetCharacteristic(..) => 'H',
            Self::CalibrateVoltage(_) => 'I',
            Self::CalibrateCurrent(_) => 'J',
            Self::FixOutputs(_) => 'K',
            Self::CorrectZero(..) => 'L',
            Self::CorrectGain(..) => 'M',
            Self::SetAddress(..) => 'N',
            Self::SetFrequency(_) => 'O',
            Self::SetBinaryOutput(_) => 'P',
            Self::SetTransformers(_) => 'Q',
            Self::ReadTransformers => 'R',
            Self::SetSpans(_) => 'S',
            Self::ReadSpans => 'T',
            Self::SetInstruments(_) => 'U',
            Self::SetInterface(_) => 'V',
            Self::ReadInterface => 'W',
            Self::SetKnees(_) => 'X',
            Self::SetLimits(_) => 'Y',
            Self::ReadKnees => 'Z',
        }
    }

    /// The code of the reply, unless the command is refused.
    pub(crate) fn reply_code(&self) -> char {
        match self {
            Self::ReadParameters => 'c',
            Self::ReadCorrections => 'd',
            Self::ReadResults => 'e',
            Self::ReadTransformers => 'f',
            Self::ReadSpans => 'g',
            Self::ReadInterface => 'h',
            Self::ReadKnees => 'j',
            _ => 'a',
        }
    }

    /// The first firmware that knows the command.
    pub(crate) fn since(&self) -> Firmware {
        match self.code() {
            'V' | 'W' => Firmware::FIRST_WITH_BUS,
            'X'..='Z' => Firmware::V02_02_00,
            _ => Firmware::OLDEST,
        }
    }

    fn output(&self) -> Option<OutputNumber> {
        match *self {
            Self::SetCharacteristic(output, _)
            | Self::CorrectZero(output, ..)
            | Self::CorrectGain(output, ..) => Some(output),
            _ => None,
        }
    }

    /// The command that the header names, with defaults that its data then overwrites.
    fn from_header(frame: &Frame<'_>) -> Result<Self, ParseError> {
        let number = frame.selector.wrapping_sub(b'0');
        let max = if matches!(frame.code(), 'H' | 'L' | 'M') { 2 } else { 0 };
        let output = OutputNumber::from_code(number).filter(|_| number <= max).ok_or(
            FieldError::OutOfRange {
                field: "the digit after the code",
                found: number.into(),
                min: 0,
                max: max.into(),
            },
        )?;
        Ok(match frame.code() {
            'A' => Self::ReleaseOutputs,
            'B' => Self::ReadResults,
            'C' => Self::ReadParameters,
            'D' => Self::ReadCorrections,
            'E' => Self::SetRanges(Ranges::default()),
            'F' => Self::SetMethod(Method::default()),
            'G' => Self::AssignOutputs(Default::default()),
            'H' => Self::SetCharacteristic(output, Characteristic::default()),
            'I' => Self::CalibrateVoltage(Reference::default()),
            'J' => Self::CalibrateCurrent(Reference::default()),
            'K' => Self::FixOutputs(0),
            'L' => Self::CorrectZero(output, 0, Date::NEVER),
            'M' => Self::CorrectGain(output, Gain::default(), Date::NEVER),
            'N' => Self::SetAddress(Address::default(), None),
            'O' => Self::SetFrequency(NominalFrequency::default()),
            'P' => Self::SetBinaryOutput(BinaryOutput::default()),
            'Q' => Self::SetTransformers(Transformers::default()),
            'R' => Self::ReadTransformers,
            'S' => Self::SetSpans(Spans::default()),
            'T' => Self::ReadSpans,
            'U' => Self::SetInstruments(Instruments::default()),
            'V' => Self::SetInterface(Interface::default()),
            'W' => Self::ReadInterface,
            'X' => Self::SetKnees(Knees::default()),
            'Y' => Self::SetLimits(Limits::default()),
            'Z' => Self::ReadKnees,
            code => return Err(ParseError::UnknownCode(code as u8)),
        })
    }

    pub(crate) fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        cursor.firmware().require(self.since(), "this command")?;
        match self {
            Self::SetRanges(ranges) => ranges.fields(cursor),
            Self::SetMethod(method) => cursor.choice("method", method),
            Self::AssignOutputs(outputs) => {
                outputs.iter_mut().try_for_each(|output| output.quantity_field(cursor))?;
                if cursor.has_more(true) {
                    outputs.iter_mut().try_for_each(|output| output.zero_field(cursor))?;
                }
                Ok(())
            }
            Self::SetCharacteristic(_, characteristic) => characteristic.fields(cursor),
            Self::CalibrateVoltage(reference) | Self::CalibrateCurrent(reference) => {
                reference.fields(cursor)
            }
            Self::FixOutputs(points) => {
                cursor.number("the fixed output", points, Format::Digits(4), 0..=2048)
            }
            Self::CorrectZero(_, points, date) => {
                cursor.number("the zero correction", points, Format::Signed(5), -4096..=4096)?;
                date.valid_fields(cursor)
            }
            Self::CorrectGain(_, gain, date) => {
                gain.fields(cursor, Format::Signed(5))?;
                date.valid_fields(cursor)
            }
            Self::SetAddress(address, signals) => {
                address.fields(cursor)?;
                cursor.needs_long_form(
                    "the outputs' signal",
                    signals.is_some_and(|signals| signals != Signals::default()),
                )?;
                if cursor.has_long_form(2) && cursor.has_more(signals.is_some()) {
                    signals.get_or_insert_default().fields(cursor)?;
                }
                Ok(())
            }
            Self::SetFrequency(frequency) => cursor.choice("frequency", frequency),
            Self::SetBinaryOutput(binary) => binary.fields(cursor),
            Self::SetTransformers(transformers) => {
                transformers.fields(cursor)?;
                transformers.check_pairs()
            }
            Self::SetSpans(spans) => spans.fields(cursor),
            Self::SetInstruments(instruments) => instruments.fields(cursor),
            Self::SetInterface(interface) => interface.fields(cursor, None),
            Self::SetKnees(knees) => knees.fields(cursor),
            Self::SetLimits(limits) => limits.fields(cursor, None),
            _ => Ok(()),
        }
    }
}
