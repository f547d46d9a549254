//! A gateway's table in TOML, whose faults are reported with their line.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use crate::capture::read_text;
use crate::failure::{Failure, Result};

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
        toml::from_str(&self.text)
            .map_err(|error| self.error(error.span().unwrap_or_default(), error.message()))
    }

    /// The line, from 1, on which the `span` of a `toml::Spanned` starts.
    pub(crate) fn line(&self, span: Range<usize>) -> usize {
        1 + self.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count()
    }

    /// Blames the `span` of a `toml::Spanned`.
    pub(crate) fn error(&self, span: Range<usize>, message: impl Display) -> Failure {
        Failure::usage(format!("{}, line {}: {message}", self.path.display(), self.line(span)))
    }
}
