//! Rows of CSV that wait for the verdict on their message.

use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

use tempfile::SpooledTempFile;

use crate::failure::{Failure, Result};

/// More than this waits in a temporary file, so a message may have any length.
const MAX_IN_MEMORY: usize = 1 << 20;

/// A row of CSV stands alone, so it is written only once it can carry its verdict.
pub(super) struct WithheldRows {
    /// One JSON array a row.
    spool: BufWriter<SpooledTempFile>,
}

impl WithheldRows {
    pub(super) fn new() -> Self {
        Self { spool: BufWriter::new(SpooledTempFile::new(MAX_IN_MEMORY)) }
    }

    pub(super) fn push(&mut self, row: &[String]) -> Result {
        writeln!(self.spool, "{}", serde_json::json!(row)).map_err(spool_failure)
    }

    pub(super) fn release(self, mut write: impl FnMut(Vec<String>) -> Result) -> Result {
        let mut spool =
            self.spool.into_inner().map_err(|error| spool_failure(error.into_error()))?;
        spool.rewind().map_err(spool_failure)?;
        BufReader::new(spool).lines().try_for_each(|line| {
            let row = line.and_then(|line| Ok(serde_json::from_str(&line)?));
            write(row.map_err(spool_failure)?)
        })
    }
}

fn spool_failure(error: io::Error) -> Failure {
    Failure::faulty(format!("cannot keep a long message in a temporary file: {error}"))
}
