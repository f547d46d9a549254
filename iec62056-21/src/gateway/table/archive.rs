//! A row of the table of archives.

use iec870_5::telecontrol::PointAddress;

use super::station::StationNumber;

/// The number by which a counter names its [`Archive`]. It is never sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ArchiveNumber(u8);

impl ArchiveNumber {
    /// Any number. 8 to 15 are customary.
    pub const fn new(number: u8) -> Self {
        Self(number)
    }

    /// The number.
    pub const fn get(self) -> u8 {
        self.0
    }
}

/// Where a meter keeps a counter's past values.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ArchiveSource {
    /// In its readout, as `1.8.0*04` for `1.8.0`. One without a unit takes that of the current value.
    PreviousValues,
    /// In the load profile `P.01`.
    Profile {
        /// The value's place in a row, from 0.
        channel: u8,
    },
}

/// How the time of a previous value is known.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dating {
    /// By the register `0.1.2` of the same period, which holds the time of its reset.
    #[default]
    ResetRegister,
    /// The period's number is the month on whose first day it was closed, at this local time. The
    /// first value of that number counts, and none that was closed by hand.
    Monthly(time::Time),
}

/// A row of the table of archives: a set of counters whose past values can be queried.
///
/// A query is a spontaneous bit string (TI 33) with a local time. Its year is the one that puts it
/// at most a day ahead of the gateway's clock.
///
/// | Octet | Bit 7 | Lower bits |
/// |---|---|---|
/// | 1 | Which of two computers asks | Minute |
/// | 2 | | Hour |
/// | 3 | The second pass of the hour that autumn doubles | Day |
/// | 4 | In an answer, bits 7 to 4 are the status | Month |
///
/// | Status | Means | Holds |
/// |---|---|---|
/// | 5 | There are values | The time asked for |
/// | 0 | They follow, as bit strings under cause 5 | Their number in 16 bits, then the computer in bit 0 |
/// | 15 | That was all | The time asked for |
/// | 1 | The archive is empty, or its meters cannot be read | The time asked for |
/// | 2 | Another query is running | The time asked for |
/// | 3 | Nothing was stored at that time | The next time that was |
/// | 4 | The time is outside the archive | The oldest time in it |
///
/// If any meter has that time, every counter of the archive is sent, with that time as its tag. One
/// without a sound value is marked invalid, and one beyond 31 bits as overflow too.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[doc(alias("KDA", "Kurzzeitdatenarchiv"))]
pub struct Archive {
    pub(super) number: ArchiveNumber,
    pub(in crate::gateway) station: Option<StationNumber>,
    pub(in crate::gateway) query: PointAddress,
    pub(in crate::gateway) answer: PointAddress,
    pub(in crate::gateway) dating: Dating,
}

impl Archive {
    /// The counters of all stations that have this number. It is asked at `query` and gives its
    /// status at `answer`, which may be the same.
    pub const fn new(number: ArchiveNumber, query: PointAddress, answer: PointAddress) -> Self {
        Self { number, station: None, query, answer, dating: Dating::ResetRegister }
    }

    /// Only those of one station. Other rows may have the same number.
    #[must_use]
    pub const fn with_station(self, station: StationNumber) -> Self {
        Self { station: Some(station), ..self }
    }

    /// How its previous values are dated. Default: by the reset register.
    #[must_use]
    pub const fn with_dating(self, dating: Dating) -> Self {
        Self { dating, ..self }
    }
}
