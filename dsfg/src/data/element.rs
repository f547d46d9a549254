use core::fmt;

use super::{
    Address, Decimal, Ordinal, Preset, Seal, SealCheck, Status, Timestamp, Value, ValueError,
    ValueType,
};
use crate::wire::{Text, US, parse_number, take_until};

/// A part of a data element.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Part {
    /// The first.
    Address,
    /// The second.
    Value,
    /// The third.
    Time,
    /// The fourth.
    Ordinal,
    /// The fifth.
    Status,
    /// The sixth and last.
    Seal,
}

/// Why an element is not handed over.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ElementError {
    /// The seal does not fit: the record was changed, or the preset is wrong.
    #[error("the seal of {address} is bad")]
    BadSeal {
        /// The address that it claims.
        address: Address,
        /// The ordinal that it claims.
        ordinal: Option<Ordinal>,
    },
    /// A part cannot be read.
    #[error("the part {0:?} of an element is malformed")]
    Malformed(Part),
    /// It is longer than [`MAX_ELEMENT`](crate::wire::MAX_ELEMENT).
    #[error("an element is longer than 104 bytes")]
    TooLong,
    /// In the answer to an archive query, it is no record of that archive.
    #[error("an element is no record of the archive that was asked for")]
    Foreign,
}

/// A received data element. If it was parsed with a preset, it has a good seal or none.
///
/// `Debug`, `defmt` and `Serialize` leave out the value of an access code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Element<'a> {
    address: Address,
    value: Text<'a>,
    time: Option<Timestamp>,
    ordinal: Option<Ordinal>,
    status: Option<Status>,
    seal: SealCheck,
}

impl<'a> Element<'a> {
    /// Reads the parts between one GS and the next, and verifies the seal if there is a `preset`.
    ///
    /// # Errors
    ///
    /// A part is malformed, or the seal does not fit.
    pub fn parse(text: &'a [u8], preset: Option<Preset>) -> Result<Self, ElementError> {
        let malformed = ElementError::Malformed;
        let mut rest = text;
        let address = Address::from_bytes(take_until(&mut rest, US));
        let address = address.ok_or(malformed(Part::Address))?;
        let value = take_until(&mut rest, US);
        if value.iter().any(|&byte| byte < b' ') {
            return Err(malformed(Part::Value));
        }
        let time = match take_until(&mut rest, US) {
            [] => None,
            digits => Some(Timestamp::parse(digits).map_err(|_| malformed(Part::Time))?),
        };
        let mut number = |part| match take_until(&mut rest, US) {
            [] => Ok(None),
            digits => parse_number(digits, 10).map(Some).ok_or(malformed(part)),
        };
        let ordinal = number(Part::Ordinal)?.map(Ordinal::new);
        let status = number(Part::Status)?.map(Status::new);
        let sealed = text.get(..text.len() - rest.len()).unwrap_or_default();
        let digits = take_until(&mut rest, US);
        let found = parse_number(digits, 16).filter(|_| digits.len() <= 3);
        let seal = match (found.and_then(|bits| Seal::new(bits as u16)), preset) {
            _ if !rest.is_empty() => return Err(malformed(Part::Seal)),
            _ if digits.is_empty() => SealCheck::Absent,
            (None, _) => return Err(malformed(Part::Seal)),
            (Some(seal), None) => SealCheck::Unchecked(seal),
            (Some(seal), Some(preset)) if seal == Seal::compute(preset, sealed) => {
                SealCheck::Verified(seal)
            }
            _ => return Err(ElementError::BadSeal { address, ordinal }),
        };
        Ok(Self { address, value: Text::new(value), time, ordinal, status, seal })
    }

    /// The address.
    pub const fn address(&self) -> Address {
        self.address
    }

    /// The value as it was sent. It is empty if the station has none for the address.
    pub const fn value(&self) -> Text<'a> {
        self.value
    }

    /// The value as that type.
    ///
    /// # Errors
    ///
    /// Those of [`Value::parse`].
    pub fn value_as(&self, value_type: ValueType) -> Result<Value<'a>, ValueError> {
        Value::parse(value_type, self.value.as_bytes())
    }

    /// The value as a number of type 2, 3 or 4, whichever it is.
    ///
    /// # Errors
    ///
    /// Those of [`Decimal::parse`].
    pub fn number(&self) -> Result<Decimal, ValueError> {
        Decimal::parse(self.value.as_bytes())
    }

    /// When the value was recorded.
    pub const fn time(&self) -> Option<Timestamp> {
        self.time
    }

    /// Its number in the archive.
    pub const fn ordinal(&self) -> Option<Ordinal> {
        self.ordinal
    }

    /// How the value came about.
    pub const fn status(&self) -> Option<Status> {
        self.status
    }

    /// Whether the seal was verified.
    pub const fn seal(&self) -> SealCheck {
        self.seal
    }

    /// The element without its borrowed value, so that a machine can keep it until it is reported.
    pub(crate) const fn detach(self) -> Element<'static> {
        self.with_value(Text::new(&[]))
    }

    fn shown(&self) -> shown::Element<'a> {
        let Self { address, value, time, ordinal, status, seal } = *self;
        let value = if address.is_access_code() { "(hidden)".into() } else { value };
        shown::Element { address, value, time, ordinal, status, seal }
    }

    pub(crate) const fn with_value(self, value: Text<'_>) -> Element<'_> {
        let Self { address, time, ordinal, status, seal, .. } = self;
        Element { address, value, time, ordinal, status, seal }
    }
}

/// What `Debug`, `defmt` and `Serialize` derive from, so that an access code can be hidden.
mod shown {
    use super::{Address, Ordinal, SealCheck, Status, Text, Timestamp};

    #[derive(Debug)]
    #[cfg_attr(feature = "defmt", derive(defmt::Format))]
    #[cfg_attr(feature = "serde", derive(serde::Serialize))]
    #[allow(dead_code, reason = "only the derived traits read it")]
    pub(super) struct Element<'a> {
        pub(super) address: Address,
        pub(super) value: Text<'a>,
        pub(super) time: Option<Timestamp>,
        pub(super) ordinal: Option<Ordinal>,
        pub(super) status: Option<Status>,
        pub(super) seal: SealCheck,
    }
}

impl fmt::Debug for Element<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shown().fmt(f)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Element<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        self.shown().format(f);
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Element<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.shown().serialize(serializer)
    }
}
