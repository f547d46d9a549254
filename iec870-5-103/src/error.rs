//! Why a machine does not take a command.

use iec870_5::link;
use iec870_5::wire::EncodeError;

/// Why a request or a report was not taken. Nothing was sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CommandError {
    /// A request of the same kind is still running. Try again after its final event.
    #[error("an exchange is still running")]
    Busy,
    /// The slave's queue or the master's table of stations has no room.
    #[error("there is no room")]
    Full,
    /// The slave's monitor direction is blocked.
    #[error("the monitor direction is blocked")]
    Blocked,
    /// The master has no station at this address.
    #[error("there is no station at this address")]
    UnknownStation,
    /// The address is taken, or is the broadcast address.
    #[error("the address is taken or reserved")]
    AddressInUse,
    /// The station does not answer at present.
    #[error("the station is offline")]
    Offline,
    /// The master's clock has not been set, or the time given is not in the calendar.
    #[error("there is no valid time")]
    NoTime,
    /// There is no upload, or no part of one, to abort.
    #[error("there is nothing to abort")]
    NothingToAbort,
    /// The data cannot be encoded.
    #[error(transparent)]
    Encode(#[from] EncodeError),
}

impl CommandError {
    pub(crate) const fn from_link(error: link::CommandError) -> Self {
        match error {
            link::CommandError::Encode(error) => Self::Encode(error),
            _ => Self::Busy,
        }
    }
}
