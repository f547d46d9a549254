//! The settings of a master.

use meterwire_line::Duration;

use crate::link::{self, Reset};

/// How a [`Master`](super::Master) treats its stations.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Config {
    pub(super) link: link::Config,
    pub(super) first_reset: Reset,
    pub(super) later_reset: Reset,
    pub(super) poll_interval: Duration,
    pub(super) probe_interval: Duration,
    pub(super) sync_interval: Option<Duration>,
    pub(super) interrogation_interval: Option<Duration>,
    pub(super) procedure_timeout: Duration,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            link: link::Config::default(),
            first_reset: Reset::Unit,
            later_reset: Reset::FrameCount,
            poll_interval: Duration::from_millis(200),
            probe_interval: Duration::from_secs(5),
            sync_interval: Some(Duration::from_secs(60)),
            interrogation_interval: Some(Duration::from_secs(15 * 60)),
            procedure_timeout: Duration::from_secs(30),
        }
    }
}

impl Config {
    /// The line and its timing.
    #[must_use]
    pub const fn with_link(self, link: link::Config) -> Self {
        Self { link, ..self }
    }

    /// The reset that first starts a station. Default: [`Reset::Unit`], which drops the events that it
    /// has queued until then.
    #[must_use]
    pub const fn with_first_reset(self, first_reset: Reset) -> Self {
        Self { first_reset, ..self }
    }

    /// The reset after an outage. Default: [`Reset::FrameCount`], which keeps the events. A station
    /// that answers "not implemented" gets [`Reset::Unit`] instead.
    #[must_use]
    pub const fn with_later_reset(self, later_reset: Reset) -> Self {
        Self { later_reset, ..self }
    }

    /// The least time between two class 2 polls of a station, and so the longest that its events wait
    /// on a quiet line. Default: 200 ms.
    #[must_use]
    pub const fn with_poll_interval(self, poll_interval: Duration) -> Self {
        Self { poll_interval, ..self }
    }

    /// The least time between two attempts to reach an offline station. Default: 5 s.
    #[must_use]
    pub const fn with_probe_interval(self, probe_interval: Duration) -> Self {
        Self { probe_interval, ..self }
    }

    /// Sets each station's clock when it comes online and then at this interval, provided that the master's
    /// own is set. With `None`, only on request. Default: 1 min.
    #[must_use]
    pub const fn with_sync_interval(self, sync_interval: Option<Duration>) -> Self {
        Self { sync_interval, ..self }
    }

    /// Interrogates each station when it comes online and then at this interval. With `None`, only on request.
    /// Default: 15 min.
    #[must_use]
    pub const fn with_interrogation_interval(
        self,
        interrogation_interval: Option<Duration>,
    ) -> Self {
        Self { interrogation_interval, ..self }
    }

    /// How long a procedure may go without progress. Default: 30 s.
    #[must_use]
    pub const fn with_procedure_timeout(self, procedure_timeout: Duration) -> Self {
        Self { procedure_timeout, ..self }
    }
}
