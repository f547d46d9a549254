use crate::{Station, StationSet};

/// What the master reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Event {
    /// The station has answered a general poll, and is polled from now on.
    Joined(Station),
    /// The station has missed too many polls in a row. The next general poll looks for it.
    Failed(Station),
    /// A general poll has ended, and these stations are polled.
    GeneralPoll(StationSet),
    /// The station has kept the right to send for too long, and was stopped with EOT.
    Overrun(Station),
    /// The station fell silent without giving the right to send back.
    Abandoned(Station),
}
