use iec870_5::telecontrol::Message;

use crate::query::Error;
use crate::{Station, instance};

/// What a [`Gateway`](super::Gateway) reports.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event<'a> {
    /// Send this to the control centre.
    Asdu(Message),
    /// A station of the tables does not answer the master, or the master does not poll the gateway.
    /// Its rows follow, as not topical.
    StationFailed {
        /// The station.
        station: Station,
    },
    /// A station that had failed is back, and its rows are asked for.
    StationReturned {
        /// The station.
        station: Station,
    },
    /// A query or a write to that station has ended. What it means for the rows follows.
    Finished(Station, Result<(), Error>),
    /// Anything else that the gateway's instance reports, such as a type plate. The gateway has
    /// acted on it already.
    Bus(instance::Event<'a>),
}
