//! ASDUs as rows and JSON objects, one for each information object.

use iec870_5::telecontrol::{Asdu, Counter, DoublePoint, Freeze, Object, Quality, Value};
use iec870_5::wire::{DateTime, ParseError};
use meterwire_host::capture::to_hex;
use serde_json::{Value as Json, json};

pub(crate) const COLUMNS: [&str; 7] =
    ["station", "address", "type", "cause", "value", "flags", "time"];

/// One result.
pub(crate) struct Described {
    pub(crate) json: Json,
    pub(crate) row: Vec<String>,
}

/// The objects of `asdu`. If its type is not known, or it has none, it is given whole, in hex.
///
/// # Errors
///
/// Its length does not match its type.
pub(crate) fn describe(asdu: &Asdu<'_>) -> Result<Vec<Described>, ParseError> {
    let objects = match asdu.objects() {
        Err(ParseError::UnknownType { .. }) => Vec::new(),
        objects => objects?.map(|object| describe_object(asdu, Some(object))).collect(),
    };
    Ok(if objects.is_empty() { vec![describe_object(asdu, None)] } else { objects })
}

fn describe_object(asdu: &Asdu<'_>, object: Option<Object>) -> Described {
    let header = asdu.header;
    let (value, mut flags) = match object {
        Some(object) => value_and_flags(object.value),
        None => (json!(to_hex(asdu.data)), Vec::new()),
    };
    let time = object.and_then(|object| object.time);
    flags.extend(names_of([
        (time.is_some_and(|tag| tag.time().is_invalid()), "time invalid"),
        (time.is_some_and(|tag| tag.time().is_summer_time()), "summer time"),
        (header.negative, "negative"),
        (header.test, "test"),
    ]));
    let address = object.map(|object| object.address.get());
    let mut json = json!({
        "type": if object.is_some() { "object" } else { "asdu" },
        "typ": asdu.type_id.get(),
        "cot": header.cause.get(),
        "originator": header.originator,
        "ca": header.common_address.get(),
        "ioa": address,
        "value": value,
        "flags": flags,
        "time": time.map(time_text),
    });
    let mut flags: Vec<String> = flags.into_iter().map(String::from).collect();
    if let Some(Object { value: Value::Counter(counter), .. }) = object {
        json["sequence"] = counter.sequence.into();
        flags.insert(0, format!("sequence {}", counter.sequence));
    }
    let row = vec![
        header.common_address.to_string(),
        address.map(|address| address.to_string()).unwrap_or_default(),
        asdu.type_id.name().map_or_else(|| asdu.type_id.to_string(), String::from),
        header.cause.name().map_or_else(|| header.cause.to_string(), String::from),
        match value {
            Json::String(text) => text,
            Json::Null => String::new(),
            value => value.to_string(),
        },
        flags.join(", "),
        time.map(time_text).unwrap_or_default(),
    ];
    Described { json, row }
}

fn value_and_flags(value: Value) -> (Json, Vec<&'static str>) {
    let plain = |value: Json| (value, Vec::new());
    match value {
        Value::SinglePoint(is_on, quality) => (json!(is_on), quality_names(quality)),
        Value::DoublePoint(position, quality) => {
            let text = match position {
                DoublePoint::Intermediate => "intermediate",
                DoublePoint::Off => "off",
                DoublePoint::On => "on",
                DoublePoint::Indeterminate => "indeterminate",
            };
            (json!(text), quality_names(quality))
        }
        Value::StepPosition(position, quality) => {
            let transient = names_of([(position.is_transient(), "transient")]);
            (json!(position.step()), [transient, quality_names(quality)].concat())
        }
        Value::BitString(bits, quality) => (json!(bits), quality_names(quality)),
        Value::Normalized(fraction, quality) => (float(fraction.to_f32()), quality_names(quality)),
        Value::Scaled(number, quality) => (json!(number), quality_names(quality)),
        Value::Float(number, quality) => (float(number), quality_names(quality)),
        Value::Counter(Counter { value, carry, adjusted, invalid, .. }) => (
            json!(value),
            names_of([(invalid, "invalid"), (adjusted, "adjusted"), (carry, "carry")]),
        ),
        Value::SetScaled(number, qualifier) => {
            (json!(number), names_of([(qualifier.select, "select")]))
        }
        Value::SetFloat(number, qualifier) => {
            (float(number), names_of([(qualifier.select, "select")]))
        }
        Value::Interrogation(group) => plain(json!(group.get())),
        Value::CounterInterrogation(request) => {
            let freezes = matches!(request.freeze, Freeze::Freeze | Freeze::FreezeAndReset);
            let resets = matches!(request.freeze, Freeze::Reset | Freeze::FreezeAndReset);
            (json!(request.group), names_of([(freezes, "freeze"), (resets, "reset")]))
        }
        Value::ClockSync(time) => plain(json!(time_text(time))),
        Value::EndOfInitialization(cause) => plain(json!(cause.get())),
        Value::Test(number) => plain(json!(number)),
        Value::ResetProcess(qualifier) => plain(json!(qualifier.get())),
        _ => plain(Json::Null),
    }
}

fn quality_names(quality: Quality) -> Vec<&'static str> {
    names_of([
        (quality.contains(Quality::INVALID), "invalid"),
        (quality.contains(Quality::NOT_TOPICAL), "not topical"),
        (quality.contains(Quality::SUBSTITUTED), "substituted"),
        (quality.contains(Quality::BLOCKED), "blocked"),
        (quality.contains(Quality::OVERFLOW), "overflow"),
    ])
}

fn names_of<const N: usize>(flags: [(bool, &'static str); N]) -> Vec<&'static str> {
    flags.into_iter().filter_map(|(is_set, name)| is_set.then_some(name)).collect()
}

/// With its shortest digits, so 232.9 and not 232.89999389648438. JSON has no number for NaN and infinity.
fn float(number: f32) -> Json {
    let text = number.to_string();
    text.parse().ok().and_then(serde_json::Number::from_f64).map_or(json!(text), Json::Number)
}

/// The wire has no century, so the year is taken to be from 2000.
fn time_text(tag: DateTime) -> String {
    let year = 2000 + u16::from(tag.year());
    format!("{year}-{:02}-{:02}T{}", tag.month(), tag.day(), tag.time())
}
