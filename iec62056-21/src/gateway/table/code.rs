//! How a row names a register.

use core::str::FromStr;

use crate::value::Obis;
use crate::wire::{EncodeError, Field, Text};

const MAX_TEXT_LEN: usize = 16;

/// The code of a register. An OBIS code [matches](Obis::matches) however fully the meter spells it.
/// Any other, such as a Prometer's `101`, matches as text.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Code(Form);

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Form {
    Obis(Obis),
    Text(heapless::Vec<u8, MAX_TEXT_LEN, u8>),
}

impl Code {
    /// The code as the meter sends it.
    ///
    /// # Errors
    ///
    /// It is no OBIS code, and has more than 16 characters or one that no code may hold.
    pub fn new(text: impl AsRef<[u8]>) -> Result<Self, EncodeError> {
        let text = text.as_ref().trim_ascii();
        if let Ok(code) = Obis::parse(text) {
            return Ok(Self::from_obis(code));
        }
        Field::Code.check(text, b"!")?;
        let too_long = EncodeError::TooLong { field: Field::Code, limit: MAX_TEXT_LEN };
        Ok(Self(Form::Text(heapless::Vec::from_slice(text).map_err(|_| too_long)?)))
    }

    /// An OBIS code.
    pub const fn from_obis(code: Obis) -> Self {
        Self(Form::Obis(code))
    }

    pub(in crate::gateway) const fn obis(&self) -> Option<Obis> {
        match self.0 {
            Form::Obis(code) => Some(code),
            Form::Text(_) => None,
        }
    }

    pub(in crate::gateway) fn is_empty(&self) -> bool {
        matches!(&self.0, Form::Text(text) if text.is_empty())
    }

    /// `decoded` is `text` as an OBIS code, which is decoded once for all rows.
    pub(in crate::gateway) fn matches(&self, text: Text<'_>, decoded: Option<Obis>) -> bool {
        match &self.0 {
            Form::Obis(own) => decoded.is_some_and(|code| code.matches(*own)),
            Form::Text(own) => own == text.as_bytes().trim_ascii(),
        }
    }

    /// Whether one register could match both.
    pub(in crate::gateway) fn overlaps(&self, other: &Self) -> bool {
        self == other || self.obis().zip(other.obis()).is_some_and(|(a, b)| a.matches(b))
    }
}

impl From<Obis> for Code {
    fn from(code: Obis) -> Self {
        Self::from_obis(code)
    }
}

impl FromStr for Code {
    type Err = EncodeError;

    fn from_str(text: &str) -> Result<Self, EncodeError> {
        Self::new(text)
    }
}
