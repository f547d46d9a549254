//! The gateway's table, as it is written in TOML. docs/meter-gateway.md explains each key.

use iec62056_21::gateway::{Code, PowerOfTen};
use iec62056_21::{Address, Password};
use meterwire_line::Duration;
use serde::{Deserialize, Deserializer};
use time::macros::format_description;
use time::{Time, UtcOffset};
use toml::Spanned;

use crate::gateway::Group;
use crate::iec62056::line_options::{LineOptions, from_text, seconds};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Table {
    #[serde(default, deserialize_with = "seconds")]
    pub(super) cycle: Option<Duration>,
    pub(super) retries: Option<u8>,
    #[serde(default)]
    pub(super) break_after_readout: BreakAfter,
    #[serde(default, deserialize_with = "utc_offset")]
    pub(super) utc_offset: Option<UtcOffset>,
    pub(super) summer_time: Option<bool>,
    #[serde(default)]
    pub(super) line: LineOptions,
    #[serde(default)]
    pub(super) meter: Vec<Spanned<Meter>>,
    #[serde(default)]
    pub(super) archive: Vec<Spanned<Archive>>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum BreakAfter {
    #[default]
    Never,
    Failure,
    Always,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Meter {
    pub(super) common_address: u16,
    pub(super) number: Option<u8>,
    #[serde(default, deserialize_with = "address")]
    pub(super) address: Address,
    pub(super) identification: Option<Spanned<String>>,
    #[serde(default, deserialize_with = "password")]
    pub(super) password: Option<Password>,
    pub(super) retries: Option<u8>,
    #[serde(default)]
    pub(super) set_clock: bool,
    pub(super) in_cycle: Option<bool>,
    #[serde(default)]
    pub(super) pushes: bool,
    #[serde(default)]
    pub(super) block_check: BlockCheck,
    pub(super) report_failure: Option<bool>,
    pub(super) failure_ioa: Option<u32>,
    pub(super) line: Option<LineOptions>,
    #[serde(default)]
    pub(super) counter: Vec<Spanned<Counter>>,
    #[serde(default)]
    pub(super) measurand: Vec<Spanned<Measurand>>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum BlockCheck {
    #[default]
    Standard,
    Learn,
    Off,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Counter {
    #[serde(deserialize_with = "code")]
    pub(super) code: Code,
    pub(super) ioa: u32,
    #[serde(default, deserialize_with = "power_of_ten")]
    pub(super) factor: Option<PowerOfTen>,
    #[serde(default, deserialize_with = "power_of_ten")]
    pub(super) default_multiplier: Option<PowerOfTen>,
    #[serde(default, deserialize_with = "power_of_ten")]
    pub(super) unknown_multiplier: Option<PowerOfTen>,
    #[serde(default)]
    pub(super) group: Group,
    pub(super) archive: Option<u8>,
    pub(super) profile_channel: Option<u8>,
    pub(super) archive_ioa: Option<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Measurand {
    #[serde(deserialize_with = "code")]
    pub(super) code: Code,
    pub(super) ioa: u32,
    #[serde(default, deserialize_with = "power_of_ten")]
    pub(super) factor: Option<PowerOfTen>,
    #[serde(default, deserialize_with = "power_of_ten")]
    pub(super) default_multiplier: Option<PowerOfTen>,
    #[serde(default, deserialize_with = "power_of_ten")]
    pub(super) unknown_multiplier: Option<PowerOfTen>,
    pub(super) threshold: Option<f32>,
    pub(super) additive_threshold: Option<f32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Archive {
    pub(super) number: u8,
    pub(super) common_address: u16,
    pub(super) ioa: u32,
    pub(super) answer_ioa: Option<u32>,
    pub(super) meter: Option<u8>,
    #[serde(default, deserialize_with = "time_of_day")]
    pub(super) monthly_at: Option<Time>,
}

fn address<'de, D: Deserializer<'de>>(value: D) -> Result<Address, D::Error> {
    from_text(value, str::parse)
}

fn password<'de, D: Deserializer<'de>>(value: D) -> Result<Option<Password>, D::Error> {
    from_text(value, str::parse).map(Some)
}

/// Only in quotes, since TOML would read 6.80 as 6.8.
fn code<'de, D: Deserializer<'de>>(value: D) -> Result<Code, D::Error> {
    String::deserialize(value)?.parse().map_err(serde::de::Error::custom)
}

fn power_of_ten<'de, D: Deserializer<'de>>(value: D) -> Result<Option<PowerOfTen>, D::Error> {
    let number = f64::deserialize(value)?;
    let exponent = format!("{number:e}").strip_prefix("1e").and_then(|it| it.parse().ok());
    let error = || serde::de::Error::custom("expected a power of ten, such as 1000 or 0.01");
    Ok(Some(PowerOfTen::new(exponent.ok_or_else(error)?)))
}

fn utc_offset<'de, D: Deserializer<'de>>(value: D) -> Result<Option<UtcOffset>, D::Error> {
    let form = format_description!("[offset_hour sign:mandatory]:[offset_minute]");
    let error = r#"expected an offset such as "+01:00""#;
    from_text(value, |text| UtcOffset::parse(text, form).map_err(|_| error)).map(Some)
}

fn time_of_day<'de, D: Deserializer<'de>>(value: D) -> Result<Option<Time>, D::Error> {
    let form = format_description!("[hour]:[minute]");
    let error = r#"expected a time such as "00:15""#;
    from_text(value, |text| Time::parse(text, form).map_err(|_| error)).map(Some)
}
