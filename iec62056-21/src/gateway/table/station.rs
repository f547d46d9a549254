//! A row of the table of stations.

use core::fmt;

use super::agenda::{Agenda, Purpose};
use crate::decoder::CheckEvidence;
use crate::wire::{Address, EncodeError, Field, Identification, Password};

const MAX_IDENTIFICATION_LEN: usize = 32;
/// The `/`, the maker's letters and the baud character.
const IDENTIFICATION_START: usize = 5;

/// What the tables and events call a meter, from 0 to 99. Stations are polled in its order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct StationNumber(u8);

impl StationNumber {
    /// The highest that a table may have.
    pub const MAX: Self = Self(99);

    /// Any number. Its range is checked with the table.
    pub const fn new(number: u8) -> Self {
        Self(number)
    }

    /// The number.
    pub const fn get(self) -> u8 {
        self.0
    }
}

impl fmt::Display for StationNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A meter on the line. The gateway keeps the meter's state in it.
#[derive(Debug, Clone)]
pub struct Station {
    pub(in crate::gateway) number: StationNumber,
    pub(in crate::gateway) address: Address,
    pub(in crate::gateway) password: Option<Password>,
    identification: heapless::Vec<u8, MAX_IDENTIFICATION_LEN, u8>,
    pub(in crate::gateway) retries: Option<u8>,
    pub(in crate::gateway) sets_clock: bool,
    pub(in crate::gateway) is_in_cycle: bool,
    pub(in crate::gateway) is_failed: bool,
    /// Setting its clock failed. That is tried again when the station returns.
    pub(in crate::gateway) owes_clock: bool,
    pub(in crate::gateway) agenda: Agenda,
    /// Which block check its meter uses, where none is pinned.
    pub(in crate::gateway) evidence: CheckEvidence,
}

impl Station {
    /// A station in the cycle. [`Address::ANY`] will do for the only meter on a line.
    pub const fn new(number: StationNumber, address: Address) -> Self {
        Self {
            number,
            address,
            password: None,
            identification: heapless::Vec::new(),
            retries: None,
            sets_clock: false,
            is_in_cycle: true,
            is_failed: false,
            owes_clock: false,
            agenda: Agenda::EMPTY,
            evidence: CheckEvidence::NONE,
        }
    }

    /// The password for the load profile and the clock. Default: none is sent.
    #[must_use]
    pub fn with_password(self, password: Password) -> Self {
        Self { password: Some(password), ..self }
    }

    /// What the meter's identification must be after its baud character: `\2MT382` for
    /// `/ISk5\2MT382`. Default: anything.
    ///
    /// A request has no check, so on a bus this guards against the wrong meter's values. A standby
    /// that cannot hear requests knows a station by it.
    ///
    /// # Errors
    ///
    /// It has more than 32 characters, or one that no identification may hold.
    pub fn with_identification(self, text: impl AsRef<[u8]>) -> Result<Self, EncodeError> {
        let (field, text) = (Field::Identification, text.as_ref());
        field.check_identification(text)?;
        let too_long = EncodeError::TooLong { field, limit: MAX_IDENTIFICATION_LEN };
        Ok(Self { identification: heapless::Vec::from_slice(text).map_err(|_| too_long)?, ..self })
    }

    /// Overrides the [gateway's](super::Config::with_retries), as for a meter that may be called only
    /// once.
    #[must_use]
    pub fn with_retries(self, retries: u8) -> Self {
        Self { retries: Some(retries), ..self }
    }

    /// Sets the meter's clock once the gateway's is set, and then daily at 00:05. Default: never.
    #[must_use]
    pub fn with_clock_setting(self, sets_clock: bool) -> Self {
        Self { sets_clock, ..self }
    }

    /// Whether it starts in the cycle. Outside it, it is still read on request. Default: yes.
    #[must_use]
    pub fn with_in_cycle(self, is_in_cycle: bool) -> Self {
        Self { is_in_cycle, ..self }
    }

    /// Its number.
    pub const fn number(&self) -> StationNumber {
        self.number
    }

    /// Whether the cycle reads it.
    pub const fn is_in_cycle(&self) -> bool {
        self.is_in_cycle
    }

    /// Whether it was reported as failed and has not returned.
    pub const fn is_failed(&self) -> bool {
        self.is_failed
    }

    /// Whether this identification can be its meter's.
    pub(in crate::gateway) fn may_be(&self, heard: &Identification<'_>) -> bool {
        let text = heard.line().as_bytes().get(IDENTIFICATION_START..).unwrap_or_default();
        self.identification.is_empty() || self.identification.trim_ascii() == text.trim_ascii()
    }

    /// Notes that the meter has answered. Returns whether the station had failed.
    pub(in crate::gateway) fn note_return(&mut self) -> bool {
        if self.is_failed && core::mem::take(&mut self.owes_clock) {
            self.agenda.add(Purpose::Clock);
        }
        core::mem::take(&mut self.is_failed)
    }
}
