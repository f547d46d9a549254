//! The information elements, which ASDUs and generic data share.

use iec870_5_103::wire::{
    DateTime, FaultMeasurand, FaultMessage, Measurand, Message, Point, Scale, TimeOfDay,
};
use serde_json::{Value, json};

use super::shown::{Shown, flags, point_name};

/// Goes through the text, since a cast to `f64` would turn 0.1 into 0.10000000149.
pub(super) fn float(value: f32) -> Value {
    value.to_string().parse::<f64>().map_or(Value::Null, Value::from)
}

pub(super) fn point(point: Point) -> Shown {
    let json = json!({"fun": point.function.get(), "inf": point.information.get()});
    Shown::new(json, point_name(point))
}

pub(super) fn measurand(value: Measurand, scale: Option<Scale>) -> Shown {
    let mut json = json!({"points": value.points(), "overflow": value.is_overflow(), "invalid": value.is_invalid()});
    let per_unit = scale.and_then(|scale| value.scaled(scale, 1.0));
    if scale.is_some() {
        json["per_unit"] = per_unit.map(float).into();
    }
    let text = match per_unit {
        _ if value.is_invalid() => "invalid".to_owned(),
        _ if value.is_overflow() => "overflow".to_owned(),
        Some(per_unit) => format!("{per_unit:.3}"),
        None => value.points().to_string(),
    };
    Shown::new(json, text)
}

pub(super) fn time_of_day(time: TimeOfDay) -> Shown {
    let json = json!({"clock": time.to_string(), "invalid": time.is_invalid(), "summer_time": time.is_summer_time()});
    Shown::new(
        json,
        format!(
            "{time}{}",
            flags([(time.is_summer_time(), "summer time"), (time.is_invalid(), "unsynchronised")])
        ),
    )
}

pub(super) fn date_time(time: DateTime) -> Shown {
    let mut shown = time_of_day(time.time());
    let date = format!("{:02}-{:02}-{:02}", time.year(), time.month(), time.day());
    shown.text = format!("{date} {}", shown.text);
    shown.json["date"] = date.into();
    shown.json["weekday"] = time.weekday().into();
    shown
}

pub(super) fn message(body: Message) -> Shown {
    let json = json!({"state": body.state.to_string(), "supplement": body.supplement});
    time_of_day(body.time).within(json, "time", format!("{} at ", body.state))
}

pub(super) fn fault_message(body: FaultMessage) -> Shown {
    let FaultMessage { state, relative_time, fault, time, supplement, .. } = body;
    let json = json!({"state": state.to_string(), "supplement": supplement, "fault": fault.get(), "relative_ms": relative_time.get()});
    time_of_day(time).within(
        json,
        "time",
        format!("{state}, {relative_time} ms into fault {fault}, at "),
    )
}

pub(super) fn fault_measurand(body: FaultMeasurand) -> Shown {
    let FaultMeasurand { value, relative_time, fault, time, .. } = body;
    let json =
        json!({"value": float(value), "fault": fault.get(), "relative_ms": relative_time.get()});
    time_of_day(time).within(
        json,
        "time",
        format!("{value}, {relative_time} ms into fault {fault}, at "),
    )
}
