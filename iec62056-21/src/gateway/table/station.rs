//! A row of the table of stations.

use core::fmt;

use iec870_5::telecontrol::{PointAddress, Quality, Value};
use iec870_5::wire::DateTime;
use meterwire_line::LineSettings;

use super::agenda::{Agenda, Purpose};
use crate::client;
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
    client: Option<client::Config>,
    pub(in crate::gateway) pushes: Option<LineSettings>,
    pub(in crate::gateway) needs_block_check: bool,
    pub(in crate::gateway) reports_failure: bool,
    pub(in crate::gateway) failure_point: Option<PointAddress>,
    /// What the control centre was last told of the failure point.
    pub(in crate::gateway) sent_failure: Option<bool>,
    /// The time tag of its last readout, good or failed.
    pub(in crate::gateway) read_at: Option<DateTime>,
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
            client: None,
            pushes: None,
            needs_block_check: true,
            reports_failure: true,
            failure_point: None,
            sent_failure: None,
            read_at: None,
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

    /// Overrides the [gateway's](crate::gateway::Config::with_retries), as for a meter that may be called only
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

    /// Its own rate, parity, wake-up and timers, in place of the
    /// [gateway's](crate::gateway::Config::with_client). The port is set anew before it is called.
    #[must_use]
    pub fn with_client(self, client: client::Config) -> Self {
        Self { client: Some(client), ..self }
    }

    /// The meter is not called: it pushes its values with these settings, as on a P1 port. It must be
    /// the only station, and has no archive and no clock to set.
    ///
    /// Measured values follow every push. Counters are taken from the next push whenever a readout
    /// would be due. A try fails if no push starts within the client's push timeout. Any CRC or block
    /// check is accepted, unless the station has [its own client](Self::with_client) that pins one.
    #[must_use]
    #[doc(alias("P1", "DSMR"))]
    pub fn with_pushes(self, line: LineSettings) -> Self {
        Self { pushes: Some(line), ..self }
    }

    /// Whether a readout or push needs a check that holds. Default: yes.
    ///
    /// Switch it off only for a meter that sends none, as DSMR 2 and 3 do, or a wrong one. **Only the
    /// UART's parity then guards its values.** Programming mode always needs the check.
    #[must_use]
    #[doc(alias = "BCC")]
    pub fn with_block_check(self, needs_block_check: bool) -> Self {
        Self { needs_block_check, ..self }
    }

    /// Whether its failure and return are reported, by events and by its failure point. Its values are
    /// marked either way. Default: yes.
    #[must_use]
    pub fn with_failure_report(self, reports_failure: bool) -> Self {
        Self { reports_failure, ..self }
    }

    /// A single point that is on while the station has failed: TI 30 after the first readout and at
    /// each change, and TI 1 in a station interrogation. Default: none.
    #[must_use]
    pub fn with_failure_point(self, address: PointAddress) -> Self {
        Self { failure_point: Some(address), ..self }
    }

    /// Its number.
    pub const fn number(&self) -> StationNumber {
        self.number
    }

    /// Whether the cycle reads it.
    pub const fn is_in_cycle(&self) -> bool {
        self.is_in_cycle
    }

    /// Whether its last readout failed.
    pub const fn is_failed(&self) -> bool {
        self.is_failed
    }

    /// The client's settings for it, where the gateway's are `common`.
    pub(in crate::gateway) fn client_config(&self, common: client::Config) -> client::Config {
        match self.pushes {
            None => self.client.unwrap_or(common),
            Some(line) => self.client.unwrap_or(common.with_check(None)).with_line(line),
        }
    }

    pub(in crate::gateway) const fn shows_failure(&self) -> bool {
        self.is_failed && self.reports_failure
    }

    /// The value of its failure point, for the control centre.
    pub(in crate::gateway) const fn send_failure(&mut self) -> Value {
        self.sent_failure = Some(self.shows_failure());
        let quality = if self.read_at.is_some() { Quality::empty() } else { Quality::INVALID };
        Value::SinglePoint(self.shows_failure(), quality)
    }

    /// Forgets what an earlier gateway has left in it.
    pub(super) const fn reset(&mut self) {
        self.is_failed = false;
        self.owes_clock = false;
        self.agenda = Agenda::EMPTY;
        self.evidence = CheckEvidence::NONE;
        self.sent_failure = None;
        self.read_at = None;
    }

    /// Whether this identification can be its meter's.
    pub(in crate::gateway) fn may_be(&self, heard: &Identification<'_>) -> bool {
        let text = heard.line().as_bytes().get(IDENTIFICATION_START..).unwrap_or_default();
        self.identification.is_empty() || self.identification.trim_ascii() == text.trim_ascii()
    }

    /// Notes that the meter has answered. Returns whether its return is to be reported.
    pub(in crate::gateway) fn note_return(&mut self) -> bool {
        if self.is_failed && core::mem::take(&mut self.owes_clock) {
            self.agenda.add(Purpose::Clock);
        }
        core::mem::take(&mut self.is_failed) && self.reports_failure
    }
}
