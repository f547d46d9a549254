//! What the tables of all gateways have in common: kinds of value, and the lines of their rows.

use std::collections::HashMap;
use std::ops::Range;

use iec870_5::telecontrol::{CounterGroup, Row, RowFault, StateWriter, Table, TableError};
use meterwire_line::Duration;
use serde::Deserialize;

use super::table_file::TableFile;
use crate::failure::Failure;

/// 30 days.
const MAX_SECONDS: f64 = 2_592_000.0;

/// A time, written as a number of seconds.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "toml::Value")]
pub(crate) struct Seconds(pub(crate) Duration);

impl TryFrom<toml::Value> for Seconds {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        let seconds = value.as_float().or(value.as_integer().map(|whole| whole as f64));
        let seconds = seconds.filter(|seconds| (0.0..=MAX_SECONDS).contains(seconds));
        seconds
            .map(|seconds| Self(Duration::from_millis((seconds * 1000.0).round() as u64)))
            .ok_or_else(|| format!("expected a number of seconds from 0 to {MAX_SECONDS}"))
    }
}

/// The group of a counter. Without one, it answers only the general counter interrogation.
#[derive(Debug, Clone, Copy, Default, Deserialize)]
#[serde(try_from = "i64")]
pub(crate) struct Group(pub(crate) CounterGroup);

impl TryFrom<i64> for Group {
    type Error = &'static str;

    fn try_from(number: i64) -> Result<Self, Self::Error> {
        let group = CounterGroup::ALL.into_iter().find(|&group| group as i64 == number);
        group.filter(|_| number != 0).map(Self).ok_or("a counter's group is 1 to 4")
    }
}

/// Where in the file each row of the library's tables stands.
#[derive(Debug, Default)]
pub(crate) struct RowPlaces(HashMap<Table, Vec<Range<usize>>>);

impl RowPlaces {
    /// Notes the place of the next row of `table`.
    pub(crate) fn add(&mut self, table: Table, span: Range<usize>) {
        self.0.entry(table).or_default().push(span);
    }

    pub(crate) fn span(&self, row: Row) -> Range<usize> {
        self.0.get(&row.table).and_then(|spans| spans.get(row.index)).cloned().unwrap_or_default()
    }

    /// The library's refusal, with lines in place of rows. For a fault that is not one of addresses,
    /// `explain` may give the key to blame and the rule that it breaks.
    pub(crate) fn error(
        &self,
        file: &TableFile,
        error: TableError,
        explain: impl Fn(TableError) -> Option<(&'static str, &'static str)>,
    ) -> Failure {
        let key = |row, key| file.key(self.span(row), key);
        let (span, message) = match error.fault {
            RowFault::DuplicateAddress(first) => {
                let first = file.line(key(first, "ioa"));
                (key(error.row, "ioa"), format!("the same address as in line {first}"))
            }
            RowFault::DuplicateSource(first) => {
                let first = file.line(self.span(first));
                (self.span(error.row), format!("the same source as in line {first}"))
            }
            RowFault::AddressOutOfRange => (key(error.row, "ioa"), error.fault.to_string()),
            fault => match explain(error) {
                Some((name, rule)) => (key(error.row, name), rule.into()),
                None => (self.span(error.row), fault.to_string()),
            },
        };
        file.error(span, message)
    }
}

/// The bytes of the state that a gateway's `save` writes.
pub(crate) fn stored_state(save: impl Fn(&mut StateWriter<'_>)) -> Vec<u8> {
    let mut bytes = Vec::new();
    // The first pass finds the length.
    loop {
        let mut state = StateWriter::new(&mut bytes);
        save(&mut state);
        match state.finish() {
            Ok(_) => return bytes,
            Err(too_long) => bytes.resize(too_long.needed, 0),
        }
    }
}
