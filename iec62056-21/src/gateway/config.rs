//! The settings of a gateway.

use iec870_5::telecontrol::Layout;
use meterwire_line::Duration;

use super::archive::zone::Zone;
use crate::client;
use crate::wire::CheckKind;

/// When a readout is followed by a break (`B0`). The standard needs none, but some meters stay at the
/// readout's rate without it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ReadoutBreak {
    /// After none.
    #[default]
    Never,
    /// After one that was damaged or cut short.
    AfterFailure,
    /// After each.
    Always,
}

/// How a [`Gateway`](super::Gateway) behaves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    pub(super) client: client::Config,
    pub(super) layout: Layout,
    pub(super) cycle: Option<Duration>,
    pub(super) retries: u8,
    pub(super) zone: Zone,
    pub(super) standby_timeout: Option<Duration>,
    pub(super) takeover_delay: Duration,
    pub(super) readout_break: ReadoutBreak,
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}

impl Config {
    /// The default for [`with_client`](Self::with_client): the standard's timing and block check, and
    /// at most 256 KiB an answer.
    ///
    /// Nothing is repeated after a NAK; the gateway signs off and tries anew. Damage may come from a
    /// meter that has missed its break and still answers, and a repeat could be that meter's alone.
    /// With only one meter on the line, the client's retries are safe and quicker.
    pub const CLIENT: client::Config = client::Config::new()
        .with_check(Some(CheckKind::Xor))
        .with_max_bytes(256 << 10)
        .with_retries(0);

    /// The defaults.
    pub const fn new() -> Self {
        Self {
            client: Self::CLIENT,
            layout: Layout::IEC104,
            cycle: None,
            retries: 2,
            zone: Zone::CENTRAL_EUROPE,
            standby_timeout: None,
            takeover_delay: Duration::ZERO,
            readout_break: ReadoutBreak::Never,
        }
    }

    /// The line's rate, parity and timers, for stations without [their own](super::Station::with_client).
    /// Start from [`CLIENT`](Self::CLIENT). Whatever these say, a readout without a check is passed on
    /// only if [its station](super::Station::with_block_check) allows that.
    #[must_use]
    pub const fn with_client(self, client: client::Config) -> Self {
        Self { client, ..self }
    }

    /// The layout that the tables' addresses must fit. Default: that of -104.
    #[must_use]
    pub const fn with_layout(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }

    /// Reads all stations at the start and then at this period. Default: only on request.
    ///
    /// A period that divides a day keeps to the clock: 15 minutes means at each quarter of an hour.
    /// A round that overruns delays the next. Zero polls without a pause, which some meters do not
    /// tolerate.
    #[must_use]
    pub const fn with_cycle(self, cycle: Option<Duration>) -> Self {
        Self { cycle, ..self }
    }

    /// How often a failed exchange is repeated, unless the station has failed already. Default: 2.
    #[must_use]
    pub const fn with_retries(self, retries: u8) -> Self {
        Self { retries, ..self }
    }

    /// When a readout is followed by a break. Default: never.
    #[must_use]
    pub const fn with_readout_break(self, readout_break: ReadoutBreak) -> Self {
        Self { readout_break, ..self }
    }

    /// The local time of archive queries. Default: central Europe's, with summer time.
    #[must_use]
    pub const fn with_zone(self, zone: Zone) -> Self {
        Self { zone, ..self }
    }

    /// How long a standby may hear no meter before it reports the line as failed. Default: for ever.
    #[must_use]
    pub const fn with_standby_timeout(self, standby_timeout: Option<Duration>) -> Self {
        Self { standby_timeout, ..self }
    }

    /// How long a standby that becomes active stays silent. Default: not at all.
    #[must_use]
    pub const fn with_takeover_delay(self, takeover_delay: Duration) -> Self {
        Self { takeover_delay, ..self }
    }
}
