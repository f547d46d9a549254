//! A typed reading as a JSON object.

use iec62056_21::reading::{Direction, Medium, Peak, Phase, Protection, Submeter, Tariff};
use iec62056_21::{Decimal, Quantity, Reading, Season, Timestamp, Unit};
use serde_json::{Map, Value, json};

use crate::output::text::latin1;

const DIRECTIONS: [(Direction, &str); 2] =
    [(Direction::Import, "import"), (Direction::Export, "export")];
const TARIFFS: [(Tariff, &str); 5] = [
    (Tariff::Total, ""),
    (Tariff::T1, "_t1"),
    (Tariff::T2, "_t2"),
    (Tariff::T3, "_t3"),
    (Tariff::T4, "_t4"),
];
const PHASES: [(Phase, &str); 3] = [(Phase::L1, "_l1"), (Phase::L2, "_l2"), (Phase::L3, "_l3")];

/// An object that leaves out what the meter did not send.
#[derive(Default)]
struct Object(Map<String, Value>);

impl Object {
    fn add(&mut self, key: impl Into<String>, value: Option<impl Into<Value>>) {
        if let Some(value) = value {
            self.0.insert(key.into(), value.into());
        }
    }

    fn add_quantity(&mut self, key: impl Into<String>, quantity: Option<Quantity>) {
        self.add(key, quantity.map(|quantity| number(quantity.value)));
    }

    fn add_time(&mut self, key: &str, season_key: &str, time: Option<Timestamp>) {
        self.add(key, time.map(|time| time.to_string().replace(' ', "T")));
        self.add(season_key, time.and_then(Timestamp::season).map(season_name));
    }

    fn add_list(&mut self, key: &str, items: impl Iterator<Item = Object>) {
        let items: Vec<_> = items.map(|item| Value::Object(item.0)).collect();
        self.add(key, (!items.is_empty()).then_some(items));
    }
}

/// `None` for a message without any value of a reading, such as the answer to a command.
pub(super) fn object(reading: &Reading) -> Option<Value> {
    let mut object = Object::default();
    object.add("type", Some("reading"));
    object.add_time("time", "season", reading.time());
    object.add("serial", reading.serial().map(|serial| latin1(serial.as_bytes())));
    add_energy(&mut object, reading);
    add_instantaneous(&mut object, reading);
    add_history(&mut object, reading);
    object.add_list("submeters", reading.submeters().map(|it| submeter(&it)));
    if object.0.len() == 1 {
        return None;
    }
    object.add("checked", Some(reading.is_checked()));
    object.add("complete", Some(reading.is_complete()));
    let protection = reading.protection();
    let is_authenticated = protection == Protection::Authenticated;
    object.add("authenticated", (protection != Protection::Plain).then_some(is_authenticated));
    Some(object.0.into())
}

fn add_energy(object: &mut Object, reading: &Reading) {
    for (direction, way) in DIRECTIONS {
        for (tariff, t) in TARIFFS {
            object.add_quantity(format!("{way}{t}_wh"), reading.energy(direction, tariff));
            let reactive = reading.reactive_energy(direction, tariff);
            object.add_quantity(format!("reactive_{way}{t}_varh"), reactive);
        }
    }
    object.add("tariff", TARIFFS.iter().position(|&(tariff, _)| Some(tariff) == reading.tariff()));
}

fn add_instantaneous(object: &mut Object, reading: &Reading) {
    for (phase, l) in [(None, "")].into_iter().chain(PHASES.map(|(phase, l)| (Some(phase), l))) {
        for (direction, way) in DIRECTIONS {
            object.add_quantity(format!("power_{way}{l}_w"), reading.power(direction, phase));
            let reactive = reading.reactive_power(direction, phase);
            object.add_quantity(format!("reactive_power_{way}{l}_var"), reactive);
        }
        object.add_quantity(format!("power_net{l}_w"), reading.net_power(phase));
    }
    for (phase, l) in PHASES {
        object.add_quantity(format!("voltage{l}_v"), reading.voltage(phase));
        object.add_quantity(format!("current{l}_a"), reading.current(phase));
        object.add_quantity(format!("fuse_threshold{l}_a"), reading.fuse_threshold(phase));
        object.add(format!("voltage_sags{l}"), reading.voltage_sags(phase));
        object.add(format!("voltage_swells{l}"), reading.voltage_swells(phase));
    }
    object.add_quantity("frequency_hz", reading.frequency());
}

fn add_history(object: &mut Object, reading: &Reading) {
    object.add("power_failures", reading.power_failure_count());
    object.add("long_power_failures", reading.long_power_failure_count());
    let failures = reading.power_failures().map(|failure| {
        let mut entry = Object::default();
        entry.add_time("end", "season", failure.end);
        entry.add("duration_s", Some(failure.duration.as_secs()));
        entry
    });
    object.add_list("power_failure_log", failures);
    object.add_quantity("average_demand_w", reading.average_demand());
    object.add("peak", reading.peak().map(|it| peak(it).0));
    object.add_list("monthly_peaks", reading.monthly_peaks().map(peak));
}

fn peak(peak: Peak) -> Object {
    let mut object = Object::default();
    object.add_time("closed", "closed_season", peak.closed);
    object.add_time("time", "season", peak.time);
    object.add_quantity("power_w", Some(peak.power));
    object
}

fn submeter(submeter: &Submeter<'_>) -> Object {
    let mut object = Object::default();
    object.add("channel", Some(submeter.channel()));
    object.add("medium", submeter.medium().map(medium_name));
    let Quantity { value, unit, .. } = submeter.value();
    // Heat is billed in GJ.
    let (value, unit) = match (unit, value.shifted(-9)) {
        (Some(Unit::Joule), Some(gigajoules)) => (gigajoules, Some("GJ")),
        _ => (value, unit.map(Unit::symbol)),
    };
    object.add("value", Some(number(value)));
    object.add("unit", unit);
    object.add_time("time", "season", Some(submeter.time()));
    object.add("serial", submeter.serial().map(|serial| latin1(serial.as_bytes())));
    object
}

fn medium_name(medium: Medium) -> &'static str {
    match medium {
        Medium::Electricity => "electricity",
        Medium::Gas => "gas",
        Medium::Heat => "heat",
        Medium::WarmWater => "warm_water",
        Medium::Water => "water",
        Medium::Cooling => "cooling",
        _ => "other",
    }
}

pub(super) fn season_name(season: Season) -> &'static str {
    match season {
        Season::Standard => "standard",
        Season::Summer => "summer",
        Season::Utc => "utc",
    }
}

/// A whole number as such. Any other is printed with its own digits, if it has at most 15.
fn number(value: Decimal) -> Value {
    value.exact(0).map_or_else(|| json!(value.to_string().parse::<f64>().ok()), Value::from)
}
