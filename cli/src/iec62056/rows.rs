//! Rows of profiles and logbooks as output.

use iec62056_21::profile::Row;
use serde_json::{Value, json};

use super::reading::season_name;
use crate::output::text::latin1;

pub(crate) const COLUMNS: [&str; 7] =
    ["time", "season", "status", "code", "value", "unit", "flags"];

/// The JSON object of `row`, and a line of the table for each of its channels.
pub(crate) fn record(row: &Row<'_>) -> (Value, Vec<Vec<String>>) {
    let time = row.time.map(|time| time.to_string());
    let season = row.time.and_then(|time| time.season()).map(season_name);
    let names = row.status.unwrap_or_default().iter_names();
    let flags: Vec<_> = names.map(|(name, _)| name.to_lowercase()).collect();
    let channels: Vec<_> = row
        .channels()
        .map(|channel| {
            let unit = channel.value.unit().map(|unit| latin1(unit.as_bytes()));
            (latin1(channel.code.as_bytes()), latin1(channel.value.text().as_bytes()), unit)
        })
        .collect();
    let objects = channels
        .iter()
        .map(|(code, value, unit)| json!({"code": code, "value": value, "unit": unit}));
    let object = json!({
        "type": "row",
        "code": latin1(row.code.as_bytes()),
        "time": time.as_ref().map(|time| time.replace(' ', "T")),
        "season": season,
        "status": row.status.map(|status| status.bits()),
        "flags": flags,
        "minutes": row.period.map(|period| period.as_secs() / 60),
        "channels": objects.collect::<Vec<_>>(),
    });

    let status = row.status.map(|status| format!("{:#04X}", status.bits())).unwrap_or_default();
    let without_channels = channels.is_empty().then(Default::default);
    let line = |(code, value, unit): (String, String, Option<String>)| {
        let (time, season) = (time.clone().unwrap_or_default(), season.unwrap_or_default().into());
        vec![time, season, status.clone(), code, value, unit.unwrap_or_default(), flags.join(" ")]
    };
    (object, channels.into_iter().chain(without_channels).map(line).collect())
}
