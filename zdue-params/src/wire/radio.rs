//! The state of the radio module, as the logbook and `S65` give it.

use core::fmt;

use super::{Label, ParseError};
use crate::digits;

/// A received signal strength.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(transparent))]
pub struct Signal(u8);

deserialize_in_range!(Signal, u8, 1..=255, "a signal strength of 1 to 255");

impl Signal {
    /// -113 dBm, the least that a module reports. The logbook has it where there is no signal.
    pub const WEAKEST: Self = Self(113);

    /// From -255 to -1 dBm.
    pub const fn from_dbm(dbm: i16) -> Option<Self> {
        if matches!(dbm, -255..0) { Some(Self(dbm.unsigned_abs() as u8)) } else { None }
    }

    /// Reads `068`, `-068` or `-113dBm`.
    ///
    /// # Errors
    ///
    /// [`ParseError::Signal`] for any other text.
    pub fn parse(text: &[u8]) -> Result<Self, ParseError> {
        let text = text.trim_ascii();
        let text = text.strip_suffix(b"dBm").unwrap_or(text);
        let size = digits::parse(text.strip_prefix(b"-").unwrap_or(text));
        size.and_then(|size| Self::from_dbm(-i16::try_from(size).ok()?)).ok_or(ParseError::Signal)
    }

    /// The strength in dBm.
    pub const fn dbm(self) -> i16 {
        -(self.0 as i16)
    }

    /// Three digits, without the sign.
    pub(crate) fn digits(self) -> [u8; 3] {
        digits::decimal(self.0.into())
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} dBm", self.dbm())
    }
}

/// Where and how well the radio module is registered. The default is "not at all", as in the LAN
/// model.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Radio {
    /// The signal strength, if it is known.
    pub signal: Option<Signal>,
    /// The state of `AT+CREG`, one digit: 1 at home, 5 roaming. `S65` does not give it.
    pub registration: u8,
    /// The location area.
    pub area: Option<u32>,
    /// The cell.
    pub cell: Option<u32>,
    /// The network operator's name. A modem keeps 20 characters of it.
    pub operator: Label,
}

/// The answer to `S65`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct RadioReport {
    /// The registration.
    pub radio: Radio,
    /// The module's serial number.
    pub imei: Label,
    /// The SIM card's number.
    pub imsi: Label,
}

impl Radio {
    /// An area or a cell: four to eight hexadecimal digits, or `????`.
    pub(crate) fn encode_id(id: Option<u32>) -> Label {
        let Some(id) = id else { return Label::new("????") };
        let leading_zeros = (id.leading_zeros() as usize / 4).min(4);
        Label::new(digits::hex::<8>(id).get(leading_zeros..).unwrap_or_default())
    }

    /// Reads an area or a cell. `Some(None)` for `????`, and `None` for a malformed text.
    pub(crate) fn parse_id(text: &[u8]) -> Option<Option<u32>> {
        let text = text.trim_ascii();
        if text.iter().all(|&byte| byte == b'?') {
            Some(None)
        } else {
            digits::parse_hex(text).map(Some)
        }
    }

    /// `Some(None)` for a text that says "not available", and `None` for a malformed one.
    pub(crate) fn parse_signal(text: &[u8]) -> Option<Option<Signal>> {
        match text.trim_ascii() {
            b"" | b"na" | b"000" | b"-000" => Some(None),
            text => Signal::parse(text).ok().map(Some),
        }
    }
}
