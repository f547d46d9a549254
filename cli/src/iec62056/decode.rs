//! `iec62056 decode`.

use iec62056_21::decoder::Event;
use iec62056_21::foreign::{Detector, Format};
use iec62056_21::wire::CheckKind;

use super::encrypted::Pushes;
use super::keys::{DecryptionArgs, foreign_failure};
use super::line_options::Check;
use super::trace::{self, Trace};
use crate::capture::CaptureArgs;
use crate::failure::Result;
use crate::output::{FormatArgs, warn};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    capture: CaptureArgs,
    /// Accept only this kind of check
    #[arg(long, value_name = "KIND")]
    check: Option<Check>,
    #[command(flatten)]
    decryption: DecryptionArgs,
    #[command(flatten)]
    format: FormatArgs,
}

pub(super) fn run(args: &Args) -> Result {
    let mut pushes = args.decryption.decryptor()?.map(Pushes::new);
    let mut capture = args.capture.open()?;
    let mut trace = Trace::new(args.format, args.check.map(CheckKind::from));
    let mut is_start = true;
    while let Some(mut bytes) = capture.next_bytes()? {
        if !bytes.is_empty() && std::mem::take(&mut is_start) {
            match (recognise(bytes), &pushes) {
                (Content::Foreign(Format::EncryptedP1) | Content::Unknown, Some(_)) => {}
                (Content::Foreign(format), _) => return Err(foreign_failure(format)),
                // The key may be in the environment for another meter's sake.
                _ => pushes = None,
            }
        }
        match &mut pushes {
            Some(pushes) => while pushes.take(&mut bytes, &mut trace)? {},
            None => trace.feed(bytes)?,
        }
    }
    if let Some(pushes) = &mut pushes {
        pushes.flush(&mut trace)?;
        capture.finish()?;
        return pushes.result().and(trace.result(""));
    }
    trace.finish()?;

    if trace.skipped() > 0 {
        warn(format_args!("bytes at the end that belong to no message: {}", trace.skipped()));
    }
    let changed_line_ends =
        trace.change().map(|change| format!("{change}, so an editor may have changed it"));
    let why = capture.why_unverifiable().or(changed_line_ends);
    capture.finish()?;
    trace.result(&why.map(|why| format!("; {why}")).unwrap_or_default())
}

enum Content {
    Plain,
    Foreign(Format),
    Unknown,
}

/// What the first bytes of a capture hold. Binary data can look like a data set or a short block
/// with a good check, but hardly like a data set with an OBIS code.
fn recognise(mut bytes: &[u8]) -> Content {
    let mut detector = Detector::new();
    detector.feed(bytes);
    let mut decoder = trace::decoder(None);
    while let Some(event) = decoder.decode(&mut bytes) {
        match event {
            Event::Data(iec62056_21::Data::Set(set)) if set.obis().is_ok() => {
                return Content::Plain;
            }
            Event::End(end) if end.verdict.is_verified() && detector.found().is_none() => {
                return Content::Plain;
            }
            _ => {}
        }
    }
    detector.found().map_or(Content::Unknown, Content::Foreign)
}
