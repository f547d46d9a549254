use iec870_5::telecontrol::Layout;
use meterwire_line::Duration;

use crate::instance;

/// The settings of a [`Gateway`](super::Gateway).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    pub(super) instance: instance::Config,
    pub(super) layout: Layout,
    pub(super) refresh_interval: Duration,
    pub(super) retry_interval: Duration,
    pub(super) access_code_timeout: Duration,
    pub(super) set_point_timeout: Duration,
    pub(super) zone_names: [&'static str; 2],
    pub(super) uses_station_time: bool,
    pub(super) reads_type_plates: bool,
}

impl Config {
    /// The defaults. `instance` has the gateway's address on the bus, the line, and the timeout and
    /// retries of a query. Its partners are replaced by the stations of the tables.
    pub const fn new(instance: instance::Config) -> Self {
        Self {
            instance,
            layout: Layout::IEC104,
            refresh_interval: Duration::from_secs(900),
            retry_interval: Duration::from_secs(60),
            access_code_timeout: Duration::from_secs(60),
            set_point_timeout: Duration::from_secs(60),
            zone_names: ["MEZ", "MESZ"],
            uses_station_time: false,
            reads_type_plates: true,
        }
    }

    setters! {
        /// The widths of the addresses on the caller's link. Default: those of -104.
        with_layout(layout: Layout);
        /// How often a row that waits for attention telegrams is read anyway, since a broadcast can
        /// be lost. Default: 15 minutes. It counts as at least a second.
        with_refresh_interval(refresh_interval: Duration);
        /// When the rows of a failed query are asked for again. Default: 1 minute. It counts as at
        /// least a second.
        with_retry_interval(retry_interval: Duration);
        /// How long an access code from the control centre is kept. Default: 1 minute.
        with_access_code_timeout(access_code_timeout: Duration);
        /// How long a set point may wait for the bus before it is refused. Default: 1 minute.
        with_set_point_timeout(set_point_timeout: Duration);
        /// What a station that asks for the zone (`acb`) is told while the gateway's clock has
        /// standard time, and while it has summer time. Default: `MEZ` and `MESZ`.
        with_zone_names(zone_names: [&'static str; 2]);
        /// Whether a value that comes with its station's time is tagged with that, and not with
        /// the gateway's clock. Default: off.
        with_station_time(uses_station_time: bool);
        /// Whether the type plate of each station that comes up is read, between the queries for
        /// rows. Default: on.
        with_type_plates(reads_type_plates: bool);
    }
}

/// Station 1.
impl Default for Config {
    fn default() -> Self {
        Self::new(instance::Config::default())
    }
}
