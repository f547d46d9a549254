//! What a client knows of the meter, from the request to the break.

use crate::value::Value;
use crate::wire::{CommandId, Identification};

/// The longest value without a code that may be an error number.
const MAX_ERROR_NUMBER_LEN: usize = 4;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Meter {
    /// It may be in programming mode, or was woken fast, and stays so until it gets a break.
    pub(super) needs_break: bool,
    /// It is in mode A or B, where commands and the break go at the opening rate.
    pub(super) is_mode_a_or_b: bool,
    /// It answers after 20 ms, and may be answered as soon.
    pub(super) reacts_fast: bool,
    pub(super) answers: Answers,
}

/// Whether the meter's good answers to a read repeat the code.
///
/// Some meters refuse a read with a bare number, such as `(01)`. Others send values in just that
/// form, so only this tells the two apart.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Answers {
    #[default]
    Unknown,
    /// Every answer to this command has had a code. A formatted read may be answered differently.
    WithCode(CommandId),
    /// An answer without a code was plainly a value.
    Bare,
}

impl Answers {
    /// Taipit's NEVA meters are known to repeat the code.
    pub(super) fn of_maker(identification: &Identification<'_>) -> Self {
        match identification.manufacturer().as_bytes() {
            b"TPC" => Self::WithCode(CommandId::R1),
            _ => Self::Unknown,
        }
    }

    /// Notes the start of an answer to `id` whose block check held.
    pub(super) fn note(&mut self, id: CommandId, start: AnswerStart) {
        match start {
            AnswerStart::Code if *self != Self::Bare => *self = Self::WithCode(id),
            AnswerStart::BareValue => *self = Self::Bare,
            _ => {}
        }
    }
}

/// How the answer to a read starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum AnswerStart {
    Code,
    /// No code, and a value that could be an error number.
    BareNumber,
    /// No code, and a value with a unit, a point or more characters than an error number.
    BareValue,
}

impl AnswerStart {
    pub(super) fn without_code(value: &Value<'_>) -> Self {
        let text = value.text().as_bytes().trim_ascii();
        let is_number = (1..=MAX_ERROR_NUMBER_LEN).contains(&text.len())
            && text.iter().all(u8::is_ascii_alphanumeric)
            && value.unit().is_none();
        if is_number { Self::BareNumber } else { Self::BareValue }
    }
}
