//! What `decode` shows of a telegram or frame.

use serde_json::{Value, json};
use simeas_t::bus::Message;
use simeas_t::monitor::Observer;
use simeas_t::wire::Reply;
use simeas_t::{Quantity, Reading, Results, Scale};

use super::values::{Shown, word};

/// What a telegram or frame holds, for scripts and for people.
#[derive(Default)]
pub(super) struct Content {
    pub(super) keys: Vec<(&'static str, Value)>,
    pub(super) words: String,
}

impl Content {
    pub(super) fn words(words: impl Into<String>) -> Self {
        Self { keys: Vec::new(), words: words.into() }
    }

    /// From a command or reply in `serde`'s form: its name, or its name with what it holds.
    pub(super) fn of(content: Value) -> Self {
        let words = match content.as_object().and_then(|object| object.iter().next()) {
            Some((name, fields)) => format!("{}: {}", name.replace('_', " "), in_words(fields)),
            None => in_words(&content).replace('_', " "),
        };
        Self { keys: vec![("content", content)], words }
    }

    pub(super) fn of_reply(reply: &Reply, observer: &Observer) -> Self {
        match reply {
            Reply::Results(results) => Self::of_results(results, observer),
            _ => Self::of(json!(reply)),
        }
    }

    pub(super) fn of_message(message: &Message, observer: &mut Observer) -> Self {
        if let Some(results) = observer.note_message(message) {
            return Self::of_results(&results, observer);
        }
        match message {
            Message::Measurands(set) => {
                let points = set
                    .iter()
                    .map(|(quantity, value)| (quantity, value.points(), value.is_overflow()));
                let content = Self::of_points(points);
                match observer.scale().zip(observer.bus_scale()) {
                    Some((scale, bus_scale)) => {
                        content.with_values(scale.bus_readings(set, bus_scale), &scale)
                    }
                    None => content,
                }
            }
            Message::FilePart(part) => Self::words(format!("part {} of the file", part.number())),
            Message::FileEnd => Self::words("end of an incomplete file"),
            _ => Self::words("request for the file"),
        }
    }

    fn of_results(results: &Results, observer: &Observer) -> Self {
        let content =
            Self::of_points(results.iter().map(|(quantity, points)| (quantity, points, false)));
        match observer.scale() {
            Some(scale) => content.with_values(scale.readings(results), &scale),
            None => content,
        }
    }

    /// From each quantity with its points, and whether they have overflowed.
    fn of_points(points: impl Iterator<Item = (Quantity, i16, bool)>) -> Self {
        let (map, words): (serde_json::Map<_, _>, Vec<_>) = points
            .map(|(quantity, points, overflow)| {
                ((quantity.to_string(), points.into()), word(quantity, points, overflow))
            })
            .unzip();
        Self { keys: vec![("points", map.into())], words: words.join(" ") }
    }

    /// Adds the values with their units. For people, they replace the points.
    fn with_values(mut self, readings: impl Iterator<Item = Reading>, scale: &Scale) -> Self {
        let shown: Vec<_> = readings.map(|reading| Shown::new(reading, scale)).collect();
        self.keys.push(("values", shown.iter().map(Shown::to_json).collect()));
        self.words = shown.iter().map(Shown::to_word).collect::<Vec<_>>().join(" ");
        self
    }
}

fn in_words(value: &Value) -> String {
    let nested = |value: &Value| {
        if value.is_object() || value.is_array() {
            format!("({})", in_words(value))
        } else {
            in_words(value)
        }
    };
    let parts: Vec<_> = match value {
        Value::Object(map) => {
            map.iter().map(|(key, value)| format!("{key} {}", nested(value))).collect()
        }
        Value::Array(items) => items.iter().map(nested).collect(),
        Value::String(text) => return text.clone(),
        plain => return plain.to_string().trim_end_matches(".0").to_owned(),
    };
    parts.join(", ")
}
