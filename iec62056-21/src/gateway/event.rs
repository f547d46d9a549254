//! What a gateway reports.

use iec870_5::telecontrol::Message;

use super::table::station::StationNumber;
use crate::client;
use crate::profile::ProfileError;

/// What a [`Gateway`](super::Gateway) reports. Only [`Asdu`](Self::Asdu) needs an action.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event {
    /// Send this to the control centre. Nothing in it is provisional.
    Asdu(Message),
    /// A readout has failed with all its retries. The station is still polled, without retries.
    StationFailed {
        /// The station.
        station: StationNumber,
        /// Why the last try failed.
        error: Error,
    },
    /// A failed station has given a good readout, or a standby has overheard it.
    StationReturned {
        /// The station.
        station: StationNumber,
    },
    /// The exchange with a station is over, with its retries and its counters.
    Finished {
        /// The station.
        station: StationNumber,
        /// What it was for.
        task: Task,
        /// How the last try ended.
        result: Result<(), Error>,
    },
    /// A standby has heard no meter for its timeout.
    LineFailed,
    /// After [`LineFailed`](Self::LineFailed), a meter has been heard.
    LineReturned,
}

/// What an exchange with a station is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Task {
    /// Its counters: by cycle, on request or for a counter interrogation.
    Readout,
    /// Its time and date.
    Clock,
    /// Its part of an archive query.
    Archive,
    /// Only its measured values: from a push, or for a station interrogation or a read command.
    Measurands,
}

/// Why an exchange with a station failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The client's exchange failed. A change to standby gives [`client::Error::Aborted`].
    #[error(transparent)]
    Client(#[from] client::Error),
    /// The identification is not the [station's](super::Station::with_identification).
    #[error("another meter answered")]
    WrongMeter,
    /// The load profile passed its check, but does not make rows.
    #[error(transparent)]
    Profile(#[from] ProfileError),
    /// A command could not be encoded, as with a date before 2000.
    #[error(transparent)]
    Command(#[from] client::CommandError),
}

impl Error {
    /// Repeating a wrong password could lock the meter.
    pub(super) fn is_worth_retrying(self) -> bool {
        use client::Error::{Aborted, Break, Refused};
        !matches!(self, Self::Client(Aborted | Break | Refused) | Self::Command(_))
    }
}

/// Why a command was not taken. No event follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CommandError {
    /// The table has no station of this number.
    #[error("no such station")]
    UnknownStation,
    /// A standby sends nothing.
    #[error("the gateway is a standby")]
    Standby,
    /// The gateway does not know the time.
    #[error("the gateway's clock is not set")]
    ClockNotSet,
    /// The station's meter [pushes](super::Station::with_pushes), and takes no commands.
    #[error("the station takes no commands")]
    PushesOnly,
}
