//! The codes in commands, and the numbers in error messages (manual, 2.5.6).

use core::fmt;

use super::ParseError;
use crate::digits;
use crate::params::{ClassId, Interface};

pub(crate) const COMMIT: &[u8] = b"P01";
pub(crate) const TIME: &[u8] = b"0.9.1";
pub(crate) const DATE: &[u8] = b"0.9.2";
pub(crate) const PROFILE: &[u8] = b"P.01";
pub(crate) const CHECKSUM: &[u8] = b"S61";
pub(crate) const INPUTS: &[u8] = b"S62";
pub(crate) const FIRMWARE_VERSION: &[u8] = b"S63";
pub(crate) const MODULE_VERSION: &[u8] = b"S64";
pub(crate) const RADIO: &[u8] = b"S65";
pub(crate) const STATUS: &[u8] = b"S70";
pub(crate) const LAST_PERIOD: &[u8] = b"S90";
pub(crate) const UPLOAD: &[u8] = b"S97";
pub(crate) const FACTORY_RESET: &[u8] = b"S98";

/// The addresses that switch the interface, before their digit.
pub(crate) const SWITCH_ADDRESSES: [&[u8]; 2] = [b"COMPORT#", b"DM600#"];
/// The interfaces in the order of that digit, from 1.
pub(crate) const INTERFACES: [Interface; 4] =
    [Interface::CurrentLoop, Interface::Rs232, Interface::Rs485, Interface::MBus];

/// The answer to such a request since firmware 1.205: an identification and dummy billing data.
pub(crate) const SWITCHED: &[u8] = b"/ABB5\\@4.20\r\n\x02F.F(00000000)\r\n\x03\x2B";

/// What follows a good upload, in the modem's own spelling.
pub(crate) const UPLOAD_ACCEPTED: &[u8] =
    b"\r\n- Download succesfull ! -\r\n\n- Starting Disconnect- and Reboot-Procedure -\r\n";

/// Enough for the longest command: a class of 327 characters, and a password.
pub(crate) const COMMAND_LEN: usize = 368;
/// The characters of a class in one partial block.
pub(crate) const CLASS_BLOCK_LEN: usize = 64;

/// `C`, the number, and the offset and length that mean "all of it".
pub(crate) fn class(id: ClassId) -> [u8; 11] {
    let mut code = *b"C0000000000";
    [code[1], code[2]] = digits::decimal(id.get().into());
    code
}

pub(crate) fn logbook(number: u8) -> [u8; 4] {
    let [tens, ones] = digits::decimal(number.into());
    [b'P', b'.', tens, ones]
}

/// The `nn` of `(ERRORnn)`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(transparent))]
pub struct ErrorCode(u8);

deserialize_in_range!(ErrorCode, u8, 0..100, "an error number of up to two digits");

impl ErrorCode {
    /// 00: the command's form or content is invalid.
    pub const INVALID: Self = Self(0);
    /// 01: the command is unknown.
    pub const UNKNOWN_COMMAND: Self = Self(1);
    /// 04: there is no such class, or it is read only.
    pub const INVALID_CLASS: Self = Self(4);
    /// 11: there is no such time or date.
    pub const INVALID_TIME: Self = Self(11);
    /// 13: that interface is not fitted.
    pub const NO_SUCH_INTERFACE: Self = Self(13);
    /// 14: too many service commands.
    pub const TOO_MANY_SERVICE_COMMANDS: Self = Self(14);
    /// 99: a debug command failed.
    pub const DEBUG_FAILED: Self = Self(99);

    /// Reads `ERRORnn`.
    ///
    /// # Errors
    ///
    /// [`ParseError::ErrorCode`] for any other text.
    pub fn parse(text: &[u8]) -> Result<Self, ParseError> {
        let number = text.trim_ascii().strip_prefix(b"ERROR").map(<[u8]>::trim_ascii);
        match number.and_then(digits::parse) {
            Some(number @ 0..100) => Ok(Self(number as u8)),
            _ => Err(ParseError::ErrorCode),
        }
    }

    /// The number.
    pub const fn get(self) -> u8 {
        self.0
    }

    /// `ERRORnn`.
    pub fn encode(self) -> [u8; 7] {
        let mut text = *b"ERROR00";
        [text[5], text[6]] = digits::decimal(self.0.into());
        text
    }
}

impl fmt::Display for ErrorCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let meaning = match *self {
            Self::INVALID => "invalid form or content",
            Self::UNKNOWN_COMMAND => "unknown command",
            Self::INVALID_CLASS => "invalid class",
            Self::INVALID_TIME => "invalid time or date",
            Self::NO_SUCH_INTERFACE => "that interface is not fitted",
            Self::TOO_MANY_SERVICE_COMMANDS => "too many service commands",
            Self::DEBUG_FAILED => "a debug command failed",
            _ => "not documented",
        };
        write!(f, "ERROR{:02} ({meaning})", self.0)
    }
}
