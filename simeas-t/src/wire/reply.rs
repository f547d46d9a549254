//! The telegrams from the transducer to the PC (4.3.2).

use super::{Address, Cursor, EncodeError, FieldResult, Format, Frame, ParseError, frame};
use crate::settings::{
    Corrections, Date, InstrumentEnds, Instruments, Interface, Knees, Limits, Measuring, Signals,
    Spans, Transformers,
};
use crate::{Firmware, Quantity, Results};

/// A telegram from the transducer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Reply {
    /// 'a': the command was carried out.
    Done,
    /// 'b': it was not.
    Refused,
    /// 'c', of 137 characters, or before V02.02.00 of 77. One of 107 has limits but no knees.
    Parameters(Parameters),
    /// 'd'.
    Corrections(Corrections),
    /// 'e'. If it ends early, the remaining results are absent.
    Results(Results),
    /// 'f'.
    Transformers(Transformers),
    /// 'g'. The instruments' [`ends`](Instruments::ends) are not in it, but in 'j'.
    Spans {
        /// As 'S' set them.
        spans: Spans,
        /// As 'U' set them.
        instruments: Instruments,
        /// E8 to E12, which no command sets.
        further_exponents: [i8; 5],
    },
    /// 'h'. It is also read without the fields that came with V02.00.10 and V02.02.00.
    Interface(Interface, Signals),
    /// 'j'.
    Knees(Knees, Limits, InstrumentEnds),
}

/// The content of the reply 'c'.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Parameters {
    /// What is measured and put out.
    pub measuring: Measuring,
    /// The transducer's firmware.
    pub firmware: Firmware,
    /// The day of the last calibration.
    pub calibrated: Date,
}

impl Reply {
    /// Reads a reply in the form of any firmware. Numbers are given as the transducer holds them,
    /// even outside the range that a command allows.
    ///
    /// # Errors
    ///
    /// If the code is unknown, or the data fits none of its forms.
    pub fn parse(frame: &Frame<'_>) -> Result<Self, ParseError> {
        let mut reply = match frame.code() {
            'a' => Self::Done,
            'b' => Self::Refused,
            'c' => Self::Parameters(Parameters::default()),
            'd' => Self::Corrections(Corrections::default()),
            'e' => Self::Results(Results::NONE_SENT),
            'f' => Self::Transformers(Transformers::default()),
            'g' => Self::spans(Spans::default(), Instruments::default()),
            'h' => Self::Interface(Interface::default(), Signals::default()),
            'j' => Self::Knees(Knees::default(), Limits::default(), InstrumentEnds::default()),
            code => return Err(ParseError::UnknownCode(code as u8)),
        };
        let mut cursor = Cursor::for_reply(frame.data());
        reply.fields(&mut cursor)?;
        cursor.finish()?;
        Ok(reply)
    }

    /// Writes the telegram in the form of this firmware, and returns its length, at most
    /// [`MAX_TELEGRAM_LEN`](super::MAX_TELEGRAM_LEN).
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
        let codes = [self.code() as u8, b'0'];
        frame::encode(address, codes, firmware, buffer, &mut |cursor| copy.fields(cursor))
    }

    /// The code letter.
    pub fn code(&self) -> char {
        match self {
            Self::Done => 'a',
            Self::Refused => 'b',
            Self::Parameters(_) => 'c',
            Self::Corrections(_) => 'd',
            Self::Results(_) => 'e',
            Self::Transformers(_) => 'f',
            Self::Spans { .. } => 'g',
            Self::Interface(..) => 'h',
            Self::Knees(..) => 'j',
        }
    }

    pub(crate) fn spans(spans: Spans, instruments: Instruments) -> Self {
        Self::Spans { spans, instruments, further_exponents: [0; 5] }
    }

    fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        match self {
            Self::Done | Self::Refused => Ok(()),
            Self::Parameters(parameters) => parameters.fields(cursor),
            Self::Corrections(corrections) => corrections.fields(cursor),
            Self::Results(results) => result_fields(results, cursor),
            Self::Transformers(transformers) => transformers.fields(cursor),
            Self::Spans { spans, instruments, further_exponents } => {
                spans.mantissas(cursor)?;
                instruments.short_fields(cursor)?;
                if cursor.has_long_form(22) {
                    spans.exponents(cursor)?;
                    further_exponents.iter_mut().try_for_each(|value| cursor.exponent(value))?;
                }
                Ok(())
            }
            Self::Interface(interface, signals) => interface.fields(cursor, Some(signals)),
            Self::Knees(knees, limits, ends) => {
                knees.fields(cursor)?;
                limits.fields(cursor, Some(ends))
            }
        }
    }
}

impl Parameters {
    fn fields(&mut self, cursor: &mut Cursor<'_>) -> FieldResult {
        let Measuring { method, ranges, frequency, assignments, characteristics: lines, binary } =
            &mut self.measuring;
        cursor.choice("method", method)?;
        ranges.fields(cursor)?;
        assignments.iter_mut().try_for_each(|output| output.quantity_field(cursor))?;
        lines.iter_mut().try_for_each(|line| cursor.signed("offset", &mut line.offset))?;
        lines.iter_mut().try_for_each(|line| cursor.signed("slope", &mut line.slope))?;
        lines.iter_mut().try_for_each(|line| line.denominator_field(cursor))?;
        assignments.iter_mut().try_for_each(|output| output.zero_field(cursor))?;
        binary.fields(cursor)?;
        cursor.choice("frequency", frequency)?;
        self.firmware.fields(cursor)?;
        self.calibrated.fields(cursor)?;
        lines.iter().try_for_each(|line| line.check_form(cursor))?;
        if cursor.has_long_form(60) {
            lines.iter_mut().try_for_each(|line| line.limit_fields(cursor))?;
            if cursor.has_more(true) {
                lines.iter_mut().try_for_each(|line| line.knee_fields(cursor))?;
            }
        }
        Ok(())
    }
}

fn result_fields(results: &mut Results, cursor: &mut Cursor<'_>) -> FieldResult {
    let blank = cursor.firmware().sends_zero_as_blanks().then_some(0);
    for quantity in Quantity::ALL {
        let shown = results.get(quantity).filter(|&points| Some(points) != blank);
        let found = cursor.optional("a result", shown.map(i32::from), Format::LeftAligned(5))?;
        results.set(quantity, found.map(|points| i16::try_from(points).unwrap_or(i16::MAX)));
        if !cursor.has_more(true) {
            break;
        }
    }
    Ok(())
}
