//! What a device reports, and why it refuses.

use iec62056_21::Timestamp;
use meterwire_line::{Duration, LineSettings};

use super::storage::StorageError;
use crate::params::Interface;
use crate::xmodem;

/// What a [`Device`](super::Device) reports, or needs done on a line other than its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// Connect this interface, with these settings. Each call starts with one.
    MeterLine(Interface, LineSettings),
    /// Send these bytes there, and then call
    /// [`handle_meter_tx_done`](super::Device::handle_meter_tx_done).
    ToMeter(&'a [u8]),
    /// The call is over: hold this interface in the break condition for this long.
    MeterBreak(Interface, Duration),
    /// More than 128 bytes came for the meters while their rate was changing. The rest are lost.
    MeterOverrun,
    /// Whoever has called must give the call password. The manual does not specify that dialogue:
    /// hold your own, and end it with [`offer_password`](super::Device::offer_password).
    PasswordWanted,
    /// A byte of that dialogue.
    PasswordInput(SecretByte),
    /// End the call. The device is offline already.
    HangUp(HangUp),
    /// Call this number, and then [`callback_connected`](super::Device::callback_connected), within
    /// 90 s.
    Dial(&'a str),
    /// New parameters are in force. Those of the radio module or the network are yours to apply.
    ParametersChanged,
    /// The clock was set. Set the hardware clock to match.
    ClockSet(Timestamp),
    /// Store this part of a new firmware. **It is provisional** until you have judged the whole.
    FirmwareBlock {
        /// Where in the file it belongs.
        offset: u32,
        /// 1024 or 128 bytes.
        data: &'a [u8],
    },
    /// The file is whole. Its format is not specified, so check it yourself and call
    /// [`judge_firmware`](super::Device::judge_firmware) within 20 s.
    FirmwareReceived {
        /// Its length, with XMODEM's padding.
        len: u32,
    },
    /// The upload failed, or was not accepted. Drop what you have stored.
    FirmwareFailed(xmodem::Error),
    /// The acceptance is sent. Restart, and install the firmware.
    Reboot,
}

/// A byte that may be part of a password. `Debug` and `defmt` do not show it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SecretByte(pub(super) u8);

impl SecretByte {
    /// The byte.
    pub const fn expose(self) -> u8 {
        self.0
    }
}

impl core::fmt::Debug for SecretByte {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str("..")
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for SecretByte {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "..");
    }
}

/// Why the device ends a call.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum HangUp {
    /// Nothing was sent either way for the transfer timeout.
    #[error("the transfer timeout has passed")]
    Silence,
    /// The call password was wrong.
    #[error("the call password was wrong")]
    WrongPassword,
    /// The call password did not come in time.
    #[error("the call password did not come in time")]
    NoPassword,
    /// The call password was right, and [`Event::Dial`] follows.
    #[error("the modem calls back")]
    Callback,
    /// A firmware upload is over, whether or not it succeeded.
    #[error("the upload is over")]
    Upload,
}

/// Why a call is not taken, or parameters are not installed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CommandError {
    /// A call or a callback is under way, or a control centre is talking to the modem.
    #[error("the modem is busy")]
    Busy,
    /// The call is outside the time window of class 54.
    #[error("the call is outside the time window")]
    OutsideWindow,
    /// The device has not asked for this callback, or has given up on it.
    #[error("no callback is due")]
    NoCallback,
    /// The parameters break a rule, or lack a class of this model.
    #[error(transparent)]
    Class(#[from] crate::params::ClassError),
    /// Their first interface is not fitted.
    #[error("class 53, [DEVICE_CONFIG] EXT_IF: expected an interface that is fitted")]
    NoSuchInterface,
    /// They could not be stored.
    #[error(transparent)]
    Storage(#[from] StorageError),
}

/// Why a device could not start from its storage.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum RestoreError {
    /// The storage does not even hold a day of hourly profile. See
    /// [`storage_len`](super::storage_len).
    #[error("expected at least {needed} bytes of storage, found {found}")]
    TooSmall {
        /// The least capacity that will do.
        needed: usize,
        /// The storage's capacity.
        found: usize,
    },
    /// The parameters could not be read or written.
    #[error(transparent)]
    Storage(#[from] StorageError),
}
