//! The bodies of the generic services.

use iec870_5_103::wire::ReturnId;
use iec870_5_103::wire::generic::{
    Attribute, Data, Directory, EntryId, Items, Query, Sequence, Value,
};
use serde_json::json;

use super::element;
use super::shown::{Shown, named};
use crate::output::text;

pub(super) fn items(body: Items<'_>) -> Shown {
    let items =
        body.items.iter().map(|item| described(selector(item.id, item.attribute), item.data));
    Shown::list(items, "; ").within(sequence(body.return_id, body.sequence), "items", "")
}

pub(super) fn directory(body: Directory<'_>) -> Shown {
    let items = body
        .descriptions
        .iter()
        .map(|item| described(selector(body.id, item.attribute), item.data));
    Shown::list(items, "; ").within(sequence(body.return_id, body.sequence), "items", "")
}

pub(super) fn query(body: Query<'_>) -> Shown {
    let items = body.selectors.iter().map(|item| selector(item.id, item.attribute));
    Shown::list(items, "; ").within(json!({"return_id": body.return_id.get()}), "items", "")
}

fn sequence(return_id: ReturnId, sequence: Sequence) -> serde_json::Value {
    json!({"return_id": return_id.get(), "toggle": sequence.toggle, "more": sequence.more})
}

fn entry(id: EntryId) -> Shown {
    Shown::new(json!({"group": id.group, "entry": id.entry}), format!("{}.{}", id.group, id.entry))
}

fn selector(id: EntryId, attribute: Attribute) -> Shown {
    let mut shown = entry(id);
    shown.json["attribute"] = attribute.get().into();
    Shown::new(shown.json, format!("{} {}", shown.text, named(attribute.name(), attribute)))
}

fn described(selector: Shown, of: Data<'_>) -> Shown {
    data(of).within(selector.json, "data", selector.text + " = ")
}

fn data(data: Data<'_>) -> Shown {
    let json = json!({"data_type": data.data_type().get(), "continues": data.continues()});
    Shown::list(data.values().map(value), " ").within(json, "values", "")
}

fn value(value: Value<'_>) -> Shown {
    let plain = |text: String| Shown::new(text.clone().into(), text);
    match value {
        Value::Text(bytes) => plain(text::latin1(bytes)),
        Value::Bits(len, bytes) => {
            let bits = bytes
                .iter()
                .flat_map(|byte| (0..8).map(move |bit| char::from(b'0' + (byte >> bit & 1))));
            plain(bits.take(len.into()).collect())
        }
        Value::Unsigned(number) | Value::TextNumber(number) | Value::Index(number) => {
            Shown::new(number.into(), number)
        }
        Value::Signed(number) => Shown::new(number.into(), number),
        Value::UnsignedFraction(number) | Value::SignedFraction(number) | Value::Double(number) => {
            Shown::new(number.into(), number)
        }
        Value::Float(number) => Shown::new(element::float(number), number),
        Value::DoublePoint(state) | Value::Position(state) => plain(state.to_string()),
        Value::SinglePoint(on) => plain(if on { "on" } else { "off" }.to_owned()),
        Value::Measurand(value) => element::measurand(value, None),
        Value::DateTime(time) => element::date_time(time),
        Value::TimeOfDay(time) => element::time_of_day(time),
        Value::Entry(id) => entry(id),
        Value::RelativeTime(millis) => Shown::new(millis.get().into(), format!("{millis} ms")),
        Value::Point(point) => element::point(point),
        Value::Message(message) => element::message(message),
        Value::FaultMessage(message) => element::fault_message(message),
        Value::FaultMeasurand(measurand) => element::fault_measurand(measurand),
        Value::Reply(code) => Shown::new(code.get().into(), named(code.name(), code)),
        Value::Structure(fields) => {
            let shown = Shown::list(fields.iter().map(data), ", ");
            Shown::new(shown.json, format!("({})", shown.text))
        }
        Value::Raw(_, bytes) => {
            Shown::new(json!({"hex": text::hex(bytes, "")}), text::hex(bytes, ""))
        }
        _ => Shown::new(serde_json::Value::Null, "none"),
    }
}
