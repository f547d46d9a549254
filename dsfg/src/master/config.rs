use meterwire_line::Duration;

use crate::StationSet;
use crate::link;

/// The settings of a [`Master`](super::Master).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Config {
    pub(super) link: link::Config,
    pub(super) silence_timeout: Duration,
    pub(super) send_limit: Duration,
    pub(super) general_poll_interval: Duration,
    pub(super) searched: StationSet,
    pub(super) misses_to_fail: u8,
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}

impl Config {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            link: link::Config::new(),
            silence_timeout: Duration::from_millis(300),
            send_limit: Duration::from_secs(10),
            general_poll_interval: Duration::from_secs(300),
            searched: StationSet::INSTANCES,
            misses_to_fail: 3,
        }
    }

    setters! {
        /// The rate and the link's timers.
        with_link(link: link::Config);
        /// How long the line may be silent before the right to send is taken back. Default:
        /// 300 ms. Twice the reply timeout is used if that is more.
        #[doc(alias = "TB")]
        with_silence_timeout(silence_timeout: Duration);
        /// How long a station may keep the right to send. Default: 10 s, in which 32 blocks pass
        /// at 9600 Bd.
        #[doc(alias = "TC")]
        with_send_limit(send_limit: Duration);
        /// The time from one general poll to the next. Default: 5 minutes. DSfG demands one in
        /// each hour. While no station is known, there is one after 10 s.
        with_general_poll_interval(general_poll_interval: Duration);
        /// The stations that a general poll calls. Default: 1 to 30. Use [`StationSet::ALL`] where
        /// the master's own address has an instance.
        with_searched(searched: StationSet);
        /// How many polls in a row a station may miss before it has failed. Default: 3.
        with_misses_to_fail(misses_to_fail: u8);
    }
}
