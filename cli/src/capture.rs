//! FILE arguments: traces in any form, and text files.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use meterwire_host::{ReadError, capture};

use crate::failure::{Failure, Result};
use crate::output::warn;

#[derive(Debug, clap::Args)]
pub(crate) struct CaptureArgs {
    /// Raw bytes, a hex dump, or text with names in angle brackets; - is standard input
    file: PathBuf,
    /// The form of FILE, where it is not recognised
    #[arg(long, value_name = "FORM")]
    input: Option<FormArg>,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum FormArg {
    Raw,
    Hex,
    Names,
}

impl CaptureArgs {
    pub(crate) fn open(&self) -> Result<Capture> {
        let form = self.input.map(|form| match form {
            FormArg::Raw => capture::Form::Raw,
            FormArg::Hex => capture::Form::Hex,
            FormArg::Names => capture::Form::Names,
        });
        Capture::open_as(&self.file, form)
    }
}

/// A trace whose faults become warnings and exit statuses.
pub(crate) struct Capture(capture::Capture);

impl Capture {
    /// For a FILE that is optional, and so cannot be [`CaptureArgs`].
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Self::open_as(path, None)
    }

    fn open_as(path: &Path, form: Option<capture::Form>) -> Result<Self> {
        let capture = capture::Capture::new(open_file(path)?, form)
            .map_err(|error| cannot_read(path, error))?;
        Ok(Self(capture.with_skip_handler(warn)))
    }

    /// The next bytes, cut anywhere, or `None` at the end.
    pub(crate) fn next_bytes(&mut self) -> Result<Option<&[u8]>> {
        self.0.next_bytes().map_err(|error| Failure::faulty(format!("bad trace: {error}")))
    }

    /// Why a checksum may fail though the line was good: an editor has saved the raw bytes as text.
    pub(crate) fn why_unverifiable(&self) -> Option<String> {
        let encoding = self.0.resaved_as()?;
        Some(format!("the file was saved as {encoding} text, which may have changed its bytes"))
    }

    /// Fails if lines of the trace had to be skipped. Call it after the last bytes.
    pub(crate) fn finish(self) -> Result {
        match self.0.lost_lines() {
            0 => Ok(()),
            count => Err(Failure::faulty(format!("unreadable lines in the trace: {count}"))),
        }
    }
}

/// Opens any FILE argument. `-` is standard input.
pub(crate) fn open_file(path: &Path) -> Result<Box<dyn Read>> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    // Opening a directory succeeds, and the first read would then blame the data.
    if path.is_dir() {
        return Err(cannot_read(path, io::Error::from(io::ErrorKind::IsADirectory)));
    }
    Ok(Box::new(File::open(path).map_err(|error| cannot_read(path, error))?))
}

/// Reads a text file of at most 1 MiB in any editor's encoding, with LF at the end of each line.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    meterwire_host::read_text(open_file(path)?).map_err(|error| cannot_read(path, error))
}

fn cannot_read(path: &Path, error: impl Into<ReadError>) -> Failure {
    Failure::usage(format!("cannot read {}: {}", path.display(), error.into()))
}
