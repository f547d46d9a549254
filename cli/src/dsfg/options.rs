//! Options and argument types that several verbs have.

use dsfg::class_b::Password;
use dsfg::link;
use dsfg::{Preset, Query, Station, StationSet, Timestamp};
use meterwire_line::{Baud, Duration, Framing, LineSettings};
use time::macros::format_description;
use time::{Date, PrimitiveDateTime, Time};

use crate::failure::{Failure, Result};
use crate::port::{parse_baud, parse_framing};

#[derive(Debug, clap::Args)]
pub(super) struct BusArgs {
    /// The rate of a serial port
    #[arg(long, default_value = "9600", value_parser = parse_baud)]
    baud: Baud,
    /// Make 7E1 in software, on a port that is set to 8N1
    #[arg(long)]
    pub(super) software_parity: bool,
    /// Also be the bus master. A bus must have only one
    #[arg(long, requires = "bus")]
    pub(super) master: bool,
    /// The adapter receives what it sends
    #[arg(long, requires = "bus")]
    pub(super) echo: bool,
    /// How long a station on the bus may take to reply to a call or a block
    #[arg(long, value_name = "MS", default_value_t = 100, requires = "bus")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=60_000))]
    reply_timeout: u64,
}

impl BusArgs {
    pub(super) fn link(&self) -> link::Config {
        link::Config::new()
            .with_line(LineSettings::new(self.baud, Framing::F7E1))
            .with_software_parity(self.software_parity)
            .with_reply_timeout(Duration::from_millis(self.reply_timeout))
    }
}

/// The options of a verb that works on a bus or through a modem unit.
#[derive(Debug, clap::Args)]
pub(super) struct LineArgs {
    #[command(flatten)]
    pub(super) bus: BusArgs,
    /// The character format towards a modem. A bus is always 7E1
    #[arg(long, default_value = "8N1", value_parser = parse_framing, conflicts_with = "bus")]
    framing: Framing,
    /// The modem unit's password
    #[arg(long, env = "METERWIRE_PASSWORD", hide_env_values = true)]
    password: Option<String>,
}

impl LineArgs {
    pub(super) fn to_modem(&self) -> LineSettings {
        LineSettings::new(self.bus.baud, self.framing)
    }

    pub(super) fn password(&self) -> Result<Option<Password>> {
        let password = self.password.as_deref().map(Password::new).transpose();
        password.map_err(|error| Failure::usage(format!("bad password: {error}")))
    }
}

#[derive(Debug, clap::Args)]
pub(super) struct PresetArgs {
    /// Verify seals with this CRC12 preset: hexadecimal as 0x4711, or decimal. 0 is none
    #[arg(long, env = "METERWIRE_DSFG_PRESET", hide_env_values = true, value_parser = parse_preset)]
    preset: Option<u16>,
}

impl PresetArgs {
    pub(super) fn get(&self) -> Option<Preset> {
        self.preset.and_then(Preset::new)
    }

    pub(super) fn apply<'a>(&self, query: Query<'a>) -> Query<'a> {
        self.get().map_or(query, |preset| query.with_preset(preset))
    }
}

#[derive(Debug, clap::Args)]
pub(super) struct CodeArgs {
    /// Access code 1
    #[arg(long, env = "METERWIRE_DSFG_CODE1", hide_env_values = true, default_value = "")]
    #[arg(hide_default_value = true)]
    pub(super) code1: String,
    /// Access code 2
    #[arg(long, env = "METERWIRE_DSFG_CODE2", hide_env_values = true, default_value = "")]
    #[arg(hide_default_value = true)]
    pub(super) code2: String,
}

pub(super) fn parse_preset(text: &str) -> std::result::Result<u16, &'static str> {
    match text.to_ascii_lowercase().strip_prefix("0x") {
        Some(digits) => u16::from_str_radix(digits, 16),
        None => text.parse(),
    }
    .or(Err("expected 16 bits: hexadecimal as 0x4711, or decimal"))
}

/// Any station but the broadcast address, which cannot be asked.
pub(super) fn parse_station(text: &str) -> std::result::Result<Station, String> {
    match text.parse() {
        Ok(Station::BROADCAST) => Err("a broadcast is not answered".into()),
        parsed => parsed.map_err(|error| error.to_string()),
    }
}

/// A station that can be on a bus.
pub(super) fn parse_bus_station(text: &str) -> std::result::Result<Station, String> {
    let station = text.parse().ok().filter(|&station| StationSet::ALL.contains(station));
    station.ok_or_else(|| dsfg::ValueError::Station.to_string())
}

/// A date without a time means `default` on that day.
pub(super) fn parse_time(
    text: &str,
    default: Time,
) -> std::result::Result<Timestamp, &'static str> {
    let (date, time) = text.split_once([' ', 'T']).map_or((text, None), |(d, t)| (d, Some(t)));
    let date = Date::parse(date, format_description!("[year]-[month]-[day]"));
    let format = format_description!(version = 2, "[hour]:[minute][optional [:[second]]]");
    let time = time.map_or(Ok(default), |time| Time::parse(time, format));
    let clock = date.ok().zip(time.ok()).map(|(date, time)| PrimitiveDateTime::new(date, time));
    clock
        .and_then(|clock| clock.try_into().ok())
        .ok_or("expected YYYY-MM-DD [hh:mm[:ss]], from 1970 on")
}
