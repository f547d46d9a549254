//! A gateway's table in TOML, whose faults are reported with their line.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::capture::read_text;
use crate::failure::{Failure, Result};

/// The types that serde names in its errors, in words.
const NUMBER_TYPES: [(&str, &str); 7] = [
    ("u8", "a whole number from 0 to 255"),
    ("u16", "a whole number from 0 to 65535"),
    ("u32", "a whole number from 0 to 4294967295"),
    ("i8", "a whole number from -128 to 127"),
    ("i64", "a whole number"),
    ("f32", "a number"),
    ("f64", "a number"),
];
/// It comes with text that is copied from a web page or a PDF, and looks like a space.
const NO_BREAK_SPACE: char = '\u{A0}';

pub(crate) struct TableFile {
    path: PathBuf,
    text: String,
}

impl TableFile {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        Ok(Self::new(path, read_text(path)?))
    }

    /// For a table that is built in. `path` names it in errors.
    pub(crate) fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        Self { path: path.into(), text: text.into() }
    }

    pub(crate) fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(&self.text).map_err(|error| {
            let span = error.span().unwrap_or_default();
            let mut message = error.message().to_owned();
            for (rust_type, words) in NUMBER_TYPES {
                message =
                    message.replace(&format!("expected {rust_type}"), &format!("expected {words}"));
            }
            let line = self.text.lines().nth(self.line(span.clone()) - 1).unwrap_or_default();
            if line.contains(NO_BREAK_SPACE) {
                message += ". The line has a no-break space (U+00A0): replace it with a plain one";
            }
            self.error(span, message)
        })
    }

    /// The line, from 1, on which the `span` of a `toml::Spanned` starts.
    pub(crate) fn line(&self, span: Range<usize>) -> usize {
        1 + self.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count()
    }

    /// The span of `key` in the row that has the span `row`. It is the row's if that lacks the key.
    pub(crate) fn key(&self, row: Range<usize>, key: &str) -> Range<usize> {
        let root = DeTable::parse(&self.text).ok();
        let mut values = root.iter().flat_map(|root| root.get_ref().values());
        values.find_map(|value| find_key(value, &row, key)).unwrap_or(row)
    }

    /// Blames the `span` of a `toml::Spanned`.
    pub(crate) fn error(&self, span: Range<usize>, message: impl Display) -> Failure {
        Failure::usage(format!("{}, line {}: {message}", self.path.display(), self.line(span)))
    }
}

/// Looks for the row in `value` and all that it holds.
fn find_key(value: &Spanned<DeValue<'_>>, row: &Range<usize>, key: &str) -> Option<Range<usize>> {
    match value.get_ref() {
        DeValue::Table(table) if value.span() == *row => table.get(key).map(Spanned::span),
        DeValue::Table(table) => table.values().find_map(|value| find_key(value, row, key)),
        DeValue::Array(items) => items.iter().find_map(|value| find_key(value, row, key)),
        _ => None,
    }
}
