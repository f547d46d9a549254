//! A value in both forms of the output, and the names that go into them.

use iec870_5_103::wire::Point;
use serde_json::Value;

/// A value as JSON for a script, and as text for a person.
pub(super) struct Shown {
    pub(super) json: Value,
    pub(super) text: String,
}

impl Shown {
    pub(super) fn new(json: Value, text: impl ToString) -> Self {
        Self { json, text: text.to_string() }
    }

    pub(super) fn list(parts: impl Iterator<Item = Self>, separator: &str) -> Self {
        let (json, texts): (Vec<_>, Vec<_>) = parts.map(|part| (part.json, part.text)).unzip();
        Self::new(json.into(), texts.join(separator))
    }

    /// Makes the JSON the field `key` of `object`, and puts `heading` before the text.
    pub(super) fn within(
        self,
        mut object: Value,
        key: &str,
        heading: impl std::fmt::Display,
    ) -> Self {
        object[key] = self.json;
        Self::new(object, format!("{heading}{}", self.text))
    }
}

/// A code by its name, or else by its number.
pub(crate) fn named(name: Option<&str>, number: impl ToString) -> String {
    name.map_or_else(|| number.to_string(), str::to_owned)
}

pub(crate) fn point_name(point: Point) -> String {
    named(point.name(), format!("FUN {} INF {}", point.function, point.information))
}

/// The names of the flags that are set, each after a comma.
pub(crate) fn flags<const N: usize>(flags: [(bool, &str); N]) -> String {
    flags.iter().filter(|(is_set, _)| *is_set).flat_map(|(_, name)| [", ", name]).collect()
}
