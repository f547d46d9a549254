use meterwire_line::Duration;

use crate::link;
use crate::query::RetryPolicy;
use crate::{Station, StationSet};

/// The settings of an [`Instance`](super::Instance).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Config {
    pub(super) link: link::Config,
    // Stored configurations have this field under the name "patience".
    #[cfg_attr(feature = "serde", serde(rename = "patience"))]
    pub(super) retry: RetryPolicy,
    pub(super) poll_timeout: Duration,
    pub(super) startup_timeout: Duration,
    pub(super) partners: StationSet,
    pub(crate) station: Station,
    pub(super) blocks_per_turn: u8,
    pub(super) uses_etb: bool,
}

impl Config {
    /// The defaults for an instance at `station`, which is one of 1 to 31.
    pub const fn new(station: Station) -> Self {
        Self {
            link: link::Config::new(),
            retry: RetryPolicy { timeout: Duration::from_secs(10), retries: 2 },
            poll_timeout: Duration::from_secs(25),
            startup_timeout: Duration::from_secs(3600),
            partners: StationSet::EMPTY,
            station,
            blocks_per_turn: 2,
            uses_etb: true,
        }
    }

    setters! {
        /// The rate and the link's timers.
        with_link(link: link::Config);
        /// How long a query waits to be sent, and then for each block of its answer, before it is
        /// tried again. Default: 10 s. It should be well above the longest polling cycle.
        with_reply_timeout(retry.timeout: Duration);
        /// How often in a row a query is tried again after a try that brought nothing new. Default:
        /// 2.
        with_retries(retry.retries: u8);
        /// How long a station may go without answering a poll before it is down. Default: 25 s.
        /// It is reported up to a sixteenth of this time later.
        #[doc(alias = "TS")]
        with_poll_timeout(poll_timeout: Duration);
        /// The poll timeout that holds from the start until the first general poll. Default: 1
        /// hour.
        with_startup_timeout(startup_timeout: Duration);
        /// The stations that should be there. They are reported down even if they were never up,
        /// and [their type plates can be read](super::Instance::read_type_plates). Default: none.
        with_partners(partners: StationSet);
        /// How many blocks are sent before the right to send is given back; the rest follow at the
        /// next poll. Default: 2, so that even 30 busy stations are polled within 25 s.
        with_blocks_per_turn(blocks_per_turn: u8);
        /// Whether blocks that are not the last end with ETB, and not ETX. Default: on.
        with_etb(uses_etb: bool);
    }
}

/// Station 1.
impl Default for Config {
    fn default() -> Self {
        Self::new(const { Station::new(1).unwrap() })
    }
}
